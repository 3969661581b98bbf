// Arrays that pyarrow, Polars and DuckDB make are read in python/tests, through the same code.
#include "arrow/producer.hpp"

namespace {

using namespace check;
using producer::input;
using producer::numbers;
using producer::texts;

class Arrow : public testing::Test {
 protected:
  void TearDown() override { EXPECT_EQ(std::exchange(producer::unreleased, 0), 0); }

  static producer::Array keys(const std::vector<std::optional<std::int64_t>>& list) {
    return numbers("l", list, "id");
  }

  template <class T>
  static T from_values(const producer::Array& values, const bsi::ArrowOptions& options = {}) {
    std::vector<std::optional<std::int64_t>> list;
    for (std::int64_t key = 1; key <= values.length; ++key) list.emplace_back(key);
    return bsi::from_arrow<T>({input(keys(list)), input(values)}, options);
  }

  /// Batches of random lengths, some of them empty.
  static bsi::ArrowInput chopped(const producer::Array& whole, cases::Random& random) {
    std::vector<producer::Array> batches{whole.slice(0, 0)};
    for (std::int64_t first = 0; first < whole.length; first += batches.back().length)
      batches.push_back(whole.slice(
          first, std::min(cases::below(random, 3) * cases::below(random, 1500), whole.length - first)));
    return producer::stream(batches);
  }

  template <class T>
  static void expect_integers(const std::string& format, cases::Random& random) {
    using V = std::conditional_t<std::is_signed_v<T>, Ints, Words>;
    std::vector<std::optional<std::int64_t>> ids;
    std::vector<std::optional<T>> values;
    std::map<std::int64_t, model::Int> sums;
    for (int row = 0; row < 5000; ++row) {
      ids.emplace_back(cases::below(random, 4000) * 97);
      values.push_back(random() % 7 == 0 ? std::nullopt : std::optional(static_cast<T>(random())));
      if (row >= 16 && values.back()) sums[*ids.back()] += *values.back();
    }
    model::Rows expected;
    for (const auto& [key, sum] : sums) expected.emplace_back(key, static_cast<bsi::ValueOf<V>>(sum));
    const producer::Array id = keys(ids).slice(3, 4997), value = numbers(format, values, "x").slice(3, 4997);
    // A struct's offset adds to its children's.
    const producer::Array table = producer::table({value, id}).slice(13, 4984);
    EXPECT_TRUE(holds(bsi::from_arrow<V>({input(table), "id", "x"}), expected)) << format;
    EXPECT_TRUE(holds(bsi::from_arrow<V>({chopped(table, random), "id", "x"}), expected)) << format;
    EXPECT_TRUE(holds(
        bsi::from_arrow<V>({chopped(id.slice(13, 4984), random), chopped(value.slice(13, 4984), random)}),
        expected))
        << format;
  }

