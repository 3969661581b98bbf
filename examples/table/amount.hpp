// Numbers as people dress them: with a currency or a percent sign, in brackets, or as yes and no.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "table/decimal.hpp"

namespace examples {

inline constexpr std::string_view percent_sign = "%";

struct Amount {
  std::string number;     ///< For `parse_decimal`, which may still refuse it.
  std::string_view unit;  ///< A currency, `percent_sign` or nothing. It lasts for ever.
};

/// Takes the unit off a cell, and respells an accountant's `(5)` as -5 and `$-` as 0.
[[nodiscard]] Amount split_amount(std::string_view cell);

/// Whether some decimal mark makes a number of the cell, with or without a unit.
[[nodiscard]] bool is_amount(std::string_view cell);

/// Whether the comma of "5,320" beside this unit separates thousands wherever the unit is at home.
[[nodiscard]] bool groups_with_commas(std::string_view unit) noexcept;

/// Reads Yes, No, Y and N in any case.
[[nodiscard]] std::optional<bool> parse_answer(std::string_view cell) noexcept;

/// A spreadsheet saves a number of twelve digits or more in the short form that it shows.
inline constexpr std::int32_t least_shortened_power = 11;

/// Whether the cell has that form, as 3.91E+16 does, with an exponent of at least `least_power`.
[[nodiscard]] bool is_shortened(std::string_view cell, std::int32_t least_power = least_shortened_power);

/// What to tell the user about such a cell.
[[nodiscard]] std::string describe_shortened(std::string_view cell);

}  // namespace examples
