// A column of exact numbers as 64-bit codes that share one scale.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bsi/table/detail/numbers.hpp"

namespace bsi::detail::tabular {

/// The scale is the smallest that holds every number. Where there is none, it is the largest that fits, and
/// each code is its number rounded once, however often the scale fell.
class CodeColumn {
 public:
  /// With `round_to`, numbers are rounded to that many decimals and never to fewer.
  explicit CodeColumn(std::optional<std::int32_t> round_to)
      : is_fixed_(round_to.has_value()), ceiling_(round_to.value_or(most_code_decimals)) {}

  /// Adds a row that holds 0.
  void add_row() {
    codes_.push_back(0);
    if (keeps_reals_) reals_.push_back(0);
  }

  /// The fast path for the last row, whose number is `digits` with `decimals` of them after the mark. Returns
  /// false, and does nothing, if that would change the scale.
  [[nodiscard]] bool store_last(std::int64_t digits, std::int32_t decimals) noexcept;

  /// Returns false if the number does not fit, which leaves the column unusable.
  [[nodiscard]] bool store(std::size_t row, const Numeral& number);

  /// For a number that no code can hold. Its code is 0.
  void store_real(std::size_t row, double real) {
    keep_reals();
    reals_[row] = real;
  }

  /// Rounds to one decimal fewer. Returns false if there is none to give up.
  [[nodiscard]] bool drop_decimal();

  [[nodiscard]] Scale scale() const noexcept { return scale_; }
  [[nodiscard]] std::span<const std::int64_t> codes() const noexcept { return codes_; }

  [[nodiscard]] Numbers take() && { return {{scale_}, std::move(codes_), {}, std::move(reals_)}; }

 private:
  // Call before the first digit is lost.
  void keep_reals() {
    if (std::exchange(keeps_reals_, true)) return;
    reals_.reserve(codes_.capacity());
    for (const std::int64_t code : codes_) reals_.push_back(real_of(code, scale_.stored));
  }

  [[nodiscard]] bool widen(std::int32_t decimals);

  bool is_fixed_;
  std::int32_t ceiling_;  // Of the scale.
  Scale scale_;
  std::vector<std::int64_t> codes_;
  // The rows whose codes were rounded away from 0, which must be undone before rounding again.
  std::vector<bool> raised_;
  bool keeps_reals_ = false;
  std::vector<double> reals_;
};

inline constexpr auto powers_of_ten = [] {
  std::array<std::int64_t, most_code_decimals + 1> powers{1};
  for (std::size_t index = 1; index < powers.size(); ++index) {
    powers.at(index) = powers.at(index - 1) * 10;
  }
  return powers;
}();

[[nodiscard]] inline std::optional<std::int64_t> shifted(std::int64_t code, std::int32_t decimals) noexcept {
  if (__builtin_mul_overflow(code, powers_of_ten[static_cast<std::size_t>(decimals)], &code)) {
    return std::nullopt;
  }
  return code;
}

inline bool CodeColumn::store_last(std::int64_t digits, std::int32_t decimals) noexcept {
  if (decimals > std::max(scale_.shown, 1)) return false;
  for (; decimals > scale_.stored && digits % 10 == 0; --decimals) digits /= 10;
  if (decimals > scale_.stored) return false;
  const std::optional<std::int64_t> code = shifted(digits, scale_.stored - decimals);
  codes_.back() = code.value_or(0);
  if (keeps_reals_) reals_.back() = real_of(digits, decimals);
  return code.has_value();
}

inline bool CodeColumn::store(std::size_t row, const Numeral& number) {
  const std::int32_t decimals = std::min(number.decimals(), ceiling_);
  if (decimals > scale_.stored && !widen(decimals)) return false;
  std::optional<std::int64_t> code = to_code(number, scale_.stored, Rounding::nearest);
  while (!code) {
    if (!drop_decimal()) return false;
    code = to_code(number, scale_.stored, Rounding::nearest);
  }
  codes_[row] = *code;
  if (!is_fixed_ && number.decimals() > scale_.stored) {
    keep_reals();
    raised_.resize(codes_.size());
    raised_[row] = code != to_code(number, scale_.stored, number.negative ? Rounding::up : Rounding::down);
  }
  if (keeps_reals_) reals_[row] = is_fixed_ ? real_of(*code, scale_.stored) : to_real(number);
  // "12.00" asks for cents, but "12.0" is only how many programs write a whole number.
  const std::int32_t written = number.written_decimals == 1 ? 0 : std::min(number.written_decimals, ceiling_);
  scale_.shown = std::max({scale_.shown, scale_.stored, written});
  return true;
}

// This and `drop_decimal` pass over the rows so far, but each can happen only `most_code_decimals` times.
inline bool CodeColumn::widen(std::int32_t decimals) {
  const auto [least, most] = std::ranges::minmax(codes_);
  std::int32_t added = decimals - scale_.stored;
  while (!shifted(least, added) || !shifted(most, added)) {
    if (is_fixed_) return false;
    ceiling_ = scale_.stored + --added;
  }
  for (std::int64_t& code : codes_) code *= powers_of_ten[static_cast<std::size_t>(added)];
  scale_.stored += added;
  scale_.shown = std::min(scale_.shown, ceiling_);
  return true;
}

inline bool CodeColumn::drop_decimal() {
  if (is_fixed_ || scale_.stored == 0) return false;
  keep_reals();
  raised_.resize(codes_.size());
  for (std::size_t row = 0; row < codes_.size(); ++row) {
    const std::int64_t sign = codes_[row] < 0 ? -1 : 1;
    const std::int64_t truncated = codes_[row] - (raised_[row] ? sign : 0);
    const std::int64_t last_digit = truncated % 10 * sign;
    raised_[row] = last_digit >= 5;
    codes_[row] = truncated / 10 + (raised_[row] ? sign : 0);
  }
  ceiling_ = scale_.shown = --scale_.stored;
  return true;
}

}  // namespace bsi::detail::tabular
