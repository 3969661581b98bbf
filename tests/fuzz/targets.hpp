// What the fuzzers run, and the seeded mutations too. Each returns whether its input was accepted, and throws
// std::logic_error if what was accepted is not a sound object.
#pragma once

#include <cstring>
#include <sstream>
#include <stdexcept>

#include "bsi/clickhouse.hpp"
#include "support/stored_samples.hpp"

namespace fuzz {

using Input = std::span<const std::byte>;

inline void require(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

/// A few bytes of runs can stand for billions of keys, which would take too long to compute on.
template <bsi::AnyVector V>
void exercise(const V& vector) {
  if (vector.size() > 1'000'000) return;
  require(vector * 1 == vector, "the vector differs from itself rewritten");
  require(bsi::sum(vector) == bsi::sum(vector, vector.keys()), "the sums differ");
  require(bsi::equal(vector, 0) == vector.zero_keys(), "the zeros are not those of the layers");
}

template <class Space, class Value>
void exercise(const bsi::BasicIndex<Space, Value>& index) {
  if (index.size() > 100'000) return;
  const auto groups = bsi::group_by(index).count();
  std::uint64_t members = 0;
  for (const auto& group : groups) members += group.label ? group.keys : 0;
  require(bsi::sum(index.tag_counts()) == members, "the groups are not the keys' values");
  if (groups.empty() || !groups[0].label) return;
  require((index <= *groups[0].label).count() >= groups[0].keys, "a group is not what its value matches");
  if constexpr (requires { index.month(); })
    require(index.month().is_null().count() == index.is_null().count(), "a date lacks a month");
}

inline void exercise(const bsi::Totals& totals) {
  try {
    require((totals + totals).cuped({.variance = bsi::Variance::buckets}).arms[0].units ==
                2 * totals.mean().arms[0].units,
            "the totals do not add");
  } catch (const bsi::ValueError&) {
    return;  // They may have one metric, no buckets or too many units.
  }
}

template <class T, class... Context>
bool read_native(Input input, const Context&... context) {
  try {
    const T object = bsi::deserialize<T>(input, context...);
    require(bsi::serialize(bsi::deserialize<T>(bsi::serialize(object), context...)) == bsi::serialize(object),
            "the round trip differs");
    if constexpr (requires { exercise(object); }) exercise(object);
    return true;
  } catch (const bsi::FormatError&) {
    return false;
  } catch (const bsi::EncodingError&) {
    return false;
  }
}

/// Puts right the size and the checksums, which would otherwise turn nearly every input away at the door.
inline std::vector<std::byte> resealed(Input input) {
  std::vector<std::byte> file(input.begin(), input.end());
  if (file.size() < 40) return file;
  const auto put = [&](std::size_t offset, auto value) { std::memcpy(&file[offset], &value, sizeof value); };
  put(16, std::uint64_t{file.size()});
  put(32, bsi::detail::crc32c(Input(file).subspan(40)));
  put(36, bsi::detail::crc32c(Input(file).first(36)));
  return file;
}

inline bool native(Input input) {
  static const auto names = samples::named().encoding();
  static const auto ids = samples::wide_mask().encoding();
  const std::vector<std::byte> file = resealed(input);
  return read_native<bsi::Vector<std::uint32_t, std::int64_t>>(file) ||
         read_native<bsi::Vector<std::int16_t, std::uint8_t, 5>>(file) ||
         read_native<bsi::Vector<std::int32_t, double>>(file) ||
         read_native<bsi::Mask<std::uint32_t>>(file) || read_native<bsi::Encoding<std::string>>(file) ||
         read_native<bsi::Encoding<std::uint64_t>>(file) || read_native<bsi::Totals>(file) ||
         read_native<decltype(samples::named())>(file, names) ||
         read_native<decltype(samples::wide_mask())>(file, ids) ||
         read_native<decltype(samples::thin_digits())>(file) ||
         read_native<decltype(samples::tags())>(file) || read_native<decltype(samples::digits())>(file) ||
         read_native<decltype(samples::dates())>(file, names);
}

template <class V>
bool read_state(Input input) {
  try {
    std::istringstream stream(std::string(reinterpret_cast<const char*>(input.data()), input.size()));
    const auto row = bsi::clickhouse::read_row<V>(stream);
    const V vector = bsi::clickhouse::from_state<V>(input);
    require(row && std::get<0>(*row) == vector, "the stream differs");
    require(bsi::clickhouse::from_state<V>(bsi::clickhouse::to_state(vector)) == vector,
            "the round trip differs");
    exercise(vector);
    return true;
  } catch (const bsi::FormatError&) {
    return false;
  }
}

inline bool clickhouse(Input input) {
  const std::array accepted{read_state<bsi::Vector<std::uint32_t, std::uint32_t>>(input),
                            read_state<bsi::Vector<std::int32_t, double>>(input),
                            read_state<bsi::Vector<std::int8_t, std::int8_t>>(input)};
  return accepted != std::array<bool, 3>{};
}

}  // namespace fuzz
