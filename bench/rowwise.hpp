// Plain row-wise code. It checks every answer that is timed, and it is the baseline.
#pragma once

#include <array>
#include <bit>
#include <concepts>
#include <cstdint>
#include <numeric>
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
    total += Sum<Value>{a.values[i]} * b.values[j] * static_cast<Sum<Value>>(left == right);
    i += static_cast<std::size_t>(left <= right);
    j += static_cast<std::size_t>(right <= left);
  }
  return total;
}

/// Room for items that are written before they are read, so nothing is spent on zeroing it.
template <Number T>
using Output = bsi::detail::Buffer<T>;

template <Number Value>
struct OutputRows {
  Output<std::uint32_t> keys;
  Output<Value> values;
  std::size_t size = 0;
};

/// A full outer merge into new columns, with no branch that depends on the keys.
template <Number Value>
[[nodiscard]] OutputRows<Value> merge_join_add(const Table<Value>& a, const Table<Value>& b) {
  const std::size_t a_size = a.keys.size();
  const std::size_t b_size = b.keys.size();
  OutputRows<Value> sum{Output<std::uint32_t>(a_size + b_size), Output<Value>(a_size + b_size)};
  std::uint32_t* const keys = sum.keys.data();
  Value* const values = sum.values.data();
  std::size_t i = 0;
  std::size_t j = 0;
  std::size_t size = 0;
  for (; i < a_size && j < b_size; ++size) {
    const std::uint32_t left = a.keys[i];
    const std::uint32_t right = b.keys[j];
    keys[size] = std::min(left, right);
    values[size] =
        a.values[i] * static_cast<Value>(left <= right) + b.values[j] * static_cast<Value>(right <= left);
    i += static_cast<std::size_t>(left <= right);
    j += static_cast<std::size_t>(right <= left);
  }
  const Table<Value>& longer = i < a_size ? a : b;
  for (std::size_t row = i < a_size ? i : j; row < longer.keys.size(); ++row, ++size) {
    keys[size] = longer.keys[row];
    values[size] = longer.values[row];
  }
  sum.size = size;
  return sum;
}

/// The keys whose values are below a bound, and how many they are.
template <Number Value>
[[nodiscard]] std::pair<Output<std::uint32_t>, std::size_t> scan_less(const Table<Value>& table,
                                                                      Value bound) {
  Output<std::uint32_t> found(table.keys.size() + 1);
  std::uint32_t* const keys = found.data();
  std::size_t size = 0;
  for (std::size_t row = 0; row < table.keys.size(); ++row) {
    keys[size] = table.keys[row];
    size += static_cast<std::size_t>(table.values[row] < bound);
  }
  return {std::move(found), size};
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

/// It keeps sixteen sums, so that the compiler vectorises it, for AVX2 where the processor has that.
template <Number Value>
#if defined(__x86_64__) && !defined(__clang__)
[[gnu::target_clones("avx2", "default"), gnu::optimize("O3")]]
#endif
[[nodiscard]] Sum<Value>
array_dot(const std::vector<Value>& a, const std::vector<Value>& b) noexcept {
  std::array<Sum<Value>, 16> sums{};
  std::size_t done = 0;
  for (; done + sums.size() <= a.size(); done += sums.size()) {
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += Sum<Value>{a[done + i]} * b[done + i];
  }
  for (; done < a.size(); ++done) sums[0] += Sum<Value>{a[done]} * b[done];
  return std::accumulate(sums.begin(), sums.end(), Sum<Value>{});
}

}  // namespace bench
