// Binds indexes, their predicates and their groups.

#include <bsi/table/detail/vectors/groups.hpp>
#include <bsi/table/detail/vectors/predicates.hpp>

#include "native/reading.hpp"

namespace bsi::python {

void bind_indexes(nb::module_& module) {
  using namespace tabular;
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
  module.def(
      "read_index",
      [](ArrowSource& source, const KeysPointer& keys, std::uint8_t encoding, std::uint32_t bins,
         const std::vector<std::uint32_t>& bases, bool multi_valued, const Options& options) {
        return read_indexed_column(source.columns, keys, encoding, bins, bases, multi_valued, options,
                                   source.reporter());
      },
      given, optional, given, given, given, given, given, WithoutGil());
  module.def("group", group_rows, given, optional, optional, given, given, WithoutGil());
}

}  // namespace bsi::python
