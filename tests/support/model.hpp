// The contract's model, which shares nothing with the library: a sorted map from key to integer code.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "bsi/options.hpp"

namespace model {

__extension__ using Int = __int128;
__extension__ using Unsigned = unsigned __int128;

using Rows = std::vector<std::pair<std::int64_t, Int>>;
using Keys = std::vector<std::int64_t>;

struct Layout {
  int bits;
  int frac;
  bool is_signed;

  Int min() const { return is_signed ? -(Int{1} << (bits - 1)) : 0; }
  Int max() const { return min() + (Int{1} << bits) - 1; }
};

template <class V>
constexpr Layout layout_of{V::int_bits + V::frac_bits, V::frac_bits,
                           std::is_signed_v<typename V::mapped_type>};

/// Sign and magnitude, since a product of two codes takes all 128 bits.
struct Exact {
  bool negative;
  Unsigned size;

  Exact(bool is_negative, Unsigned magnitude) : negative(is_negative), size(magnitude) {}
  Exact(Int value) : negative(value < 0), size(static_cast<Unsigned>(value < 0 ? -value : value)) {}
};

inline Exact product(Exact x, Exact y, int shift) {
  return {x.negative != y.negative, (x.size * y.size) >> shift};
}
inline Exact quotient(Exact x, Exact y, int shift) {
  return {x.negative != y.negative, y.size == 0 ? 0 : (x.size << shift) / y.size};
}

/// Nothing, where `check` finds an overflow.
inline std::optional<Int> fit(Exact x, Layout layout, bsi::Overflow overflow = bsi::Overflow::wrap) {
  const Int limit = x.negative ? layout.min() : layout.max();
  if (x.size > Exact(limit).size && overflow != bsi::Overflow::wrap) {
    return overflow == bsi::Overflow::saturate ? std::optional(limit) : std::nullopt;
  }
  const auto code = static_cast<Int>((x.negative ? 0 - x.size : x.size) % (Unsigned{1} << layout.bits));
  return code > layout.max() ? code - (Int{1} << layout.bits) : code;
}

/// Visits the union of the keys, with null for an absent code.
inline void join(const Rows& a, const Rows& b,
                 const std::function<void(std::int64_t, const Int*, const Int*)>& visit) {
  for (auto x = a.begin(), y = b.begin(); x != a.end() || y != b.end();) {
    const bool left = x != a.end() && (y == b.end() || x->first <= y->first);
    const bool right = y != b.end() && (x == a.end() || y->first <= x->first);
    visit(left ? x->first : y->first, left ? &x->second : nullptr, right ? &y->second : nullptr);
    x += left;
    y += right;
  }
}

inline Int or_zero(const Int* code) { return code != nullptr ? *code : 0; }

struct Outcome {
  Rows rows;
  std::optional<std::int64_t> first_overflow;
};

inline Outcome pointwise(const Rows& a, const Rows& b, Layout layout, bsi::Overflow overflow,
                         const std::function<Exact(Int, Int)>& operation) {
  Outcome outcome;
  join(a, b, [&](std::int64_t key, const Int* x, const Int* y) {
    const std::optional<Int> code = fit(operation(or_zero(x), or_zero(y)), layout, overflow);
    if (!code && !outcome.first_overflow) outcome.first_overflow = key;
    outcome.rows.emplace_back(key, code.value_or(0));
  });
  return outcome;
}

inline Keys keys_where(const Rows& a, const Rows& b, const std::function<bool(Int, Int)>& holds) {
  Keys keys;
  join(a, b, [&](std::int64_t key, const Int* x, const Int* y) {
    if (holds(or_zero(x), or_zero(y))) keys.push_back(key);
  });
  return keys;
}

inline Keys keys_of(const Rows& rows) {
  return keys_where(rows, {}, [](Int, Int) { return true; });
}

/// The rows of `a` whose keys `b` has.
inline Rows within(const Rows& a, const Rows& b) {
  Rows rows;
  join(a, b, [&](std::int64_t key, const Int* x, const Int* y) {
    if (x != nullptr && y != nullptr) rows.emplace_back(key, *x);
  });
  return rows;
}

/// Sorts rows, and sums those of one key.
inline Rows build(Rows rows, Layout layout) {
  std::sort(rows.begin(), rows.end());
  Rows summed;
  for (const auto& [key, code] : rows) {
    if (summed.empty() || summed.back().first != key) summed.emplace_back(key, 0);
    summed.back().second = *fit(summed.back().second + code, layout);
  }
  return summed;
}

template <class V>
typename V::mapped_type value_of(Int code) {
  using Value = typename V::mapped_type;
  if constexpr (std::is_integral_v<Value>) {
    return static_cast<Value>(code);
  } else {
    return static_cast<Value>(std::ldexp(static_cast<long double>(code), -V::frac_bits));
  }
}

}  // namespace model
