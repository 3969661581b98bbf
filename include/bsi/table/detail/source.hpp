// A table whose columns' names are known, and whose rows are still to be read.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/arrow/columns.hpp"
#include "bsi/table/detail/column_names.hpp"
#include "bsi/table/detail/errors.hpp"

namespace bsi::detail::tabular {

/// The library first finds the columns that it needs by their names, and then asks for only those. So a front
/// end converts or parses no other.
class TableSource {
 public:
  TableSource() = default;
  TableSource(const TableSource&) = delete;
  TableSource& operator=(const TableSource&) = delete;
  virtual ~TableSource() = default;

  [[nodiscard]] virtual const std::vector<std::string>& names() const noexcept = 0;
  /// The columns at some places, in that order. It is called once.
  [[nodiscard]] virtual ArrowColumns open(std::span<const std::size_t> places) = 0;
  /// To make room for, or 0 if the number is not known.
  [[nodiscard]] virtual std::uint64_t expected_rows() const noexcept { return 0; }

  /// Is called after each batch, with the number of rows so far.
  virtual void report(std::uint64_t /*rows*/) {}

  // A text file overrides the rest. Its cells have no types, and its messages name lines.

  /// What messages call the file. Empty for a table with types.
  [[nodiscard]] virtual std::string file() const { return ""; }
  [[nodiscard]] virtual bool is_comma_delimited() const noexcept { return false; }
  [[nodiscard]] virtual std::uint64_t line_of(std::uint64_t row) const noexcept { return row; }
  /// After the last row: adds what the user should know of how it was read. `has_id` says if a row was kept.
  virtual void add_notes(Notes& /*notes*/, FunctionRef<bool(std::uint64_t row)> /*has_id*/) const {}
  /// Is called with an error from reading the rows, and may throw one that says more.
  virtual void explain(const Error& /*error*/) const {}

  /// A sentence that lists the columns, for a message.
  [[nodiscard]] virtual std::string describe_columns() const {
    return "The columns are " + list_names(names());
  }

  /// Finds a column by its exact name, else by its name in any case and spacing, else by its position, as in
  /// `#3`. Throws `InputError` if several match.
  [[nodiscard]] std::optional<ColumnPlace> find(std::string_view name) const {
    const std::vector<std::size_t> matches = matching_names(names(), name);
    if (matches.empty()) return std::nullopt;
    if (matches.size() > 1) {
      throw InputError(
          about_header(in_quotes(name) + " names more than one column; choose by position, as '" +
                       position_name(matches.front()) + "' or '" + position_name(matches.back()) + "'"));
    }
    return place_at(matches[0]);
  }

  [[nodiscard]] ColumnPlace place_at(std::size_t index) const {
    return {file(), index, names()[index], [this](std::uint64_t row) { return line_of(row); }};
  }

  /// As `find`, but throws `ColumnError` if there is none.
  [[nodiscard]] ColumnPlace column(std::string_view name) const {
    if (std::optional<ColumnPlace> place = find(name)) return std::move(*place);
    throw ColumnError(
        about_header("no column is named " + in_quotes(name) + ". " + describe_columns()) +
        (file().empty() ? "" : ". If the names are on another line, give it with " + option("header_line")));
  }

 private:
  [[nodiscard]] virtual std::string about_header(const std::string& remark) const { return remark; }
};

/// An Arrow stream, or a schema and an array, of a struct type.
class ArrowTable final : public TableSource {
 public:
  explicit ArrowTable(ArrowInput input) : input_(std::move(input)) {
    const ArrowSchema& schema = input_.schema();
    if (std::string_view(schema.format) != "+s")
      throw InputError("the Arrow data is one column and no table");
    for (const ArrowSchema* child : std::span(schema.children, static_cast<std::size_t>(schema.n_children)))
      names_.emplace_back(child->name != nullptr ? child->name : "");
  }

  [[nodiscard]] const std::vector<std::string>& names() const noexcept override { return names_; }
  [[nodiscard]] ArrowColumns open(std::span<const std::size_t> places) override {
    return {std::move(input_), places};
  }

 private:
  ArrowInput input_;
  std::vector<std::string> names_;
};

}  // namespace bsi::detail::tabular
