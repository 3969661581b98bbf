#include "csv/csv_table.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <memory>
#include <numeric>
#include <string_view>

namespace bsi::apps {
namespace {

// A batch stays in the second-level cache. With one more row, its offsets still fit 32 bits.
constexpr std::size_t batch_rows = 4096;
constexpr std::size_t batch_bytes = std::size_t{1} << 20;

[[nodiscard]] Delimiter to_delimiter(const std::string& text) {
  constexpr std::array<std::pair<std::string_view, Delimiter>, 6> named{{
      {"comma", {','}},
      {"semicolon", {';'}},
      {"tab", {'\t'}},
      {"\\t", {'\t'}},
      {"spaces", {' '}},
      {"wide-spaces", {' ', true}},
  }};
  for (const auto& [name, delimiter] : named) {
    if (is_word(text, name)) return delimiter;
  }
  if (text.size() != 1 || text.find_first_of("\"\r\n") != std::string::npos) {
    throw UsageError(
        option("delimiter") +
        " takes comma, semicolon, tab, spaces, wide-spaces or one ASCII character other than a quote, not " +
        in_quotes(text));
  }
  return Delimiter{text.front()};
}

[[nodiscard]] bool is_total_label(std::string_view cell) noexcept {
  if (cell.empty() || !is_letter(cell.front())) return false;
  cell.remove_suffix(cell.ends_with(':') ? 1 : 0);
  return is_word(cell, "total") || is_word(cell, "totals") || is_word(cell, "grand total") ||
         is_word(cell, "sum");
}

// Arrow wants a buffer even where it would be empty.
void add_copy(detail::ExportedColumn& column, std::span<const std::byte> bytes) {
  std::copy_n(bytes.data(), bytes.size(), column.buffers.emplace_back(bytes.size() + 1).data());
}

}  // namespace

TableOptions table_options(const std::optional<std::string>& delimiter,
                           const std::optional<std::string>& encoding,
                           std::optional<std::int64_t> header_line, bool ragged) {
  if (header_line && (*header_line < 0 || std::cmp_greater(*header_line, most_row_bytes))) {
    throw UsageError(option("header_line") + " takes a whole number from 0 to " +
                     std::to_string(most_row_bytes) + ", not " + std::to_string(*header_line));
  }
  TableOptions options{.encoding = encoding.value_or(""), .layout = {}, .ragged = ragged, .progress = {}};
  if (delimiter) options.layout.delimiter = to_delimiter(*delimiter);
  if (header_line) options.layout.header_line = static_cast<std::uint64_t>(*header_line);
  return options;
}

ArrowColumns CsvTable::open(std::span<const std::size_t> places) {
  for (const std::size_t place : places)
    columns_.push_back({place, std::vector<std::int32_t>(batch_rows + 1)});
  const auto get_schema = [](ArrowArrayStream* stream, ArrowSchema* out) noexcept -> std::int32_t {
    auto& table = *static_cast<CsvTable*>(stream->private_data);
    try {
      detail::hand_over(detail::lend_schema(table.read_batch(0)), out);
    } catch (...) {
      table.failure_ = std::current_exception();
    }
    return table.failure_ ? EIO : 0;
  };
  const auto get_next = [](ArrowArrayStream* stream, ArrowArray* out) noexcept -> std::int32_t {
    auto& table = *static_cast<CsvTable*>(stream->private_data);
    try {
      const detail::ExportedTable batch = table.read_batch(batch_rows);
      detail::hand_over(batch->front().length > 0 ? detail::lend_array(batch) : detail::Owned<ArrowArray>(),
                        out);
    } catch (...) {
      table.failure_ = std::current_exception();
    }
    return table.failure_ ? EIO : 0;
  };
  ArrowArrayStream stream{
      get_schema, get_next,
      [](ArrowArrayStream* /*stream*/) -> const char* { return "the file cannot be read"; },
      [](ArrowArrayStream* own) { own->release = nullptr; }, this};
  std::vector<std::size_t> all(places.size());
  std::iota(all.begin(), all.end(), 0);
  return {&stream, std::span<const std::size_t>(all)};
}

inline void CsvTable::Cells::set(std::size_t row, std::string_view cell, bool is_padded) {
  const auto start = static_cast<std::size_t>(offsets[row]);
  if (start + cell.size() + simple_overrun > bytes.size())
    bytes.resize(2 * (start + cell.size() + simple_overrun));
  // A copy of a fixed length is one load and one store.
  if (is_padded && cell.size() <= simple_overrun) {
    std::memcpy(&bytes[start], cell.data(), simple_overrun);
  } else {
    std::copy_n(cell.data(), cell.size(), &bytes[start]);
  }
  offsets[row + 1] = static_cast<std::int32_t>(start + cell.size());
}

detail::ExportedTable CsvTable::read_batch(std::size_t most_rows) {
  std::size_t rows = 0;
  for (std::size_t bytes = 0; rows < most_rows && bytes < batch_bytes; ++rows) {
    const std::span<const std::string_view> simple = reader_.next_simple_row();
    if (simple.empty() && !reader_.next_row()) break;
    take_row(trimmed(reader_.cell(0)));
    for (Cells& cells : columns_) {
      const std::string_view cell = trimmed(reader_.cell(cells.place));
      cells.set(rows, cell, cells.place < simple.size());
      bytes += cell.size();
    }
    // The batch ends at such a row, so that the reader is still there if the library refuses one of its
    // cells.
    if (simple.empty() && !reader_.header_doubt().empty()) most_rows = 0;
  }
  std::vector<detail::ExportedColumn> batch;
  for (const Cells& cells : columns_) {
    detail::ExportedColumn& column = batch.emplace_back(
        detail::ExportedColumn{names()[cells.place], "u", static_cast<std::int64_t>(rows)});
    column.buffers.emplace_back();
    add_copy(column, std::as_bytes(std::span(cells.offsets).first(rows + 1)));
    add_copy(column,
             std::as_bytes(std::span(cells.bytes).first(static_cast<std::size_t>(cells.offsets[rows]))));
  }
  return std::make_shared<const std::vector<detail::ExportedColumn>>(std::move(batch));
}

void CsvTable::take_row(std::string_view first_cell) {
  if (jumps_.empty() || reader_.line() - jumps_.back().second != rows_ - jumps_.back().first)
    jumps_.emplace_back(rows_, reader_.line());
  if (is_total_label(first_cell)) total_rows_.push_back(rows_);
  ++rows_;
}

std::uint64_t CsvTable::line_of(std::uint64_t row) const noexcept {
  const auto after =
      std::ranges::upper_bound(jumps_, row, {}, &std::pair<std::uint64_t, std::uint64_t>::first);
  return after == jumps_.begin() ? row : std::prev(after)->second + row - std::prev(after)->first;
}

void CsvTable::add_notes(Notes& notes, detail::FunctionRef<bool(std::uint64_t row)> has_id) const {
  notes.add_all(reader_.notes());
  if (rows_ == 0) notes.add("the table has no rows below its column names");
  const auto count = static_cast<std::uint64_t>(std::ranges::count_if(total_rows_, has_id));
  if (count == 0) return;
  notes.add("counted as data " + counted(count, "row") + " labelled as a total" +
            (count == 1 ? ", on line " : ", the first on line ") +
            std::to_string(line_of(*std::ranges::find_if(total_rows_, has_id))));
}

void CsvTable::explain(const Error& error) const {
  try {
    if (failure_) std::rethrow_exception(failure_);
  } catch (const InputError& own) {
    throw InputError(own.message() + reader_.header_doubt());
  }
  if (const auto* const in_cell = dynamic_cast<const InputError*>(&error))
    throw InputError(in_cell->message() + reader_.header_doubt());
}

std::string CsvTable::about_header(const std::string& remark) const {
  return file() + ", line " + std::to_string(reader_.layout().header_line) + ": " + remark;
}

}  // namespace bsi::apps
