// An indexed column from Arrow columns.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

#include "bsi/arrow/detail/read_slices.hpp"
#include "bsi/index/detail/growing_column.hpp"
#include "bsi/index/detail/values.hpp"

namespace bsi::detail {

/// Sets a cell's value from a valid row of a tile. It is made for each tile.
template <class Value>
class ItemReader {
  using Type = Field::Type;

 public:
  /// Throws ValueError unless an index of Value takes the column.
  static void check(const Field& field) {
    const bool is_time = field.type == Type::date || field.type == Type::timestamp;
    if (field.type == Type::null) return;
    if (std::same_as<Value, std::string> && !field.is_text()) field.refuse("the index holds text");
    if (Date<Value> && field.type != Type::date) field.refuse("the index holds dates");
    if (Timestamp<Value> && !is_time) field.refuse("the index holds timestamps");
    if (Integer<Value> && field.is_text()) field.refuse("the index holds integers");
    if (Floating<Value> && field.type != Type::floating && field.type != Type::integer)
      field.refuse("the index holds floating numbers");
  }

  ItemReader(Tile& tile, Values<Value> traits, [[maybe_unused]] std::optional<std::int32_t> decimals)
      : tile_(tile), traits_(traits) {
    if constexpr (std::same_as<Value, std::string>) check_labels(tile);
    if constexpr (Integer<Value>) {
      constexpr Layout layout{.int_bits = std::same_as<Value, bool> ? 1 : 8 * sizeof(Value),
                              .is_signed = std::is_signed_v<Value>};
      codes_ = value_codes(tile, {layout, checked_decimals(decimals.value_or(0)), decimals.has_value()});
    }
  }

  [[nodiscard]] auto operator()(std::size_t i) const {
    const Field& field = tile_.field();
    if constexpr (std::same_as<Value, std::string>) {
      return tile_.text(i);
    } else if constexpr (Integer<Value>) {
      return traits_.item(static_cast<Value>(codes_[i]));
    } else if constexpr (Floating<Value>) {
      if (field.type == Type::floating) return traits_.item(tile_.real(i));
      return field.is_signed ? traits_.item(static_cast<std::int64_t>(tile_.words()[i]))
                             : traits_.item(tile_.words()[i]);
    } else {
      using namespace std::chrono;
      const auto ticks = static_cast<std::int64_t>(tile_.words()[i]);
      if constexpr (Timestamp<Value>) {
        if (field.type == Type::timestamp) {
          const std::int64_t in_second = field.ticks_in_day / 86'400;
          if (in_second == 1) return traits_.item(sys_seconds(seconds(ticks)));
          if (in_second == 1000) return traits_.item(sys_time<milliseconds>(milliseconds(ticks)));
          if (in_second == 1'000'000) return traits_.item(sys_time<microseconds>(microseconds(ticks)));
          return traits_.item(sys_time<nanoseconds>(nanoseconds(ticks)));
        }
      }
      return traits_.item(sys_days(days(ticks)));
    }
  }

 private:
  const Tile& tile_;
  Values<Value> traits_;
  const Code* codes_ = nullptr;
};

/// What an index takes from its type of value.
template <Item T>
struct CellReader {
  using Cell = typename Domain<T>::Cell;

  bool is_boolean;
  FunctionRef<void(Tile&, std::vector<Cell>&)> append;
  typename IndexedColumn<T>::Refusal refuse;
};

/// The categories of a column that is an ordered dictionary. A batch's dictionary may leave out some of those
/// of the others, so the fullest one is kept.
template <Item T>
class Categories {
  using Cell = typename Domain<T>::Cell;

 public:
  /// Returns whether the batch has categories that are new. Throws ValueError if its order is another one.
  [[nodiscard]] bool add(const ArrowCells& cells, const CellReader<T>& reader) {
    std::vector<Cell> entries;
    for_each_dictionary_tile(cells, [&](Tile& tile) { reader.append(tile, entries); });
    std::vector<T> own;
    std::unordered_set<typename Domain<T>::View> seen;
    for (const Cell& entry : entries) {
      if (!entry.is_null && seen.insert(entry.value).second) own.emplace_back(entry.value);
    }
    if (is_within(own, listed_)) return false;
    if (!is_within(listed_, own)) {
      throw ValueError(cells.field->about(
          concatenate({"has ordered categories that change at row ", number_text(cells.row),
                       "; give every batch or file the same ones, or cast the column to its plain type"})));
    }
    listed_ = std::move(own);
    return true;
  }

