// Compares an index of any type with operands. An operand is never narrowed to the index's type.
#pragma once

#include <algorithm>
#include <chrono>
#include <concepts>
#include <cstdint>
#include <limits>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "bsi/table/detail/date.hpp"
#include "bsi/table/detail/vectors/index.hpp"

namespace bsi::detail::tabular {

/// A mask that is still to be computed from indexes, under SQL's logic.
struct AnyPredicate {
  KeysPointer keys;
  detail::Condition condition;

  [[nodiscard]] AnyColumn mask(const Options& options) const {
    return AnyColumn::of(keys, {}, Branches(condition).mask(options));
  }

  [[nodiscard]] AnyPredicate joined(bool needs_both, const AnyPredicate& other) const {
    using Kind = detail::Condition::Kind;
    return {join_keys(keys, other.keys), {needs_both ? Kind::all : Kind::any, condition, other.condition}};
  }

  [[nodiscard]] AnyPredicate negated() const {
    AnyPredicate opposite = *this;
    opposite.condition.negated = !condition.negated;
    return opposite;
  }
};

/// The days around a date or an instant.
[[nodiscard]] inline CodesAround days_around(const AnyScalar& time) {
  const CodesAround given = Resolution{}.around(numeral_in(time.text));
  if (time.kind == AnyScalar::Kind::date) return given;
  const auto day_of = [](Int128 second) {
    return second / seconds_in_day - (second % seconds_in_day < 0 ? 1 : 0);
  };
  return {day_of(given.ceiling - 1) + 1, day_of(given.floor)};
}

/// The ticks around a date or an instant, where a tick is ten to the minus `decimals` seconds. A date is its
/// midnight.
[[nodiscard]] inline CodesAround ticks_around(const AnyScalar& time, std::int32_t decimals) {
  const CodesAround given = Resolution{decimals}.around(numeral_in(time.text));
  const Int128 factor = time.kind == AnyScalar::Kind::date ? seconds_in_day : 1;
  return {given.ceiling * factor, given.floor * factor};
}

/// The ordinals of the values that equal an operand. If none does, the range is empty and lies where the
/// operand would.
[[nodiscard]] inline OrdinalRange ordinals_equal_to(const AnyIndexed& index, const AnyScalar& operand,
                                                    OperandUse use) {
  const bool holds_times = index.type >= type_code<std::chrono::sys_days> &&
                           index.type <= type_code<Time<std::chrono::nanoseconds>>;
  if ((index.type == type_code<std::string>) != (operand.kind == AnyScalar::Kind::text) ||
      holds_times != operand.is_time())
    throw OperandTypeError("an index of " + type_name(index.type) + " cannot be compared with " +
                           operand.description());
  OrdinalRange range{};
  index.with_domain([&]<class Value>(Values<Value> traits, const auto& domain) {
    if constexpr (std::same_as<Value, std::string>) {
      range = traits.equal_to(domain, operand.text);
    } else if constexpr (Floating<Value>) {
      // A front end may have only doubles, so 0.1 stands for the nearest float too.
      range = traits.equal_to(domain, static_cast<Value>(to_real(numeral_in(operand.text))));
    } else if constexpr (Date<Value>) {
      const auto below = [&](Int128 day) -> std::uint64_t {
        constexpr std::chrono::sys_days last_day = std::chrono::year::max() / 12 / 31;
        if (day < traits.first_day.time_since_epoch().count()) return 0;
        if (day > last_day.time_since_epoch().count()) return domain.size;
        return domain.below(traits.item(Value(std::chrono::days(static_cast<std::int32_t>(day)))));
      };
      const CodesAround days = days_around(operand);
      range = {below(days.ceiling), below(days.floor + 1)};
    } else {
      // The types of timestamps follow each other, from seconds to nanoseconds.
      const CodesAround codes =
          Timestamp<Value> ? ticks_around(operand, 3 * (index.type - type_code<std::chrono::sys_seconds>))
                           : Resolution{index.meaning.decimals}.around(operand);
      constexpr Int128 lowest = Values<std::conditional_t<Integer<Value>, Value, std::int64_t>>::lowest;
      range = {domain.below(codes.ceiling - lowest), domain.below(codes.floor + 1 - lowest)};
    }
  });
  const auto name = [&operand] { return operand.description(); };
  return std::visit([&](const auto& column) { return ordinals_in(*column.domain, range, use, name); },
                    index.column);
}

[[nodiscard]] inline AnyPredicate ordinals_within(const AnyIndexed& index, std::vector<OrdinalRange> ranges) {
  return {index.keys, {detail::Condition::Kind::within, index.dimension(), std::move(ranges)}};
}

[[nodiscard]] inline AnyPredicate compare_index(const AnyIndexed& index, Relation relation,
                                                const AnyScalar& operand) {
  const bool is_equality = relation == Relation::equal || relation == Relation::not_equal;
  const auto [first, end] =
      ordinals_equal_to(index, operand, is_equality ? OperandUse::equality : OperandUse::bound);
  const std::uint64_t all = index.dimension()->values;
  switch (relation) {
    case Relation::less:
      return ordinals_within(index, {{0, first}});
    case Relation::less_equal:
      return ordinals_within(index, {{0, end}});
    case Relation::greater:
      return ordinals_within(index, {{end, all}});
    case Relation::greater_equal:
      return ordinals_within(index, {{first, all}});
    case Relation::not_equal:
      return ordinals_within(index, {{first, end}}).negated();
    default:
      return ordinals_within(index, {{first, end}});
  }
}

/// Both ends are included.
[[nodiscard]] inline AnyPredicate index_between(const AnyIndexed& index, const AnyScalar& low,
                                                const AnyScalar& high) {
  return ordinals_within(index, {{ordinals_equal_to(index, low, OperandUse::bound).first,
                                  ordinals_equal_to(index, high, OperandUse::bound).end}});
}

/// How the values of a key, of which a multi-valued index may have several, must meet a list of operands.
enum class ListMatch : std::uint8_t {
  any,   ///< The key has one of the operands.
  all,   ///< It has every one of them.
  only,  ///< It has no value but these.
};

[[nodiscard]] inline AnyPredicate index_among(const AnyIndexed& index, ListMatch match,
                                              const std::vector<AnyScalar>& operands) {
  std::vector<OrdinalRange> ranges;
  ranges.reserve(operands.size());
  for (const AnyScalar& operand : operands)
    ranges.push_back(ordinals_equal_to(index, operand, OperandUse::equality));
  const std::uint64_t all = index.dimension()->values;
  if (match == ListMatch::any) return ordinals_within(index, std::move(ranges));
  if (match == ListMatch::only) return ordinals_within(index, gaps(std::move(ranges), all)).negated();
  AnyPredicate every = ordinals_within(index, {{0, all}});
  for (const OrdinalRange range : ranges) every = every.joined(true, ordinals_within(index, {range}));
  return every;
}

[[nodiscard]] inline AnyPredicate null_keys(const AnyIndexed& index) {
  return {index.keys, {detail::Condition::Kind::is_null, index.dimension()}};
}

}  // namespace bsi::detail::tabular
