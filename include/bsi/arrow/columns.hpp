// The Arrow columns that a vector, a mask or an index is made of.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/arrow/detail/respelled.hpp"
#include "bsi/arrow/detail/tile.hpp"
#include "bsi/arrow/input.hpp"

namespace bsi {

/// A column of keys, and one of values unless it is for a mask. Its constructors throw ValueError for a name
/// that the table lacks and for an unsupported type, and IoError if a stream fails.
class ArrowColumns {
 public:
  /// Of a table: a struct array, or a stream of those.
  ArrowColumns(ArrowInput table, std::string_view key) { add(std::move(table), std::array{key}); }
  ArrowColumns(ArrowInput table, std::string_view key, std::string_view value) {
    add(std::move(table), std::array{key, value});
  }

  /// Each by itself. Their batches need not be of equal lengths.
  ArrowColumns(ArrowInput keys) { add(std::move(keys), "the column of keys"); }
  ArrowColumns(ArrowInput keys, ArrowInput values) : ArrowColumns(std::move(keys)) {
    add(std::move(values), "the column of values");
  }

  // For the library's own functions.

  ArrowColumns(ArrowInput table, std::span<const std::string_view> names) { add(std::move(table), names); }

  /// Takes a table's columns by their positions, counted from 0. A position may repeat.
  ArrowColumns(ArrowInput table, std::span<const std::size_t> places) {
    const std::span children = children_of(table.schema());
    for (const std::size_t place : places) {
      if (place >= children.size()) {
        throw ValueError(detail::concatenate({"bsi: the table has ", detail::number_text(children.size()),
                                              " columns, so none at position ", detail::number_text(place)}));
      }
      add_child(children, place);
    }
    sources_.push_back({std::move(table)});
  }

  [[nodiscard]] std::size_t size() const noexcept { return columns_.size(); }
  [[nodiscard]] const detail::Field& field(std::size_t column) const noexcept {
    return columns_[column].field;
  }

  /// The names of a table's columns. Throws ValueError if the schema is that of one column.
  [[nodiscard]] static std::vector<std::string> names_in(const ArrowSchema& table) {
    std::vector<std::string> names;
    for (const ArrowSchema* child : children_of(table)) names.emplace_back(name_of(*child));
    return names;
  }

  /// Releases the streams and their batches before this object ends. It then has no rows.
  void release() noexcept {
    for (Column& column : columns_) column.respelled.clear();
    sources_.clear();
  }

  /// As ArrowInput's.
  void rewind() noexcept {
    for (Source& source : sources_) {
      source.input.rewind();
      source.batch = nullptr;
      source.batches = 0;
    }
  }

  /// Hands over the same rows of every column, up to `most` at a time. The cells, and views of their texts,
  /// last until `visit` returns.
  void for_each(std::size_t most, detail::FunctionRef<void(std::span<const detail::ArrowCells>)> visit) {
    std::vector<detail::ArrowCells> cells(columns_.size());
    std::size_t size = 0;
    for (std::uint64_t row = 0;; row += size) {
      size = most;
      std::size_t ended = 0;
      for (Source& source : sources_) {
        size = std::min(size, rows_left(source));
        ended += source.batch == nullptr ? 1U : 0U;
      }
      if (ended == sources_.size()) return;
      if (ended > 0) {
        throw ValueError(detail::concatenate({"bsi: the columns differ in length: the ",
                                              sources_[0].batch == nullptr ? "keys" : "values", " end after ",
                                              detail::number_text(row), " rows"}));
      }
      for (std::size_t i = 0; i < columns_.size(); ++i) cells[i] = cells_of(columns_[i], row, size);
      visit(cells);
      for (Source& source : sources_) source.place += static_cast<std::int64_t>(size);
    }
  }

 private:
  struct Source {
    ArrowInput input;
    const ArrowArray* batch = nullptr;
    std::int64_t place = 0;
    /// How many have been read in this pass, including the present one.
    std::uint64_t batches = 0;
  };

  struct Column {
    detail::Field field;
    std::size_t source;
    /// Negative if the source is the column.
    std::int64_t child;
    /// The last batch that was rewritten as text, under its number.
    std::map<std::uint64_t, detail::Respelled> respelled{};
  };

  [[nodiscard]] static std::string_view name_of(const ArrowSchema& schema) noexcept {
    return schema.name != nullptr ? schema.name : "";
  }
  [[nodiscard]] static bool is_table(const ArrowSchema& schema) noexcept {
    return std::string_view(schema.format) == "+s" && detail::extension_name(schema).empty();
  }
  [[nodiscard]] static std::span<ArrowSchema* const> children_of(const ArrowSchema& schema) {
    if (!is_table(schema))
      throw ValueError("bsi: columns were named, but the Arrow data is one column and no table");
    return {schema.children, static_cast<std::size_t>(schema.n_children)};
  }
  [[nodiscard]] static std::string title_of(const ArrowSchema& schema) {
    return "column " + detail::key_text(name_of(schema));
  }

