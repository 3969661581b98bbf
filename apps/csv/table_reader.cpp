#include "csv/table_reader.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include <bsi/table/detail/column_names.hpp>
#include <bsi/table/detail/text.hpp>
#include "csv/library.hpp"

namespace bsi::apps {
namespace {

// A title shows at once, or where the wider table starts; no real file has this many lines of them.
constexpr std::uint64_t most_title_lines = 1000;

// One past the last cell that is not empty.
[[nodiscard]] std::size_t used_width(std::span<const std::string_view> cells) noexcept {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) {
    --width;
  }
  return width;
}

[[nodiscard]] std::string describe_guess(const TextSource& source) {
  return "not UTF-8, and was read as " + source.guessed_encoding() +
         ", which is a guess. If names or labels look wrong, set " + option("encoding");
}

}  // namespace

TableReader::TableReader(const std::string& path, std::span<const std::string> wanted,
                         const TableOptions& options)
    : source_(path, options.encoding, options.progress), ragged_(options.ragged) {
  while (has_more_ && text_.size() <= most_row_bytes) {
    has_more_ = source_.append_block(text_);
  }
  if (!has_more_ && trimmed(text_).empty()) {
    throw InputError(file() + " is empty");
  }
  const std::optional<Layout> layout = detect_layout({file(), text_, !has_more_}, wanted, options.layout);
  if (layout) {
    layout_ = *layout;
    offset_ = layout_.header_offset;
    next_line_ = layout_.header_line;
  }
  if (!layout || !next_record()) {
    fail_at_line(file(), std::max<std::uint64_t>(options.layout.header_line.value_or(1), 1),
                 std::string("no complete row of column names from here to the end of ") +
                     (has_more_ ? "the first 1 MiB, which is the limit" : "the file"));
  }
  names_.assign(record_.cells.begin(), record_.cells.end());
  named_width_ = used_width(record_.cells);
  if (!layout_.has_names) {
    for (std::size_t index = 0; index < names_.size(); ++index) names_[index] = position_name(index);
    offset_ -= record_length_;
    next_line_ = layout_.header_line;
  }
}

std::string TableReader::describe_columns() const {
  std::string text = layout_.has_names ? "The columns are " : "The table has no names, so its columns are ";
  text += list_names(std::span(names_).first(named_width_));
  if (!source_.guessed_encoding().empty()) text += ". The file is " + describe_guess(source_);
  return text;
}

std::vector<std::string> TableReader::notes() const {
  std::vector<std::string> notes;
  const std::string line = "line " + std::to_string(layout_.header_line);
  if (!source_.guessed_encoding().empty()) notes.push_back("the file is " + describe_guess(source_));
  if (layout_.skipped_rows != 0) {
    notes.push_back("skipped " + counted(layout_.skipped_rows, "row") + " above the " +
                    (layout_.has_names ? "column names" : "data") + " on " + line);
  }
  if (layout_.is_guessed && !layout_.has_names) {
    notes.push_back("the table seems to have no header, so " + line + " is counted as data. " +
                    option("header_line", "0") + " says so outright; if that line names the columns, pass " +
                    option("header_line", std::to_string(layout_.header_line)));
  }
  if (layout_.has_value_as_name) {
    notes.push_back("took " + line + " for the column names. If the table has none, pass " +
                    option("header_line", "0"));
  }
  return notes;
}

std::string TableReader::header_doubt() const {
  const bool may_end_titles = line_ <= most_title_lines && used_width(record_.cells) > named_width_;
  if (!layout_.is_guessed || (line_ != layout_.header_line + 1 && !may_end_titles)) return "";
  return ". If line " + std::to_string(layout_.header_line) +
         " is a title, give the line of the column names with " + option("header_line");
}

bool TableReader::next_row() {
  while (next_record()) {
    if (!record_.is_blank()) {
      if (record_.cells.size() != row_width_ || row_width_ > names_.size()) {
        check_width();
      }
      return true;
    }
  }
  return false;
}

