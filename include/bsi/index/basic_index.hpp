// A bitmap index on one column.
#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/bucketed/vector.hpp"
#include "bsi/index/detail/arguments.hpp"
#include "bsi/index/detail/date_parts.hpp"
#include "bsi/index/detail/growing_column.hpp"
#include "bsi/index/options.hpp"
#include "bsi/index/predicate.hpp"

namespace bsi {
namespace detail {

struct IndexAccess;

}  // namespace detail

/// Spelled Index<Key, Value> or BucketedIndex<Key, Value>. Value is an integer, bool, float, double,
/// std::string, or std::chrono's sys_days, year_month_day, or sys_time in seconds down to nanoseconds. Copies
/// share their bitmaps. One that was moved from is empty.
template <detail::KeySpace Space, class Value>
class BasicIndex {
  using Traits = detail::Values<Value>;
  using Column = detail::IndexedColumn<typename Traits::Item>;
  using Cell = typename Column::Cell;
  using KeyList = detail::KeyList<Space>;
  using ValueList = std::initializer_list<std::optional<typename Traits::Argument>>;
  using OperandList = std::initializer_list<typename Traits::Argument>;

 public:
  using space_type = Space;
  using key_type = typename Space::key_type;
  using value_type = Value;
  using mask_type = BasicMask<Space>;
  using predicate_type = Predicate<Space>;
  using counts_type = std::conditional_t<Space::keeps_order, Vector<key_type, std::uint32_t>,
                                         BucketedVector<key_type, std::uint32_t>>;

  BasicIndex() : BasicIndex({}, {}, Column{}) {}

  /// An empty std::optional is NULL. A key may repeat with the same value, or with others if the index is
  /// multi-valued. Otherwise that throws ValueError, as do bad options and columns of unequal length.
  template <detail::KeyColumn<Space> Keys = KeyList, detail::ValuesOf<Value> Values = ValueList>
  [[nodiscard]] static BasicIndex from_columns(const Keys& keys, const Values& values,
                                               const IndexOptions& options = {}) requires Space::keeps_order {
    return BasicIndex({}, options, keys, values);
  }

  template <detail::KeyColumn<Space> Keys = KeyList, detail::ValuesOf<Value> Values = ValueList,
            class Encoded = Space>
  [[nodiscard]] static BasicIndex from_columns(typename Encoded::encoding_type& encoding, const Keys& keys,
                                               const Values& values, const IndexOptions& options = {}) {
    return BasicIndex(detail::space_of(encoding), options, keys, values);
  }

  /// Adds rows, under the same rules. It costs what those rows do. The next query then copies the bitmaps, or
  /// builds them again if a value is new.
  template <detail::KeyColumn<Space> Keys = KeyList, detail::ValuesOf<Value> Values = ValueList>
  void append(const Keys& keys, const Values& values) {
    detail::Buffer<char> texts;
    column_.append(cells(keys, values, texts), refusal());
  }

  /// The keys, NULL ones included.
  [[nodiscard]] std::uint64_t size() const noexcept { return column_.size(); }
  [[nodiscard]] mask_type keys() const {
    return detail::Access::make<mask_type>(space_, detail::Slices::mask_of(dimension().keys.keys()));
  }
  [[nodiscard]] const IndexOptions& options() const& noexcept { return column_.options(); }
  [[nodiscard]] IndexOptions options() const&& { return options(); }

  /// Beside these, every index has one of its keys and one of those that are not NULL.
  [[nodiscard]] std::size_t bitmap_count() const {
    std::size_t count = 0;
    for (const detail::Digit& digit : dimension().digits) count += digit.bitmap_count();
    return count;
  }

  [[nodiscard]] std::size_t memory_bytes() const {
    return sizeof(*this) + column().domain->memory_bytes() + dimension().memory_bytes();
  }

  // Predicates. An operand is never narrowed, and one that was never seen is no error. Text is ordered by its
  // bytes, unless the index has ordered categories; an order comparison with any other label then throws
  // ValueError. On a multi-valued index a comparison holds if any value passes it, and `!=` is the negation
  // of `==`.

  template <detail::OperandOf<Value> T>
  [[nodiscard]] friend predicate_type operator==(const BasicIndex& index, const T& operand) {
    return index.within({index.equal_to(operand)});
  }
  template <detail::OperandOf<Value> T>
  [[nodiscard]] friend predicate_type operator!=(const BasicIndex& index, const T& operand) {
    return !(index == operand);
  }
  template <detail::OperandOf<Value> T>
  [[nodiscard]] predicate_type operator<(const T& operand) const {
    return within({{0, bound(operand).first}});
  }
  template <detail::OperandOf<Value> T>
  [[nodiscard]] predicate_type operator<=(const T& operand) const {
    return within({{0, bound(operand).end}});
  }
  template <detail::OperandOf<Value> T>
  [[nodiscard]] predicate_type operator>(const T& operand) const {
    return within({{bound(operand).end, dimension().values}});
  }
  template <detail::OperandOf<Value> T>
  [[nodiscard]] predicate_type operator>=(const T& operand) const {
    return within({{bound(operand).first, dimension().values}});
  }

