#include "cli/keyed_table.hpp"

#include <algorithm>
#include <concepts>
#include <limits>
#include <numeric>
#include <span>
#include <string_view>
#include <utility>

#include <bsi/table/detail/tested_column.hpp>
#include <bsi/table/detail/text.hpp>
#include "cli/key_totals.hpp"
#include "csv/library.hpp"

namespace bsi::apps {
namespace {

// Row numbers serve as 32-bit keys.
constexpr std::uint64_t most_rows = std::numeric_limits<std::uint32_t>::max();

template <class T>
concept Collector =
    std::same_as<T, NumberColumn> || std::same_as<T, TextColumn> || std::same_as<T, TestedColumn>;

// The index of the file's column among `columns`, or their count.
template <Collector Column>
[[nodiscard]] std::size_t index_of(const ColumnPlace& place, const std::vector<Column>& columns) noexcept {
  std::size_t index = 0;
  while (index < columns.size() && columns[index].place().index != place.index) {
    ++index;
  }
  return index;
}

void add_columns(const TableReader& reader, const ColumnRequest& request, const CellOptions& options,
                 NumberHints hints, KeyedTable& table) {
  for (const std::string& name : request.numbers) {
    const ColumnPlace place = reader.column(name);
    const std::size_t index = index_of(place, table.numbers);
    if (index == table.numbers.size()) {
      table.numbers.emplace_back(place, options, hints);
    }
    table.number_index.emplace(name, index);
  }
  for (const std::string& name : request.texts) {
    const ColumnPlace place = reader.column(name);
    const std::size_t index = index_of(place, table.texts);
    if (index == table.texts.size()) {
      table.texts.emplace_back(place, options);
    }
    table.text_index.emplace(name, index);
  }
}

// Those that are not known to be numbers already.
[[nodiscard]] std::vector<TestedColumn> tested_columns(const TableReader& reader,
                                                       const ColumnRequest& request,
                                                       const CellOptions& options, NumberHints hints,
                                                       const KeyedTable& table) {
  std::vector<TestedColumn> tested;
  for (const std::string& name : request.tested) {
    const ColumnPlace place = reader.column(name);
    if (index_of(place, table.numbers) == table.numbers.size() && index_of(place, tested) == tested.size()) {
      tested.emplace_back(place, options, hints);
    }
  }
  return tested;
}

void settle_tested_columns(const TableReader& reader, const ColumnRequest& request,
                           std::vector<TestedColumn> tested, KeyedTable& table) {
  for (TestedColumn& column : tested) {
    if (!column.is_text()) {
      table.numbers.push_back(column.take_numbers());
    } else if (index_of(column.place(), table.texts) == table.texts.size()) {
      table.texts.push_back(column.take_texts());
    }
  }
  for (const std::string& name : request.tested) {
    const ColumnPlace place = reader.column(name);
    if (const std::size_t index = index_of(place, table.numbers); index < table.numbers.size()) {
      table.number_index.emplace(name, index);
    } else {
      table.text_index.emplace(name, index_of(place, table.texts));
    }
  }
}

[[nodiscard]] bool is_total_label(std::string_view cell) noexcept {
  cell.remove_suffix(cell.ends_with(':') ? 1 : 0);
  return is_word(cell, "total") || is_word(cell, "totals") || is_word(cell, "grand total") ||
         is_word(cell, "sum");
}

// Rows of one kind that deserve a note.
struct Sightings {
  std::uint64_t count = 0;
  std::uint64_t first_line = 0;

  void add(std::uint64_t line) noexcept {
    if (count++ == 0) {
      first_line = line;
    }
  }

