// A text table as a source for the library: its cells come as an Arrow stream of text.
#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <bsi/arrow/detail/exported.hpp>
#include <bsi/table/detail/source.hpp>

#include "csv/library.hpp"
#include "csv/table_reader.hpp"

namespace bsi::apps {

/// From the options `delimiter`, `encoding`, `header_line` and `ragged`. Throws `UsageError`.
[[nodiscard]] TableOptions table_options(const std::optional<std::string>& delimiter,
                                         const std::optional<std::string>& encoding,
                                         std::optional<std::int64_t> header_line, bool ragged);

/// It must outlast the stream that it opens.
class CsvTable : public TableSource {
 public:
  /// As `TableReader`'s.
  CsvTable(const std::string& path, std::span<const std::string> wanted, const TableOptions& options)
      : reader_(path, wanted, options) {}

  [[nodiscard]] const std::vector<std::string>& names() const noexcept override { return reader_.names(); }
  [[nodiscard]] ArrowColumns open(std::span<const std::size_t> places) override;
  [[nodiscard]] std::string file() const override { return reader_.file(); }
  [[nodiscard]] bool is_comma_delimited() const noexcept override {
    return reader_.layout().delimiter == Delimiter{','};
  }
  [[nodiscard]] std::uint64_t line_of(std::uint64_t row) const noexcept override;
  void add_notes(Notes& notes, detail::FunctionRef<bool(std::uint64_t row)> has_id) const override;
  void explain(const Error& error) const override;
  [[nodiscard]] std::string describe_columns() const override { return reader_.describe_columns(); }

 private:
  [[nodiscard]] std::string about_header(const std::string& remark) const override;

  [[nodiscard]] detail::ExportedTable read_batch(std::size_t most_rows);
  void take_row(std::string_view first_cell);

  // One column's cells in the present batch.
  struct Cells {
    std::size_t place = 0;
    std::vector<std::int32_t> offsets{};
    // It is longer than the cells, which end at the last offset that is in use.
    std::vector<char> bytes{};

    // With `is_padded`, `simple_overrun` bytes may be read from the cell's start.
    void set(std::size_t row, std::string_view cell, bool is_padded);
  };

  TableReader reader_;
  std::vector<Cells> columns_;
  std::uint64_t rows_ = 0;
  // The rows that do not start on the line after the row before them, each with its line.
  std::vector<std::pair<std::uint64_t, std::uint64_t>> jumps_;
  std::vector<std::uint64_t> total_rows_;
  // An exception cannot pass through Arrow's C interface, so it waits here for `explain`.
  std::exception_ptr failure_;
};

}  // namespace bsi::apps
