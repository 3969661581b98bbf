// The loop that every operation runs in: find the chunks, and hand them to the algorithm a frame at a time.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "bsi/detail/base/function_ref.hpp"
#include "bsi/detail/base/parallel.hpp"
#include "bsi/detail/chunk/scan.hpp"
#include "bsi/detail/chunk/writer.hpp"
#include "bsi/options.hpp"

namespace bsi::detail {

/// The chunks that an operation has to visit, rising, cut into parts that threads can take.
class Plan {
 public:
  Plan(Operands operands, Coverage coverage, const Options& options)
      : operands_(operands), coverage_(coverage) {
    const Cover cover = coverage.cover;
    if (cover == Cover::first) operands = operands.first(coverage.leaders);
    const Slices* smallest = nullptr;
    std::size_t count = 0;
    std::uint64_t work = 0;
    for (const Slices* operand : operands) {
      if (operand == nullptr) continue;
      if (count++ == 0 || operand->keys().size() < smallest->keys().size()) smallest = operand;
      // A chunk costs about as much to set up as this many keys do to compute.
      const std::uint64_t its_work = operand->size() + 16 * operand->keys().size();
      work = cover == Cover::all && count > 1 ? std::min(work, its_work) : work + its_work;
    }
    if (count == 0) return;
    chunks_ = smallest->keys().chunks();
    const auto has_other_chunks = [&](const Slices* operand) {
      return operand != nullptr && operand != smallest &&
             !std::equal(chunks_.begin(), chunks_.end(), operand->keys().chunks().begin(),
                         operand->keys().chunks().end());
    };
    if (std::any_of(operands_.begin(), operands_.end(), has_other_chunks) &&
        (cover == Cover::any || !takes_all()) && count > 1)
      chunks_ = cover == Cover::all ? intersect() : unite(operands);
    parts_ = std::min(part_count(options, work), std::max<std::size_t>(chunks_.size(), 1));
  }

  [[nodiscard]] std::size_t parts() const noexcept { return parts_; }

  [[nodiscard]] std::span<const ChunkId> chunks(std::size_t part) const noexcept {
    const std::size_t first = part_start(chunks_.size(), part, parts_);
    return {chunks_.data() + first, part_start(chunks_.size(), part + 1, parts_) - first};
  }

  /// Visits the frames of some chunks that have a covered key.
  void visit(std::span<const ChunkId> chunks, FunctionRef<void(Scan&)> visitor) const {
    if (chunks.empty()) return;
    Scan scan(operands_, coverage_);
    while (!chunks.empty()) {
      chunks = chunks.subspan(scan.move_to(chunks));
      if (scan.frame().size() > 0) visitor(scan);
      checkpoint(scan.frame().size());
    }
  }

 private:
  /// Passing a short chunk over costs more than taking it along. So where all are short, and few would be
  /// passed over, the plan has the chunks of every operand.
  [[nodiscard]] bool takes_all() {
    constexpr std::uint64_t short_keys = 128;
    const std::size_t most = chunks_.size() + chunks_.size() / 2;
    const auto suits = [most](const Slices* operand) {
      return operand == nullptr ||
             (operand->keys().size() <= most && operand->size() <= short_keys * operand->keys().size());
    };
    if (!std::all_of(operands_.begin(), operands_.end(), suits)) return false;
    const std::span<const ChunkId> all = unite(operands_);
    if (all.size() <= most) chunks_ = all;
    return all.size() <= most;
  }

  [[nodiscard]] std::span<const ChunkId> intersect() {
    storage_ = Buffer<ChunkId>(chunks_.size());
    std::span<const ChunkId> candidates = chunks_;
    for (const Slices* operand : operands_) {
      if (operand == nullptr) continue;
      const std::span<const ChunkId> theirs = operand->keys().chunks();
      std::size_t kept = 0;
      std::size_t at = 0;
      for (const ChunkId chunk : candidates) {
        at = advance_to(theirs, at, chunk);
        if (at < theirs.size() && theirs[at] == chunk) storage_.data()[kept++] = chunk;
      }
      candidates = {storage_.data(), kept};
    }
    return candidates;
  }

  [[nodiscard]] std::span<const ChunkId> unite(Operands operands) {
    const Kernels& kernels = active_kernels();
    alignas(line_bytes) std::array<Word, chunk_words> seen{};
    for (const Slices* operand : operands) {
      if (operand != nullptr)
        kernels.spread(operand->keys().chunks().data(), operand->keys().size(), seen.data(), nullptr);
    }
    storage_ = Buffer<ChunkId>(kernels.count(seen.data(), seen.data(), chunk_words) + kernel_overrun);
    return {storage_.data(), kernels.list(seen.data(), chunk_words, storage_.data())};
  }

  Operands operands_;
  Coverage coverage_;
  Buffer<ChunkId> storage_;
  std::span<const ChunkId> chunks_;
  std::size_t parts_ = 1;
};

/// Makes a vector or a mask, from what `step` writes for each frame.
[[nodiscard]] inline Slices transform(Operands operands, Coverage coverage, const Options& options,
                                      FunctionRef<void(Scan&, Writer&)> step) {
  const Plan plan(operands, coverage, options);
  std::vector<Slices> parts(plan.parts());
  run_parts(plan.parts(), options, [&](std::size_t part) {
    Writer writer(plan.chunks(part).size());
    plan.visit(plan.chunks(part), [&](Scan& scan) { step(scan, writer); });
    parts[part] = writer.finish();
  });
  return Slices::join(parts);
}

template <class T>
concept Accumulator = std::default_initializable<T> && requires(T& total, T& part) {
  total.merge(part);
};

/// Gathers a result from what `step` adds for each frame.
template <Accumulator Result>
[[nodiscard]] Result reduce(Operands operands, Coverage coverage, const Options& options,
                            FunctionRef<void(Scan&, Result&)> step) {
  const Plan plan(operands, coverage, options);
  std::vector<Result> results(plan.parts());
  run_parts(plan.parts(), options, [&](std::size_t part) {
    plan.visit(plan.chunks(part), [&](Scan& scan) { step(scan, results[part]); });
  });
  for (std::size_t part = 1; part < results.size(); ++part) results[0].merge(results[part]);
  return std::move(results[0]);
}

}  // namespace bsi::detail
