// Sums batches of rows into a vector or a mask, in memory that follows the distinct keys. Unlike a Collector,
// it can tell when a key's total does not fit.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bsi/detail/algorithms/add_all.hpp"
#include "bsi/detail/algorithms/build.hpp"

namespace bsi::detail {

class BatchSums {
 public:
  /// A layout of no bits makes a mask. Any overflow option but `wrap` checks.
  explicit BatchSums(const Target& target) noexcept : target_(target), options_(target.options) {
    if (options_.overflow == Overflow::saturate) options_.overflow = Overflow::check;
    if (target.layout.bits() > 0)
      wide_ = {.int_bits = 64 - target.layout.frac_bits,
               .frac_bits = target.layout.frac_bits,
               .is_signed = target.layout.is_signed};
  }

  void add(const RowSource& rows) {
    if (rows.size() >= most_waiting / 4) return take(part_of(rows));
    static_cast<void>(rows.read_all(0, rows.size(), [&](std::span<const Row> batch) {
      waiting_.resize(waiting_.size() + batch.size());
      std::copy(batch.begin(), batch.end(), waiting_.data() + waiting_.size() - batch.size());
      return true;
    }));
    if (waiting_.size() < most_waiting) return;
    take(part_of(waiting_));
    waiting_.resize(0);
  }

  [[nodiscard]] Slices finish() {
    if (waiting_.size() > 0) take(part_of(std::exchange(waiting_, {})));
    if (parts_.size() > 1 || target_.layout.bits() != wide_.bits()) join(target_.layout);
    return parts_.empty() ? Slices{} : std::move(parts_[0]);
  }

 private:
  static constexpr std::size_t most_waiting = std::size_t{1} << 20;

  /// Each key's exact total, or if that passes 64 bits, what the overflow option makes of it.
  [[nodiscard]] Slices part_of(const RowSource& rows) const {
    if (wide_.bits() == 0) return build(rows, nullptr, options_);
    Slices part = build(rows, &wide_, options_);
    if (options_.overflow == Overflow::wrap || part.size() == rows.size()) return part;
    Code bits = 0;
    std::uint64_t count = 0;
    static_cast<void>(
        rows.read_all(0, rows.size(), [&, is_signed = Code{wide_.is_signed}](std::span<const Row> batch) {
          for (const Row& row : batch) bits |= row.code ^ (0 - ((row.code >> 63) & is_signed));
          count += batch.size();
          return true;
        }));
    const std::uint64_t most_of_a_key = count - part.size() + 1;
    if ((Int128{bits} + 1) * most_of_a_key <= wide_.highest() + 1) return part;
    return part_by_halves(rows);
  }

  /// The codes' halves cannot wrap.
  [[nodiscard]] Slices part_by_halves(const RowSource& rows) const {
    StoredRows low;
    StoredRows high;
    static_cast<void>(rows.read_all(0, rows.size(), [&](std::span<const Row> batch) {
      for (const Row& row : batch) {
        low.push_back({row.position, row.code & low_bits(32)});
        high.push_back({row.position, static_cast<Code>(wide_.widen(row.code) >> 32)});
      }
      return true;
    }));
    constexpr Layout half{.int_bits = 64, .is_signed = true};
    const std::array halves{build(low, &half, options_), build(high, &half, options_)};
    return transform(
        std::array{halves.data(), &halves[1]}, Cover::any, options_, [&](Scan& scan, Writer& writer) {
          const Frame& frame = scan.frame();
          const Planes lower = scan.codes(0);
          writer.write(frame, fit(frame, detail::add(frame, lower, shift_up(frame, scan.codes(1), 32), false),
                                  {wide_, options_, target_.key_text}));
        });
  }

  /// Joining costs what the first part does, so it waits until the others are as large.
  void take(Slices part) {
    later_keys_ += parts_.empty() ? 0 : part.size();
    parts_.push_back(std::move(part));
    if (later_keys_ > parts_[0].size() || parts_.size() >= 64) join(wide_);
  }

  void join(Layout layout) {
    std::vector<const Slices*> operands;
    operands.reserve(parts_.size());
    for (const Slices& part : parts_) operands.push_back(&part);
    const auto write_keys = [](Scan& scan, Writer& writer) {
      writer.write_keys(scan.frame(), scan.frame().present());
    };
    Slices all = layout.bits() > 0 ? add_all(operands, {layout, options_, target_.key_text})
                                   : transform(operands, Cover::any, options_, write_keys);
    parts_.clear();
    parts_.push_back(std::move(all));
    later_keys_ = 0;
  }

  const Target& target_;
  Options options_;
  /// Of the parts.
  Layout wide_;
  StoredRows waiting_;
  std::vector<Slices> parts_;
  std::uint64_t later_keys_ = 0;
};

}  // namespace bsi::detail