  template <detail::OperandOf<Value> T>
  [[nodiscard]] friend predicate_type operator==(const T& operand, const BasicIndex& index) {
    return index == operand;
  }
  template <detail::OperandOf<Value> T>
  [[nodiscard]] friend predicate_type operator!=(const T& operand, const BasicIndex& index) {
    return index != operand;
  }
  template <detail::OperandOf<Value> T>
  [[nodiscard]] friend predicate_type operator<(const T& operand, const BasicIndex& index) {
    return index > operand;
  }
  template <detail::OperandOf<Value> T>
  [[nodiscard]] friend predicate_type operator<=(const T& operand, const BasicIndex& index) {
    return index >= operand;
  }
  template <detail::OperandOf<Value> T>
  [[nodiscard]] friend predicate_type operator>(const T& operand, const BasicIndex& index) {
    return index < operand;
  }
  template <detail::OperandOf<Value> T>
  [[nodiscard]] friend predicate_type operator>=(const T& operand, const BasicIndex& index) {
    return index <= operand;
  }

  /// Both ends are included.
  template <detail::OperandOf<Value> Low, detail::OperandOf<Value> High>
  [[nodiscard]] predicate_type between(const Low& low, const High& high) const {
    return within({{bound(low).first, bound(high).end}});
  }

  template <detail::OperandsOf<Value> Operands = OperandList>
  [[nodiscard]] predicate_type is_in(const Operands& operands) const {
    std::vector<detail::OrdinalRange> ranges;
    // NOLINTNEXTLINE(performance-inefficient-vector-operation): a range need not know its size.
    for (const auto& operand : operands) ranges.push_back(equal_to(operand));
    return within(std::move(ranges));
  }

  /// A key with no tag is NULL.
  [[nodiscard]] predicate_type is_null() const {
    return {space_, detail::Condition(detail::Condition::Kind::is_null, column().dimension)};
  }
  [[nodiscard]] predicate_type is_not_null() const { return !is_null(); }

  // Tags.

  template <detail::OperandsOf<Value> Operands = OperandList>
  [[nodiscard]] predicate_type any_of(const Operands& tags) const {
    return is_in(tags);
  }

  template <detail::OperandsOf<Value> Operands = OperandList>
  [[nodiscard]] predicate_type all_of(const Operands& tags) const {
    predicate_type all = within({{0, dimension().values}});
    for (const auto& tag : tags) all = std::move(all) && *this == tag;
    return all;
  }

  /// No tag but these. With all_of, exactly these.
  template <detail::OperandsOf<Value> Operands = OperandList>
  [[nodiscard]] predicate_type only(const Operands& tags) const {
    std::vector<detail::OrdinalRange> ranges;
    for (const auto& tag : tags) ranges.push_back(equal_to(tag));
    return !within(detail::gaps(std::move(ranges), dimension().values));
  }

  /// How many values each key has.
  [[nodiscard]] counts_type tag_counts() const {
    detail::StoredRows rows;
    detail::for_each_member(dimension(), [&](detail::Member member) {
      rows.push_back({member.position, member.ordinal != detail::null_ordinal});
    });
    return detail::Access::make<counts_type>(space_, detail::build(rows, &counts_type::layout, {}));
  }

  // The parts of dates, as indexes of their own. Under the calendar encoding they share its bitmaps, and
  // under any other they are built.

  [[nodiscard]] BasicIndex<Space, std::int32_t> year() const requires detail::Date<Value> {
    return date_part(2);
  }
  [[nodiscard]] BasicIndex<Space, std::int32_t> month() const requires detail::Date<Value> {
    return date_part(1);
  }
  [[nodiscard]] BasicIndex<Space, std::int32_t> day() const requires detail::Date<Value> {
    return date_part(0);
  }

 private:
  friend detail::Access;
  friend detail::IndexAccess;
  template <detail::KeySpace, class>
  friend class BasicIndex;

  static constexpr bool is_boolean = std::same_as<Value, bool>;

  BasicIndex(Space space, IndexOptions options, Column column)
      : column_(std::move(options), is_boolean, std::move(column)), space_(std::move(space)) {}

