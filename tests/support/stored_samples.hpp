// What the committed files of each format version hold. These definitions must never change.
#pragma once

#include <cstdint>

#include "bsi/experiment.hpp"
#include "bsi/index.hpp"

namespace samples {

/// An array, a bitset and runs; zeros, negatives and the ends of both ranges.
inline auto integers() {
  bsi::Builder<bsi::Vector<std::uint32_t, std::int64_t>> builder;
  for (std::int64_t i = 0; i < 40; ++i) builder.add(i * i, i * i * i - 1000);
  for (std::int64_t i = 0; i < 4500; ++i) builder.add(65536 + 2 * i, 1);
  for (std::int64_t i = 0; i < 70000; ++i) builder.add(1'000'000 + i, i / 30000 - 1);
  builder.add(UINT32_MAX - 1, INT64_MIN);
  builder.add(UINT32_MAX, INT64_MAX);
  return builder.finish();
}

inline auto narrow() {
  return bsi::Vector<std::int16_t, std::uint8_t, 5>{{-32768, 31}, {-1, 0}, {0, 5}, {32767, 1}};
}
inline auto reals() { return bsi::Vector<std::int32_t, double>{{-7, -1.5}, {3, 0.1}, {70000, 1e9}}; }
inline auto empty() { return bsi::Vector<std::uint8_t, float>{}; }
inline auto mask() { return bsi::Mask<std::uint32_t>{1, 2, 3, 4, 5, 70000}; }

/// An encoding's lineage is random, so these start from empty ones that have a fixed lineage.
template <class Key>
bsi::Encoding<Key> fixed_encoding() {
  return bsi::Encoding<Key>(bsi::detail::EncodedKeys<Key>(
      std::make_shared<bsi::detail::Dictionary<Key>>(3, bsi::detail::Lineage{1, 2}, 12345)));
}

inline auto named() {
  auto names = fixed_encoding<std::string>();
  return bsi::BucketedVector<std::string, std::int32_t>::from_columns(
      names, {"ann", "", "bo", "a name of more than sixteen bytes", "cy"}, {5, -1, 0, 70000, 2});
}

inline auto wide_mask() {
  auto ids = fixed_encoding<std::uint64_t>();
  std::vector<std::uint64_t> keys;
  for (std::uint64_t i = 0; i < 250; ++i) keys.push_back(i << 56);
  return bsi::BucketedMask<std::uint64_t>::from_keys(ids, keys);
}

inline auto tags() {
  return bsi::Index<std::uint32_t, std::string>::from_columns({1, 1, 2, 70000}, {"a", "b", std::nullopt, "b"},
                                                              {.multi_valued = true});
}

inline auto digits() {
  return bsi::Index<std::int16_t, std::int32_t>::from_columns(
      {-3, -2, -1, 0, 1, 2, 3, 4}, {70, -5, 9, 100, 8, std::nullopt, 11, 12},
      {.encoding = bsi::IndexEncoding::multi_component, .bases = {2, 3}});
}

inline auto dates() {
  using namespace std::chrono;
  auto names = named().encoding();
  return bsi::BucketedIndex<std::string, sys_days>::from_columns(
      names, {"ann", "bo", "cy"}, {2024y / 2 / 29, 2026y / 12 / 31, std::nullopt},
      {.encoding = bsi::IndexEncoding::calendar});
}

/// A bijection that scatters small numbers over the chunks.
inline std::uint32_t hashed(std::uint32_t number) { return number * 2654435761U; }

/// A few keys in each of many chunks.
inline auto thin() {
  bsi::Builder<bsi::Vector<std::int32_t, double>> builder;
  for (std::uint32_t i = 0; i < 150; ++i)
    builder.add(static_cast<std::int32_t>(hashed(i) & 0x83C0FFFF), i % 7 == 0 ? 0 : i / 4.0 - 20);
  return builder.finish();
}

/// Thin chunks of every kind of container, on both sides of well-filled ones, with over 65,536 keys among
/// them.
inline auto mixed() {
  bsi::Builder<bsi::Vector<std::uint32_t, std::int64_t>> builder;
  for (std::uint32_t i = 0; i < 20; ++i) builder.add(999 * i, i * i);
  for (std::uint32_t i = 0; i < 50000; ++i) builder.add(65536 + i, i < 49990 ? 2 : -1);
  for (std::uint32_t i = 0; i < 5000; ++i) builder.add(3 * 65536 + 13 * i, 1);
  for (std::uint32_t chunk = 5; chunk < 14; ++chunk) {
    for (std::uint32_t i = 0; i < 8000; ++i) builder.add(chunk * 65536 + 100 + i, std::int64_t{i / 3000} - 1);
  }
  for (std::uint32_t i = 0; i < 65536; ++i) builder.add(20 * 65536 + i, 0);
  builder.add(UINT32_MAX, 5);
  return builder.finish();
}

/// Binary digits on hashed keys.
inline auto thin_digits() {
  std::vector<std::uint32_t> keys;
  std::vector<std::optional<std::int64_t>> values;
  for (std::uint32_t i = 0; i < 60; ++i) {
    keys.push_back(hashed(i) & 0x0700FFFF);
    values.push_back(i % 9 == 0 ? std::nullopt : std::optional<std::int64_t>(i * i % 23));
  }
  return bsi::Index<std::uint32_t, std::int64_t>::from_columns(
      keys, values, {.encoding = bsi::IndexEncoding::multi_component});
}

/// Version 1 has none.
inline bsi::Totals totals() {
  const bsi::Experiment<bsi::Mask<std::uint32_t>> test{
      {"old", {1, 2, 70}, 3}, {"new", {3, 200}}, {"", {}, 0}};
  return test
      .totals(bsi::Vector<std::uint32_t, std::int64_t>{{1, INT64_MIN}, {70, 5}, {200, -3}},
              bsi::Vector<std::uint32_t, double>{{2, 0.5}, {200, 7}}, {.variance = bsi::Variance::buckets})
      .with_decimals({2, -1});
}

/// Hands over each file's name and contents, and what reading it needs.
template <class Visit>
void for_each(const Visit& visit) {
  visit("integers.bsi", integers());
  visit("narrow.bsi", narrow());
  visit("reals.bsi", reals());
  visit("empty.bsi", empty());
  visit("mask.bsi", mask());
  visit("names.bsi", named().encoding());
  visit("named.bsi", named(), named().encoding());
  visit("tags.bsi", tags());
  visit("digits.bsi", digits());
  visit("dates.bsi", dates(), named().encoding());
  visit("thin.bsi", thin());
  visit("mixed.bsi", mixed());
  visit("thin_digits.bsi", thin_digits());
  visit("ids.bsi", wide_mask().encoding());
  visit("wide_mask.bsi", wide_mask(), wide_mask().encoding());
}

}  // namespace samples