  /// Null for numbers that rise anyway, which may then be compared with any number.
  [[nodiscard]] std::shared_ptr<const Domain<T>> domain() const {
    if (Integer<T> && std::is_sorted(listed_.begin(), listed_.end())) return nullptr;
    return std::make_shared<const Domain<T>>(Domain<T>::in_order(listed_).value());
  }

 private:
  /// Whether one list is the other with some items left out.
  [[nodiscard]] static bool is_within(const std::vector<T>& some, const std::vector<T>& all) noexcept {
    auto next = some.begin();
    for (const T& item : all) next += next != some.end() && *next == item ? 1 : 0;
    return next == some.end();
  }

  std::vector<T> listed_;
};

template <Item T>
[[nodiscard]] IndexedColumn<T> read_cells(ArrowColumns& columns, const Keying& keying,
                                          const IndexOptions& options, const CellReader<T>& reader,
                                          Progress progress) {
  GrowingColumn<T> column(options, reader.is_boolean);
  const bool takes_order = columns.field(1).is_ordered && options.order.empty();
  Categories<T> categories;
  // A first batch builds the bitmaps at once, so all of an array is taken in one.
  columns.for_each(std::size_t{1} << 26, [&](std::span<const ArrowCells> batch) {
    std::vector<typename Domain<T>::Cell> cells;
    cells.reserve(batch[0].size);
    for_each_tile(batch[1], [&](Tile& tile) { reader.append(tile, cells); });
    const StoredRows rows = keying.rows(batch[0]);
    const Row* row = rows.data();
    for_each_checked(std::span(cells), [&row](auto& cell) { cell.position = (row++)->position; });
    if (const auto ordered =
            takes_order && categories.add(batch[1], reader) ? categories.domain() : nullptr) {
      if (options.encoding == IndexEncoding::calendar)
        throw ValueError(
            columns.field(1).about("has its dates in an order that the calendar encoding cannot keep"));
      column.settled().add_own_cells(cells);
      column = {options, reader.is_boolean, IndexedColumn<T>::over(ordered, cells, options, reader.refuse)};
    } else if (batch[0].row == 0) {
      column = {options, reader.is_boolean,
                IndexedColumn<T>::build(cells, options, reader.is_boolean, reader.refuse)};
    } else {
      column.append(std::move(cells), reader.refuse);
    }
    progress(batch[0].row + batch[0].size);
  });
  return column.settled();
}

template <class Value, Item T = typename Values<Value>::Item>
[[nodiscard]] IndexedColumn<T> read_index(ArrowColumns& columns, const Keying& keying,
                                          std::optional<std::int32_t> decimals, const IndexOptions& options,
                                          FunctionRef<std::string(Position)> key_text,
                                          Progress progress = no_progress) {
  using Cell = typename Domain<T>::Cell;
  if (const char* const fault = fault_in(options, Date<Value>))
    throw ValueError(concatenate({"bsi: ", fault}));
  if (columns.size() < 2) throw ValueError("bsi: an index needs a column of values");
  keying.check(columns.field(0));
  ItemReader<Value>::check(columns.field(1));
  const Values<Value> traits{options.encoding == IndexEncoding::calendar};
  const auto append = [&](Tile& tile, std::vector<Cell>& cells) {
    const ItemReader<Value> item_at(tile, traits, decimals);
    std::size_t i = 0;
    try {
      for (; i < tile.size(); ++i)
        cells.push_back(tile.is_valid(i) ? Cell{0, false, item_at(i)} : Cell{0, true, {}});
    } catch (const ValueError& error) {
      throw ValueError(concatenate({error.what(), ", in ", tile.row_text(i), " of ", tile.field().title}));
    }
  };
  const auto refuse = [&](const Cell& first, const Cell& second) {
    throw_two_values(key_text(first.position), traits, first, second);
  };
  return read_cells<T>(columns, keying, options, {std::same_as<Value, bool>, append, refuse}, progress);
}

}  // namespace bsi::detail
