// Each unit's total over the days that count for it, with no vector for any day.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/add_all.hpp"
#include "bsi/detail/algorithms/cell_sums.hpp"
#include "bsi/detail/algorithms/compare.hpp"
#include "bsi/detail/algorithms/select.hpp"
#include "bsi/experiment/scorecard.hpp"

namespace bsi::detail {

/// Which days count for a unit, by its first exposure.
class Period {
 public:
  /// Those of a range, from the exposure on.
  Period(std::int64_t first_day, std::int64_t last_day) : first_day_(first_day), last_day_(last_day) {
    if (first_day > last_day) throw ValueError("bsi: the first day is after the last");
  }

  /// Those of a window that has closed by a day.
  Period(Window window, std::int64_t last_day) : last_day_(last_day), window_(window) {
    if (window.from > window.to) {
      throw ValueError(concatenate({"bsi: the window from day ", number_text(window.from), " to day ",
                                    number_text(window.to), " ends before it starts"}));
    }
  }

  [[nodiscard]] bool has(Int128 day) const noexcept { return first_day_ <= day && day <= last_day_; }

  /// Whether a day counts for a unit that is scored.
  [[nodiscard]] bool counts(std::int32_t day, std::int32_t exposure) const noexcept {
    const std::int64_t after = std::int64_t{day} - exposure;
    if (!window_) return after >= 0;
    // In a log, the outcome is a coin's toss. One unsigned comparison takes no branch.
    const auto from = static_cast<std::uint64_t>(window_->from);
    return static_cast<std::uint64_t>(after) - from <= static_cast<std::uint64_t>(window_->to) - from;
  }

  /// The first and last day that count for some unit, given the earliest and the latest exposure.
  [[nodiscard]] std::pair<Int128, Int128> reach(Int128 earliest, Int128 latest) const noexcept {
    if (!window_) return {std::max(first_day_, earliest), last_day_};
    return {earliest + window_->from, latest + window_->to};
  }

  /// The exposures of the units that are scored.
  [[nodiscard]] CodeRange scored(Layout exposure) const noexcept {
    return between(-beyond_codes, last_exposure(), exposure);
  }

  /// The exposures for which a day counts.
  [[nodiscard]] CodeRange counting(Int128 day, Layout exposure) const noexcept {
    if (!window_) return between(-beyond_codes, day, exposure);
    return between(day - window_->to, std::min(day - window_->from, last_exposure()), exposure);
  }

 private:
  [[nodiscard]] Int128 last_exposure() const noexcept { return last_day_ - (window_ ? window_->to : 0); }

  [[nodiscard]] static CodeRange between(Int128 first, Int128 last, Layout layout) noexcept {
    const Int128 far = beyond_codes >> layout.frac_bits;
    const auto code = [&](Int128 day) {
      return std::clamp(day, -far, far) * (Int128{1} << layout.frac_bits);
    };
    return {code(first), code(last)};
  }

  Int128 first_day_ = -beyond_codes;
  Int128 last_day_;
  std::optional<Window> window_;
};

/// The vectors of a period's days.
class Diary {
 public:
  Diary(Period period, Layout exposure) noexcept : period_(period), exposure_(exposure) {}

  [[nodiscard]] const Period& period() const noexcept { return period_; }
  [[nodiscard]] CodeRange scored() const noexcept { return period_.scored(exposure_); }

  /// The period has the day, and the vector outlasts this.
  void add(Int128 day, const Slices& vector) {
    days_.push_back(&vector);
    numbers_.push_back(day);
    counting_.push_back(period_.counting(day, exposure_));
  }

  /// The days that it lacks, from the first to the last that counts for a unit of the mask `scored`.
  [[nodiscard]] std::vector<DayRange> missing_days(const Slices& exposures, const Slices& scored,
                                                   const Options& options) const {
    std::vector<Int128> days = numbers_;
    std::ranges::sort(days);
    // Where no exposure could find a day missing, the exposures need not be searched.
    const Int128 furthest = Int128{1} << exposures.width();
    if (gaps(days, exposures.has_negatives() ? -furthest : 0, furthest).empty()) return {};
    Selection selection(exposures, &scored, options);
    if (selection.size() == 0) return {};
    const auto day_at = [&](End end) {
      return exposure_.widen(selection.find(0, end).code) >> exposure_.frac_bits;
    };
    return gaps(days, day_at(End::lowest), day_at(End::highest));
  }

