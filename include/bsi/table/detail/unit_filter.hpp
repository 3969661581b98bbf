// Which units pass some conditions.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bsi/table/detail/reducer.hpp"

namespace bsi::detail::tabular {

/// A condition, with the measure that it tests.
struct BoundCondition {
  Condition condition;
  Measure measure;
};
using BoundClause = std::vector<BoundCondition>;

[[nodiscard]] inline BoundClause bind_clause(const Clause& clause, const Tables& tables) {
  BoundClause bound;
  for (const Condition& condition : clause)
    bound.push_back({condition, tables.measure(condition.column, form_for(condition))});
  return bound;
}

/// What a bare column of numbers stands for, where a unit has several rows.
enum class BareNumbers : std::uint8_t {
  total,      ///< Its total.
  inferred,   ///< Its one value if every unit has just one, unless all are the same. Otherwise its total.
  attribute,  ///< Its one value. A unit with two is an error.
};

/// Each unit's one value of a bare column, or its total, as `BareNumbers::inferred` says. A note on the
/// `subject` says which.
[[nodiscard]] inline std::optional<Numbers> counted_once(const Measure& measure, const Attribute& attribute,
                                                         const std::string& subject, bool may_sum,
                                                         Notes& notes) {
  const Numbers& numbers = measure.column->numbers.value();
  const bool is_once = attribute.is_single() && !(may_sum && attribute.is_constant);
  if (measure.table->has_repeats() && !measure.table->is_unit(*measure.column)) {
    const auto offer = [&](const char* what, const char* how) {
      return std::string(". For ") + what + ", write " + in_quotes(how + ('(' + measure.name + ')'));
    };
    // A column of ones counts rows. Any other constant, such as a year, was hardly meant to be added up.
    const bool is_doubtful = !is_once && attribute.is_single() && attribute.is_repeated &&
                             entry_text(numbers, *std::ranges::min_element(attribute.rows)) != "1" &&
                             !numbers.type.is_flag;
    notes.add(std::string(is_doubtful ? warning_prefix : "") + subject +
              (is_once ? " has one value for each unit, which counts once" + offer("its total", "sum")
                       : " is totalled for each unit, since " +
                             (attribute.is_single() ? "every row has the same value" : attribute.conflict) +
                             offer("one value", "first")));
  }
  return is_once ? std::optional(numbers.gathered(attribute.rows)) : std::nullopt;
}

/// Whether an operand is true, false, yes or no.
[[nodiscard]] inline bool asks_yes_or_no(const Condition& condition) {
  return std::ranges::any_of(condition.operands, [](const Operand& operand) {
    return is_word(operand.text, "true") || is_word(operand.text, "false") || parse_answer(operand.text);
  });
}

/// It reduces each measure once, however many conditions test it.
class UnitFilter {
 public:
  /// `dates` are those of the events' rows, or null. A condition on the column `groups` tests its labels,
  /// even if they are numbers.
  UnitFilter(const Tables& tables, const Ids& ids, BareNumbers bare, const Times* dates, const Column* groups,
             Notes& notes)
      : events_(tables.events()), ids_(ids), bare_(bare), dates_(dates), groups_(groups), notes_(notes) {}

  /// Clears the flag of each unit that passes none of a clause's conditions.
  void narrow(const BoundClause& clause, Flags& kept) {
    Flags passes;
    for (const auto& [condition, measure] : clause) {
      Flags own = passing(condition, measure);
      for (std::size_t unit = 0; unit < passes.size(); ++unit) own[unit] |= passes[unit];
      passes = std::move(own);
    }
    const std::uint8_t* next = passes.data();
    for (std::uint8_t& own : kept) own &= *next++;
  }

 private:
  using Key = std::tuple<const Column*, Reduction, std::string, bool>;

  [[nodiscard]] static Key key_of(const Measure& measure, bool variant) {
    return {measure.column, measure.reduction, measure.condition ? measure.condition->text : "", variant};
  }
  [[nodiscard]] const Times* dates_of(const Measure& measure) const noexcept {
    return measure.table == &events_ ? dates_ : nullptr;
  }

