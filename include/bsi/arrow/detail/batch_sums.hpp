// Sums batches of rows into a vector or a mask, in memory that follows the distinct keys. Unlike a Collector,
// it can tell when a key's total does not fit.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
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
    if (rows.size() >= most_waiting / 4) return add_at_once(rows);
    static_cast<void>(rows.read_all(0, rows.size(), [&](std::span<const Row> batch) {
      waiting_.resize(waiting_.size() + batch.size());
      std::copy(batch.begin(), batch.end(), waiting_.data() + waiting_.size() - batch.size());
      return true;
    }));
    if (waiting_.size() < most_waiting) return;
    // The last chunk's rows stay, so that rows in order make parts that share no chunk.
    std::size_t end = waiting_.size();
    while (end > most_waiting / 2 && waiting_.chunk_at(end - 1) == waiting_.chunk_at(waiting_.size() - 1))
      --end;
    const std::span<const Row> staying(waiting_.data() + end, waiting_.size() - end);
    waiting_.resize(end);
    add_at_once(waiting_);
    std::copy(staying.begin(), staying.end(), waiting_.data());
    waiting_.resize(staying.size());
  }

  [[nodiscard]] Slices finish() {
    if (waiting_.size() > 0) add_at_once(std::exchange(waiting_, {}));
    close_table();
    if (parts_.size() > 1 || target_.layout.bits() != wide_.bits()) join(target_.layout);
    return parts_.empty() ? Slices{} : std::move(parts_[0]);
  }

 private:
  static constexpr std::size_t most_waiting = std::size_t{1} << 20;
  static constexpr std::size_t most_parts = 256;

  void add_at_once(const RowSource& rows) {
    const RowSample sample(rows);
    const std::uint64_t keys = std::max(table_ ? table_->keys() : 0, parts_.empty() ? 0 : parts_[0].size());
    const std::size_t affordable = KeyTable::affordable(rows.size(), keys);
    if (!table_ && !has_closed_table_ && !sample.rises && sample.chunks <= affordable)
      table_.emplace(affordable / sample.chunks, options_);
    table_chunks_ = std::max(table_chunks_, table_ ? std::min(sample.chunks, affordable) : 0);
    if (table_ && table_->add(rows, table_chunks_, options_.overflow != Overflow::wrap ? &wide_ : nullptr))
      return;
    close_table();
    take(part_of(rows));
  }

  void close_table() {
    if (!table_) return;
    Slices part = std::move(*table_).finish(wide_.bits() > 0 ? &wide_ : nullptr);
    table_.reset();
    has_closed_table_ = true;
    take(std::move(part));
  }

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

  /// Adding parts up costs what the first does, so it waits until the others are as large. A part that
  /// follows the only one is linked to it instead.
  void take(Slices part) {
    if (part.size() == 0) return;
    if (parts_.size() == 1 && parts_[0].size() > 0 &&
        parts_[0].keys().chunks().back() < part.keys().chunks().front()) {
      parts_.push_back(std::move(part));
      parts_[0] = Slices::join(parts_);
      return parts_.pop_back();
    }
    later_keys_ += parts_.empty() ? 0 : part.size();
    parts_.push_back(std::move(part));
    if (is_out_of_range_ ? parts_.size() < most_parts : later_keys_ <= parts_[0].size() && parts_.size() < 64)
      return;
    try {
      join(wide_);
    } catch (const OverflowError&) {
      // Later rows may bring the total back, so the parts wait to be added up together.
      if (std::exchange(is_out_of_range_, true)) throw;
    }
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
    is_out_of_range_ = false;
  }

  const Target& target_;
  Options options_;
  /// Of the parts.
  Layout wide_;
  StoredRows waiting_;
  /// For rows in no order whose keys are close together. If it refuses some, it becomes a part, and none
  /// follows it.
  std::optional<KeyTable> table_;
  std::size_t table_chunks_ = 0;
  bool has_closed_table_ = false;
  std::vector<Slices> parts_;
  std::uint64_t later_keys_ = 0;
  /// Whether adding up the parts so far has overflowed.
  bool is_out_of_range_ = false;
};

}  // namespace bsi::detail
