// The loop that every operation runs in: find the chunks, and hand each to the algorithm.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "bsi/detail/chunk/scan.hpp"
#include "bsi/detail/chunk/writer.hpp"
#include "bsi/detail/function_ref.hpp"
#include "bsi/options.hpp"

namespace bsi::detail {

/// The chunks that an operation has to visit, rising.
class Plan {
 public:
  [[gnu::cold]] Plan(Operands operands, Cover cover) : operands_(operands), cover_(cover) {
    const Slices* smallest = nullptr;
    std::size_t count = 0;
    std::size_t total = 0;
    for (const Slices* operand : cover == Cover::first ? operands.first(1) : operands) {
      if (operand == nullptr) continue;
      if (count++ == 0 || operand->keys().size() < smallest->keys().size()) smallest = operand;
      total += operand->keys().size();
    }
    if (count == 0) return;
    chunks_ = smallest->keys().chunks();
    if (count == 1) return;
    storage_ = Buffer<ChunkId>(
        cover == Cover::all ? chunks_.size() : std::min<std::size_t>(total, chunk_size) + kernel_overrun);
    chunks_ = {storage_.data(), cover == Cover::all ? intersect() : unite()};
  }

  [[nodiscard]] std::span<const ChunkId> chunks() const noexcept { return chunks_; }

  /// Visits those of some chunks that have a covered key.
  void visit(std::span<const ChunkId> chunks, FunctionRef<void(Scan&)> visitor) const {
    if (chunks.empty()) return;
    Scan scan(operands_, cover_);
    for (const ChunkId chunk : chunks) {
      if (scan.move_to(chunk)) visitor(scan);
    }
  }

 private:
  [[nodiscard]] std::size_t intersect() noexcept {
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
    return candidates.size();
  }

  [[nodiscard]] std::size_t unite() {
    const Kernels& kernels = active_kernels();
    std::array<Word, chunk_words> seen{};
    for (const Slices* operand : operands_) {
      if (operand != nullptr)
        kernels.spread(operand->keys().chunks().data(), operand->keys().size(), seen.data());
    }
    return kernels.list(seen.data(), chunk_words, storage_.data());
  }

  Operands operands_;
  Cover cover_;
  Buffer<ChunkId> storage_;
  std::span<const ChunkId> chunks_;
};

/// Makes a vector or a mask, from what `step` writes for each chunk.
[[nodiscard]] inline Slices transform(Operands operands, Cover cover, const Options& /*options*/,
                                      FunctionRef<void(Scan&, Writer&)> step) {
  const Plan plan(operands, cover);
  Writer writer(plan.chunks().size());
  plan.visit(plan.chunks(), [&](Scan& scan) { step(scan, writer); });
  return writer.finish();
}

template <class T>
concept Accumulator = std::default_initializable<T> && requires(T& total, T& part) {
  total.merge(part);
};

/// Gathers a result from the keys that every operand has.
template <Accumulator Result>
[[nodiscard]] Result reduce(Operands operands, const Options& /*options*/,
                            FunctionRef<void(Scan&, Result&)> step) {
  const Plan plan(operands, Cover::all);
  Result result;
  plan.visit(plan.chunks(), [&](Scan& scan) { step(scan, result); });
  return result;
}

}  // namespace bsi::detail
