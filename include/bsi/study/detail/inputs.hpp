// Binds a study's names to the columns of its tables, and loads those.
#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bsi/study/detail/check.hpp"
#include "bsi/table/detail/unit_filter.hpp"

namespace bsi::detail::tabular {

struct StudySources {
  TableSource* events = nullptr;
  /// Says who is in which group. Without it, the events do.
  TableSource* exposures = nullptr;
  /// Tables whose first column has ids. Only the units that are in all of them take part.
  std::vector<TableSource*> unit_lists{};
};

/// One metric or ratio.
struct Question {
  std::string name;
  Measure x;
  std::optional<Measure> denominator{};
};

class StudyInputs {
 public:
  /// Throws `TableError` for a name that fits no column, before it reads a row.
  StudyInputs(const StudySources& sources, const Study& study, Notes& notes)
      : ids(cell_options(study)), tables(open(sources, study)) {
    bind(study, notes);
    for (TableSource* list : sources.unit_lists)
      unit_lists.push_back(&all_.emplace_back(*list, "#1", CellOptions{}));
    for (Table& table : all_) table.read(ids, analysis_of(study).options);
    ids.finish(notes);
    for (Table& table : all_) table.finish(ids, notes);
    read_days(notes);
  }
  StudyInputs(const StudyInputs&) = delete;
  StudyInputs& operator=(const StudyInputs&) = delete;

  [[nodiscard]] const Table& events() const noexcept { return tables.events(); }
  [[nodiscard]] bool has_exposures() const noexcept { return group.table != &events(); }
  /// The dates of a table's rows, or null if they have none.
  [[nodiscard]] const Times* dates_of(const Table& table) const noexcept {
    return dates && &table == &events() ? &*dates : nullptr;
  }
  /// The times that put a table's rows in order, for `first` and `last`, or null.
  [[nodiscard]] const Times* order_of(const Table& table) const noexcept {
    return &table != &events() && &table == exposed_table && exposed ? &*exposed : dates_of(table);
  }

  /// Calls `visit` with each metric and each side of a ratio.
  template <std::invocable<const Measure&> Visit>
  void for_each_metric(Visit visit) const {
    for (const Question& question : questions) {
      visit(question.x);
      if (question.denominator) visit(*question.denominator);
    }
  }

 private:
  std::deque<Table> all_;  // First, since the members below point into it.

 public:
  Ids ids;
  Tables tables;
  std::vector<const Table*> unit_lists;
  Measure group;
  std::vector<Question> questions;
  std::optional<Measure> covariate;
  std::optional<Measure> by;
  /// The clauses that test nothing but the group, which choose the arms, and the others, which choose units.
  std::vector<Clause> group_clauses;
  std::vector<BoundClause> unit_clauses;
  /// Of the events' rows.
  std::optional<Times> dates;
  /// Of the rows of `exposed_table`.
  std::optional<Times> exposed;
  const Table* exposed_table = nullptr;

 private:
  [[nodiscard]] Tables open(const StudySources& sources, const Study& study) {
    const auto require = [](bool holds, const std::string& request, const TableSource& source) {
      if (!holds) throw UsageError(request + ". " + source.describe_columns());
    };
    require(!study.group.empty(), "name the column of groups with " + option("group"),
            *(sources.exposures != nullptr ? sources.exposures : sources.events));
    require(!study.metrics.empty() || !study.ratios.empty(),
            "name the columns to compare with " + option("metrics"), *sources.events);
    std::vector<Table*> own;
    if (sources.exposures != nullptr) {
      require_column(*sources.exposures, "exposures", study.unit.value());
      require_column(*sources.exposures, "exposures", study.group);
      require_column(*sources.events, "events", study.unit.value());
      if (study.date) require_column(*sources.events, "events", *study.date);
      own.push_back(&all_.emplace_back(*sources.exposures, study.unit, cell_options(study)));
    }
    own.push_back(&all_.emplace_back(*sources.events, study.unit, cell_options(study)));
    return Tables(std::move(own));
  }

  // With two tables, a message must say which one lacks the column. A file's own message does.
  static void require_column(const TableSource& source, const char* role, const std::string& name) {
    if (!source.file().empty() || source.find(name)) return;
    throw ColumnError(std::string("the ") + role + " have no column named " + in_quotes(name) + ". " +
                      source.describe_columns());
  }

  void bind(const Study& study, Notes& notes) {
    Table& roll = all_.front();
    Column& groups = roll.want(study.group, Form::few_labels);
    group = {groups.place.name, Reduction::bare, &roll, &groups};
    for (const std::string& text : study.metrics) {
      Measure measure = tables.measure(text, Form::numbers);
      questions.push_back({measure.name, std::move(measure)});
    }
    for (const Ratio& ratio : study.ratios) {
      const auto [numerator, denominator] = sides_of(ratio);
      questions.push_back(
          {ratio.name, tables.measure(numerator, Form::numbers), tables.measure(denominator, Form::numbers)});
    }
    for_each_metric([&](const Measure& measure) {
      if (measure.table == &events() || !events().source().find(measure.column->place.name)) return;
      notes.add("both tables have the column " + in_quotes(measure.column->place.name) +
                ", and that of the exposures is compared");
    });
    if (study.covariate) covariate = tables.measure(*study.covariate, Form::numbers);
    if (study.by) by = tables.measure(*study.by, Form::few_labels);
    if (by && by->is_bare() && by->column == &groups) {
      throw UsageError(option("by") + " names the column of " + option("group") +
                       ", so each segment would have one group");
    }
    for (Clause& clause : parse_clauses(study.where)) {
      const auto is_on_group = [&](const Condition& condition) {
        const Table* const table = tables.having(condition.column);
        return table == &roll && roll.source().column(condition.column).index == groups.place.index;
      };
      if (std::ranges::all_of(clause, is_on_group)) {
        group_clauses.push_back(std::move(clause));
      } else {
        unit_clauses.push_back(bind_clause(clause, tables));
      }
    }
    if (study.date) bind_days(study);
  }

  void bind_days(const Study& study) {
    day_columns_.push_back(&tables.events().want(study.date.value(), Form::values));
    // Exposures that have a column of the same name as the events' dates need not name it again.
    const bool shares_name = has_exposures() && all_.front().source().find(study.date.value());
    if (!study.exposed && !shares_name) return;
    const Measure own = study.exposed ? tables.column(*study.exposed, Form::values)
                                      : Tables({&all_.front()}).column(study.date.value(), Form::values);
    exposed_table = own.table;
    day_columns_.push_back(own.column);
  }

  void read_days(Notes& notes) {
    std::vector<Times> times = read_times(day_columns_, notes);
    if (!times.empty()) dates = std::move(times[0]);
    if (times.size() > 1) exposed = std::move(times[1]);
  }

  std::vector<const Column*> day_columns_;
};

}  // namespace bsi::detail::tabular
