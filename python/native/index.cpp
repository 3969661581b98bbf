#include "native/index.hpp"

#include <algorithm>
#include <chrono>
#include <tuple>
#include <utility>
#include <vector>

#include "native/reading.hpp"

namespace bsi::python {
namespace {

using Ordinals = std::pair<std::uint64_t, std::uint64_t>;

struct AnyPredicate {
  KeysPointer keys;
  Condition condition;
};

[[nodiscard]] std::uint8_t index_type_for(const Field& field) {
  using Type = Field::Type;
  if (field.is_text()) return type_code<std::string>;
  if (field.type == Type::boolean) return type_code<bool>;
  if (field.type == Type::floating) return field.bytes == 8 ? type_code<double> : type_code<float>;
  if (field.type == Type::date) return type_code<std::chrono::sys_days>;
  if (field.type != Type::timestamp)
    return field.is_signed || field.bytes < 8 ? type_code<std::int64_t> : type_code<std::uint64_t>;
  std::uint8_t code = type_code<std::chrono::sys_seconds>;
  for (std::int64_t ticks = 86'400; ticks < field.ticks_in_day; ticks *= 1000) ++code;
  return code;
}

[[nodiscard]] AnyIndexed read_indexed_column(ArrowSource& source, const KeysPointer& keys,
                                             std::uint8_t encoding, std::uint32_t bins,
                                             const std::vector<std::uint32_t>& bases, bool multi_valued,
                                             const Options& options) {
  const Field& field = source.columns.field(1);
  AnyIndexed index{.type = index_type_for(field),
                   .options = {static_cast<IndexEncoding>(encoding), bins, bases, multi_valued}};
  if (field.type == Field::Type::decimal) index.meaning = source.meanings({1}, std::nullopt)[0];
  if (field.has_zone) index.meaning.origin = Origin::zoned;
  const KeyChoice choice(keys, options);
  IndexTypes::with(index.type, [&]<class Value>(std::type_identity<Value>) {
    index.column = read_index<Value>(source.columns, choice.keying(), index.meaning.decimals, index.options,
                                     choice.namer(), source.reporter());
  });
  index.keys = choice.keys();
  if (choice.flip() == 0) return index;
  std::visit(
      [&]<Item T>(IndexedColumn<T>& column) {
        std::vector<typename Domain<T>::Cell> cells;
        column.add_own_cells(cells);
        for (auto& cell : cells) cell.position ^= choice.flip();
        column = IndexedColumn<T>::build(cells, index.options, index.type == type_code<bool>);
      },
      index.column);
  return index;
}

// A number that an integer stands for comes as the integers at or above it and at or below it.
using IndexOperand = std::variant<std::pair<Whole, Whole>, double, std::string>;

[[nodiscard]] Ordinals ordinals_equal_to(const AnyIndexed& index, const IndexOperand& operand) {
  OrdinalRange range{};
  index.with_domain([&]<class Value>(Values<Value> traits, const auto& domain) {
    if constexpr (std::same_as<Value, std::string>) {
      range = traits.equal_to(domain, std::get<std::string>(operand));
    } else if constexpr (Floating<Value>) {
      // Python has only doubles, so 0.1 stands for the nearest float too.
      range = traits.equal_to(domain, static_cast<Value>(std::get<double>(operand)));
    } else {
      const auto& [ceiling, floor] = std::get<0>(operand);
      const auto below = [&](Int128 number) {
        if constexpr (Date<Value>) {
          return domain.below(traits.item(Value(std::chrono::days(static_cast<std::int64_t>(number)))));
        } else {
          return domain.below(number -
                              Values<std::conditional_t<Integer<Value>, Value, std::int64_t>>::lowest);
        }
      };
      range = {below(ceiling.narrow()), below(floor.narrow() + 1)};
    }
  });
  return {range.first, range.end};
}

[[nodiscard]] AnyPredicate ordinals_within(const AnyIndexed& index, const std::vector<Ordinals>& given,
                                           bool outside) {
  std::vector<OrdinalRange> ranges;
  ranges.reserve(given.size());
  for (const auto& [first, end] : given) ranges.push_back({first, std::min(end, index.dimension()->values)});
  return {index.keys,
          Condition(Condition::Kind::within, index.dimension(),
                    outside ? gaps(std::move(ranges), index.dimension()->values) : std::move(ranges))};
}

[[nodiscard]] ExportedColumn values_of(const AnyIndexed& index, const StoredRows& rows) {
  ExportedColumn column;
  index.with_domain([&](auto traits, const auto& domain) {
    column = item_column(domain, traits, rows, index.meaning.decimals);
  });
  if (index.meaning.origin == Origin::zoned && column.format.starts_with("ts")) column.format += "UTC";
  return column;
}

[[nodiscard]] Exported export_index(const AnyIndexed& index) {
  StoredRows rows = rows_of(*index.dimension());
  ExportedColumn keys = index.keys->column(rows);
  return {table_of(std::move(keys), values_of(index, rows))};
}

[[nodiscard]] Exported export_ordinals(const AnyIndexed& index, const std::vector<std::uint64_t>& ordinals) {
  StoredRows rows;
  for (const std::uint64_t ordinal : ordinals) rows.push_back({0, ordinal});
  return {table_of(values_of(index, rows))};
}

[[nodiscard]] AnyIndexed part_of_dates(const AnyIndexed& index, std::size_t level) {
  if (index.type != type_code<std::chrono::sys_days>)
    throw ValueError("only an index of dates has a year, a month and a day");
  return {index.keys,
          type_code<std::int32_t>,
          {},
          {.multi_valued = index.options.multi_valued},
          date_part(std::get<0>(index.column), index.options.encoding == IndexEncoding::calendar, level)};
}

// The two ordinals, the keys, those that have a value, their sum, and in full their extremes and variance.
using GroupRow =
    std::tuple<std::uint64_t, std::uint64_t, std::uint64_t, std::uint64_t, Whole, Whole, Whole, double>;

[[nodiscard]] std::vector<GroupRow> group_rows(const std::vector<AnyIndexed>& indexes, MaybeColumn vector,
                                               MaybeColumn mask, bool in_full, const Options& options) {
  const KeysPointer keys = join(indexes.at(0).keys, indexes.back().keys);
  if (vector) vector = vector->over(keys);
  if (mask) mask = mask->over(keys);
  const Layout layout = vector ? vector->type.layout : Layout{};
  const Grouper grouper(for_grouping(*indexes[0].dimension(), options),
                        indexes.size() > 1 ? &for_grouping(*indexes[1].dimension(), options) : nullptr,
                        slices_or_null(vector), in_full ? &layout : nullptr);
  return grouper.run<GroupRow>(
      slices_or_null(mask), options,
      [&](std::uint64_t number, std::uint64_t size, const GroupTotals::Totals& own) {
        return GroupRow(number / grouper.low_groups(), number % grouper.low_groups(), size, own.count,
                        Whole{own.x}, Whole{layout.widen(own.least)}, Whole{layout.widen(own.greatest)},
                        in_full && own.count > 1 ? covariance_of(own.xx, own.x, own.x, own.count, {}) : 0);
      });
}

}  // namespace

void bind_indexes(nb::module_& module) {
  const nb::arg given;
  const auto optional = nb::arg().none();
  nb::class_<AnyPredicate>(module, "Predicate")
      .def(
          "mask",
          [](const AnyPredicate& own, const Options& options) {
            return AnyColumn::of(own.keys, {}, Branches(own.condition).mask(options));
          },
          WithoutGil())
      .def(
          "join",
          [](const AnyPredicate& a, bool needs_both, const AnyPredicate& b) {
            return AnyPredicate{join(a.keys, b.keys),
                                Condition(needs_both ? Condition::Kind::all : Condition::Kind::any,
                                          a.condition, b.condition)};
          },
          WithoutGil())
      .def("negated", [](AnyPredicate own) {
        own.condition.negated = !own.condition.negated;
        return own;
      });

  nb::class_<AnyIndexed>(module, "Index")
      .def_ro("keys", &AnyIndexed::keys)
      .def_prop_ro("value_type", [](const AnyIndexed& index) { return type_name(index.type); })
      .def_prop_ro("decimals", [](const AnyIndexed& index) { return index.meaning.decimals; })
      .def_prop_ro("values", [](const AnyIndexed& index) { return index.dimension()->values; })
      .def("size", [](const AnyIndexed& index) { return index.dimension()->keys.size(); })
      .def("memory_bytes",
           [](const AnyIndexed& index) {
             return std::visit(
                 [](const auto& own) { return own.domain->memory_bytes() + own.dimension->memory_bytes(); },
                 index.column);
           })
      .def(
          "key_mask",
          [](const AnyIndexed& index) {
            return AnyColumn::of(index.keys, {}, Slices::mask_of(index.dimension()->keys.keys()));
          },
          WithoutGil())
      .def("equal_to", ordinals_equal_to)
      .def("within", ordinals_within)
      .def("is_null",
           [](const AnyIndexed& index) {
             return AnyPredicate{index.keys, Condition(Condition::Kind::is_null, index.dimension())};
           })
      .def("date_part", part_of_dates, WithoutGil())
      .def("export", export_index, WithoutGil())
      .def("export_ordinals", export_ordinals, WithoutGil())
      .def("by_position", [](AnyIndexed index) {
        index.keys = Keys::direct(type_code<std::uint32_t>);
        return index;
      });
  module.def("read_index", read_indexed_column, given, optional, given, given, given, given, given,
             WithoutGil());
  module.def("group", group_rows, given, optional, optional, given, given, WithoutGil());
}

}  // namespace bsi::python
