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
#include "bsi/index/detail/indexed_column.hpp"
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
  /// Throws ValueError if the batch's order is another one.
  void add(const ArrowCells& cells, const CellReader<T>& reader) {
    std::vector<Cell> entries;
    for_each_dictionary_tile(cells, [&](Tile& tile) { reader.append(tile, entries); });
    std::vector<T> own;
    std::unordered_set<typename Domain<T>::View> seen;
    for (const Cell& entry : entries) {
      if (!entry.is_null && seen.insert(entry.value).second) own.emplace_back(entry.value);
    }
    if (is_within(own, listed_)) return;
    if (!is_within(listed_, own)) {
      throw ValueError(cells.field->about(
          concatenate({"has ordered categories that change at row ", number_text(cells.row),
                       "; give every batch or file the same ones, or cast the column to its plain type"})));
    }
    listed_ = std::move(own);
  }

  /// Null if there are none, and for numbers that rise anyway, which may then be compared with any number.
  [[nodiscard]] std::shared_ptr<const Domain<T>> domain() const {
    if (listed_.empty() || (Integer<T> && std::is_sorted(listed_.begin(), listed_.end()))) return nullptr;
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

/// Gives the cells of a batch their codes, a tile at a time. Each entry of a dictionary is looked up only
/// once.
template <Item T>
class TileCoder {
  using Cell = typename Domain<T>::Cell;
  static_assert(Tile::most <= CodedCells<T>::batch);

 public:
  TileCoder(const ArrowCells& batch, const CellReader<T>& reader, CodedCells<T>& coded)
      : reader_(reader), coded_(coded), entries_(batch.cached_entries(), unseen) {}

  void encode(Tile& tile, Ordinal* codes) {
    bool are_known = !entries_.empty();
    for (std::size_t i = 0; are_known && i < tile.size(); ++i)
      are_known = (codes[i] = tile.is_valid(i) ? entries_[tile.entry(i)] : null_ordinal) != unseen;
    if (are_known) return;
    cells_.clear();
    reader_.append(tile, cells_);
    coded_.encode(cells_, codes);
    for (std::size_t i = 0; !entries_.empty() && i < tile.size(); ++i) {
      if (tile.is_valid(i)) entries_[tile.entry(i)] = codes[i];
    }
  }

 private:
  static constexpr Ordinal unseen = null_ordinal - 1;

  const CellReader<T>& reader_;
  CodedCells<T>& coded_;
  std::vector<Ordinal> entries_;
  std::vector<Cell> cells_;
};

template <Item T>
[[nodiscard]] IndexedColumn<T> read_cells(ArrowColumns& columns, const Keying& keying,
                                          const IndexOptions& options, const CellReader<T>& reader,
                                          Progress progress, const Options& threading) {
  const bool takes_order = columns.field(1).is_ordered && options.order.empty();
  Categories<T> categories;
  CodedCells<T> coded;
  ListedKeys listed;
  std::vector<Ordinal> codes;
  columns.for_each(listed_rows, [&](std::span<const ArrowCells> batch) {
    codes.resize(batch[1].size);
    TileCoder<T> coder(batch[1], reader, coded);
    Ordinal* next = codes.data();
    for_each_tile(batch[1], [&](Tile& tile) { coder.encode(tile, std::exchange(next, next + tile.size())); });
    if (takes_order) categories.add(batch[1], reader);
    if (options.encoding == IndexEncoding::range)
      static_cast<void>(choose_digits(coded.value_count(), options));
    const Coder no_values{};
    const ArrowRows keys(batch.first(1), keying, no_values);
    const RowSource& rows =
        keying.encode ? static_cast<const RowSource&>(keys.encoded(listed, threading)) : keys;
    coded.reserve(rows.size());
    next = codes.data();
    static_cast<void>(rows.read_all(0, rows.size(), [&](std::span<const Row> own) {
      coded.add(own, std::exchange(next, next + own.size()));
      return true;
    }));
    progress(batch[0].row + batch[0].size);
  });
  const auto ordered = categories.domain();
  if (ordered == nullptr)
    return IndexedColumn<T>::build(std::move(coded), options, reader.is_boolean, reader.refuse);
  if (options.encoding == IndexEncoding::calendar)
    throw ValueError(
        columns.field(1).about("has its dates in an order that the calendar encoding cannot keep"));
  return IndexedColumn<T>::over(ordered, std::move(coded), options, reader.refuse);
}

template <class Value, Item T = typename Values<Value>::Item>
[[nodiscard]] IndexedColumn<T> read_index(ArrowColumns& columns, const Keying& keying,
                                          std::optional<std::int32_t> decimals, const IndexOptions& options,
                                          FunctionRef<std::string(Position)> key_text,
                                          Progress progress = no_progress, const Options& threading = {}) {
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
    cells.resize(cells.size() + tile.size());
    Cell* const own = cells.data() + cells.size() - tile.size();
    try {
      for (; i < tile.size(); ++i) {
        own[i].is_null = !tile.is_valid(i);
        if (!own[i].is_null) own[i].value = item_at(i);
      }
    } catch (const ValueError& error) {
      throw ValueError(concatenate({error.what(), ", in ", tile.row_text(i), " of ", tile.field().title}));
    }
  };
  const auto refuse = [&](const Cell& first, const Cell& second) {
    throw_two_values(key_text(first.position), traits, first, second);
  };
  return read_cells<T>(columns, keying, options, {std::same_as<Value, bool>, append, refuse}, progress,
                       threading);
}

}  // namespace bsi::detail
