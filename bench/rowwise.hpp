// Plain row-wise code. It checks every answer that is timed, and it is the baseline.
#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "workload.hpp"

namespace bench {

using bsi::detail::Int128;
using bsi::detail::Number;
using bsi::detail::Uint128;

template <Number Value>
inline constexpr std::uint32_t frac_bits = std::is_floating_point_v<Value> ? 24 : 0;

template <Number Value>
[[nodiscard]] Int128 code_of(Value value) noexcept {
  if constexpr (std::is_floating_point_v<Value>) {
    return static_cast<std::int64_t>(value * 0x1p24);
  } else {
    return value;
  }
}

template <Number Value>
[[nodiscard]] Value value_of(Int128 code) noexcept {
  if constexpr (std::is_floating_point_v<Value>) {
    return static_cast<Value>(static_cast<std::int64_t>(code)) * 0x1p-24;
  } else {
    return static_cast<Value>(code);
  }
}

/// Modulo 2^128, which is all that a wrapped 64-bit product needs.
[[nodiscard]] inline Int128 times(Int128 x, Int128 y) noexcept {
  return static_cast<Int128>(static_cast<Uint128>(x) * static_cast<Uint128>(y));
}

/// A full outer merge join. `visit` takes a key and the two values, or null for one that is absent.
template <Number Value, std::invocable<std::uint32_t, const Value*, const Value*> Visit>
void merge(const Table<Value>& a, const Table<Value>& b, Visit visit) {
  for (std::size_t i = 0, j = 0; i < a.keys.size() || j < b.keys.size();) {
    const bool left = i < a.keys.size() && (j == b.keys.size() || a.keys[i] <= b.keys[j]);
    const bool right = j < b.keys.size() && (i == a.keys.size() || b.keys[j] <= a.keys[i]);
    visit(left ? a.keys[i] : b.keys[j], left ? &a.values[i] : nullptr, right ? &b.values[j] : nullptr);
    i += left ? 1 : 0;
    j += right ? 1 : 0;
  }
}

template <Number Value>
[[nodiscard]] Int128 code_or_zero(const Value* value) noexcept {
  return value != nullptr ? code_of(*value) : 0;
}

template <Number Value, std::invocable<Int128, Int128> Operation>
[[nodiscard]] Table<Value> pointwise(const Table<Value>& a, const Table<Value>& b, Operation operation) {
  Table<Value> result;
  result.keys.reserve(a.keys.size() + b.keys.size());
  result.values.reserve(a.keys.size() + b.keys.size());
  merge(a, b, [&](std::uint32_t key, const Value* x, const Value* y) {
    result.keys.push_back(key);
    result.values.push_back(value_of<Value>(operation(code_or_zero(x), code_or_zero(y))));
  });
  return result;
}

/// The machine type that a user would sum in. The baselines do not pay for exactness.
template <Number Value>
using Sum = std::conditional_t<std::is_floating_point_v<Value>, double, std::uint64_t>;

template <Number Value>
[[nodiscard]] Sum<Value> merge_join_dot(const Table<Value>& a, const Table<Value>& b) noexcept {
  Sum<Value> total = 0;
  for (std::size_t i = 0, j = 0; i < a.keys.size() && j < b.keys.size();) {
    const std::uint32_t left = a.keys[i];
    const std::uint32_t right = b.keys[j];
    total += left == right ? Sum<Value>{a.values[i]} * b.values[j] : 0;
    i += left <= right ? 1 : 0;
    j += right <= left ? 1 : 0;
  }
  return total;
}

/// Builds an open-addressed table on a, and probes it with b.
template <Number Value>
[[nodiscard]] Sum<Value> hash_join_dot(const Table<Value>& a, const Table<Value>& b) {
  struct Slot {
    std::uint32_t key;
    bool used;
    Value value;
  };
  std::vector<Slot> slots(std::bit_ceil(2 * a.keys.size()));
  const auto find = [&](std::uint32_t key) -> Slot& {
    std::size_t at = scramble(key) & (slots.size() - 1);
    while (slots[at].used && slots[at].key != key) at = (at + 1) & (slots.size() - 1);
    return slots[at];
  };
  for (std::size_t i = 0; i < a.keys.size(); ++i) find(a.keys[i]) = {a.keys[i], true, a.values[i]};
  Sum<Value> total = 0;
  for (std::size_t j = 0; j < b.keys.size(); ++j) total += Sum<Value>{find(b.keys[j]).value} * b.values[j];
  return total;
}

/// A value for every candidate key, zero where it is absent.
template <Number Value>
[[nodiscard]] std::vector<Value> dense_array(const Table<Value>& table, std::size_t candidates) {
  std::vector<Value> values(candidates);
  for (std::size_t i = 0; i < table.keys.size(); ++i) values[table.keys[i]] = table.values[i];
  return values;
}

template <Number Value>
[[nodiscard]] Sum<Value> array_dot(const std::vector<Value>& a, const std::vector<Value>& b) noexcept {
  Sum<Value> total = 0;
  for (std::size_t i = 0; i < a.size(); ++i) total += Sum<Value>{a[i]} * b[i];
  return total;
}

}  // namespace bench