std::span<const std::string_view> TableReader::next_simple_row() noexcept {
  // The row before must have set the usual width, and must not be one that casts doubt on the header.
  if (record_.cells.size() != row_width_ || row_width_ == 0 || row_width_ > names_.size() ||
      layout_.delimiter.is_aligned() || (next_line_ <= most_title_lines && row_width_ > named_width_) ||
      next_line_ <= layout_.header_line + 1)
    return {};
  // One more than `npos` is 0.
  if (!simple_end_)
    simple_end_ =
        text_.size() > simple_overrun ? text_.rfind('\n', text_.size() - simple_overrun - 1) + 1 : 0;
  if (offset_ >= *simple_end_) return {};
  const char* const start = text_.data() + offset_;
  const char* const end = split_simple_record(start, layout_.delimiter.symbol, record_.cells);
  if (end == nullptr || std::cmp_greater(end - start, most_row_bytes) ||
      std::ranges::all_of(record_.cells, [](std::string_view own) { return trimmed(own).empty(); }))
    return {};
  offset_ += static_cast<std::size_t>(end - start);
  line_ = next_line_++;
  return record_.cells;
}

bool TableReader::next_record() {
  line_ = next_line_;
  while (true) {
    const std::string_view rest = std::string_view(text_).substr(offset_);
    const std::size_t length = split_record(rest, !has_more_, layout_.delimiter, record_);
    if ((length == 0 ? rest.size() : length) > most_row_bytes) {
      fail_on_length();
    }
    if (length != 0) {
      if (record_.fault != RecordFault::none) {
        fail_on_fault();
      }
      record_length_ = length;
      offset_ += length;
      next_line_ += record_.line_breaks;
      return true;
    }
    if (!has_more_) {
      return false;
    }
    text_.erase(0, offset_);
    offset_ = 0;
    simple_end_.reset();
    has_more_ = source_.append_block(text_);
  }
}

// A row of another width has usually had its cells shifted, as by an unquoted 1,234. So even spare
// empty cells pass only if every row has them.
void TableReader::check_width() {
  const std::size_t width = record_.cells.size();
  const bool overflows = used_width(record_.cells) > names_.size();
  if (!overflows && (ragged_ || width == row_width_ || (row_width_ == 0 && width >= named_width_))) {
    row_width_ = width;
    return;
  }
  const bool against_header = overflows || width < named_width_;
  const std::size_t expected = against_header ? names_.size() : row_width_;
  std::string cause = "the row has " + counted(width, "cell") + ", but " +
                      (against_header ? (layout_.has_names ? "the header on line " : "the row on line ") +
                                            std::to_string(layout_.header_line) + " has "
                                      : "the rows above have ") +
                      std::to_string(expected) + ". ";
  if (width > expected) {
    cause += "Put quotes around any cell that holds the delimiter";
  } else if (layout_.delimiter.is_aligned()) {
    cause += "In an aligned table, write an empty cell as \"\"";
  } else {
    cause += "Complete or remove the row";
  }
  cause += overflows ? ", or set " + option("delimiter") + " or " + option("header_line")
                     : ", or pass " + option("ragged") + " if rows differ only by empty cells at their end";
  fail_in_column(std::min(width, expected), cause);
}

void TableReader::fail_in_column(std::size_t index, const std::string& cause) const {
  ColumnPlace{file(), index, index < names_.size() ? names_[index] : ""}.fail(line_, cause);
}

void TableReader::fail_on_fault() const {
  if (record_.fault == RecordFault::too_many_columns) {
    fail_at_line(file(), line_, "the row passes the limit of " + counted(most_columns, "column"));
  }
  fail_in_column(record_.fault_column,
                 record_.fault == RecordFault::unclosed_quote
                     ? "the quote that opens this cell is never closed"
                     : "text follows the closing quote; write a quote inside quotes as \"\"");
}

void TableReader::fail_on_length() const {
  const std::string cause = "the row passes the limit of 1 MiB";
  if (record_.fault == RecordFault::unclosed_quote) {
    fail_in_column(record_.fault_column, cause + "; is this cell's closing quote missing?");
  }
  fail_at_line(file(), line_, cause);
}

}  // namespace bsi::apps