  template <class T, class... Context>
  static T round_trip(const T& object, const bsi::ArrowOptions& options, Context&... encoding) {
    ArrowArrayStream stream;
    bsi::to_arrow(object, &stream, options);
    if constexpr (requires { object.to_keys(); }) {
      return bsi::from_arrow<T>(encoding..., {&stream, "key"}, options);
    } else {
      return bsi::from_arrow<T>(encoding..., {&stream, "key", "value"}, options);
    }
  }
};

TEST_F(Arrow, ReadsEveryIntegerWithOffsetsNullsAndUnequalBatches) {
  cases::Random random(61);
  expect_integers<std::int8_t>("c", random);
  expect_integers<std::uint8_t>("C", random);
  expect_integers<std::int16_t>("s", random);
  expect_integers<std::uint16_t>("S", random);
  expect_integers<std::int32_t>("i", random);
  expect_integers<std::uint32_t>("I", random);
  expect_integers<std::int64_t>("l", random);
  expect_integers<std::uint64_t>("L", random);
}

TEST_F(Arrow, ReadsBooleansFloatsDatesAndNulls) {
  const producer::Array flags{
      "b", "",
      3,   6,
      -1,  {producer::packed({0, 0, 0, 0, 0, 0, 1, 1, 0}), producer::packed({1, 1, 1, 1, 1, 1, 0, 1, 1})}};
  EXPECT_EQ(from_values<Bytes>(flags), (Bytes{{1, 0}, {2, 1}}));
  EXPECT_EQ(from_values<Mask>(flags), Mask{2});
  EXPECT_EQ(from_values<Reals>(numbers<double>("g", {0.1, std::nan(""), std::nullopt, -2.5})),
            (Reals{{1, 0.1}, {4, -2.5}}));
  EXPECT_EQ(from_values<Reals>(numbers<std::uint16_t>("e", {0xC100, 0x0001, 0x7E00})),
            (Reals{{1, -2.5}, {2, 0x1p-24}}));
  EXPECT_EQ(from_values<Reals>(numbers<std::int8_t>("c", {-3})), (Reals{{1, -3}}));
  EXPECT_EQ(from_values<Ints>(numbers<double>("g", {1.005, -0.285, 1e15 + 0.5, 19.99}), {.decimals = 2}),
            (Ints{{1, 101}, {2, -29}, {3, 100000000000000050}, {4, 1999}}));
  EXPECT_EQ(from_values<Ints>(numbers<float>("f", {12345.6F, 0.1F}), {.decimals = 6}),
            (Ints{{1, 12345600000}, {2, 100000}}));
  EXPECT_EQ(from_values<Ints>(numbers<double>("g", {3, 0x1p62})), (Ints{{1, 3}, {2, 1L << 62}}));
  EXPECT_EQ(from_values<Ints>(numbers<std::int64_t>("tdm", {-86'400'000, 172'800'000})),
            (Ints{{1, -1}, {2, 2}}));
  EXPECT_TRUE(from_values<Ints>({"n", "", 2, 0, 2, {}}).empty());
  producer::Array table = producer::table({keys({1, 2}), numbers<std::int8_t>("c", {5, 6}, "x")});
  table.null_count = 1;
  table.buffers[0] = producer::packed({true, false});
  EXPECT_ERROR(bsi::ValueError, bsi::from_arrow<Ints>({input(table), "id", "x"}), "null key in row 1");
}

TEST_F(Arrow, ReadsDecimalsOfEveryWidthExactly) {
  using Quad = std::array<std::int64_t, 4>;
  const Ints cents{{1, -1999}, {3, 5}};
  EXPECT_EQ(from_values<Ints>(numbers<std::int32_t>("d:9,2,32", {-1999, std::nullopt, 5}), {.decimals = 2}),
            cents);
  EXPECT_EQ(
      from_values<Ints>(numbers<std::int64_t>("d:18,3,64", {-19985, std::nullopt, 54}), {.decimals = 2}),
      cents);
  const model::Int unit = model::Int{10'000'000'000} * 10'000'000'000;
  EXPECT_EQ(from_values<Ints>(numbers<model::Int>("d:38,22", {-1999 * unit, std::nullopt, 5 * unit}),
                              {.decimals = 2}),
            cents);
  EXPECT_EQ(from_values<Ints>(numbers<Quad>("d:76,2,256", {Quad{-1999, -1, -1, -1}, std::nullopt, Quad{5}}),
                              {.decimals = 2}),
            cents);
  EXPECT_EQ(from_values<Ints>(numbers<model::Int>("d:5,-2", {7})), (Ints{{1, 700}}));
  EXPECT_EQ(from_values<Words>(numbers<model::Int>("d:20,0", {UINT64_MAX})), (Words{{1, UINT64_MAX}}));
  EXPECT_EQ(from_values<Reals>(numbers<model::Int>("d:9,2", {-125, 10})), (Reals{{1, -1.25}, {2, 0.1}}));
  EXPECT_ERROR(bsi::ValueError, from_values<Ints>(numbers<model::Int>("d:9,2", {100, -5}, "price")),
               "\"price\" has -0.05 in row 1", "decimals");
  EXPECT_ERROR(bsi::OverflowError, from_values<Ints>(numbers<Quad>("d:76,0,256", {Quad{0, 0, 1, 0}})),
               "340282366920938463463374607431768211456");
}

TEST_F(Arrow, ReadsTextInEveryLayoutAndDictionariesThatChange) {
  using V = bsi::BucketedVector<std::string, std::int64_t>;
  using Names = bsi::Index<std::uint32_t, std::string>;
  const std::string wide = "more than twelve bytes";
  for (const char* format : {"u", "U", "vu"}) {
    bsi::Encoding<std::string> ids;
    const producer::Array words =
        texts(format, {"skipped", "", wide, "twelve bytes", std::nullopt, wide}).slice(1, 5);
    const V found = bsi::from_arrow<V>(
        ids, {input(words.slice(0, 3)), input(numbers<std::int8_t>("c", {1, 2, std::nullopt}))});
    EXPECT_TRUE(found == V::from_columns(ids, {"", wide}, {1, 2}) && ids.size() == 2);
    const auto index = from_values<Names>(words);
    EXPECT_TRUE((index == wide).mask() == (Mask{2, 5}) && index.is_null().mask() == Mask{4} &&
                (index == "twelve bytes").count() == 1);

    producer::Array first = numbers<std::int8_t>("c", {1, 3, std::nullopt}),
                    second = numbers<std::int8_t>("c", {0}), none = numbers<std::int8_t>("c", {std::nullopt});
    first.dictionary = {words};
    second.dictionary = {texts(format, {"new"})};
    none.dictionary = {texts(format, {})};
    const auto coded =
        bsi::from_arrow<Names>({input(keys({1, 2, 3, 4, 5})), producer::stream({first, second, none})});
    EXPECT_TRUE((coded == wide).mask() == Mask{1} && (coded == "new").mask() == Mask{4} &&
                coded.is_null().mask() == (Mask{2, 3, 5}));
    second.dictionary = none.dictionary;
    EXPECT_ERROR(bsi::ValueError, from_values<Names>(second), "outside its dictionary in row 0");
  }
}

TEST_F(Arrow, IndexesTakeFloatsDatesAndTimestamps) {
  using namespace std::chrono;
  const auto reals =
      from_values<bsi::Index<std::uint32_t, double>>(numbers<float>("f", {0.5F, std::nanf(""), -0.0F}));
  EXPECT_TRUE((reals == 0).mask() == Mask{3} && reals.is_null().mask() == Mask{2});
  const auto dates = from_values<bsi::Index<std::uint32_t, sys_days>>(
      numbers<std::int32_t>("tdD", {19782, -1}), {.index = {bsi::IndexEncoding::calendar}});
  EXPECT_TRUE((dates == 2024y / 2 / 29).mask() == Mask{1} && (dates.year() == 1969).mask() == Mask{2});
  using Times = bsi::Index<std::uint32_t, sys_time<milliseconds>>;
  for (const auto& [format, ticks] : {std::pair<std::string, std::int64_t>{"tss:", 1},
                                      {"tsm:UTC", 1000},
                                      {"tsu:+01:00", 1'000'000},
                                      {"tsn:", 1'000'000'000}})
    EXPECT_EQ((from_values<Times>(numbers<std::int64_t>(format, {-5 * ticks, 7 * ticks})) == sys_seconds(7s))
                  .mask(),
              Mask{2});
  EXPECT_ERROR(bsi::ValueError, from_values<Times>(numbers<std::int64_t>("tsu:", {0, 1}, "at")), "too fine",
               "row 1 of column \"at\"");
  EXPECT_ERROR(bsi::ValueError, from_values<Times>(texts("u", {"noon"})), "holds text", "timestamps");
  EXPECT_ERROR(bsi::ValueError,
               (bsi::from_arrow<bsi::Index<std::uint32_t, bool>>(
                   {producer::stream({keys({1}), keys({1})}), input(numbers<std::int8_t>("c", {0, 1}))})),
               "key 1 has two different values");
}

TEST_F(Arrow, ChecksEachKeysTotalWhenAskedTo) {
  const bsi::ArrowOptions checked{.options = {.overflow = bsi::Overflow::check}};
  const auto read = [&]<class V>(V /*type*/, const std::vector<std::optional<std::int64_t>>& values) {
    return bsi::from_arrow<V>({input(keys({9, 4, 9, 9})), input(numbers("l", values))}, checked);
  };
  EXPECT_EQ(read(Ints{}, {INT64_MAX, INT64_MIN, INT64_MAX, INT64_MIN}),
            (Ints{{4, INT64_MIN}, {9, INT64_MAX - 1}}));
  EXPECT_ERROR(bsi::OverflowError, read(Ints{}, {INT64_MAX, 1, 1, 0}), "key 9");
  EXPECT_ERROR(bsi::OverflowError, read(Ints{}, {INT64_MIN, 1, -1, std::nullopt}), "key 9");
  EXPECT_EQ(read(Words{}, {INT64_MAX, 0, INT64_MAX, 1}), (Words{{4, 0}, {9, UINT64_MAX}}));
  EXPECT_ERROR(bsi::OverflowError, read(Words{}, {INT64_MAX, 0, INT64_MAX, 2}), "key 9");
  EXPECT_ERROR(bsi::OverflowError, read(Bytes{}, {200, 1, 50, 6}), "key 9");
  EXPECT_ERROR(bsi::OverflowError, read(Bytes{}, {0, -1, 0, 0}), "-1 in row 1");
}

TEST_F(Arrow, ALongStreamHoldsOneBatchAtATime) {
  std::vector<std::optional<std::int64_t>> ids;
  for (std::int64_t key = 0; key < 150'000; ++key) ids.emplace_back(key * 7919 % 150'000);
  int most_live = 0;
  const std::vector batches(16, producer::table({keys(ids)}));
  const Ints sums = bsi::from_arrow<Ints>({producer::stream(batches, false, &most_live), "id", "id"},
                                          {.options = {.overflow = bsi::Overflow::check, .threads = 2}});
  EXPECT_TRUE(sums.size() == 150'000 && sums.get(777) == 16 * 777 &&
              bsi::sum(sums) == 16L * 150'000 * 149'999 / 2);
  // The stream, and the two structs of its schema.
  EXPECT_EQ(most_live, 3);
  EXPECT_EQ(bsi::from_arrow<Mask>({producer::stream(batches), "id"}), sums.keys());
}

TEST_F(Arrow, NamesWhatItCannotReadAndReleasesEverything) {
  const producer::Array table = producer::table({keys({1, -2}),
                                                 {"+l", "tags", 2},
                                                 texts("u", {"a", "b"}, "name"),
                                                 numbers<double>("g", {1, HUGE_VAL}, "x")});
  const auto read = [&](const char* key, const char* value) {
    return bsi::from_arrow<bsi::Vector<std::int32_t, double>>({input(table), key, value});
  };
  EXPECT_ERROR(bsi::ValueError, read("id", "tags"), "column \"tags\"", "list");
  EXPECT_ERROR(bsi::ValueError, read("id", "y"), "no column \"y\"", "\"tags\"");
  EXPECT_ERROR(bsi::ValueError, read("id", "name"), "column \"name\" holds text");
  EXPECT_ERROR(bsi::ValueError, read("name", "id"), "Encoding");
  EXPECT_ERROR(bsi::ValueError, read("id", "x"), "inf in row 1");
  EXPECT_ERROR(bsi::ValueError, bsi::from_arrow<Mask>({input(table), "id"}), "key -2 in row 1");
  EXPECT_ERROR(bsi::ValueError, bsi::from_arrow<Mask>({input(table), "id", "x"}), "booleans");
  EXPECT_ERROR(bsi::ValueError, bsi::from_arrow<Ints>({input(table), "id"}), "column of values");
  EXPECT_ERROR(bsi::ValueError, bsi::from_arrow<Mask>({input(keys({1})), "id"}), "no table");
  EXPECT_ERROR(bsi::ValueError,
               bsi::from_arrow<Mask>(producer::stream({keys({1, 2}), keys({3, std::nullopt})})),
               "null key in row 3");
  EXPECT_ERROR(bsi::ValueError, bsi::from_arrow<Ints>({input(keys({1, 2})), input(keys({1}))}),
               "values end after 1 rows");
  EXPECT_ERROR(bsi::ValueError, bsi::from_arrow<Mask>(producer::stream({keys({1}), {"l", "", 5}})),
               "does not match its schema");
  EXPECT_ERROR(bsi::IoError, bsi::from_arrow<Mask>(producer::stream({keys({1})}, true)),
               "the disk went away");
  ArrowArrayStream released{};
  EXPECT_ERROR(bsi::ValueError, bsi::from_arrow<Mask>({&released, "id"}), "released");
}

TEST_F(Arrow, WhatItWritesReadsBack) {
  cases::Random random(62);
  const Reals reals = vector_of<Reals>(
      cases::random_rows(cases::random_keys<std::uint32_t>(random, true), {50, 24, true}, random));
  EXPECT_EQ(round_trip(reals, {}), reals);
  EXPECT_EQ(round_trip(reals.keys(), {}), reals.keys());
  EXPECT_EQ(round_trip(Ints{}, {}), Ints{});
  const bsi::Vector<std::int16_t, std::uint64_t> cents{{-4, UINT64_MAX}, {7, 5}};
  EXPECT_EQ(round_trip(cents, {.decimals = 2}), cents);
  bsi::Encoding<std::string> names;
  const auto tags = bsi::BucketedIndex<std::string, std::string>::from_columns(
      names, {"b", "a", "b", ""}, {"x", std::nullopt, "", "x"}, {.multi_valued = true});
  EXPECT_TRUE(bsi::serialize(round_trip(tags, {.index = tags.options()}, names)) == bsi::serialize(tags));
  bsi::Encoding<std::int32_t> ids;
  const auto flags =
      bsi::BucketedIndex<std::int32_t, bool>::from_columns(ids, {-1, 5, 9}, {true, std::nullopt, false});
  EXPECT_TRUE(bsi::serialize(round_trip(flags, {}, ids)) == bsi::serialize(flags));

  // A child may be moved out, and outlive its parent.
  ArrowSchema schema;
  ArrowArray array;
  bsi::to_arrow(cents, &schema, &array, {.decimals = 2});
  EXPECT_EQ(std::string(schema.children[0]->format) + schema.children[1]->name + schema.children[1]->format,
            "svalued:20,2");
  bsi::ArrowInput child(schema.children[0], array.children[0]);
  schema.release(&schema);
  array.release(&array);
  EXPECT_EQ(bsi::from_arrow<bsi::Mask<std::int16_t>>(std::move(child)), cents.keys());
}

}  // namespace
