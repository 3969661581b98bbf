// Experiments on kept vectors, and the steps that score one whose units are in many shards.

#include <bsi/experiment.hpp>
#include <cstring>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <bsi/study/detail/settings.hpp>
#include <bsi/table/detail/vectors/scales.hpp>
#include "native/keys.hpp"

namespace bsi::python {
namespace {

[[nodiscard]] Analysis analysis_of(const tabular::Settings& settings, bool by_buckets = false) noexcept {
  return {settings.confidence,
          by_buckets ? Variance::buckets : Variance::units,
          {.overflow = Overflow::check, .threads = settings.threads},
          settings.cap,
          settings.planned_units};
}

[[nodiscard]] Measure measure_of(const MaybeColumn& vector) {
  return vector ? Measure{&vector->slices(), vector->type.layout} : Measure{};
}

[[nodiscard]] Decimals decimals_of(const AnyColumn& x, const MaybeColumn& y) noexcept {
  return {x.type.meaning.decimals, y ? y->type.meaning.decimals : 0};
}

// Sieves and censuses travel only between the processes of one job, so their bytes are their memory.
template <class T>
[[nodiscard]] Bytes bytes_of(std::span<const T> items) {
  const std::span<const std::byte> bytes = std::as_bytes(items);
  return {{bytes.begin(), bytes.end()}};
}

template <class T>
[[nodiscard]] std::vector<T> items_of(BytesView data) {
  std::vector<T> items(data.bytes.size() / sizeof(T));
  std::memcpy(items.data(), data.bytes.data(), items.size() * sizeof(T));
  return items;
}

class AnyExperiment {
 public:
  /// No unit is in two of the masks.
  explicit AnyExperiment(const std::vector<std::tuple<std::string, double, AnyColumn>>& arms) {
    std::vector<ArmSize> sizes;
    std::vector<AnyColumn> masks;
    for (const auto& [name, share, mask] : arms) {
      sizes.push_back({name, share, mask.slices().size()});
      masks.push_back(mask);
    }
    check_plan(sizes);
    const std::vector<const Slices*> operands = unified(masks, keys_);
    trial_ = {std::move(sizes), numbered(operands)};
  }

  [[nodiscard]] static AnyColumn in_several_of(std::vector<AnyColumn> masks) {
    KeysPointer keys;
    const std::vector<const Slices*> operands = unified(masks, keys);
    return AnyColumn::of(keys, {}, in_several(operands));
  }

  [[nodiscard]] std::uint64_t size() const noexcept { return trial_.numbers().size(); }
  [[nodiscard]] double sample_ratio_p() const noexcept { return sample_ratio(trial_.arms()).p; }

  [[nodiscard]] Scorecard score(std::uint8_t method, const AnyColumn& x, const MaybeColumn& y,
                                const tabular::Settings& settings, bool by_buckets) const {
    const MaybeColumn first = own(x);
    const MaybeColumn second = own(y);
    const Analysis analysis = analysis_of(settings, by_buckets);
    const auto chosen = static_cast<Method>(method);
    return in_units(settings.quantile ? trial_.quantile(measure_of(first), *settings.quantile, analysis)
                                      : trial_.score(chosen, measure_of(first), measure_of(second),
                                                     keys_->interleaving(), analysis),
                    decimals_of(x, y));
  }

  /// With a cap, also how many units were above it.
  [[nodiscard]] std::pair<Totals, std::uint64_t> totals(const AnyColumn& x, const MaybeColumn& y,
                                                        const std::optional<Whole>& cap, bool by_buckets,
                                                        const Options& options) const {
    const Assignment::Wanted wanted{
        .interleaving = by_buckets ? std::optional(keys_->interleaving()) : std::nullopt,
        .cap = cap ? std::optional(cap->narrow()) : std::nullopt};
    std::uint64_t capped = 0;
    const Totals found(trial_.tally(measure_of(own(x)), measure_of(own(y)), wanted, capped, options));
    return {found.with_decimals(decimals_of(x, y)), capped};
  }

  /// `is_pooled` takes all the units for one arm.
  [[nodiscard]] Bytes census(const AnyColumn& x, BytesView asked, bool is_pooled) const {
    const std::vector<Sieve> sieves = items_of<Sieve>(asked);
    const Trial pool = is_pooled
                           ? Trial({{.name = "", .units = size()}}, Slices::mask_of(trial_.numbers().keys()))
                           : Trial();
    return bytes_of<Bin>((is_pooled ? pool : trial_).census(measure_of(own(x)), sieves, {}));
  }

 private:
  [[nodiscard]] static std::vector<const Slices*> unified(std::vector<AnyColumn>& masks, KeysPointer& keys) {
    std::vector<AnyColumn*> all;
    all.reserve(masks.size());
    for (AnyColumn& mask : masks) all.push_back(&mask);
    keys = unify(all);
    std::vector<const Slices*> operands;
    operands.reserve(masks.size());
    for (const AnyColumn& mask : masks) operands.push_back(&mask.slices());
    return operands;
  }

  [[nodiscard]] MaybeColumn own(const MaybeColumn& vector) const {
    return vector ? MaybeColumn(vector->over(keys_)) : std::nullopt;
  }

