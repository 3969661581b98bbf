// A stored metric's totals as a vector on the users' own ids.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "bsi/study/detail/store/shard_ids.hpp"
#include "bsi/study/detail/store/span_values.hpp"

namespace bsi::detail::tabular {

/// A metric or a measure over a range of days, which by default are all that are stored.
class StoredVector {
 public:
  /// Throws `TableError`.
  StoredVector(const std::string& name, std::optional<std::int64_t> first_day,
               std::optional<std::int64_t> last_day, Catalog catalog)
      : span{name, StoredMeasure::of(name, catalog)} {
    span.first = first_day.value_or(span.measure.days.begin()->first);
    span.last = last_day.value_or(span.measure.days.rbegin()->first);
    settle(span, notes);
  }

  /// One shard's part of it, over an encoding that gains its ids. `segments` are the shard's, oldest first.
  [[nodiscard]] AnyColumn of_shard(const std::vector<IdList>& segments, const DayVectors& days,
                                   const KeysPointer& encoding) const {
    std::size_t count = 0;
    for (const IdList& ids : segments) count += ids.size();
    for (const auto& [day, vector] : days) {
      if (vector.slices().size() > 0 && vector.slices().keys().last() >= count)
        throw_format({"a file of the ids is missing, since the metric ", in_quotes(span.measure.metric),
                      " has more units"});
    }
    // Every unit counts as exposed on the first day.
    const Slices exposures = unit_vector(
        count, [](std::size_t /*unit*/) { return true; }, [](std::size_t /*unit*/) { return 0; }, {});
    const Slices values = SpanValues(span, days, exposures, span.first).over({0, span.last - span.first});
    ListedKeys listed{rows_of(values, {}), Buffer<Code>(values.size()),
                      Buffer<std::string_view>(values.size())};
    auto segment = segments.begin();
    for (std::size_t row = 0, first = 0; row < listed.rows.size(); ++row) {
      const std::size_t position = listed.rows.data()[row].position;
      while (position >= first + segment->size()) first += (segment++)->size();
      if (segment->words.empty()) listed.texts.data()[row] = segment->texts[position - first];
      if (segment->texts.empty()) listed.numbers.data()[row] = segment->words[position - first];
    }
    encoding->keying({}).encode(listed);
    Origin origin = span.measure.reduction == Reduction::mean ? Origin::rounded : Origin::exact;
    for (const auto& [day, stored] : span.measure.days) {
      if (day >= span.first && day <= span.last && !span.counts)
        origin = std::max(origin, stored.values.meaning.origin);
    }
    return AnyColumn::of(encoding, ValueType::of({span.decimals, origin}),
                         build(listed.rows, &code_layout, {}));
  }

  DaySpan span;
  Notes notes;
};

}  // namespace bsi::detail::tabular