  /// Of the units that have a value on a day that counts.
  [[nodiscard]] Slices totals(const Slices& exposures, const Target& target) const {
    return transform(after(exposures), Cover::first, target.options, [&](Scan& scan, Writer& writer) {
      const Frame& frame = scan.frame();
      const Folded exposure = scan.folded(0);
      Word* const keys = frame.blank();
      // Dealing a thin day's layers out over a chunk costs more than adding its rows to a table.
      const auto is_listed = [&](std::size_t day) {
        return !frame.is_packed() && scan.is_packed(day) && scan.size(day) < frame.slots() / 8 &&
               (Uint128{days_.size()} << scan.width(day)) < Uint128{1} << 63;
      };
      Code* table = nullptr;
      for (std::size_t day = 1; day <= days_.size() && table == nullptr; ++day) {
        if (is_listed(day)) table = blank_rows(frame);
      }
      Planes total = sum_of_terms(scan, 1, days_.size() + 1, [&](std::size_t day) {
        const Plane counted = counted_on(scan, exposure, day);
        if (counted == zero_plane) return Planes{};
        frame.add_to(keys, counted);
        if (!is_listed(day)) return choose(frame, counted, scan.codes(day), {});
        add_rows(frame, counted, scan.folded(day, counted), table);
        return Planes{};
      });
      if (table != nullptr) total = detail::add(frame, total, planes_of_rows(frame, table), false);
      writer.write(frame, keys, fit(frame, total, target));
    });
  }

  /// The units that have a value other than 0 on a day that counts: a mask, or a vector of ones.
  [[nodiscard]] Slices active(const Slices& exposures, bool as_ones, const Options& options) const {
    return transform(after(exposures), Cover::first, options, [&](Scan& scan, Writer& writer) {
      const Frame& frame = scan.frame();
      const Folded exposure = scan.folded(0);
      Word* const keys = frame.blank();
      const Workspace::Mark mark = frame.workspace().mark();
      for (std::size_t day = 1; day <= days_.size(); ++day, frame.workspace().rewind(mark)) {
        const Plane counted = scan.has(day) ? counted_on(scan, exposure, day) : zero_plane;
        if (counted != zero_plane)
          frame.add_to(keys, frame.without(counted, scan.plane(day, Slices::zeros_index)));
      }
      as_ones ? writer.write(frame, keys, constant(frame, 1)) : writer.write_keys(frame, keys);
    });
  }

 private:
  [[nodiscard]] std::vector<DayRange> gaps(std::span<const Int128> days, Int128 earliest,
                                           Int128 latest) const {
    using Limits = std::numeric_limits<std::int64_t>;
    const auto [first, last] = period_.reach(earliest, latest);
    Int128 next = std::max<Int128>(first, Limits::min());
    std::vector<DayRange> found;
    const auto add_until = [&, end = std::min<Int128>(last, Limits::max())](Int128 day) {
      if (const Int128 before = std::min(day - 1, end); next <= before)
        found.push_back({static_cast<std::int64_t>(next), static_cast<std::int64_t>(before)});
      next = std::max(next, day + 1);
    };
    for (const Int128 day : days) add_until(day);
    add_until(last + 1);
    return found;
  }

  [[nodiscard]] std::vector<const Slices*> after(const Slices& exposures) const {
    std::vector operands{&exposures};
    operands.insert(operands.end(), days_.begin(), days_.end());
    return operands;
  }

  [[nodiscard]] static Code* blank_rows(const Frame& frame) {
    Code* const rows = frame.workspace().allocate<Code>(frame.slots() + kernel_overrun);
    std::fill_n(rows, frame.slots() + kernel_overrun, 0);
    return rows;
  }

  /// `codes` are those of some keys, closed up.
  static void add_rows(const Frame& frame, Plane keys, Folded codes, Code* table) {
    const std::span<const Offset> slots = frame.list(keys);
    const Frame closed(frame.workspace(), static_cast<std::uint32_t>(slots.size()));
    const Planes x = unfold(closed, codes);
    Code* const tile = allocate_tile(frame);
    for (std::uint32_t first = 0; first < closed.size(); first += tile_rows) {
      const Rows rows = decode_tile(closed, x, first, tile);
      const std::span<const Offset> own = slots.subspan(first, std::min(tile_rows, closed.size() - first));
#pragma GCC unroll 4
      for (std::size_t row = 0; row < own.size(); ++row) table[own[row]] += rows.codes[row];
    }
  }

  /// The keys of a day, by its place among the operands, for which it counts.
  [[nodiscard]] Plane counted_on(Scan& scan, Folded exposure, std::size_t day) const {
    const Frame& frame = scan.frame();
    const Plane due = is_within(frame, exposure, counting_[day - 1]);
    const Plane counted = frame.any(due) ? frame.both(scan.keys(day), due) : zero_plane;
    return frame.any(counted) ? counted : zero_plane;
  }

  Period period_;
  Layout exposure_;
  std::vector<const Slices*> days_;
  std::vector<Int128> numbers_;
  std::vector<CodeRange> counting_;
};

}  // namespace bsi::detail