  void add_child(std::span<ArrowSchema* const> children, std::size_t place) {
    columns_.push_back({detail::field_of(*children[place], title_of(*children[place])), sources_.size(),
                        static_cast<std::int64_t>(place)});
  }

  void add(ArrowInput input, const char* title) {
    const ArrowSchema& schema = input.schema();
    // A table of one column is that column.
    const bool is_wrapped = is_table(schema) && schema.n_children == 1;
    const ArrowSchema& own = is_wrapped ? *schema.children[0] : schema;
    columns_.push_back({detail::field_of(own, name_of(own).empty() ? title : title_of(own)), sources_.size(),
                        is_wrapped ? 0 : -1});
    sources_.push_back({std::move(input)});
  }

  void add(ArrowInput table, std::span<const std::string_view> names) {
    const std::span children = children_of(table.schema());
    for (const std::string_view name : names) {
      const auto is_named = [name](const ArrowSchema* child) { return name_of(*child) == name; };
      if (const auto count = std::count_if(children.begin(), children.end(), is_named); count != 1) {
        std::string all;
        for (const ArrowSchema* child : children)
          all.append(all.empty() ? "" : ", ").append(detail::key_text(name_of(*child)));
        throw ValueError(
            detail::concatenate({"bsi: the table has ", count == 0 ? "no" : "more than one", " column ",
                                 detail::key_text(name), ". Its columns are ", all}));
      }
      const auto found = std::find_if(children.begin(), children.end(), is_named);
      add_child(children, static_cast<std::size_t>(found - children.begin()));
    }
    sources_.push_back({std::move(table)});
  }

  /// In its present batch, or the next that has any.
  [[nodiscard]] static std::size_t rows_left(Source& source) {
    while (source.batch == nullptr || source.place >= source.batch->length) {
      source.place = 0;
      source.batch = source.input.next();
      if (source.batch == nullptr) return 0;
      ++source.batches;
    }
    return static_cast<std::size_t>(source.batch->length - source.place);
  }

  /// The present batch of a column whose storage is not plain, as text. Each batch is rewritten once.
  [[nodiscard]] const ArrowArray& respelled(Column& column, const ArrowArray& array) {
    const std::uint64_t number = sources_[column.source].batches;
    if (!column.respelled.contains(number)) column.respelled.clear();
    return column.respelled.try_emplace(number, column.field, array).first->second.array();
  }

  /// Checks all that can be checked without the buffers' sizes, which the interface does not give.
  [[nodiscard]] detail::ArrowCells cells_of(Column& column, std::uint64_t row, std::size_t size) {
    const Source& source = sources_[column.source];
    const ArrowArray& batch = *source.batch;
    const detail::Field& field = column.field;
    const bool is_child = column.child >= 0;
    field.require_layout(!is_child ||
                         (column.child < batch.n_children && batch.n_buffers >= 1 && batch.offset >= 0));
    const ArrowArray& given = is_child ? *batch.children[column.child] : batch;
    field.require_layout(!is_child || given.length >= batch.offset + batch.length);
    using Storage = detail::Field::Storage;
    // The text of a whole array of UUIDs would take more memory than all else does.
    if ((field.storage == Storage::uuid || field.storage == Storage::fixed_binary) &&
        field.index_bytes == 0) {
      column.respelled.clear();
      const std::int64_t first = source.place + (is_child ? batch.offset : 0);
      const auto own =
          column.respelled.try_emplace(0, field, given, first, static_cast<std::int64_t>(size)).first;
      return {&field, &own->second.array(), is_child ? &batch : nullptr, source.place, row, size};
    }
    const ArrowArray& array =
        field.storage == detail::Field::Storage::plain ? given : respelled(column, given);
    if (field.type != detail::Field::Type::null) {
      field.require_layout(field.index_bytes == 0 ||
                           (array.dictionary != nullptr && detail::has_buffers(array, 2)));
      field.require_layout(
          detail::has_buffers(field.index_bytes > 0 ? *array.dictionary : array, field.is_text() ? 3 : 2));
    }
    return {&field, &array, is_child ? &batch : nullptr, source.place, row, size};
  }

  std::vector<Source> sources_;
  std::vector<Column> columns_;
};

}  // namespace bsi
