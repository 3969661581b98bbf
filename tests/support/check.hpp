// Makes vectors from the model's rows, and checks results against them.
#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "bsi/bsi.hpp"
#include "support/cases.hpp"

namespace check {

using testing::AssertionFailure;
using testing::AssertionResult;
using testing::AssertionSuccess;

using Ints = bsi::Vector<std::uint32_t, std::int64_t>;
using Bytes = bsi::Vector<std::uint32_t, std::uint8_t>;
using Words = bsi::Vector<std::uint32_t, std::uint64_t>;
using Reals = bsi::Vector<std::uint32_t, double>;
using Mask = bsi::Mask<std::uint32_t>;

/// Every key type, every value type, and odd widths.
using EveryType =
    testing::Types<bsi::Vector<std::uint8_t, std::int8_t>, bsi::Vector<std::int8_t, std::uint8_t>,
                   bsi::Vector<std::uint16_t, std::int16_t>, bsi::Vector<std::int16_t, std::uint16_t>,
                   bsi::Vector<std::int32_t, std::int32_t>, bsi::Vector<std::uint32_t, std::uint32_t>, Ints,
                   Words, Reals, bsi::Vector<std::int32_t, float>, bsi::Vector<std::int32_t, std::int8_t, 1>,
                   bsi::Vector<std::uint32_t, std::uint64_t, 37>, bsi::Vector<std::uint32_t, double, 1, 63>,
                   bsi::Vector<std::uint16_t, double, 7, 3>>;

/// One type of each kind, for the code that sees only a layout.
using EveryKind = testing::Types<bsi::Vector<std::int32_t, std::int8_t, 5>, Ints, Words, Reals>;

/// A long double holds any code exactly, where a double holds only 53 bits of one.
template <class V>
auto exact_value(model::Int code) {
  if constexpr (std::is_integral_v<typename V::mapped_type>) {
    return static_cast<typename V::mapped_type>(code);
  } else {
    return std::ldexp(static_cast<long double>(code), -V::frac_bits);
  }
}

template <class V>
V vector_of(const model::Rows& rows, const bsi::Options& options = {}) {
  std::vector<typename V::key_type> keys;
  std::vector<decltype(exact_value<V>(0))> values;
  for (const auto& [key, code] : rows) {
    keys.push_back(static_cast<typename V::key_type>(key));
    values.push_back(exact_value<V>(code));
  }
  return V::from_columns(keys, values, options);
}

template <class V>
model::Rows random_rows(cases::Random& random, bool heavy = false) {
  return cases::random_rows(cases::random_keys<typename V::key_type>(random, heavy), model::layout_of<V>,
                            random);
}

inline AssertionResult is_canonical(bsi::detail::Container container) {
  using Kind = bsi::detail::Container::Kind;
  if (container.empty()) return AssertionFailure() << "an empty container";
  if (container.kind == Kind::array) {
    const auto offsets = container.offsets();
    if (offsets.size() > 4096 ||
        std::adjacent_find(offsets.begin(), offsets.end(), std::greater_equal{}) != offsets.end()) {
      return AssertionFailure() << "an array that is too long or does not rise";
    }
  } else if (container.kind == Kind::bitset) {
    std::uint32_t count = 0;
    for (int i = 0; i < 1024; ++i) count += static_cast<std::uint32_t>(std::popcount(container.words()[i]));
    if (count <= 4096 || count != container.size) return AssertionFailure() << "a bitset of " << count;
  } else {
    std::int64_t end = -1;
    for (const bsi::detail::Run run : container.runs()) {
      if (run.first <= end || run.end() > 65536) return AssertionFailure() << "runs that touch or overflow";
      end = run.end();
    }
  }
  return AssertionSuccess();
}

/// The members of a stored bitmap, as CRoaring itself reads them. Fails the test if it is not canonical.
inline std::vector<std::uint32_t> members(const bsi::detail::Bitmap& bitmap) {
  const auto chunks = bitmap.chunks();
  EXPECT_TRUE(std::adjacent_find(chunks.begin(), chunks.end(), std::greater_equal{}) == chunks.end());
  for (std::size_t i = 0; i < bitmap.size(); ++i) EXPECT_TRUE(is_canonical(bitmap[i]));
  // CRoaring has had a validator since 2.0, and its version is no macro.
  [](const auto* raw) {
    if constexpr (requires { roaring_bitmap_internal_validate(raw, nullptr); }) {
      const char* reason = "";
      EXPECT_TRUE(roaring_bitmap_internal_validate(raw, &reason)) << reason;
    }
  }(&bitmap.raw());
  std::vector<std::uint32_t> positions(roaring_bitmap_get_cardinality(&bitmap.raw()));
  EXPECT_EQ(positions.size(), bitmap.cardinality());
  if (!positions.empty()) roaring_bitmap_to_uint32_array(&bitmap.raw(), positions.data());
  return positions;
}

/// The positions in one of a vector's bitmaps: its own, and those that its ranks stand for.
inline std::vector<std::uint32_t> positions_in(const bsi::detail::Slices& slices, std::size_t index,
                                               const std::vector<std::int64_t>& ranked) {
  std::vector<std::uint32_t> found = members(slices.bitmap(bsi::detail::By::position, index));
  const auto middle = std::ssize(found);
  for (const std::uint32_t rank : members(slices.bitmap(bsi::detail::By::rank, index))) {
    if (ranked.at(rank) >= 0) found.push_back(static_cast<std::uint32_t>(ranked[rank]));
  }
  std::inplace_merge(found.begin(), found.begin() + middle, found.end());
  if (index > 0) {
    EXPECT_EQ(slices.count(index), found.size());
  }
  return found;
}

/// The position that has each rank, or -1.
inline std::vector<std::int64_t> ranked_positions(const bsi::detail::Slices& slices) {
  std::vector<std::int64_t> ranked(slices.rank_end(), -1);
  const std::vector<std::uint32_t> keys = members(slices.keys());
  for (std::size_t i = 0, first = 0; i < slices.keys().size(); first += slices.keys()[i++].cardinality()) {
    const auto [rank, size] = slices.ranks(i);
    EXPECT_TRUE(size == 0 || (size == slices.keys()[i].cardinality() && size <= bsi::detail::thin_limit));
    for (std::size_t j = 0; j < size; ++j) ranked.at(rank + j) = keys[first + j];
  }
  return ranked;
}

/// Checks every stored bitmap, so a code is seen whole even where its Value would round it.
inline AssertionResult stores(const bsi::detail::Slices& slices, const model::Rows& rows, std::int64_t bias) {
  std::vector<std::vector<std::uint32_t>> expected(3 + 64);
  for (const auto& [key, code] : rows) {
    const auto position = static_cast<std::uint32_t>(key + bias);
    expected[0].push_back(position);
    if (code == 0) expected[1].push_back(position);
    if (code < 0) expected[2].push_back(position);
    for (auto bits = static_cast<std::uint64_t>(code < 0 ? ~code : code); bits != 0; bits &= bits - 1) {
      expected[3 + static_cast<std::size_t>(std::countr_zero(bits))].push_back(position);
    }
  }
  const std::vector<std::int64_t> ranked = ranked_positions(slices);
  for (std::size_t i = 0; i < std::max(expected.size(), slices.bitmap_count()); ++i) {
    const std::vector<std::uint32_t> found = positions_in(slices, i, ranked);
    if (found != expected.at(i)) {
      return AssertionFailure() << "bitmap " << i << " has " << found.size() << " keys, and the model "
                                << expected[i].size();
    }
  }
  return AssertionSuccess();
}

template <class V>
AssertionResult holds(const V& vector, const model::Rows& rows) {
  return stores(bsi::detail::slices_of(vector), rows,
                std::is_signed_v<typename V::key_type> ? 0x80000000 : 0);
}

template <class M>
AssertionResult holds_keys(const M& mask, const model::Keys& keys) {
  const std::vector<std::uint32_t> positions = members(bsi::detail::slices_of(mask).keys());
  constexpr std::int64_t bias = std::is_signed_v<typename M::key_type> ? 0x80000000 : 0;
  if (std::equal(positions.begin(), positions.end(), keys.begin(), keys.end(),
                 [](std::int64_t position, std::int64_t key) { return position == key + bias; })) {
    return AssertionSuccess();
  }
  return AssertionFailure() << "the mask has " << positions.size() << " keys, and the model " << keys.size();
}

/// Whether a call throws an E whose message has every one of some phrases.
template <class E>
AssertionResult throws(const std::function<void()>& call, const std::vector<std::string>& phrases = {}) {
  try {
    call();
  } catch (const E& error) {
    for (const std::string& phrase : phrases) {
      if (std::string(error.what()).find(phrase) == std::string::npos) {
        return AssertionFailure() << '"' << error.what() << "\" lacks \"" << phrase << '"';
      }
    }
    return AssertionSuccess();
  }
  return AssertionFailure() << "nothing was thrown";
}

/// The model's rows, or the error that names its first overflow.
template <class Call>
AssertionResult yields(const Call& call, const model::Outcome& outcome) {
  if (!outcome.first_overflow) return holds(call(), outcome.rows);
  return throws<bsi::OverflowError>([&] { call(); },
                                    {"key " + std::to_string(*outcome.first_overflow) + " "});
}

}  // namespace check

#define EXPECT_ERROR(Type, expression, ...) \
  EXPECT_TRUE(check::throws<Type>([&] { static_cast<void>(expression); }, {__VA_ARGS__}))
