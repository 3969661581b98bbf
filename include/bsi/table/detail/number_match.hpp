// Decides a condition for each entry of a column of numbers, dates or timestamps.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "bsi/table/detail/cell_text.hpp"
#include "bsi/table/detail/column.hpp"
#include "bsi/table/detail/label_match.hpp"
#include "bsi/table/detail/numbers.hpp"
#include "bsi/table/detail/vectors/resolution.hpp"

namespace bsi::detail::tabular {

[[nodiscard]] inline std::string entry_text(const Numbers& numbers, std::size_t at) {
  const NumberType& type = numbers.type;
  if (type.ticks_in_day > 0) return time_text(numbers.codes[at], type.ticks_in_day);
  if (!numbers.is_exact())
    return type.is_single ? real_text(static_cast<float>(numbers.reals[at])) : real_text(numbers.reals[at]);
  if (type.is_flag && numbers.codes[at] >> 1 == 0) return numbers.codes[at] != 0 ? "true" : "false";
  std::string text = Decimal{numbers.codes[at], type.scale.stored}.text();
  if (type.scale.stored > 0) text.erase(text.find_last_not_of('0') + 1);
  return text.ends_with('.') ? text.erase(text.size() - 1) : text;
}

/// The entries as labels, of which there may be `most`. Those with one `word_at` share the spelling of the
/// first, so it is called rarely.
template <std::invocable<std::size_t> WordAt>
[[nodiscard]] TextColumn as_labels(const Numbers& numbers, const ColumnPlace& place, std::size_t most,
                                   WordAt word_at) {
  TextColumn column(place, {});
  column.reserve(numbers.size());
  WordCodes known;
  std::vector<std::uint32_t> labels;
  for (std::size_t at = 0; at < numbers.size(); ++at) {
    std::uint32_t code = TextColumn::absent;
    if (numbers.present[at] != 0) {
      const auto word = static_cast<std::uint64_t>(word_at(at));
      known.encode({&word, 1}, &code);
      if (code == labels.size()) labels.push_back(column.add_label(entry_text(numbers, at)));
      if (labels.size() > most) fail_on_label_count(place);
      code = labels[code];
    }
    column.append_codes({&code, 1});
  }
  column.finish();
  return column;
}

[[nodiscard]] inline TextColumn as_labels(const Numbers& numbers, const ColumnPlace& place,
                                          std::size_t most = TextColumn::absent) {
  return as_labels(numbers, place, most, [&numbers](std::size_t at) {
    return numbers.is_exact() ? numbers.codes[at] : std::bit_cast<std::int64_t>(numbers.reals[at]);
  });
}

/// For each of some codes, the flag of its label. An absent one passes only `is empty`.
[[nodiscard]] inline Flags flags_by_code(const Condition& condition, Flags by_label,
                                         std::span<const std::uint32_t> codes) {
  const std::size_t absent = by_label.size();
  by_label.push_back(condition.relation == Operator::empty ? 1 : 0);
  Flags passes(codes.size());
  for (std::size_t at = 0; at < codes.size(); ++at)
    passes[at] = by_label[std::min<std::size_t>(codes[at], absent)];
  return passes;
}

/// Timestamps are nearly all different, and spelling each would be slow. But all that lie between the same
/// two of a condition's moments fare alike, so one stands for them. The day after each operand is such a
/// moment too, since a note tells of the times within an operand's day.
[[nodiscard]] inline TextColumn representative_times(const Condition& condition, const Numbers& times,
                                                     const ColumnPlace& place) {
  const std::int64_t in_day = times.type.ticks_in_day;
  std::vector<Int128> moments;
  for (const Operand& operand : condition.operands) {
    const std::optional<WrittenDate> date = parse_date(operand.text);
    if (!date || operand.is_quoted) return as_labels(times, place);
    for (const DateOrder order : {DateOrder::dmy, DateOrder::mdy, DateOrder::ymd}) {
      const Moment moment = date->universal(order);
      const Int128 tick = Int128{moment.seconds} * (in_day / seconds_in_day) +
                          Int128{moment.nanoseconds} * (in_day / seconds_in_day) / 1'000'000'000;
      moments.insert(moments.end(), {tick, tick + 1, tick + in_day});
    }
  }
  std::ranges::sort(moments);
  return as_labels(times, place, TextColumn::absent, [&](std::size_t at) {
    return std::ranges::upper_bound(moments, Int128{times.codes[at]}) - moments.begin();
  });
}

template <std::totally_ordered T>
void accept_among(std::vector<T> wanted, std::span<const T> values, Flags& passes) {
  std::ranges::sort(wanted);
  for (std::size_t at = 0; at < values.size(); ++at)
    passes[at] = std::ranges::binary_search(wanted, values[at]) ? 1 : 0;
}

// Each of these two treats `not_equal` as `equal`.

inline void accept_codes(const Condition& condition, const Numbers& numbers, Flags& passes) {
  using Limits = std::numeric_limits<std::int64_t>;
  // In the order of `Operator`.
  constexpr std::array orders{Relation::less, Relation::less_equal, Relation::greater,
                              Relation::greater_equal};
  const Relation relation =
      condition.is_order() ? orders.at(static_cast<std::size_t>(condition.relation)) : Relation::equal;
  std::fill(passes.begin(), passes.end(), 0);
  std::vector<std::int64_t> wanted;
  for (const Operand& operand : condition.operands) {
    const CodeRange range =
        Resolution{numbers.type.scale.stored}.around(operand.number.value()).where(relation);
    if (range.low > range.high || range.low > Limits::max() || range.high < Limits::min()) continue;
    const auto low = static_cast<std::int64_t>(std::max<Int128>(range.low, Limits::min()));
    const auto high = static_cast<std::int64_t>(std::min<Int128>(range.high, Limits::max()));
    if (condition.operands.size() > 1) {
      wanted.push_back(low);
      continue;
    }
    for (const std::int64_t* code = numbers.codes.data(); std::uint8_t & own : passes) {
      own = *code >= low && *code <= high ? 1 : 0;
      ++code;
    }
  }
  if (!wanted.empty()) accept_among<std::int64_t>(std::move(wanted), numbers.codes, passes);
}

inline void accept_reals(const Condition& condition, const Numbers& numbers, Flags& passes) {
  std::vector<double> wanted;
  wanted.reserve(condition.operands.size());
  for (const Operand& operand : condition.operands)
    wanted.push_back(to_real(operand.number.value(), numbers.type.is_single));
  if (!condition.is_order()) return accept_among<double>(std::move(wanted), numbers.reals, passes);
  for (std::size_t at = 0; at < passes.size(); ++at)
    passes[at] = condition.accepts(numbers.reals[at] < wanted[0], wanted[0] < numbers.reals[at]) ? 1 : 0;
}

/// For each entry, whether it passes. Numbers are compared exactly, and floats as the floats that they were.
/// Any other operand meets the entries as it would meet their spellings in a file.
[[nodiscard]] inline Flags match_numbers(const Condition& condition, const Numbers& numbers,
                                         const ColumnPlace& place, Notes& notes) {
  if (!condition.operands.empty() && (numbers.type.ticks_in_day > 0 || !condition.is_numeric())) {
    const TextColumn labels = numbers.type.ticks_in_day > 1 ? representative_times(condition, numbers, place)
                                                            : as_labels(numbers, place);
    return flags_by_code(condition, LabelMatcher(labels, notes).match(condition), labels.codes());
  }
  Flags passes(numbers.size(), 1);
  condition.check_unit(numbers.type.unit);
  if (!condition.operands.empty())
    (numbers.is_exact() ? accept_codes : accept_reals)(condition, numbers, passes);
  const std::uint8_t negates = condition.relation == Operator::not_equal ? 1 : 0;
  const std::uint8_t wants_empty = condition.relation == Operator::empty ? 1 : 0;
  const std::uint8_t* present = numbers.present.data();
  for (std::uint8_t& own : passes) own = ((own ^ negates) & *present++) ^ wants_empty;
  return passes;
}

}  // namespace bsi::detail::tabular
