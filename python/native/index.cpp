// Binds indexes, their predicates and their groups.

#include <bsi/table/detail/vectors/groups.hpp>
#include <bsi/table/detail/vectors/predicates.hpp>

#include "native/casters.hpp"
#include "native/reading.hpp"

namespace bsi::python {
namespace {

using MaybeNumber = std::optional<tabular::AnyNumber>;
using GroupTuple =
    std::tuple<std::uint64_t, std::uint64_t, std::uint64_t, std::uint64_t, tabular::ExactNumber,
               std::optional<double>, MaybeNumber, MaybeNumber, std::optional<double>>;

[[nodiscard]] std::vector<GroupTuple> group_tuples(const std::vector<tabular::AnyIndexed>& indexes,
                                                   const MaybeColumn& vector, const MaybeColumn& mask,
                                                   bool in_full, const Options& options) {
  const std::vector<tabular::AnyGroup> groups = tabular::groups_by(indexes, vector, mask, in_full, options);
  std::vector<GroupTuple> tuples;
  tuples.reserve(groups.size());
  for_each_checked(std::span(groups), [&tuples](const tabular::AnyGroup& group) {
    tuples.emplace_back(group.ordinals[0], group.ordinals[1], group.keys, group.count, group.sum, group.mean,
                        group.least, group.greatest, group.variance);
  });
  return tuples;
}

}  // namespace

void bind_indexes(nb::module_& module) {
  using namespace tabular;
  const nb::arg given;
  const auto optional = nb::arg().none();
  nb::class_<AnyPredicate>(module, "Predicate")
      .def("mask", &AnyPredicate::mask, WithoutGil())
      .def("join", &AnyPredicate::joined, WithoutGil())
      .def("negated", &AnyPredicate::negated);

  nb::class_<AnyIndexed>(module, "Index")
      .def_ro("keys", &AnyIndexed::keys)
      .def_prop_ro("value_type", [](const AnyIndexed& index) { return type_name(index.type); })
      .def_prop_ro("decimals", [](const AnyIndexed& index) { return index.meaning.decimals; })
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
      .def("compare", compare_index)
      .def("between", index_between)
      .def("among", index_among, WithoutGil())
      .def("is_null", null_keys)
      .def("date_part", part_of_dates, WithoutGil())
      .def(
          "export", [](const AnyIndexed& index) { return Exported{export_index(index)}; }, WithoutGil())
      .def(
          "export_ordinals",
          [](const AnyIndexed& index, const std::vector<std::uint64_t>& ordinals) {
            return Exported{export_ordinals(index, ordinals)};
          },
          WithoutGil());
  module.def(
      "read_index",
      [](ArrowSource& source, const KeysPointer& keys, IndexEncoding encoding, std::uint32_t bins,
         const std::vector<std::uint32_t>& bases, bool multi_valued, const std::vector<std::string>& order,
         const Options& options) {
        return read_any_index(source.columns, keys, {encoding, bins, bases, multi_valued, order}, options,
                              {source.reporter(), warn_caller});
      },
      given, optional, given, given, given, given, given, given, WithoutGil());
  module.def("group", group_tuples, given, optional, optional, given, given, WithoutGil());
}

}  // namespace bsi::python
