// Gives the columns of a text table their types, so that a vector, a mask or an index can be built from them.
#pragma once

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "bsi/arrow/detail/write_columns.hpp"
#include "bsi/table/detail/table.hpp"
#include "bsi/table/detail/times.hpp"

namespace bsi::detail::tabular {

// Each of these exports some of a column's rows.

/// Integers if all the ids are, and otherwise text.
[[nodiscard]] inline ExportedColumn exported_ids(const Ids& ids, std::span<const std::uint32_t> rows) {
  std::vector<std::int64_t> numbers;
  numbers.reserve(rows.size());
  for (const std::uint32_t row : rows) {
    const std::string id = ids.spelling(ids.units()[row]);
    std::int64_t number = 0;
    if (std::from_chars(id.data(), id.data() + id.size(), number).ec != std::errc{} ||
        std::to_string(number) != id)
      break;
    numbers.push_back(number);
  }
  if (numbers.size() == rows.size())
    return column_of<std::int64_t>(rows.size(), [&](std::size_t i) { return numbers[i]; });
  std::vector<std::string> texts;
  texts.reserve(rows.size());
  for (const std::uint32_t row : rows) texts.push_back(ids.spelling(ids.units()[row]));
  return column_of<std::string>(rows.size(), [&](std::size_t i) -> const std::string& { return texts[i]; });
}

[[nodiscard]] inline ExportedColumn exported_numbers(const Numbers& numbers,
                                                     std::span<const std::uint32_t> rows) {
  const std::int32_t decimals = numbers.type.scale.stored;
  const auto code_at = [&](std::size_t i) { return numbers.codes[rows[i]]; };
  // So many decimals are those of floats that a program printed in full.
  const bool are_floats = !numbers.is_exact() || decimals > 9;
  const auto real_at = [&](std::size_t i) {
    return numbers.is_exact() ? real_of(code_at(i), decimals) : numbers.reals[rows[i]];
  };
  ExportedColumn column = are_floats ? column_of<double>(rows.size(), real_at)
                          : numbers.type.is_flag
                              ? column_of<bool>(rows.size(), [&](std::size_t i) { return code_at(i) != 0; })
                          : decimals > 0 ? decimal_column(rows.size(), decimals, code_at)
                                         : column_of<std::int64_t>(rows.size(), code_at);
  mark_nulls(column, [&](std::size_t i) { return numbers.present[rows[i]] != 0; });
  return column;
}

[[nodiscard]] inline ExportedColumn exported_times(const Times& times, std::span<const std::uint32_t> rows) {
  using Instant = std::chrono::sys_time<std::chrono::microseconds>;
  ExportedColumn column =
      times.has_clock()
          ? column_of<Instant>(
                rows.size(),
                [&](std::size_t i) { return Instant(std::chrono::microseconds(times.instants[rows[i]])); })
          : column_of<std::chrono::sys_days>(rows.size(), [&](std::size_t i) {
              return std::chrono::sys_days(std::chrono::days(times.days[rows[i]]));
            });
  mark_nulls(column, [&](std::size_t i) { return times.days[rows[i]] != no_day; });
  return column;
}

[[nodiscard]] inline ExportedColumn exported_values(const Column& own, std::span<const std::uint32_t> rows,
                                                    Notes& notes) {
  if (own.numbers) return exported_numbers(*own.numbers, rows);
  const TextColumn& texts = own.labels.value();
  // A code such as 007 is a label, which its number would not spell again.
  const auto is_padded = [](const std::string& label) {
    return label.size() > 1 && label[0] == '0' && is_digit(label[1]);
  };
  if (texts.kind() == LabelKind::numbers && std::ranges::none_of(texts.values(), is_padded))
    return exported_numbers(numbers_of(texts, notes), rows);
  if (texts.kind() == LabelKind::dates &&
      parse_date(texts.values().front()).value_or(WrittenDate{}).form >= DateForm::day)
    return exported_times(read_times(std::array{&own}, notes).front(), rows);
  const auto has_label = [&](std::size_t i) { return texts.codes()[rows[i]] < texts.values().size(); };
  ExportedColumn column = column_of<std::string>(rows.size(), [&](std::size_t i) {
    return has_label(i) ? std::string_view(texts.labels()[texts.codes()[rows[i]]]) : "";
  });
  mark_nulls(column, has_label);
  return column;
}

/// The columns that `names` gives: one of ids, and perhaps one of values. Rows with no id are left out, with
/// a note. Values that mix numbers and words are an error, unless they `are_labels`.
[[nodiscard]] inline ExportedTable typed_columns(TableSource& source, std::span<const std::string> names,
                                                 bool are_labels, Notes& notes) {
  Table table(source, names.front(), {});
  const Column* const values =
      names.size() > 1 ? &table.want(names[1], are_labels ? Form::values : Form::tested) : nullptr;
  Ids ids({});
  table.read(ids);
  ids.finish(notes);
  table.finish(ids, notes);
  std::vector<std::uint32_t> rows;
  for (std::uint32_t row = 0; row < table.rows(); ++row) {
    if (table.units()[row] != ids.count()) rows.push_back(row);
  }
  std::vector<ExportedColumn> columns;
  columns.emplace_back(exported_ids(ids, rows)).name = names.front();
  if (values != nullptr) columns.emplace_back(exported_values(*values, rows, notes)).name = names[1];
  return std::make_shared<const std::vector<ExportedColumn>>(std::move(columns));
}

}  // namespace bsi::detail::tabular
