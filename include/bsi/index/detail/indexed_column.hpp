// A dimension with its domain: all of an index but its key space and the type of its values.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/decode.hpp"
#include "bsi/index/detail/coded_cells.hpp"
#include "bsi/index/detail/probe.hpp"

namespace bsi::detail {

/// Hands over the value of each key, rising, within a mask unless that is null. The dimension is not
/// multi-valued.
inline void for_each_member(const Dimension& dimension, const Slices* mask, FunctionRef<void(Member)> visit) {
  const std::array operands{&dimension.keys, mask};
  const Plan plan(operands, Cover::all, {});
  plan.visit(plan.chunks(0), [&](Scan& scan) {
    const Frame& frame = scan.frame();
    const Ordinal* const table = Probe(dimension, scan, 0).ordinals();
    std::size_t slot = 0;
    for (const Position position : positions_of(frame))
      visit({position, table[frame.is_packed() ? slot++ : offset_of(position)]});
    checkpoint(frame.size());
  });
}

/// Hands over each value of each key, and a NULL for each key that has none.
inline void for_each_member(const Dimension& dimension, FunctionRef<void(Member)> visit) {
  if (dimension.multi_valued) {
    Ordinal ordinal = 0;
    for (const Slices& mask : dimension.digits[0].masks()) {
      for_each_row(mask, [&](Row row) { visit({row.position, ordinal}); });
      ++ordinal;
    }
    return for_each_row(combine(dimension.keys, dimension.valued, SetOperation::without), [&](Row row) {
      visit({row.position, null_ordinal});
    });
  }
  for_each_member(dimension, nullptr, visit);
}

template <Item T>
struct IndexedColumn {
  using Cell = typename Domain<T>::Cell;
  using Coded = CodedCells<T>;
  /// Throws for two cells of one key whose values differ.
  using Refusal = FunctionRef<void(const Cell&, const Cell&)>;
  /// For cells that are known not to.
  static constexpr auto no_refusal = [](const Cell& /*first*/, const Cell& /*second*/) {};

  std::shared_ptr<const Domain<T>> domain;
  std::shared_ptr<const Dimension> dimension;

  /// `is_boolean` makes room for both values, whichever the cells have.
  [[nodiscard]] static IndexedColumn build(CodedCells<T> cells, const IndexOptions& options, bool is_boolean,
                                           Refusal refuse = no_refusal) {
    auto domain = std::make_shared<const Domain<T>>(choose_domain(cells, options, is_boolean));
    return over(std::move(domain), std::move(cells), options, refuse);
  }

  /// The same over a given domain. Unless that is ordered, it must have all of the cells' values.
  [[nodiscard]] static IndexedColumn over(std::shared_ptr<const Domain<T>> domain, CodedCells<T> cells,
                                          const IndexOptions& options, Refusal refuse = no_refusal) {
    std::vector<Digit> digits = choose_digits(domain->size, options);
    Dimension dimension = build_dimension(members(std::move(cells), *domain, options.multi_valued, refuse),
                                          std::move(digits), domain->size, options.multi_valued);
    return {std::move(domain), std::make_shared<const Dimension>(std::move(dimension))};
  }

  /// Their views last as long as the domain does.
  [[nodiscard]] static Cell cell_of(Member member, const Domain<T>& domain) noexcept {
    const bool is_null = member.ordinal == null_ordinal;
    return {member.position, is_null, is_null ? typename Domain<T>::View{} : domain.at(member.ordinal)};
  }

  void add_own_cells(std::vector<Cell>& cells) const {
    for_each_member(*dimension, [&](Member member) { cells.push_back(cell_of(member, *domain)); });
  }

  /// With more cells, whose values it has, and unless it is multi-valued, whose keys it lacks.
  [[nodiscard]] IndexedColumn with_known_values(std::span<const Cell> cells) const {
    const Dimension more =
        build_dimension(members(CodedCells<T>(cells), *domain, dimension->multi_valued, no_refusal),
                        dimension->digits, domain->size, dimension->multi_valued);
    return {domain, std::make_shared<const Dimension>(unite(*dimension, more))};
  }

 private:
  [[nodiscard]] static Domain<T> choose_domain(const CodedCells<T>& cells, const IndexOptions& options,
                                               bool is_boolean) {
    if (!options.order.empty()) {
      if constexpr (Integer<T>) {
        throw ValueError("bsi: only an index of text takes an order");
      } else {
        std::optional<Domain<T>> ordered = Domain<T>::in_order(options.order);
        if (!ordered) throw ValueError("bsi: the index's order has a label twice");
        return std::move(*ordered);
      }
    }
    if (is_boolean) return {.size = 2};
    Domain<T> domain = Domain<T>::of(cells.values());
    if constexpr (Integer<T>) {
      if (options.encoding == IndexEncoding::calendar && domain.size > 0) {
        const std::uint64_t first = domain.at(0) / days_in_year * days_in_year;
        return {{}, first, round_up(domain.at(domain.size - 1) + 1 - first, days_in_year)};
      }
    }
    return domain;
  }

  [[nodiscard]] static std::vector<Member> members(CodedCells<T> cells, const Domain<T>& domain,
                                                   bool multi_valued, Refusal refuse) {
    std::vector<Member> found = std::move(cells).members(domain);
    const auto twice = std::adjacent_find(found.begin(), found.end(),
                                          [](Member a, Member b) { return a.position == b.position; });
    if (!multi_valued && twice != found.end()) refuse(cell_of(twice[0], domain), cell_of(twice[1], domain));
    return found;
  }
};

}  // namespace bsi::detail
