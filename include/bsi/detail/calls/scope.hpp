// A vector narrowed by an optional mask, and the aggregates that need its key or value type.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <vector>

#include "bsi/detail/algorithms/distribution.hpp"
#include "bsi/detail/algorithms/gather.hpp"
#include "bsi/detail/algorithms/moments.hpp"
#include "bsi/detail/algorithms/nearest.hpp"
#include "bsi/detail/base/floating.hpp"
#include "bsi/detail/calls/operands.hpp"

namespace bsi::detail {

/// A range of what may name a V's keys.
template <class T, class V>
concept KeysFor =
    V::space_type::template accepts<std::remove_cvref_t<decltype(*std::begin(std::declval<const T&>()))>>;

template <AnyVector V>
class Scope {
  using Value = typename V::mapped_type;
  using Mask = typename V::mask_type;

 public:
  Scope(const V& vector, const Options& options)
      : space_(space_of(vector)), vector_(slices_of(vector)), options_(options) {}
  Scope(const V& vector, const Mask& mask, const Options& options)
      : space_(space_of(vector, mask)),
        vector_(slices_of(vector)),
        mask_(&slices_of(mask)),
        options_(options) {}

  [[nodiscard]] std::uint64_t count(bool nonzero) const {
    return detail::count(vector_, mask_, nonzero, options_);
  }
  [[nodiscard]] std::optional<double> mean() const {
    return detail::mean(vector_, mask_, V::layout, options_);
  }
  [[nodiscard]] std::optional<double> variance() const {
    return dispersion(vector_, nullptr, mask_, Statistic::variance, V::layout, options_);
  }

  [[nodiscard]] std::optional<double> paired_with(const V& other, Statistic statistic) const {
    static_cast<void>(space_.join(Access::space(other)));
    return dispersion(vector_, &slices_of(other), mask_, statistic, V::layout, options_);
  }

  [[nodiscard]] std::uint64_t count_distinct() const {
    std::uint64_t distinct = 0;
    count_codes(vector_, mask_, options_, [&](Code /*code*/, std::uint64_t /*keys*/) { ++distinct; });
    return distinct;
  }

  [[nodiscard]] std::map<Value, std::uint64_t> value_counts() const {
    std::map<Value, std::uint64_t> counts;
    count_codes(vector_, mask_, options_, [&](Code code, std::uint64_t keys) {
      counts.try_emplace(counts.end(), decode_value<Value, V::layout>(code))->second += keys;
    });
    return counts;
  }

  template <Numbers Edges>
  [[nodiscard]] std::vector<std::uint64_t> histogram(const Edges& edges) const {
    std::vector<Int128> bounds;
    Scalar last;
    long double previous = 0;
    for (const auto edge : edges) {
      last = Scalar::of(edge);
      if (!bounds.empty() && static_cast<long double>(edge) < previous) {
        throw ValueError(concatenate(
            {"bsi: the edges must rise, but ", number_text(edge), " follows ", number_text(previous)}));
      }
      previous = static_cast<long double>(edge);
      bounds.push_back(
          std::clamp(codes_where(Relation::greater_equal, last, V::layout).low, -beyond_codes, beyond_codes));
    }
    if (bounds.size() < 2) throw ValueError("bsi: a histogram needs at least two edges");
    bounds.back() =
        std::clamp(codes_where(Relation::greater, last, V::layout).low, -beyond_codes, beyond_codes);
    return count_between<V::layout>(vector_, mask_, bounds, options_);
  }

  template <Numbers Fractions>
  [[nodiscard]] std::vector<std::optional<Value>> quantiles(const Fractions& fractions) const {
    for (const auto q : fractions) check_quantile(q);
    Selection selection(vector_, mask_, options_);
    std::vector<std::optional<Value>> values;
    for (const auto q : fractions) {
      std::optional<Value>& value = values.emplace_back();
      if (selection.size() == 0) continue;
      value = decode_value<Value, V::layout>(
          selection.find(rank_at(static_cast<double>(q), selection.size()), End::lowest).code);
    }
    return values;
  }

  [[nodiscard]] std::optional<Value> quantile(double q) const { return quantiles(std::array{q})[0]; }

  /// The `count` keys nearest to an end, and with `keep_ties` all that tie with the last of them.
  [[nodiscard]] Mask nearest(End end, std::uint64_t count, bool keep_ties) const {
    const auto by_key = [this](Position a, Position b) { return space_.key_at(a) < space_.key_at(b); };
    const FunctionRef<bool(Position, Position)> is_before = by_key;
    const TieRule rule{keep_ties, V::space_type::keeps_order ? nullptr : &is_before};
    return Access::make<Mask>(space_, nearest_keys(vector_, mask_, end, count, rule, options_));
  }

  template <KeysFor<V> Keys>
  [[nodiscard]] std::vector<std::optional<Value>> gather(const Keys& keys) const {
    // Each row's code is its place in the answer.
    StoredRows wanted;
    std::size_t size = 0;
    for (const auto& key : keys) {
      if (const std::optional<Position> position = space_.find(key)) wanted.push_back({*position, size});
      ++size;
    }
    std::vector<std::optional<Value>> values(size);
    gather_codes(vector_, mask_, wanted, options_,
                 [&](Code place, Code code) { values[place] = decode_value<Value, V::layout>(code); });
    return values;
  }

 private:
  typename V::space_type space_;
  const Slices& vector_;
  const Slices* mask_ = nullptr;
  const Options& options_;
};

}  // namespace bsi::detail