  void report(const std::string& verb, const std::string& kind, std::vector<std::string>& notes) const {
    if (count != 0) {
      notes.push_back(verb + ' ' + counted(count, "row") + ' ' + kind +
                      (count == 1 ? ", on line " : ", the first on line ") + std::to_string(first_line));
    }
  }
};

// Returns the number of rows.
[[nodiscard]] std::size_t read_rows(TableReader& reader, std::optional<KeyColumn>& key,
                                    std::vector<TestedColumn>& tested, KeyedTable& table) {
  std::size_t rows = 0;
  Sightings keyless;
  Sightings totals;
  while (reader.next_row()) {
    if (rows++ == most_rows) {
      fail_at_line(reader.file(), reader.line(),
                   "the table passes the limit of " + counted(most_rows, "row"));
    }
    const bool has_key = !key || key->append(reader.cell(key->place().index));
    if (!has_key) {
      keyless.add(reader.line());
    } else if (is_total_label(reader.cell(0))) {
      totals.add(reader.line());
    }
    for (NumberColumn& column : table.numbers) {
      column.append(has_key ? reader.cell(column.place().index) : "", reader.line());
    }
    for (TestedColumn& column : tested) {
      column.append(has_key ? reader.cell(column.place().index) : "", reader.line());
    }
    for (TextColumn& column : table.texts) {
      column.append(has_key ? reader.cell(column.place().index) : "");
    }
  }
  keyless.report("left out", "with no key", table.notes);
  totals.report("counted as data", "labelled as a total", table.notes);
  return rows;
}

// A column that is loaded in two ways may say the same thing twice.
void add_notes(const std::vector<std::string>& notes, KeyedTable& table) {
  for (const std::string& note : notes) {
    if (std::ranges::find(table.notes, note) == table.notes.end()) table.notes.push_back(note);
  }
}

void settle_keys(KeyColumn& key, KeyedTable& table) {
  table.keys = key.finish();
  add_notes(key.notes(), table);
  for (const std::size_t row : key.marker_rows()) {
    for (NumberColumn& column : table.numbers) column.clear(row);
    for (TextColumn& column : table.texts) column.clear(row);
  }
  for (NumberColumn& column : table.numbers) {
    std::visit([&column](const auto& keys) { fit_key_totals(keys, column); }, table.keys);
    if (column.place().index == key.place().index) {
      table.notes.push_back("the key " + in_quotes(column.place().name) +
                            " is also used as a number, so an id on several rows counts as their total");
    }
  }
}

}  // namespace

KeyedTable load_table(const std::string& path, const ColumnRequest& request, const ReadOptions& options) {
  std::vector<std::string> wanted = request.numbers;
  wanted.insert(wanted.end(), request.texts.begin(), request.texts.end());
  wanted.insert(wanted.end(), request.tested.begin(), request.tested.end());
  if (request.key) {
    wanted.push_back(*request.key);
  }
  TableReader reader(path, wanted, options.table);
  const Layout& layout = reader.layout();
  const bool comma_delimited = layout.delimiter == Delimiter{','};

  KeyedTable table;
  std::optional<KeyColumn> key;
  if (request.key) {
    key.emplace(reader.column(*request.key), options.cells, comma_delimited);
  }
  const NumberHints hints{.comma_delimited = comma_delimited};
  add_columns(reader, request, options.cells, hints, table);
  std::vector<TestedColumn> tested = tested_columns(reader, request, options.cells, hints, table);

  std::size_t rows = 0;
  try {
    rows = read_rows(reader, key, tested, table);
  } catch (const InputError& error) {
    throw InputError(error.what() + reader.header_doubt());
  }
  const std::vector<std::string> file_notes = reader.notes();
  table.notes.insert(table.notes.begin(), file_notes.begin(), file_notes.end());
  settle_tested_columns(reader, request, std::move(tested), table);
  if (rows == 0) {
    table.notes.emplace_back("the table has no rows below its column names");
  }
  for (NumberColumn& column : table.numbers) {
    column.finish();
  }
  if (key) {
    settle_keys(*key, table);
  } else {
    auto& keys = table.keys.emplace<std::vector<std::uint32_t>>(rows);
    std::iota(keys.begin(), keys.end(), std::uint32_t{1});
  }
  for (const NumberColumn& column : table.numbers) add_notes(column.notes(), table);
  for (TextColumn& column : table.texts) {
    column.finish();
    add_notes(column.notes(), table);
  }
  return table;
}

}  // namespace bsi::apps
