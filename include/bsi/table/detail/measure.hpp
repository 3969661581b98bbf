// A measure, such as `spend`, `max(price)` or `count(action=click)`, bound to the columns that it reads.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bsi/table/detail/call.hpp"
#include "bsi/table/detail/condition.hpp"
#include "bsi/table/detail/table.hpp"

namespace bsi::detail::tabular {

struct Measure {
  /// As it was written. For a bare column, the table's own spelling of its name.
  std::string name;
  Reduction reduction = Reduction::bare;
  const Table* table = nullptr;
  /// Null only for `count()`.
  Column* column = nullptr;
  /// On each row, inside `count` or `any`.
  std::optional<Condition> condition{};

  [[nodiscard]] bool is_bare() const noexcept { return reduction == Reduction::bare; }
  [[nodiscard]] bool is_total() const noexcept { return is_bare() || reduction == Reduction::sum; }
  [[nodiscard]] bool is_tally() const noexcept {
    return reduction == Reduction::count || reduction == Reduction::any;
  }
  /// Whether a unit's value is that of one of its rows.
  [[nodiscard]] bool chooses_a_row() const noexcept {
    return !is_total() && !is_tally() && reduction != Reduction::mean;
  }
};

/// The form in which a condition needs its column.
[[nodiscard]] inline Form form_for(const Condition& condition) noexcept {
  return condition.is_numeric() ? Form::tested : Form::values;
}

/// The measure that a text is as a whole, if any.
[[nodiscard]] inline std::optional<Call> whole_call(std::string_view text) noexcept {
  const std::optional<Call> call = leading_call(trimmed(text));
  return call && call->length == trimmed(text).size() ? call : std::nullopt;
}

/// Whether text that is no column's name was meant as a condition.
[[nodiscard]] inline bool resembles_condition(std::string_view text) {
  if (text.find_first_of("<>=") != std::string_view::npos) return true;
  try {
    return !parse_condition(text).column.empty();
  } catch (const UsageError&) {
    return false;
  }
}

/// Adds the names that a measure may stand for, which help a text file's reader to find its header.
inline void add_possible_names(std::string_view measure, std::vector<std::string>& names) {
  names.emplace_back(measure);
  const std::optional<Call> call = whole_call(measure);
  if (!call || call->argument.empty()) return;
  const std::string_view before = trimmed(call->argument.substr(0, call->argument.find_first_of("<>=!")));
  names.emplace_back(before);
}

/// The tables of a job, in the order in which a column is looked for. The last has the events.
class Tables {
 public:
  explicit Tables(std::vector<Table*> tables) : tables_(std::move(tables)) {}

  [[nodiscard]] Table& events() const noexcept { return *tables_.back(); }

  /// The first that has a column of that name, if any.
  [[nodiscard]] Table* having(std::string_view name) const {
    // An exact name in either table comes before a looser match.
    for (Table* table : tables_) {
      if (std::ranges::count(table->source().names(), name) > 0) return table;
    }
    const auto found = std::ranges::find_if(
        tables_, [name](Table* table) { return table->source().find(name).has_value(); });
    return found != tables_.end() ? *found : nullptr;
  }

  /// A column by its name alone. Throws `ColumnError` if no table has it.
  [[nodiscard]] Measure column(std::string_view name, Form form) const {
    Table* const table = having(name);
    if (table == nullptr && tables_.size() > 1) {
      throw ColumnError("neither table has a column named " + in_quotes(name) + ". The exposures have " +
                        list_names(tables_.front()->source().names()) + ", and the events " +
                        list_names(events().source().names()));
    }
    Column& own = (table != nullptr ? *table : events()).want(name, form);
    return {own.place.name, Reduction::bare, table, &own};
  }

  /// `form` is what the measure's role needs of its values. A column that has the whole text as its name
  /// wins.
  [[nodiscard]] Measure measure(std::string_view text, Form form) const {
    const std::optional<Call> call = having(text) == nullptr ? whole_call(text) : std::nullopt;
    if (!call) return column(text, form);
    Measure measure{std::string(text), call->reduction, &events()};
    std::string name(call->argument);
    if (name.empty() || name == "*") {
      if (measure.reduction == Reduction::count) return measure;
      throw UsageError(in_quotes(text) + " lacks a column, as in \"max(price)\". Only count() takes none");
    }
    if (measure.is_tally() && having(name) == nullptr && resembles_condition(name)) {
      measure.condition = parse_condition(name, true);
      name = measure.condition->column;
      form = form_for(*measure.condition);
    } else if (measure.reduction == Reduction::count ||
               (measure.chooses_a_row() && (form == Form::few_labels || form == Form::labels))) {
      form = Form::values;
    } else if (!measure.chooses_a_row()) {
      form = Form::numbers;
    }
    const Measure inner = column(name, form);
    measure.table = inner.table;
    measure.column = inner.column;
    return measure;
  }

 private:
  std::vector<Table*> tables_;
};

}  // namespace bsi::detail::tabular
