// A column of numbers in memory, with an entry for each row or for each unit.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "bsi/arrow/detail/decimals.hpp"
#include "bsi/table/detail/float_scale.hpp"
#include "bsi/table/detail/numeral.hpp"

namespace bsi::detail::tabular {

inline constexpr Layout code_layout{.int_bits = 64, .is_signed = true};

/// The double nearest to a code's number.
[[nodiscard]] inline double real_of(std::int64_t code, std::int32_t decimals) {
  // One division of two exact doubles is rounded as reading the digits would be.
  if (code > -(std::int64_t{1} << 53) && code < (std::int64_t{1} << 53) && decimals >= 0 && decimals <= 19)
    return static_cast<double>(code) / static_cast<double>(power_of_ten(decimals));
  return to_real({code < 0, std::to_string(code).substr(code < 0 ? 1 : 0), -decimals});
}

/// What a column's numbers stand for.
struct NumberType {
  Scale scale{};
  std::string_view unit{};        ///< A currency, `percent_sign` or nothing.
  bool is_flag = false;           ///< Booleans, or yes and no.
  bool is_single = false;         ///< The reals came from 32-bit floats.
  std::int64_t ticks_in_day = 0;  ///< Of dates or timestamps, whose codes are ticks since 1970.
};

struct Numbers {
  NumberType type{};
  /// Each is its number times ten to the scale, or 0 where there is none.
  std::vector<std::int64_t> codes{};
  /// 0 where there is no number.
  std::vector<std::uint8_t> present{};
  /// The numbers themselves, if the codes lost digits of any, or any is infinite. Otherwise empty. Conditions
  /// test these, and codes can be made again from them at another scale.
  std::vector<double> reals{};

  [[nodiscard]] std::size_t size() const noexcept { return present.size(); }
  [[nodiscard]] bool is_exact() const noexcept { return reals.empty(); }

  /// Of two entries that have numbers.
  [[nodiscard]] bool are_equal(std::size_t a, std::size_t b) const noexcept {
    return is_exact() ? codes[a] == codes[b] : reals[a] == reals[b];
  }
  [[nodiscard]] bool is_less(std::size_t a, std::size_t b) const noexcept {
    return is_exact() ? codes[a] < codes[b] : reals[a] < reals[b];
  }
  [[nodiscard]] bool is_zero(std::size_t at) const noexcept {
    return is_exact() ? codes[at] == 0 : reals[at] == 0;
  }

  void clear(std::size_t at) noexcept {
    codes[at] = 0;
    present[at] = 0;
    if (!is_exact()) reals[at] = 0;
  }

  /// Makes the codes from the reals. A real that does not fit gets the code 0.
  void encode_reals(std::int32_t decimals) {
    type.scale = {decimals, decimals};
    if (codes.size() != reals.size()) codes = output_column<std::int64_t>(reals.size());
    type.is_single ? encode_as<float>() : encode_as<double>();
  }

  /// Makes the codes at the scale that a vector would keep of the reals, and drops the reals if that is
  /// exact.
  void settle_reals() {
    FloatScale scale;
    const auto real_at = [own = reals.data()](std::size_t i) { return own[i]; };
    type.is_single ? scale.add_all<float>(reals.size(), real_at)
                   : scale.add_all<double>(reals.size(), real_at);
    encode_reals(scale.meaning().decimals);
    if (scale.meaning().origin != Meaning::Origin::rounded && std::ranges::all_of(reals, is_finite<double>))
      reals = std::vector<double>();
  }

  /// The entries at some places. A place past the last has no number.
  [[nodiscard]] Numbers gathered(std::span<const std::uint32_t> places) const {
    Numbers chosen{type, output_column<std::int64_t>(places.size()),
                   output_column<std::uint8_t>(places.size()),
                   output_column<double>(is_exact() ? 0 : places.size())};
    for (std::size_t i = 0; i < places.size(); ++i) {
      if (places[i] >= size()) continue;
      chosen.codes[i] = codes[places[i]];
      chosen.present[i] = present[places[i]];
      if (!is_exact()) chosen.reals[i] = reals[places[i]];
    }
    return chosen;
  }

 private:
  template <Floating T>
  void encode_as() noexcept {
    // The signed and the unsigned word may stand for each other.
    FloatCoder<T>({code_layout, type.scale.stored, true})
        .encode(
            reals.size(), [own = reals.data()](std::size_t i) { return own[i]; },
            reinterpret_cast<Code*>(codes.data()), [](std::size_t /*i*/, Misfit /*misfit*/) {});
  }
};

}  // namespace bsi::detail::tabular
