// A column of exact numbers as 64-bit codes that share one scale.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "table/decimal.hpp"

namespace examples {

/// The scale is the smallest that holds every number. Where there is none, it is the largest that fits, and
/// each code is its number rounded once, however often the scale fell.
class CodeColumn {
 public:
  /// With `round_to`, numbers are rounded to that many decimals and never to fewer.
  explicit CodeColumn(std::optional<std::int32_t> round_to)
      : is_fixed_(round_to.has_value()), ceiling_(round_to.value_or(most_decimals)) {}

  /// Adds a row that holds 0.
  void add_row() { codes_.push_back(0); }

  /// The fast path for the last row, whose number is `digits` with `decimals` of them after the mark. Returns
  /// false, and does nothing, if that would change the scale.
  [[nodiscard]] bool store_last(std::int64_t digits, std::int32_t decimals) noexcept;

  /// Returns false if the number does not fit, which leaves the column unusable.
  [[nodiscard]] bool store(std::size_t row, const Decimal& number);

  void clear(std::size_t row) noexcept;

  /// Rounds to one decimal fewer. Returns false if there is none to give up.
  [[nodiscard]] bool drop_decimal();

  [[nodiscard]] Scale scale() const noexcept { return scale_; }
  [[nodiscard]] std::span<const std::int64_t> codes() const noexcept { return codes_; }
  /// Whether digits were lost that the user did not ask to lose.
  [[nodiscard]] bool is_rounded() const noexcept { return is_rounded_; }

 private:
  [[nodiscard]] bool widen(std::int32_t decimals);

  bool is_fixed_;
  std::int32_t ceiling_;  // Of the scale.
  Scale scale_;
  bool is_rounded_ = false;
  std::vector<std::int64_t> codes_;
  // The rows whose codes were rounded away from 0, which must be undone before rounding again.
  std::vector<bool> raised_;
};

}  // namespace examples
