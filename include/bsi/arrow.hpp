// Vectors, masks and indexes from Arrow's C arrays and streams, and back. It links no Arrow library, and
// brings <bsi/index.hpp>.
//
//   const auto spend = bsi::from_arrow<Cents>({&stream, "user", "dollars"}, {.decimals = 2});
//   bsi::to_arrow(spend, &schema, &array, {.decimals = 2});
#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "bsi/arrow/columns.hpp"
#include "bsi/arrow/detail/read_index.hpp"
#include "bsi/arrow/detail/write_columns.hpp"
#include "bsi/index.hpp"

namespace bsi {

struct ArrowOptions {
  /// An integer vector or index then holds each value times ten to this, rounded, and is written as decimals.
  /// Without it, a value with a fraction is refused.
  std::optional<std::int32_t> decimals{};
  IndexOptions index{};
  /// With Overflow::check, a key whose rows add up to too much throws OverflowError.
  Options options{};
  /// How a vector combines the rows of one key. Dates and timestamps cannot be summed.
  Combine combine = Combine::sum;
};

namespace detail {

template <class T>
concept AnyIndex = std::same_as<T, BasicIndex<typename T::space_type, typename T::value_type>>;

template <class T>
concept ArrowObject = Sliced<T> || AnyIndex<T>;

template <ArrowObject T>
[[nodiscard]] T from_arrow(const typename T::space_type& space, ArrowColumns& columns,
                           const ArrowOptions& options) {
  const Keying keying = keying_of(space, options.options);
  const auto name = [&space](Position position) { return space.key_text(position); };
  if constexpr (AnyIndex<T>) {
    using Value = typename T::value_type;
    return IndexAccess::make<Value>(space, options.index,
                                    read_index<Value>(columns, keying, options.decimals, options.index, name,
                                                      no_progress, options.options));
  } else {
    Layout layout;
    if constexpr (AnyVector<T>) layout = T::layout;
    return Access::make<T>(space, read_slices(columns, keying, options.decimals,
                                              {layout, options.options, name}, no_progress, options.combine));
  }
}

template <ArrowObject T>
[[nodiscard]] ExportedTable exported(const T& object, const ArrowOptions& options) {
  const std::int32_t decimals = options.decimals.value_or(0);
  if constexpr (AnyIndex<T>) {
    const auto& column = IndexAccess::column(object);
    StoredRows rows = rows_of(*column.dimension);
    ExportedColumn keys = key_column(Access::space(object), rows);
    const Values<typename T::value_type> traits{object.options().encoding == IndexEncoding::calendar};
    return table_of(std::move(keys), item_column(*column.domain, traits, rows, decimals));
  } else {
    StoredRows rows = rows_of(slices_of(object), options.options);
    ExportedColumn keys = key_column(Access::space(object), rows);
    if constexpr (AnyVector<T>) {
      const auto value_at = [&rows](std::size_t i) {
        return decode_value<ValueOf<T>, T::layout>(rows.data()[i].code);
      };
      if constexpr (Integer<ValueOf<T>>) {
        if (decimals != 0) return table_of(std::move(keys), decimal_column(rows.size(), decimals, value_at));
      }
      return table_of(std::move(keys), column_of<ValueOf<T>>(rows.size(), value_at));
    } else {
      return table_of(std::move(keys));
    }
  }
}

}  // namespace detail

/// A Vector, a Mask or an Index, read a batch at a time. A null or NaN value is absent, or NULL in an index,
/// and a mask with a column of booleans has the keys where those are true.
///
/// Throws OverflowError for a value that is too large, IoError if a stream fails, and ValueError for any
/// other fault, such as a null key. Each names the column and the row.
template <detail::ArrowObject T>
requires(T::space_type::keeps_order) [[nodiscard]] T
    from_arrow(ArrowColumns columns, const ArrowOptions& options = {}) {
  return detail::from_arrow<T>({}, columns, options);
}

/// The same over wide keys. If it throws, the encoding keeps the keys of earlier batches.
template <detail::ArrowObject T>
[[nodiscard]] T from_arrow(typename T::space_type::encoding_type& encoding, ArrowColumns columns,
                           const ArrowOptions& options = {}) {
  return detail::from_arrow<T>(detail::space_of(encoding), columns, options);
}

/// A table of the columns "key" and, but for a mask, "value", in order of key. The caller releases the
/// structs, which own their memory.
template <detail::ArrowObject T>
void to_arrow(const T& object, ArrowSchema* schema, ArrowArray* array, const ArrowOptions& options = {}) {
  const detail::ExportedTable table = detail::exported(object, options);
  auto lent = detail::lend_schema(table);
  detail::hand_over(detail::lend_array(table), array);
  detail::hand_over(std::move(lent), schema);
}

template <detail::ArrowObject T>
void to_arrow(const T& object, ArrowArrayStream* stream, const ArrowOptions& options = {}) {
  detail::LentStream::lend(detail::exported(object, options), stream);
}

}  // namespace bsi
