// Every key and value type that ClickHouse has a state for, with the same rows in SQL and here.
#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "bsi/clickhouse.hpp"

namespace states {

/// One type's vector as bytes, so that the tests themselves need not be templates.
struct Case {
  std::string name;
  std::string type;
  /// Makes the state in ClickHouse.
  std::string sql;
  std::vector<std::byte> ours;
  /// Whether a state reads as the vector.
  bool (*reads_as_ours)(std::span<const std::byte>);
};

inline constexpr int rows = 70;

/// Keys rise through zero if they are signed, and values change sign if they can.
template <class Key, class Value>
bsi::Vector<Key, Value> vector() {
  std::vector<std::int64_t> keys;
  std::vector<std::conditional_t<std::is_integral_v<Value>, std::int64_t, double>> values;
  for (int i = 0; i < rows; ++i) {
    keys.push_back((i - (std::is_signed_v<Key> ? rows / 2 : 0)) * (sizeof(Key) == 1 ? 3 : 901));
    values.push_back(i * i % 101 - (std::is_signed_v<Value> ? 4 : 0));
    if constexpr (!std::is_integral_v<Value>) values.back() /= 4;
  }
  return bsi::Vector<Key, Value>::from_columns(keys, values);
}

template <class Key, class Value>
Case make_case() {
  using V = bsi::Vector<Key, Value>;
  const std::string key = bsi::detail::sql_type<Key>();
  const std::string value = bsi::detail::sql_type<Value>();
  const std::string sql = bsi::detail::concatenate(
      {"SELECT groupNumericIndexedVectorState(to", key, "((number - ", std::is_signed_v<Key> ? "35" : "0",
       ") * ", sizeof(Key) == 1 ? "3" : "901", "), to", value, "((number * number % 101 - ",
       std::is_signed_v<Value> ? "4" : "0", std::is_integral_v<Value> ? ")" : ") / 4",
       ")) FROM numbers(70)"});
  return {key + "_" + value, bsi::clickhouse::type_name<V>(), sql,
          bsi::clickhouse::to_state(vector<Key, Value>()), [](std::span<const std::byte> state) {
            return bsi::clickhouse::from_state<V>(state) == vector<Key, Value>();
          }};
}

template <class... Keys>
std::vector<Case> cases_for() {
  std::vector<Case> cases;
  const auto add = [&]<class... Values>() {
    const auto add_value = [&]<class Value>() { (cases.push_back(make_case<Keys, Value>()), ...); };
    (add_value.template operator()<Values>(), ...);
  };
  add.template operator()<std::uint8_t, std::uint16_t, std::uint32_t, std::uint64_t, std::int8_t,
                          std::int16_t, std::int32_t, std::int64_t, float, double>();
  return cases;
}

inline std::vector<Case> every_case() {
  return cases_for<std::uint8_t, std::uint16_t, std::uint32_t, std::int8_t, std::int16_t, std::int32_t>();
}

}  // namespace states
