// Counts, sums and spreads for each value of one or two indexes.
#pragma once

#include <cstdint>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/moments.hpp"
#include "bsi/index/basic_index.hpp"
#include "bsi/index/detail/groups.hpp"
#include "bsi/total.hpp"

namespace bsi {

template <std::regular Label>
struct Group {
  /// A std::optional of the value, which is empty for NULL; for two indexes, a std::pair of those.
  Label label;
  std::uint64_t keys = 0;
  /// How many of them the vector has, their sum, and their mean: SQL's count(v), sum(v) and avg(v).
  std::uint64_t count = 0;
  Total sum{};
  std::optional<double> mean{};

  friend bool operator==(const Group&, const Group&) = default;
};

/// A group with the extremes and the sample variance of its values. The variance needs two.
template <std::regular Label, detail::Number Value>
struct GroupSummary : Group<Label> {
  std::optional<Value> min{};
  std::optional<Value> max{};
  std::optional<double> variance{};

  friend bool operator==(const GroupSummary&, const GroupSummary&) = default;
};

/// Made by group_by. Groups come in the order of their values, with NULL last, and only those that have a
/// key. A key with several tags is in the group of each.
template <detail::KeySpace Space, class... Value>
requires(sizeof...(Value) == 1 || sizeof...(Value) == 2) class Grouping {
  template <std::size_t which>
  using Optional = std::optional<std::tuple_element_t<which, std::tuple<Value...>>>;
  static constexpr std::size_t last = sizeof...(Value) - 1;

 public:
  using label_type = std::conditional_t<last == 0, Optional<0>, std::pair<Optional<0>, Optional<last>>>;
  using Groups = std::vector<Group<label_type>>;

  explicit Grouping(const BasicIndex<Space, Value>&... indexes)
      : indexes_(indexes...), space_(detail::space_of(indexes...)) {}

  /// The same among the keys of a mask or a predicate.
  [[nodiscard]] Grouping where(BasicMask<Space> mask) const {
    Grouping narrowed = *this;
    narrowed.space_ = space_.join(detail::space_of(mask));
    narrowed.mask_ = mask_ ? *mask_ & mask : std::move(mask);
    return narrowed;
  }

  /// Fills in only `label` and `keys`.
  [[nodiscard]] Groups count(const Options& options = {}) const { return groups(nullptr, {}, options); }

  template <VectorOver<BasicMask<Space>> V>
  [[nodiscard]] Groups sum(const V& vector, const Options& options = {}) const {
    return groups(slices_within(vector), V::layout, options);
  }

  /// All that `sum` gives, and from the same pass each group's min, max and variance.
  template <VectorOver<BasicMask<Space>> V>
  [[nodiscard]] std::vector<GroupSummary<label_type, ValueOf<V>>> summary(const V& vector,
                                                                          const Options& options = {}) const {
    using Summary = GroupSummary<label_type, ValueOf<V>>;
    const auto summarize = [](Group<label_type>&& group, const Totals& totals) {
      Summary summary{std::move(group)};
      if (totals.count == 0) return summary;
      summary.min = detail::decode_value<ValueOf<V>, V::layout>(totals.least);
      summary.max = detail::decode_value<ValueOf<V>, V::layout>(totals.greatest);
      if (totals.count > 1)
        summary.variance = detail::covariance_of(totals.xx, totals.x, totals.x, totals.count, V::layout);
      return summary;
    };
    return collect<Summary>(slices_within(vector), V::layout, true, options, summarize);
  }

 private:
  using Totals = detail::GroupTotals::Totals;

  template <AnyVector V>
  [[nodiscard]] const detail::Slices* slices_within(const V& vector) const {
    static_cast<void>(space_.join(detail::space_of(vector)));
    return &detail::slices_of(vector);
  }

  [[nodiscard]] Groups groups(const detail::Slices* vector, detail::Layout layout,
                              const Options& options) const {
    return collect<Group<label_type>>(
        vector, layout, false, options,
        [](Group<label_type>&& group, const Totals& /*totals*/) { return std::move(group); });
  }

  template <std::movable Result, std::invocable<Group<label_type>, const Totals&> Make>
  [[nodiscard]] std::vector<Result> collect(const detail::Slices* vector, detail::Layout layout, bool in_full,
                                            const Options& options, Make make) const {
    using detail::IndexAccess;
    const auto& first = std::get<0>(indexes_);
    const auto& second = std::get<last>(indexes_);
    const auto dimension_of = [&](const auto& index) {
      return &detail::for_grouping(*IndexAccess::column(index).dimension, options);
    };
    const detail::Grouper grouper(*dimension_of(first), last == 0 ? nullptr : dimension_of(second), vector,
                                  in_full ? &layout : nullptr);
    const auto label_of = [&](std::uint64_t number) -> label_type {
      if constexpr (last == 0) {
        return IndexAccess::value_at(first, number);
      } else {
        return {IndexAccess::value_at(first, number / grouper.low_groups()),
                IndexAccess::value_at(second, number % grouper.low_groups())};
      }
    };
    return grouper.run<Result>(mask_ ? &detail::slices_of(*mask_) : nullptr, options,
                               [&](std::uint64_t number, std::uint64_t keys, const Totals& totals) {
                                 return make(
                                     {label_of(number), keys, totals.count, Total(totals.x, layout.frac_bits),
                                      detail::mean_of(totals.x, totals.count, layout)},
                                     totals);
                               });
  }

  std::tuple<BasicIndex<Space, Value>...> indexes_;
  std::optional<BasicMask<Space>> mask_;
  [[no_unique_address]] Space space_;
};

/// Groups the keys of one or two indexes. A key that one of two lacks is NULL there.
template <detail::KeySpace Space, class... Value>
[[nodiscard]] Grouping<Space, Value...> group_by(const BasicIndex<Space, Value>&... indexes) {
  return Grouping<Space, Value...>(indexes...);
}

}  // namespace bsi
