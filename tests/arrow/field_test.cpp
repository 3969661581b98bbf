// The Arrow types that are not read as their plain storage.
#include "arrow/producer.hpp"

namespace {

using namespace check;

class ArrowTypes : public testing::Test {
 protected:
  using Texts = std::vector<std::string>;

  void TearDown() override { EXPECT_EQ(std::exchange(producer::unreleased, 0), 0); }

  /// The rows as a reader sees them.
  static Texts shown(const std::vector<producer::Array>& batches) {
    Texts rows;
    bsi::ArrowColumns(producer::stream(batches))
        .for_each(2, [&](std::span<const bsi::detail::ArrowCells> cells) {
          const bsi::detail::Tile tile(cells[0]);
          for (std::size_t i = 0; i < tile.size(); ++i)
            rows.push_back(tile.is_valid(i) ? tile.value_text(i) : "null");
        });
    return rows;
  }

  static producer::Array periods(const std::string& frequency,
                                 const std::vector<std::optional<std::int64_t>>& list) {
    return producer::extension(producer::numbers("l", list), "pandas.period",
                               R"({"freq": ")" + frequency + "\"}");
  }

  template <class T>
  static producer::Array intervals(const std::string& format, const std::string& closed,
                                   const std::vector<std::optional<T>>& edges) {
    const producer::Array all = producer::numbers(format, edges);
    return producer::extension(producer::table({all.slice(0, all.length - 1), all.slice(1, all.length - 1)}),
                               "pandas.interval", R"({"subtype": "closed", "closed": ")" + closed + "\"}");
  }
};

TEST_F(ArrowTypes, ColumnsAreTakenByPosition) {
  const producer::Array table = producer::table(
      {producer::numbers<std::int8_t>("c", {5, 6}, "x"), producer::numbers<std::int8_t>("c", {1, 2}, "x")});
  const auto read = [&](std::vector<std::size_t> places) {
    return bsi::from_arrow<Ints>({producer::input(table), std::span<const std::size_t>(places)});
  };
  EXPECT_EQ(read({1, 0}), (Ints{{1, 5}, {2, 6}}));
  EXPECT_EQ(read({1, 1}), (Ints{{1, 1}, {2, 2}}));
  EXPECT_ERROR(bsi::ValueError, read({0, 2}), "none at position 2");
}

TEST_F(ArrowTypes, NumbersHaveTheirMeaning) {
  using bsi::detail::Int128;
  using producer::numbers;
  EXPECT_EQ(shown({producer::extension(numbers<std::int8_t>("c", {0, -1, 2, std::nullopt}), "arrow.bool8")}),
            (Texts{"0", "1", "1", "null"}));
  EXPECT_EQ(shown({numbers<std::int64_t>("tDm", {1500, -1})}), (Texts{"1.500", "-0.001"}));
  EXPECT_EQ(shown({numbers<Int128>("_pli128", {-1, 3, Int128{1} << 64})}),
            (Texts{"-1", "3", "18446744073709551616"}));
  EXPECT_EQ(shown({numbers<Int128>("_plu128", {Int128{1} << 63, 3, -1})}),
            (Texts{"9223372036854775808", "3", "340282366920938463463374607431768211455"}));
  EXPECT_EQ(bsi::ArrowColumns(producer::input(numbers<std::int64_t>("tsu:Asia/Seoul", {}))).field(0).zone,
            "Asia/Seoul");
}

