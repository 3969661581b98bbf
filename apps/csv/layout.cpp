#include "csv/layout.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <tuple>
#include <vector>

#include <bsi/table/detail/column_names.hpp>
#include <bsi/table/detail/text.hpp>
#include "csv/data_row.hpp"
#include "csv/library.hpp"

namespace bsi::apps {
namespace {

// In the order that breaks ties.
constexpr std::array usual_delimiters{Delimiter{','}, Delimiter{';'}, Delimiter{'\t'},
                                      Delimiter{'|'}, Delimiter{' '}, Delimiter{' ', true}};

// Export details above a table run to a dozen lines; the rows below only have to outvote them.
constexpr std::size_t header_rows_tried = 50;
constexpr std::size_t rows_sampled = 200;

// What detection needs to know of a row that is not blank.
struct Row {
  std::size_t offset = 0;
  std::uint64_t line = 0;
  std::size_t cells = 0;
  std::size_t used_cells = 0;  // Up to the last one that is not empty.
  std::size_t filled_cells = 0;
  std::size_t wanted_names = 0;
  bool has_wanted_places = true;  // It reaches every column that is wanted as "#3".
  bool has_number = false;
  bool has_other_delimiter = false;
};

// One way to read the file.
struct Reading {
  Layout layout;
  Row header;
  std::size_t fitting_percent = 0;  // Of the rows below the header.
  bool plausible = false;

  [[nodiscard]] bool is_delimited() const noexcept {
    return !layout.delimiter.is_aligned() && header.cells > 1;
  }

  // The fit is left out: it favours later rows, and would pass over data to get behind a bad row.
  [[nodiscard]] auto rank_as_header() const noexcept {
    return std::tuple(plausible, header.wanted_names, header.has_wanted_places, !header.has_number,
                      header.filled_cells);
  }