  [[nodiscard]] Flags passing(const Condition& condition, const Measure& measure) {
    if (measure.is_bare() && condition.operands.empty()) {
      // A unit is empty only if all its rows are, whatever values the others have.
      const Measure count{measure.name, Reduction::count, measure.table, measure.column};
      return passing(parse_condition(condition.relation == Operator::empty ? "n=0" : "n>0"), count);
    }
    if (measure.is_tally())
      return match_numbers(condition, numbers_for(measure, false), {"", 0, measure.name}, notes_);
    Column& column = *measure.column;
    check_zone(condition, column);
    const bool is_group = measure.is_bare() && &column == groups_;
    // A typed table's text is a label where it is tested for equality, as a postcode is. Elsewhere, numbers
    // that are held as text can be totalled too.
    const bool is_label = measure.is_bare() && !condition.is_order() && column.is_typed_text;
    if (!is_group && !is_label && !column.numbers && column.labels.value().kind() == LabelKind::numbers &&
        condition.is_numeric() && measure.table->has_repeats() && !measure.table->is_unit(column))
      column.numbers = numbers_of(*column.labels, notes_);
    if (!is_group && !is_label &&
        (tests_numbers(condition, column) || !(measure.is_bare() || measure.chooses_a_row())))
      return match_numbers(condition, numbers_for(measure, asks_yes_or_no(condition)), column.place, notes_);
    if (column.is_unordered_category && condition.is_order() && !tests_spelling(condition) &&
        column.labels.value().kind() == LabelKind::text)
      notes_.add(condition.about("the categories declare no order, so they are compared letter by letter"));
    LabelMatcher& matcher = matchers_.try_emplace(&column, column.labels.value(), notes_).first->second;
    return flags_by_code(condition, matcher.match(condition), labels_for(measure, tests_spelling(condition)));
  }

  [[nodiscard]] const Numbers& numbers_for(const Measure& measure, bool is_answer) {
    const auto [place, is_new] = numbers_.try_emplace(key_of(measure, is_answer));
    if (!is_new) return place->second;
    std::optional<Numbers> once = measure.is_bare() ? attribute_of(measure, is_answer) : std::nullopt;
    return place->second = once ? std::move(*once) : reduced(measure, dates_of(measure), ids_, notes_);
  }

  // A bare column's one value for each unit, or nothing if it is to be totalled. A total is never
  // compared with true or false: two true rows would make 2, which is neither.
  [[nodiscard]] std::optional<Numbers> attribute_of(const Measure& measure, bool is_answer) {
    const Numbers& numbers = measure.column->numbers.value();
    const bool may_sum = numbers.type.ticks_in_day == 0 && (!is_answer || bare_ == BareNumbers::total) &&
                         (bare_ != BareNumbers::attribute || measure.table != &events_);
    if (bare_ == BareNumbers::total && may_sum) return std::nullopt;
    const Attribute attribute(*measure.table, ids_, numbers);
    if (!may_sum && !attribute.is_single()) fail_on_several(measure, attribute.conflict);
    if (numbers.type.ticks_in_day > 0 || is_answer) return numbers.gathered(attribute.rows);
    return counted_once(measure, attribute, "in conditions, " + in_quotes(measure.name),
                        may_sum && !measure.table->is_unit(*measure.column), notes_);
  }

  [[nodiscard]] const std::vector<std::uint32_t>& labels_for(const Measure& measure, bool by_spelling) {
    const auto [place, is_new] = labels_.try_emplace(key_of(measure, by_spelling));
    if (!is_new) return place->second;
    const TextColumn& column = measure.column->labels.value();
    const std::vector<std::uint32_t> codes = codes_for(column, by_spelling);
    if (!measure.is_bare()) return place->second = chosen_labels(measure, dates_of(measure), codes);
    place->second = label_of_each(*measure.table, codes);
    if (const std::string several = describe_several(*measure.table, ids_, column, codes, place->second);
        !several.empty())
      fail_on_several(measure, several);
    return place->second;
  }

  [[noreturn]] static void fail_on_several(const Measure& measure, const std::string& conflict) {
    measure.column->place.fail(
        conflict + ". A condition on this column needs one value for each unit. Say which, as in " +
        in_quotes("first(" + measure.name + ")") + ", or test the rows with any(...)");
  }

  const Table& events_;
  const Ids& ids_;
  BareNumbers bare_;
  const Times* dates_;
  const Column* groups_;
  Notes& notes_;
  std::map<Key, Numbers> numbers_;
  std::map<Key, std::vector<std::uint32_t>> labels_;
  std::map<const Column*, LabelMatcher> matchers_;
};

}  // namespace bsi::detail::tabular
