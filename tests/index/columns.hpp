// Random columns, and the types of index that the tests make of them.
#pragma once

#include "bsi/index.hpp"
#include "support/check.hpp"

namespace columns {

using namespace check;
using namespace std::chrono;
using bsi::IndexEncoding;
using Numbers = bsi::Index<std::uint32_t, std::int64_t>;
using Texts = bsi::Index<std::uint32_t, std::string>;
using Dates = bsi::Index<std::uint32_t, sys_days>;
using Predicate = Numbers::predicate_type;
using Cell = std::optional<std::int64_t>;

inline const std::vector<bsi::IndexOptions> encodings{
    {},
    {.encoding = IndexEncoding::equality},
    {.encoding = IndexEncoding::range},
    {.encoding = IndexEncoding::interval, .bins = 7},
    {.encoding = IndexEncoding::multi_component},
    {.encoding = IndexEncoding::multi_component, .bases = {3, 2, 10}}};

/// A column with NULLs. Its values are multiples of `step` around 0.
struct Column {
  model::Keys keys;
  std::vector<Cell> cells;

  Column(cases::Random& random, std::int64_t values, std::int64_t step,
         std::initializer_list<cases::Shape> shapes, model::Keys first_keys = {})
      : keys(std::move(first_keys)) {
    std::int64_t base = 0;
    for (const cases::Shape shape : shapes) cases::add_keys(keys, base += 65536, shape, random);
    for (std::size_t i = 0; i < keys.size(); ++i) {
      cells.push_back(cases::below(random, 10) == 0 ? Cell()
                                                    : (cases::below(random, values) - values / 2) * step);
    }
  }

  model::Keys where(const std::function<bool(std::int64_t)>& holds) const {
    model::Keys found;
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (cells[i] && holds(*cells[i])) found.push_back(keys[i]);
    }
    return found;
  }

  /// Built in three parts: the second brings new values, and the third, most likely, none.
  Numbers index(const bsi::IndexOptions& options) const {
    const std::size_t few = std::min<std::size_t>(keys.size(), 3);
    const std::size_t most = std::max(few, keys.size() * 9 / 10);
    Numbers built = Numbers::from_columns(std::span(keys).first(few), std::span(cells).first(few), options);
    built.append(std::span(keys).first(most), std::span(cells).first(most));
    built.append(std::span(keys).subspan(most), std::span(cells).subspan(most));
    return built;
  }
};

}  // namespace columns