  [[nodiscard]] auto rank_as_delimiter() const noexcept {
    return std::tuple(plausible, header.wanted_names, is_delimited(), fitting_percent, header.filled_cells);
  }
};

[[nodiscard]] bool looks_like_number(std::string_view cell) noexcept {
  return std::any_of(cell.begin(), cell.end(), is_digit) &&
         cell.find_first_not_of("0123456789+-.,eE ") == std::string_view::npos;
}

[[nodiscard]] Row describe(const Record& record, std::span<const std::string> folded_wanted) {
  Row row{.cells = record.cells.size()};
  std::vector<std::string> names;
  for (const std::string_view cell : record.cells) {
    names.push_back(folded_name(cell));
    if (!cell.empty()) {
      row.used_cells = names.size();
      ++row.filled_cells;
      row.has_number |= looks_like_number(cell);
      row.has_other_delimiter |= cell.find_first_of(",;|") != std::string_view::npos;
    }
  }
  for (const std::string& name : folded_wanted) {
    row.wanted_names += std::find(names.begin(), names.end(), name) != names.end() ? 1U : 0U;
    std::size_t place = 0;
    if (name.starts_with('#')) std::from_chars(name.data() + 1, name.data() + name.size(), place);
    row.has_wanted_places &= place <= row.cells;
  }
  return row;
}

[[nodiscard]] std::vector<Row> sample_rows(const Sample& sample, Layout start,
                                           std::span<const std::string> folded_wanted) {
  std::vector<Row> rows;
  Record record;
  std::size_t offset = start.header_offset;
  std::uint64_t line = start.header_line;
  while (rows.size() < rows_sampled) {
    const std::size_t length =
        split_record(sample.text.substr(offset), sample.is_whole, start.delimiter, record);
    if (length == 0) {
      break;
    }
    if (!record.is_blank()) {
      Row& row = rows.emplace_back(describe(record, folded_wanted));
      row.offset = offset;
      row.line = line;
    }
    offset += length;
    line += record.line_breaks;
  }
  return rows;
}

[[nodiscard]] Reading judge(std::span<const Row> rows, std::size_t index, Delimiter delimiter) {
  const Row& header = rows[index];
  const std::span<const Row> below = rows.subspan(index + 1);
  const auto fitting =
      static_cast<std::size_t>(std::count_if(below.begin(), below.end(), [&header](const Row& row) {
        return row.cells >= header.used_cells && row.used_cells <= header.cells;
      }));
  Reading reading{.layout = {delimiter, header.offset, header.line, index}, .header = header};
  reading.fitting_percent = below.empty() ? 100 : fitting * 100 / below.size();
  const bool could_be_names =
      header.wanted_names > 0 || (header.cells > 1 && !header.has_number && !below.empty());
  reading.plausible = could_be_names && reading.fitting_percent >= 50;
  return reading;
}

[[nodiscard]] std::optional<Reading> best_header(std::span<const Row> rows, Delimiter delimiter,
                                                 std::size_t wanted_count, const LayoutOptions& options) {
  const std::size_t tried = std::min(rows.size(), options.header_line ? 1 : header_rows_tried);
  std::optional<Reading> best;
  for (std::size_t index = 0; index < tried; ++index) {
    // "id, amount" splits at its space as well, but is no aligned table.
    if (delimiter.is_aligned() && !options.delimiter && rows[index].has_other_delimiter) {
      continue;
    }
    const Reading reading = judge(rows, index, delimiter);
    if (!best || reading.rank_as_header() > best->rank_as_header()) {
      best = reading;
    }
    if (best->plausible && best->header.filled_cells > 1 && best->header.wanted_names == wanted_count) {
      break;
    }
  }
  return best;
}

// Moves `start` to the next line, quotes or not, and returns the line that it passed.
std::string_view pass_line(std::string_view text, Layout& start) {
  const std::string_view rest = text.substr(start.header_offset);
  const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
  const std::size_t ending = rest.substr(line.size()).starts_with("\r\n") ? 2 : 1;
  start.header_offset += std::min(line.size() + ending, rest.size());
  ++start.header_line;
  return line;
}

// Excel's way to declare a delimiter is a first line such as sep=; which may be in quotes.
[[nodiscard]] std::optional<Delimiter> declared_delimiter(std::string_view line) noexcept {
  constexpr std::string_view keyword = "sep=";
  line.remove_prefix(line.starts_with('"') ? 1 : 0);
  if (line.size() <= keyword.size() || !is_word(line.substr(0, keyword.size()), keyword)) {
    return std::nullopt;
  }
  return Delimiter{line[keyword.size()]};
}

// Commas occur inside names and numbers, so a file that also splits evenly at something else may
// well be meant that way.
void refuse_rivals_of_comma(const Sample& sample, const Reading& best, std::span<const Reading> readings) {
  if (best.layout.delimiter != Delimiter{','} || !best.is_delimited()) {
    return;
  }
  for (const Reading& rival : readings) {
    if (rival.layout.delimiter != best.layout.delimiter && rival.is_delimited() &&
        rival.header.line == best.header.line && rival.fitting_percent == 100) {
      const char symbol = rival.layout.delimiter.symbol;
      fail_at_line(sample.file, best.header.line,
                   "the table splits evenly both at commas and at " +
                       (symbol == '\t' ? "tabs" : in_quotes({&symbol, 1})) + "; choose with " +
                       option("delimiter"));
    }
  }
}

// For a header that holds no wanted name: it, or a row above it, may be the first row of data.
[[nodiscard]] Layout with_names_weighed(const Sample& sample, const Layout& start, const Reading& best) {
  const std::vector<Row> rows = sample_rows(sample, start, {});
  std::vector<RowShape> shapes;
  Record record;
  for (const Row& row : rows) {
    static_cast<void>(split_record(sample.text.substr(row.offset), sample.is_whole, start.delimiter, record));
    shapes.push_back(shape_of(record.cells));
  }
  Layout layout = best.layout;
  layout.is_guessed = true;
  for (std::size_t index = 0; index <= best.layout.skipped_rows; ++index) {
    const Row& row = rows[index];
    if (row.cells == best.header.cells && starts_with_data(std::span(shapes).subspan(index))) {
      return {start.delimiter, row.offset, row.line, index, false, true};
    }
  }
  layout.has_value_as_name = has_value(shapes[layout.skipped_rows]);
  return layout;
}

}  // namespace

std::optional<Layout> detect_layout(const Sample& sample, std::span<const std::string> wanted,
                                    const LayoutOptions& options) {
  LayoutOptions settled = options;
  Layout start;
  if (Layout next; const auto declared = declared_delimiter(pass_line(sample.text, next))) {
    start = next;
    settled.delimiter = options.delimiter.value_or(*declared);
  }
  while (start.header_line < options.header_line.value_or(1) && start.header_offset < sample.text.size()) {
    pass_line(sample.text, start);
  }

  std::vector<Delimiter> delimiters(usual_delimiters.begin(), usual_delimiters.end());
  if (settled.delimiter) {
    delimiters = {*settled.delimiter};
  }
  std::vector<std::string> folded_wanted(wanted.size());
  std::transform(wanted.begin(), wanted.end(), folded_wanted.begin(), folded_name);

  std::vector<Reading> readings;
  for (const Delimiter delimiter : delimiters) {
    start.delimiter = delimiter;
    const std::vector<Row> rows = sample_rows(sample, start, folded_wanted);
    if (const auto reading = best_header(rows, delimiter, wanted.size(), settled)) {
      readings.push_back(*reading);
    }
  }
  if (readings.empty()) {
    return std::nullopt;
  }
  const Reading& best =
      *std::max_element(readings.begin(), readings.end(), [](const Reading& left, const Reading& right) {
        return left.rank_as_delimiter() < right.rank_as_delimiter();
      });
  refuse_rivals_of_comma(sample, best, readings);
  if (!options.header_line && best.header.wanted_names == 0) {
    start.delimiter = best.layout.delimiter;
    return with_names_weighed(sample, start, best);
  }
  Layout layout = best.layout;
  layout.has_names = options.header_line != 0U;
  return layout;
}

}  // namespace bsi::apps