TEST_F(ArrowTypes, UuidsPeriodsAndIntervalsAreText) {
  using Bytes = std::array<std::uint8_t, 16>;
  const producer::Array ids = producer::extension(
      producer::numbers<Bytes>(
          "w:16", {Bytes{}, std::nullopt, Bytes{0xAB, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 255}}),
      "arrow.uuid");
  EXPECT_EQ(shown({ids.slice(1, 2), ids.slice(0, 1)}),
            (Texts{"null", "ab010203-0405-0607-0809-0a0b0c0d0eff", "00000000-0000-0000-0000-000000000000"}));
  EXPECT_EQ(shown({periods("M", {650, std::nullopt, -1})}), (Texts{"2024-03", "null", "1969-12"}));
  EXPECT_EQ(shown({periods("D", {19848})}), Texts{"2024-05-05"});
  EXPECT_EQ(shown({periods("Q-MAR", {220})}), Texts{"2025Q1"});
  EXPECT_EQ(shown({periods("Y-DEC", {54})}), Texts{"2024"});
  EXPECT_EQ(
      shown({intervals<double>("g", "left", {0, 1e-5, 0.25, 1e15, 1e16, HUGE_VAL}).slice(1, 4)}),
      (Texts{"[1e-05, 0.25)", "[0.25, 1000000000000000.0)", "[1000000000000000.0, 1e+16)", "[1e+16, inf)"}));
  EXPECT_EQ(shown({intervals<std::int64_t>("tsm:", "both", {-1, 86'400'000})}),
            Texts{"[1969-12-31 23:59:59.999000, 1970-01-02 00:00:00]"});
  EXPECT_EQ(shown({intervals<std::int64_t>("tDs", "neither", {-3600, 60})}),
            Texts{"(-1 days +23:00:00, 0 days 00:01:00)"});

  const producer::Array bins =
      producer::ordered({1, std::nullopt, 0}, intervals<std::int64_t>("l", "right", {5, 10, 20, 30}));
  EXPECT_EQ(shown({bins}), (Texts{"(10, 20]", "null", "(5, 10]"}));
  bsi::ArrowColumns(producer::input(bins)).for_each(9, [](std::span<const bsi::detail::ArrowCells> cells) {
    EXPECT_EQ(dictionary_order(cells[0]), (Texts{"(5, 10]", "(10, 20]", "(20, 30]"}));
  });
}

TEST_F(ArrowTypes, OtherExtensionsAreRefusedByName) {
  EXPECT_ERROR(bsi::ValueError, shown({periods("W-SUN", {1})}), "pandas.period", "\"W-SUN\"");
  EXPECT_ERROR(bsi::ValueError, shown({periods("M", {INT64_MAX})}), "years 1 to 9999");
  const producer::Array unknown = producer::extension(producer::numbers<std::int8_t>("c", {1}), "acme.money");
  EXPECT_ERROR(bsi::ValueError, shown({unknown}), "\"acme.money\"");
  EXPECT_ERROR(bsi::ValueError, shown({producer::ordered({0}, unknown)}), "\"acme.money\"");
  EXPECT_ERROR(bsi::ValueError, shown({producer::extension(unknown, "arrow.uuid")}), "\"arrow.uuid\"");
}

