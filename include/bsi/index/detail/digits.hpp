// Every index encoding is one scheme. A value's rank among the column's values, its ordinal, is written in a
// mixed base, and each digit has a group of bitmaps.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "bsi/index/detail/digit_bitmaps.hpp"
#include "bsi/index/options.hpp"

namespace bsi::detail {

using Ordinal = std::uint32_t;
inline constexpr Ordinal null_ordinal = ~Ordinal{0};

/// What bitmap d of a digit holds.
enum class Coding : std::uint8_t {
  each,     ///< The keys whose digit is d.
  at_most,  ///< The keys whose digit is d or less. The last would hold them all, and is left out.
  bit,      ///< In base 2 there is only one: the keys whose digit is 1.
};

struct Digit {
  Coding coding;
  std::uint32_t base;
  /// The parts of a date share them with the whole. The lowest binary digits have none: they are layers.
  std::shared_ptr<const DigitBitmaps> bitmaps{};

  [[nodiscard]] const std::vector<Slices>& masks() const noexcept { return bitmaps->masks(); }
  void set_masks(std::vector<Slices> masks) {
    bitmaps = std::make_shared<const DigitBitmaps>(std::move(masks));
  }

  [[nodiscard]] std::uint32_t bitmap_count() const noexcept {
    return coding == Coding::each ? base : base - 1;
  }
};

/// Each bitmap of a range holds about half of the keys, so more would take half a kilobyte a key.
inline constexpr std::uint32_t most_range_values = 4096;
inline constexpr std::uint32_t days_in_month = 31;
inline constexpr std::uint32_t days_in_year = 12 * days_in_month;

/// What is wrong with some options, or null.
[[nodiscard]] inline const char* fault_in(const IndexOptions& options, bool of_dates) noexcept {
  if (options.encoding > IndexEncoding::calendar) return "an unknown index encoding";
  if (options.encoding == IndexEncoding::calendar && !of_dates)
    return "the calendar encoding is only for dates";
  if (options.multi_valued && options.encoding > IndexEncoding::equality)
    return "a multi-valued index needs the equality encoding";
  if (options.bins == 0) return "an index needs at least one bin";
  const auto is_base = [](std::uint32_t base) { return base >= 2 && base <= most_range_values; };
  if (options.bases.empty() || options.bases.size() > 32 ||
      !std::all_of(options.bases.begin(), options.bases.end(), is_base)) {
    return "an index needs from 1 to 32 bases, each from 2 to 4096";
  }
  return nullptr;
}

/// The digits for `values` ordinals, the lowest first, without their bitmaps.
[[nodiscard]] inline std::vector<Digit> choose_digits(std::uint64_t values, const IndexOptions& options) {
  const auto count = static_cast<std::uint32_t>(std::max<std::uint64_t>(values, 1));
  if (count == 2 && !options.multi_valued) return {{Coding::bit, 2}};
  // Up to here a bitmap for each value takes about 2 bytes a key, as 16 binary digits do, and `=` reads only
  // one.
  constexpr std::uint32_t most_by_default = 256;
  std::vector<Digit> digits;
  std::uint32_t rest = count;
  const auto add_digit = [&](std::uint32_t base) {
    digits.push_back({base == 2 ? Coding::bit : Coding::at_most, base});
    rest = (rest - 1) / base + 1;
  };
  switch (options.encoding) {
    case IndexEncoding::calendar:
      return {{Coding::each, days_in_month},
              {Coding::each, 12},
              {Coding::each, std::max(count / days_in_year, 1U)}};
    case IndexEncoding::range:
      if (count > most_range_values) {
        throw ValueError(
            concatenate({"bsi: the range encoding takes at most 4096 values, and the column has ",
                         number_text(count), "; use multi_component"}));
      }
      return {{Coding::at_most, count}};
    case IndexEncoding::interval:
      while (rest > options.bins) add_digit(2);
      digits.push_back({Coding::each, rest});
      return digits;
    case IndexEncoding::multi_component:
      do add_digit(std::min(options.bases[std::min(digits.size(), options.bases.size() - 1)], rest));
      while (rest > 1);
      return digits;
    default:
      if (options.encoding == IndexEncoding::equality || options.multi_valued || count <= most_by_default)
        return {{Coding::each, count}};
      while (rest > 1) add_digit(2);
      return digits;
  }
}

}  // namespace bsi::detail
