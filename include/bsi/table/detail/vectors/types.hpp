// From the type codes of a file's header to the C++ types.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>

#include "bsi/index.hpp"

namespace bsi::detail::tabular {

template <class... T>
struct Types {
  /// Calls `visit` with the std::type_identity of the type that has a code. Throws FormatError if none has.
  template <class Visit>
  static void with(std::uint8_t code, Visit visit) {
    if (!((code == type_code<T> && (visit(std::type_identity<T>{}), true)) || ...))
      throw_format({"there is no such object with the type ", detail::name_of(code, type_names)});
  }
};

using DirectTypes =
    Types<std::uint8_t, std::uint16_t, std::uint32_t, std::int8_t, std::int16_t, std::int32_t>;
using EncodedTypes = Types<std::uint32_t, std::uint64_t, std::int32_t, std::int64_t, std::string>;

template <class... More>
using NumbersAnd = Types<std::uint8_t, std::uint16_t, std::uint32_t, std::uint64_t, std::int8_t, std::int16_t,
                         std::int32_t, std::int64_t, float, double, More...>;
using VectorTypes = NumbersAnd<>;

template <class Duration>
using Time = std::chrono::sys_time<Duration>;
using IndexTypes = NumbersAnd<std::string, bool, std::chrono::sys_days, Time<std::chrono::seconds>,
                              Time<std::chrono::milliseconds>, Time<std::chrono::microseconds>,
                              Time<std::chrono::nanoseconds>>;

[[nodiscard]] inline std::uint8_t type_named(std::string_view name) {
  const auto* const found = std::find(type_names.begin() + 1, type_names.end(), name);
  if (found == type_names.end()) throw ValueError("there is no type " + key_text(name));
  return static_cast<std::uint8_t>(found - type_names.begin());
}

[[nodiscard]] inline std::string type_name(std::uint8_t code) {
  return std::string(detail::name_of(code, type_names));
}

}  // namespace bsi::detail::tabular