  template <detail::KeyColumn<Space> Keys, detail::ValuesOf<Value> Values>
  BasicIndex(Space space, const IndexOptions& options, const Keys& keys, const Values& values)
      : BasicIndex(std::move(space), options, Column{}) {
    if (const char* const fault = detail::fault_in(options, detail::Date<Value>))
      throw ValueError(detail::concatenate({"bsi: ", fault}));
    detail::Buffer<char> texts;
    column_ = {
        options, is_boolean,
        Column::build(typename Column::Coded(cells(keys, values, texts)), options, is_boolean, refusal())};
  }

  [[nodiscard]] const Column& column() const { return column_.settled(); }
  [[nodiscard]] const detail::Dimension& dimension() const { return *column().dimension; }
  [[nodiscard]] Traits traits() const noexcept { return {options().encoding == IndexEncoding::calendar}; }

  [[nodiscard]] auto refusal() const noexcept {
    return [this](const Cell& first, const Cell& second) {
      detail::throw_two_values(space_.key_text(first.position), traits(), first, second);
    };
  }

  template <detail::OperandOf<Value> T>
  [[nodiscard]] detail::OrdinalRange equal_to(const T& operand,
                                              detail::OperandUse use = detail::OperandUse::equality) const {
    const auto& domain = *column().domain;
    return detail::ordinals_in(domain, traits().equal_to(domain, operand), use, [&]() -> std::string {
      if constexpr (std::same_as<Value, std::string>) return detail::key_text(std::string_view(operand));
      return "the operand";
    });
  }

  template <detail::OperandOf<Value> T>
  [[nodiscard]] detail::OrdinalRange bound(const T& operand) const {
    return equal_to(operand, detail::OperandUse::bound);
  }

  [[nodiscard]] predicate_type within(std::vector<detail::OrdinalRange>&& ranges) const {
    return {space_,
            detail::Condition(detail::Condition::Kind::within, column().dimension, std::move(ranges))};
  }

  /// Their texts lie in the caller's values, or in `texts` if those could be keys that the encoding moves.
  template <detail::KeyColumn<Space> Keys, detail::ValuesOf<Value> Values>
  [[nodiscard]] std::vector<Cell> cells(const Keys& keys, const Values& values,
                                        [[maybe_unused]] detail::Buffer<char>& texts) const {
    std::vector<Cell> found;
    found.reserve(std::size(keys));
    for (const auto& value : values) {
      if constexpr (std::same_as<typename detail::Unwrapped<detail::ItemOf<Values>>::type,
                                 detail::ItemOf<Values>>) {
        found.push_back({0, false, traits().item(value)});
      } else {
        found.push_back(value ? Cell{0, false, traits().item(*value)} : Cell{0, true, {}});
      }
    }
    if (found.size() != std::size(keys))
      detail::throw_unequal_columns(std::size(keys), found.size(), "values");
    if constexpr (std::same_as<Value, std::string> && std::same_as<key_type, std::string>) {
      texts = detail::copy_texts(found.size(),
                                 [&](std::size_t row) -> std::string_view& { return found[row].value; });
    }
    auto next = found.begin();
    const auto rows = detail::column_rows(space_, detail::as_span(keys), detail::no_code);
    static_cast<void>(rows.read_all(0, rows.size(), [&](std::span<const detail::Row> batch) {
      for (const detail::Row& row : batch) (next++)->position = row.position;
      return true;
    }));
    return found;
  }

  [[nodiscard]] BasicIndex<Space, std::int32_t> date_part(std::size_t level) const {
    return {space_,
            {.multi_valued = options().multi_valued},
            detail::date_part(column(), traits().by_calendar, level)};
  }

  detail::GrowingColumn<typename Traits::Item> column_;
  [[no_unique_address]] Space space_;
};

template <class Key, class Value>
using Index = BasicIndex<detail::DirectKeys<Key>, Value>;

template <class Key, class Value>
using BucketedIndex = BasicIndex<detail::EncodedKeys<Key>, Value>;

namespace detail {

/// The parts of an index, for grouping and storing it.
struct IndexAccess {
  template <KeySpace Space, class Value>
  [[nodiscard]] static const auto& column(const BasicIndex<Space, Value>& index) {
    return index.column();
  }

  /// NULL for the ordinal past the last.
  template <KeySpace Space, class Value>
  [[nodiscard]] static std::optional<Value> value_at(const BasicIndex<Space, Value>& index,
                                                     std::uint64_t ordinal) {
    const auto& domain = *index.column().domain;
    if (ordinal == domain.size) return std::nullopt;
    return index.traits().value(domain.at(ordinal));
  }

  template <class Value, KeySpace Space, Item T>
  [[nodiscard]] static BasicIndex<Space, Value> make(Space space, IndexOptions options,
                                                     IndexedColumn<T> column) {
    if constexpr (!Integer<T>) {
      if (column.domain->is_ordered()) options.order = column.domain->listed;
    }
    return {std::move(space), std::move(options), std::move(column)};
  }
};

}  // namespace detail
}  // namespace bsi
