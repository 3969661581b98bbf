// Which arm each unit is in, and the totals of metrics by arm that the estimators start from.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bsi/detail/base/once.hpp"
#include "bsi/experiment/detail/arm_numbers.hpp"
#include "bsi/experiment/detail/arm_totals.hpp"
#include "bsi/experiment/detail/estimators.hpp"

namespace bsi::detail {

class Assignment {
 public:
  Assignment() = default;
  /// A vector of each unit's arm.
  explicit Assignment(Slices numbers) : numbers_(std::move(numbers)) {}

  [[nodiscard]] const Slices& numbers() const noexcept { return numbers_; }

  /// A mask of them all.
  [[nodiscard]] const Slices& units() const {
    return units_.get([this] { return Slices::mask_of(numbers_.keys()); });
  }

  struct Wanted {
    bool squares = true;
    /// With one, the totals have their buckets' too.
    std::optional<Interleaving> interleaving{};
    /// Codes of x above this become it.
    std::optional<Int128> cap{};
  };

  /// `y` may be empty. Adds the units that were above the cap to `capped`.
  [[nodiscard]] std::vector<UnitTotals> totals(std::span<const ArmSize> sizes, const Slices& x,
                                               const Slices& y, const Wanted& wanted, std::uint64_t& capped,
                                               const Options& options) const {
    const std::size_t arms = sizes.size();
    ArmPass pass(numbers_, arms);
    if (wanted.squares) pass.want_squares();
    if (wanted.interleaving) pass.want_buckets(*wanted.interleaving);
    if (wanted.cap) pass.want_cap(*wanted.cap);
    const ArmTotals gathered = pass.totals(x, y, options);
    capped += gathered.capped;

    std::vector<UnitTotals> all(arms);
    for (std::size_t arm = 0; arm < arms; ++arm) all[arm].units = sizes[arm].units;
    gathered.by_arm.for_each([&](std::uint64_t arm, const GroupTotals::Totals& own) {
      all[arm] = {sizes[arm].units, own.x, own.y, own.xx, own.yy, own.xy};
    });
    if (!wanted.interleaving) return all;

    // Both lists rise, and the units' has every cell whose sums are not 0.
    const std::vector<CellUnits>& cells = units_by_bucket(pass, options);
    auto next = cells.begin();
    const auto take_up_to = [&](std::uint64_t end) {
      for (; next != cells.end() && next->cell < end; ++next)
        all[next->cell % arms].buckets.push_back(
            {.units = next->units, .bucket = static_cast<std::uint32_t>(next->cell / arms)});
    };
    gathered.by_bucket.for_each([&](std::uint64_t cell, const GroupTotals::Totals& own) {
      if (own.x == 0 && own.y == 0) return;
      take_up_to(cell + 1);
      all[cell % arms].buckets.back().x = own.x;
      all[cell % arms].buckets.back().y = own.y;
      if (wanted.squares) return;
      all[cell % arms].x += own.x;
      all[cell % arms].y += own.y;
    });
    take_up_to(~std::uint64_t{0});
    return all;
  }

 private:
  struct CellUnits {
    std::uint64_t cell;
    std::uint64_t units;
  };

  /// They cost what the units do, so they are counted once, when first asked for. Units fix the interleaving.
  [[nodiscard]] const std::vector<CellUnits>& units_by_bucket(const ArmPass& pass,
                                                              const Options& options) const {
    return cells_.get([&] {
      std::vector<CellUnits> cells;
      pass.units(units(), options).for_each([&](std::uint64_t cell, const GroupTotals::Totals& own) {
        cells.push_back({cell, own.count});
      });
      return cells;
    });
  }

  Slices numbers_;
  Once<Slices> units_;
  Once<std::vector<CellUnits>> cells_;
};

}  // namespace bsi::detail