TEST_F(ArrowTypes, AnyBytesAreKeysButOnlyTextIsALabel) {
  using Names = bsi::BucketedMask<std::string>;
  const std::string odd("\xFF\0", 2);
  const producer::Array fixed =
      producer::numbers<std::array<char, 2>>("w:2", {{{'o', 'k'}}, {{odd[0], odd[1]}}});
  for (const producer::Array& bytes : {producer::texts("z", {"ok", odd}), producer::texts("Z", {"ok", odd}),
                                       producer::texts("vz", {"ok", odd}), fixed}) {
    bsi::Encoding<std::string> names;
    const auto mask = bsi::from_arrow<Names>(names, producer::input(bytes));
    EXPECT_TRUE(mask.contains(odd));
    ArrowSchema schema;
    ArrowArray array;
    bsi::to_arrow(mask, &schema, &array);
    EXPECT_STREQ(schema.children[0]->format, "z");
    EXPECT_EQ(bsi::from_arrow<Names>(names, {{&schema, &array}, "key"}), mask);
    using Labels = bsi::Index<std::uint32_t, std::string>;
    const producer::Array keys = producer::numbers<std::int8_t>("c", {1, 2});
    EXPECT_ERROR(bsi::ValueError, bsi::from_arrow<Labels>({producer::input(keys), producer::input(bytes)}),
                 R"("\xff\x00" in row 1)", "UTF-8");
  }
  for (const char* text : {"", "\xC3\xA9", "\xED\x9F\xBF", "\xF4\x8F\xBF\xBF"})
    EXPECT_TRUE(bsi::detail::is_utf8(text));
  for (const char* text :
       {"\x80", "\xC3", "\xC0\x80", "\xE0\x9F\xBF", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x82("})
    EXPECT_FALSE(bsi::detail::is_utf8(text));
}

TEST_F(ArrowTypes, AnOrderedDictionaryOrdersAnIndex) {
  using Medals = bsi::Index<std::uint32_t, std::string>;
  const auto batch = [](std::int8_t key, const std::vector<std::optional<std::string>>& order) {
    producer::Array tiers = producer::ordered({0, 1}, producer::texts("u", order));
    tiers.name = "tier";
    return producer::table({producer::numbers<std::int8_t>("c", {key, key + 1}, "id"), tiers});
  };
  const auto read = [](const std::vector<producer::Array>& batches) {
    return bsi::from_arrow<Medals>({producer::stream(batches), "id", "tier"});
  };
  const Medals tiers = read(
      {batch(1, {"bronze", "gold"}), batch(3, {"bronze", "silver", "gold"}), batch(5, {"silver", "gold"})});
  EXPECT_EQ(tiers.options().order, (Texts{"bronze", "silver", "gold"}));
  EXPECT_EQ((tiers >= "silver").mask(), Mask::from_keys({2, 4, 5, 6}));
  ArrowArrayStream stream;
  bsi::to_arrow(tiers, &stream);
  EXPECT_TRUE(bsi::serialize(bsi::from_arrow<Medals>({&stream, "key", "value"})) == bsi::serialize(tiers));
  EXPECT_ERROR(bsi::ValueError, read({batch(1, {"a", "b"}), batch(3, {"b", "a"})}), "\"tier\"",
               "change at row 2");

  using Ranks = bsi::Index<std::uint32_t, std::int32_t>;
  const auto ranks = [](const std::vector<std::optional<std::int8_t>>& order) {
    return bsi::deserialize<Ranks>(bsi::serialize(bsi::from_arrow<Ranks>(
        {producer::input(producer::numbers<std::int8_t>("c", {1, 2, 3})),
         producer::input(producer::ordered({0, 1, 2}, producer::numbers("c", order)))})));
  };
  EXPECT_EQ((ranks({30, 10, 20}) <= 10).mask(), Mask::from_keys({1, 2}));
  EXPECT_ERROR(bsi::ValueError, ranks({30, 10, 20}) < 15, "ordered categories");
  EXPECT_EQ((ranks({10, 20, 30}) < 15).count(), 1U);
}

TEST_F(ArrowTypes, TheDatesOfAKeyAreChosenAmongAndNeverSummed) {
  const auto read = [](const std::vector<std::optional<std::int32_t>>& days, bsi::Combine combine) {
    const producer::Array table = producer::table(
        {producer::numbers<std::int8_t>("c", {1, 1, 1, 2}, "id"), producer::numbers("tdD", days, "day")});
    return bsi::from_arrow<Ints>({producer::stream({table.slice(0, 1), table.slice(1, 3)}), "id", "day"},
                                 {.combine = combine});
  };
  EXPECT_ERROR(bsi::ValueError, read({5, 3, 4, 9}, bsi::Combine::sum), "\"day\" holds dates",
               "combine=\"min\"");
  EXPECT_EQ(read({std::nullopt, 3, std::nullopt, 9}, bsi::Combine::sum), (Ints{{1, 3}, {2, 9}}));
  EXPECT_EQ(read({5, -3, 4, 9}, bsi::Combine::min), (Ints{{1, -3}, {2, 9}}));
  EXPECT_EQ(read({5, 3, std::nullopt, std::nullopt}, bsi::Combine::last), (Ints{{1, 3}}));
}

}  // namespace
