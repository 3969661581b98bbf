#include "bsi/bucketed.hpp"

#include "support/check.hpp"
#include "support/files.hpp"

namespace {

using namespace check;
using Ids = bsi::Encoding<std::uint64_t>;
using Spend = bsi::BucketedVector<std::uint64_t, std::int64_t>;
using Named = bsi::BucketedVector<std::string, double>;
using Map = std::map<std::uint64_t, std::int64_t>;

static_assert(std::regular<Spend> && std::ranges::forward_range<Spend>);

TEST(Murmur3, EqualsClickHouses) {
  EXPECT_EQ(bsi::murmur3_32(0), 593689054U);
  EXPECT_EQ(bsi::murmur3_32(123456789), 3206620847U);
  EXPECT_EQ(bsi::murmur3_32(4294967295), 1982413648U);
  EXPECT_EQ(bsi::murmur3_64(0), 15747432354672491929U);
  EXPECT_EQ(bsi::murmur3_64(1234567890123456789), 2323774025720666050U);
  EXPECT_EQ(bsi::murmur3_64(UINT64_MAX), 14539203664606702556U);
  EXPECT_EQ(bsi::murmur3_64(std::string(8, '\xFF')), 14539203664606702556U);
  for (std::uint32_t i = 0; i < 10000; ++i)
    ASSERT_EQ(bsi::murmur3_32_inverse(bsi::murmur3_32(i * 429497)), i * 429497);
}

template <class Key>
void check_encoding(std::uint32_t buckets, const std::function<Key(std::uint64_t)>& make_key,
                    const std::function<std::uint64_t(const Key&)>& bucket_of) {
  bsi::Encoding<Key> encoding(buckets);
  cases::Random random(buckets);
  std::map<Key, bsi::Slot> slots;
  std::vector<std::uint32_t> sizes(buckets);
  for (int batch = 0; batch < 3; ++batch) {
    std::vector<Key> keys(3000);
    for (Key& key : keys) key = make_key(random() % 6000);
    const auto before = encoding.find(keys);
    for (std::size_t i = 0; i < keys.size(); ++i) ASSERT_EQ(before[i].has_value(), slots.contains(keys[i]));
    const std::vector<bsi::Slot> found = encoding.encode(keys);
    for (std::size_t i = 0; i < keys.size(); ++i) {
      const auto bucket = static_cast<std::uint32_t>(bucket_of(keys[i]));
      if (!slots.contains(keys[i])) slots[keys[i]] = {bucket, sizes[bucket]++};
      ASSERT_TRUE(found[i] == slots[keys[i]] && encoding.find(keys[i]) == found[i] &&
                  encoding.decode(found[i]) == keys[i]);
    }
  }
  EXPECT_EQ(encoding.size(), slots.size());
  const auto loaded = bsi::deserialize<bsi::Encoding<Key>>(bsi::serialize(encoding));
  for (const auto& [key, slot] : slots) ASSERT_TRUE(loaded.find(key) == slot);
}

TEST(Encoding, GivesEachKeyTheNextPositionInItsBucket) {
  check_encoding<std::uint32_t>(
      1024, [](std::uint64_t i) { return static_cast<std::uint32_t>(i << 16); },
      [](std::uint32_t key) { return bsi::murmur3_32(key) >> 22; });
  check_encoding<std::int64_t>(
      7, [](std::uint64_t i) { return -static_cast<std::int64_t>(i << 40); },
      [](std::int64_t key) { return bsi::murmur3_64(static_cast<std::uint64_t>(key)) % 7; });
  check_encoding<std::uint64_t>(
      1, [](std::uint64_t i) { return i; }, [](std::uint64_t) { return 0U; });
  check_encoding<std::string>(
      65536, [](std::uint64_t i) { return std::string(i % 40, '\0') + std::to_string(i / 40); },
      [](const std::string& key) { return bsi::murmur3_64(key) % 65536; });
}

TEST(Encoding, RefusesWhatItCannotHold) {
  EXPECT_ERROR(bsi::ValueError, Ids(0), "not 0");
  EXPECT_ERROR(bsi::ValueError, Ids(1L << 40), "65536");
  Ids ids(4);
  EXPECT_ERROR(bsi::ValueError, ids.encode(-1), "key -1");
  EXPECT_ERROR(bsi::EncodingError, ids.decode({0, 0}), "position 0");
  EXPECT_ERROR(bsi::ValueError, ids.keys(4), "bucket 4");

  bsi::Encoding<std::uint32_t> narrow(65535);
  for (std::uint32_t hash = 0; hash < 65536; ++hash) narrow.encode(bsi::murmur3_32_inverse(hash));
  EXPECT_ERROR(bsi::EncodingError, narrow.encode(bsi::murmur3_32_inverse(65536)), "65536 in a bucket");
  EXPECT_EQ(narrow.size(), 65536U);
}

Map random_map(cases::Random& random, int size) {
  Map map;
  while (std::ssize(map) < size) map[bsi::murmur3_64(random() % 30000)] = cases::below(random, 400) - 100;
  return map;
}

TEST(Bucketed, AnswersInTheCallersKeys) {
  for (const std::uint32_t buckets : {1U, 5U, 1024U, 65536U}) {
    cases::Random random(buckets);
    Ids ids(buckets);
    const Map x = random_map(random, 20000);
    const Map y = random_map(random, buckets == 5 ? 3 : 10000);
    const Spend a = Spend::from_pairs(ids, x);
    const Spend b = Spend::from_pairs(ids, y);
    Map differences = x;
    std::int64_t dot = 0;
    for (const auto& [key, value] : y) {
      dot += x.contains(key) ? x.at(key) * value : 0;
      differences[key] -= value;
    }
    std::vector<std::uint64_t> lesser;
    for (const auto& [key, value] : differences) {
      if (value < 0) lesser.push_back(key);
    }
    EXPECT_TRUE(a.to_map() == x && (a - b).to_map() == differences);
    EXPECT_TRUE(std::ranges::is_sorted(a.to_columns().keys));
    EXPECT_EQ(bsi::dot(a, b, {.threads = 2}), dot);
    EXPECT_EQ(bsi::less(a, b).to_keys(), lesser);
    EXPECT_TRUE(bsi::less(a, b) == bsi::BucketedMask<std::uint64_t>::from_keys(ids, lesser));
    EXPECT_EQ(bsi::gather(a, std::array{x.begin()->first, 5UL}),
              (std::vector<std::optional<std::int64_t>>{x.begin()->second, {}}));

    std::vector<std::pair<std::int64_t, std::uint64_t>> ranked;
    for (const auto& [key, value] : x) ranked.emplace_back(-value, key);
    std::ranges::sort(ranked);
    std::set<std::uint64_t> top;
    for (std::size_t i = 0; i < 123; ++i) top.insert(ranked[i].second);
    EXPECT_TRUE(std::ranges::equal(bsi::top_k(a, 123), top));
    EXPECT_EQ(bsi::median(a), -ranked[10000].first);

    std::vector<bsi::Total> totals(buckets);
    std::vector<std::map<std::uint32_t, std::int64_t>> parts(buckets);
    for (const auto& [key, value] : x) {
      totals[ids.bucket_of(key)] += y.contains(key) ? value : 0;
      parts[ids.bucket_of(key)][ids.find(key)->position] = value;
    }
    EXPECT_EQ(bsi::bucket_totals(a, b.keys()), totals);
    if (buckets > 1024) continue;
    const auto vectors = a.buckets();
    for (std::size_t i = 0; i < buckets; ++i) ASSERT_TRUE(vectors[i].to_map() == parts[i]);
    EXPECT_TRUE(a.bucket(buckets - 1) == vectors.back());
    EXPECT_TRUE(Spend::from_buckets(ids, vectors) == a);
  }
}

TEST(Bucketed, TakesTextKeysAndKeepsItsEncodingAlive) {
  Named vector;
  EXPECT_ERROR(bsi::EncodingError, vector.set("a", 1), "no encoding");
  {
    bsi::Encoding<std::string> names;
    vector += Named::from_columns(names, {"pear", "fig", "pear", "plum"}, {1.5, 2, 1, NAN}, {1, 1, 1, 0});
    EXPECT_FALSE(names.find("plum"));
  }
  vector.add(std::string("kiwi"), -1);
  EXPECT_TRUE(vector.erase("fig") && !vector.get("nothing"));
  EXPECT_EQ((std::ostringstream() << vector * 2).str(), R"({"kiwi":-2, "pear":5})");
  EXPECT_ERROR(
      bsi::OverflowError,
      (bsi::cast<bsi::BucketedVector<std::string, std::uint8_t>>(vector, {.overflow = bsi::Overflow::check})),
      "\"kiwi\"");
}

TEST(Bucketed, HasABuilder) {
  Ids ids;
  bsi::Builder<Spend> builder(ids);
  builder.add(UINT64_MAX, 5);
  builder.append({7, UINT64_MAX}, {1, -2});
  EXPECT_EQ(builder.finish().to_map(), (Map{{7, 1}, {UINT64_MAX, 3}}));
}

TEST(Bucketed, ThreadsGiveTheSamePositions) {
  std::vector<std::uint64_t> keys(300'000);
  std::iota(keys.begin(), keys.end(), 0);
  EXPECT_TRUE(Ids(8).encode(keys, {.threads = 3}) == Ids(8).encode(keys));
}

TEST(Bucketed, ABadRowAddsNoKey) {
  Ids ids;
  EXPECT_ERROR(
      bsi::ValueError,
      (bsi::BucketedVector<std::uint64_t, std::uint8_t>::from_columns(ids, {1, UINT64_MAX}, {1, 256})),
      "18446744073709551615");
  EXPECT_ERROR(bsi::ValueError, Spend::from_columns(ids, std::array{1, -2}, {1, 2}), "key -2");
  EXPECT_EQ(ids.size(), 0U);
}

TEST(Bucketed, EncodingsDoNotMixUntilOneIsReencoded) {
  Ids first;
  Ids second;
  const Spend a = Spend::from_columns(first, {1, 2}, {10, 20});
  const Spend b = Spend::from_columns(second, {1, 2}, {1, 2});
  EXPECT_ERROR(bsi::EncodingError, a + b, "different encodings");
  EXPECT_ERROR(bsi::EncodingError, bsi::dot(a, b), "different encodings");
  EXPECT_ERROR(bsi::EncodingError, bsi::median(a, b.keys()), "different encodings");
  EXPECT_ERROR(bsi::EncodingError, a.keys() & b.keys(), "different encodings");
  EXPECT_ERROR(bsi::EncodingError, bsi::add_all(std::array{a, b}), "different encodings");
  EXPECT_ERROR(bsi::EncodingError, Spend::from_buckets(Ids(), a.buckets()), "no key");
  Ids third(3);
  EXPECT_EQ((bsi::reencode(a, third) + bsi::reencode(b, third)).to_map(), (Map{{1, 11}, {2, 22}}));
  EXPECT_EQ(bsi::sum(a, bsi::reencode(bsi::less(b, 2), first)), 10);
}

TEST(Bucketed, AFileOpensOnlyWithAnEncodingThatHasItsKeys) {
  const files::Scratch scratch;
  cases::Random random(1);
  Ids ids(4);
  const Map first = random_map(random, 3000);
  const Spend monday = Spend::from_pairs(ids, first);
  const files::Blob monday_file = bsi::serialize(monday);
  bsi::save(ids, scratch / "ids");
  const Spend tuesday = Spend::from_pairs(ids, random_map(random, 3000));
  bsi::save(tuesday, scratch / "tuesday");
  EXPECT_TRUE(bsi::serialize(monday) == monday_file);
  EXPECT_EQ(bsi::inspect(scratch / "tuesday").type, "BucketedVector<uint64, int64, 64, 0>");

  const Ids current = bsi::deserialize<Ids>(bsi::serialize(ids));
  EXPECT_TRUE(bsi::deserialize<Spend>(monday_file, current).to_map() == first);
  EXPECT_TRUE(bsi::map_file<Spend>(scratch / "tuesday", current) == tuesday);
  EXPECT_ERROR(bsi::EncodingError, bsi::load<Spend>(scratch / "tuesday", Ids(4)), "different encoding");
  Ids copy = bsi::load<Ids>(scratch / "ids");
  EXPECT_ERROR(bsi::EncodingError, bsi::load<Spend>(scratch / "tuesday", copy), "older");
  EXPECT_TRUE((bsi::deserialize<Spend>(monday_file, copy) + tuesday).to_map() == (monday + tuesday).to_map());
  const Spend other_tuesday = Spend::from_pairs(copy, random_map(random, 9000));
  EXPECT_ERROR(bsi::EncodingError, bsi::load<Spend>(scratch / "tuesday", copy), "different keys");
  EXPECT_ERROR(bsi::EncodingError, tuesday + other_tuesday, "different keys");
}

TEST(Encoding, AKeyMayBeAViewOfAnother) {
  const std::string letters = "abcdefghijklmn";
  bsi::Encoding<std::string> ids(1);
  ids.encode(letters);
  for (std::uint32_t i = 1; i < letters.size(); ++i)
    EXPECT_EQ(ids.decode(ids.encode(std::string_view(ids.keys(0)[0]).substr(i))), letters.substr(i));
  std::vector<std::string_view> starts;
  for (std::size_t i = 1; i < letters.size(); ++i)
    starts.push_back(std::string_view(ids.keys(0)[0]).substr(0, i));
  const std::vector<bsi::Slot> slots = ids.encode(starts);
  for (std::size_t i = 1; i < letters.size(); ++i) EXPECT_EQ(ids.decode(slots[i - 1]), letters.substr(0, i));

  static_assert(!std::is_reference_v<decltype(bsi::Encoding<std::string>().keys(0))>);
  const auto mask = bsi::BucketedMask<std::string>::from_keys(ids, {"a"});
  EXPECT_EQ(&mask.encoding().keys(0)[0], &ids.keys(0)[0]);
  EXPECT_EQ(mask.encoding().encode("a"), ids.encode("a"));
  static_assert(!std::is_reference_v<decltype((mask & bsi::BucketedMask<std::string>()).encoding().keys(0))>);
  std::size_t bytes = 0;
  for (const std::string& key : bsi::deserialize<bsi::Encoding<std::string>>(bsi::serialize(ids)).keys(0))
    bytes += key.size();
  EXPECT_EQ(bytes, letters.size() * letters.size());
}

}  // namespace
