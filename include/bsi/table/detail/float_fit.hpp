// Chooses the decimals of floats by the rows that count, so that one huge value does not round the others
// away.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "bsi/table/detail/errors.hpp"
#include "bsi/table/detail/numbers.hpp"

namespace bsi::detail::tabular {

/// How the floats that count fare at a scale.
struct FloatSurvey {
  double largest = 0;
  double total = 0;  ///< Of their sizes.
  std::uint64_t nonzero = 0;
  std::uint64_t under_7_digits = 0;  ///< Those that lose digits and keep so few.
  std::uint64_t under_5_digits = 0;

  /// `counted` has a flag for each entry, or is empty if all count.
  FloatSurvey(const Numbers& numbers, std::span<const std::uint8_t> counted) {
    const std::int32_t decimals = numbers.type.scale.stored;
    for (std::size_t at = 0; at < numbers.size(); ++at) {
      const double size = counted.empty() || counted[at] != 0 ? std::abs(numbers.reals[at]) : 0;
      largest = std::max(largest, size);
      total += size;
      nonzero += size > 0 ? 1 : 0;
      const std::int64_t code = numbers.codes[at];
      if (code >= 10'000'000 || code <= -10'000'000 || size == 0) continue;
      const double kept = std::abs(real_of(code, decimals));
      if (numbers.type.is_single ? static_cast<float>(kept) == static_cast<float>(size) : kept == size)
        continue;
      ++under_7_digits;
      under_5_digits += std::abs(code) < 100'000 ? 1U : 0U;
    }
  }

  /// A few values near 0 always keep few digits, and do no harm.
  [[nodiscard]] bool is_many(std::uint64_t count) const noexcept { return count > nonzero / 10; }
};

/// Whether floats were rounded so much that a figure might show it.
struct Coarseness {
  bool has_faint = false;  ///< Some value keeps fewer than 5 digits.
  bool has_many = false;   ///< Over a tenth of them do.
  double largest = 0;
};

/// Returns the numbers at a better scale, with those that do not count cleared, or nothing if their own will
/// do. Throws `InputError` if an infinity counts.
[[nodiscard]] inline std::optional<Numbers> refitted(const Numbers& numbers,
                                                     std::span<const std::uint8_t> counted,
                                                     const ColumnPlace& place, bool has_rows,
                                                     Coarseness& coarseness) {
  FloatSurvey survey(numbers, counted);
  if (std::isinf(survey.largest)) {
    std::size_t at = 0;
    while ((!counted.empty() && counted[at] == 0) || !std::isinf(numbers.reals[at])) ++at;
    const std::string cause =
        "an infinity cannot be added up. Leave it out with a condition, or make it an empty cell";
    has_rows ? place.fail(at, cause) : place.fail(cause);
  }
  std::optional<Numbers> better;
  // A scale that suits the largest value gives it at least 13 digits.
  const double largest_code = survey.largest * std::pow(10.0, numbers.type.scale.stored);
  if (survey.nonzero > 0 &&
      (largest_code < 1e10 || largest_code >= 0x1p63 || survey.is_many(survey.under_7_digits))) {
    better = numbers;
    for (std::size_t at = 0; at < counted.size(); ++at) {
      if (counted[at] == 0) better->clear(at);
    }
    better->settle_reals();
    if (better->is_exact()) return better;
    survey = FloatSurvey(*better, counted);
    // The most decimals at which even the total of all the rows fits.
    const double most = std::floor(std::log10(0x1p62) - std::log10(survey.total));
    if (survey.is_many(survey.under_7_digits) && most > better->type.scale.stored) {
      better->encode_reals(static_cast<std::int32_t>(most));
      survey = FloatSurvey(*better, counted);
    }
  }
  coarseness = {survey.under_5_digits > 0, survey.is_many(survey.under_5_digits), survey.largest};
  return better;
}

}  // namespace bsi::detail::tabular
