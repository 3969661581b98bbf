// What the user has settled about the spelling of cells.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bsi/table/detail/date.hpp"
#include "bsi/table/detail/errors.hpp"
#include "bsi/table/detail/numeral.hpp"

namespace bsi::detail::tabular {

/// The place of an option's value among some lower-case words, in any case. Throws `UsageError` for another.
[[nodiscard]] inline std::size_t choice_of(std::string_view keyword, std::string_view value,
                                           std::initializer_list<std::string_view> words) {
  std::string known;
  for (std::size_t place = 0; const std::string_view word : words) {
    if (is_word(value, word)) return place;
    known.append(place++ == 0 ? "" : " or ").append(word);
  }
  throw UsageError(option(keyword) + " takes " + known + ", not " + in_quotes(value));
}

struct CellOptions {
  std::optional<DecimalMark> mark;       ///< Without it, each column's cells decide.
  std::optional<std::int32_t> round_to;  ///< Decimals; without it, as many as fit.
  std::vector<std::string> missing;      ///< Texts that count as an empty cell.
  std::optional<DateOrder> date_order;   ///< Without it, each column's cells decide.

  /// From the options `decimal`, `round`, `missing` and `dates`. Throws `UsageError`.
  [[nodiscard]] static CellOptions of(const std::optional<std::string>& decimal,
                                      std::optional<std::int32_t> round, std::vector<std::string> missing,
                                      const std::optional<std::string>& dates) {
    if (round && (*round < 0 || *round > most_code_decimals)) {
      throw UsageError(option("round") + " takes a whole number from 0 to 18, not " + std::to_string(*round));
    }
    CellOptions options{std::nullopt, round, std::move(missing), std::nullopt};
    if (decimal) {
      options.mark =
          choice_of("decimal", *decimal, {"point", "comma"}) == 0 ? DecimalMark::point : DecimalMark::comma;
    }
    if (dates) options.date_order = static_cast<DateOrder>(choice_of("dates", *dates, {"dmy", "mdy", "ymd"}));
    return options;
  }
};

}  // namespace bsi::detail::tabular