  KeysPointer keys_;
  Trial trial_;
};

using DayColumns = std::vector<std::pair<std::int64_t, AnyColumn>>;

// Each unit's total in a period, or with `is_retention` 1 if it was active. Also the units that the period
// scores.
[[nodiscard]] std::pair<AnyColumn, AnyColumn> over_days(const DayColumns& days,
                                                        const AnyColumn& first_exposure,
                                                        std::int64_t first_day, std::int64_t last_day,
                                                        const tabular::Settings& settings) {
  if (first_exposure.type.meaning.decimals != 0)
    throw ValueError("the first exposures must be dates, or whole numbers of days");
  const Options options = analysis_of(settings).options;
  Diary diary(settings.window ? Period(*settings.window, last_day) : Period(first_day, last_day),
              first_exposure.type.layout);
  std::vector<std::int64_t> numbers;
  std::vector<AnyColumn> vectors;
  for (const auto& [day, vector] : days) {
    if (!diary.period().has(day)) continue;
    numbers.push_back(day);
    vectors.push_back(vector.over(first_exposure.keys));
  }
  if (!settings.retention) vectors = at_one_scale(std::move(vectors), options);
  for (std::size_t i = 0; i < vectors.size(); ++i) diary.add(numbers[i], vectors[i].slices());
  const KeysPointer& keys = first_exposure.keys;
  const Slices& exposures = first_exposure.slices();
  const ValueType type =
      ValueType::of(settings.retention || vectors.empty() ? Meaning{} : vectors[0].type.meaning);
  return {AnyColumn::of(keys, type,
                        settings.retention ? diary.active(exposures, true, options)
                                           : diary.totals(exposures, {type.layout, options, keys->namer()})),
          AnyColumn::of(keys, {}, keys_within(exposures, diary.scored(), options))};
}

/// The search for each arm's quantile, or for a cap, from the censuses of shards.
class ShardSearch {
 public:
  /// `totals` are the metric's over all the shards, and no code's magnitude has more than `width` binary
  /// digits.
  ShardSearch(const Totals& totals, std::uint32_t width, const tabular::Settings& settings)
      : tallied_(totals.tallied()),
        comparison_(comparison_for(tallied_, settings)),
        search_(search_for(width, settings.cap)) {}

  /// Empty once the search is over.
  [[nodiscard]] Bytes sieves() const { return bytes_of(search_.sieves()); }
  void narrow(BytesView census) { search_.narrow(items_of<Bin>(census)); }

  [[nodiscard]] std::optional<Whole> cap() const {
    return search_.sought().empty() ? std::nullopt
                                    : std::optional(Whole{code_at(search_.sought()[0].low, tallied_.x)});
  }
  [[nodiscard]] Scorecard quantiles() const {
    return in_units(comparison_.value().score(search_.sought(), tallied_.x), tallied_.decimals);
  }

 private:
  [[nodiscard]] static std::optional<QuantileComparison> comparison_for(const Tallied& tallied,
                                                                        const tabular::Settings& settings) {
    return settings.quantile
               ? std::optional(QuantileComparison(tallied.arms, *settings.quantile, analysis_of(settings)))
               : std::nullopt;
  }

  [[nodiscard]] RankSearch search_for(std::uint32_t width, double cap) const {
    const std::uint64_t units = units_in(tallied_.arms);
    std::vector<Sought> ranks;
    if (comparison_) ranks = comparison_->ranks();
    if (!comparison_ && units > 0) ranks.push_back({.rank = rank_at(cap, units), .end = units});
    const Code widest = low_bits(std::min(width, tallied_.x.digits()));
    return {std::move(ranks), level_of(tallied_.x.is_signed ? ~widest : 0, tallied_.x),
            level_of(widest, tallied_.x)};
  }

  Tallied tallied_;
  std::optional<QuantileComparison> comparison_;
  RankSearch search_;
};

[[nodiscard]] Bytes add_censuses(BytesView a, BytesView b) {
  std::vector<Bin> sum = items_of<Bin>(a);
  const std::vector<Bin> more = items_of<Bin>(b);
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i].merge(more.at(i));
  return bytes_of<Bin>(sum);
}

}  // namespace

void bind_experiments(nb::module_& module) {
  const nb::arg given;
  const auto optional = nb::arg().none();
  nb::class_<Totals>(module, "Totals")
      .def(nb::init())
      .def("size", &Totals::size)
      .def("plus", [](const Totals& a, const Totals& b) { return a + b; })
      .def("serialize", [](const Totals& totals) { return Bytes{totals.serialize()}; })
      .def("shares",
           [](const Totals& totals) {
             std::vector<double> shares;
             for (const ArmSize& arm : totals.tallied().arms) shares.push_back(arm.share);
             return shares;
           })
      .def(
          "score",
          [](const Totals& totals, std::uint8_t method, const tabular::Settings& settings, bool by_buckets) {
            return totals.tallied().score(static_cast<Method>(method), analysis_of(settings, by_buckets));
          },
          WithoutGil());

  nb::class_<AnyExperiment>(module, "Experiment")
      .def(nb::init<const std::vector<std::tuple<std::string, double, AnyColumn>>&>(), WithoutGil())
      .def("size", &AnyExperiment::size)
      .def("sample_ratio_p", &AnyExperiment::sample_ratio_p)
      .def("score", &AnyExperiment::score, given, given, optional, given, given, WithoutGil())
      .def("totals", &AnyExperiment::totals, given, optional, optional, given, given, WithoutGil())
      .def("census", &AnyExperiment::census, WithoutGil());
  module.def("in_several", AnyExperiment::in_several_of, WithoutGil());
  module.def("over_days", over_days, WithoutGil());

  nb::class_<ShardSearch>(module, "Search")
      .def(nb::init<const Totals&, std::uint32_t, const tabular::Settings&>())
      .def("sieves", &ShardSearch::sieves)
      .def("narrow", &ShardSearch::narrow)
      .def("cap", &ShardSearch::cap)
      .def("quantiles", &ShardSearch::quantiles);
  module.def("add_censuses", add_censuses);
}

}  // namespace bsi::python
