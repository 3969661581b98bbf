// What both formats ask of a container: that one from outside is valid, and one going out is in its one form.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "bsi/detail/kernels/dispatch.hpp"
#include "bsi/detail/layers/container.hpp"
#include "bsi/io/detail/bytes.hpp"

namespace bsi::detail {

/// Checks an untrusted container, whose data is aligned, and fills in a bitset's size.
inline void validate(Container& container, const ByteReader& reader) {
  if (container.kind == Container::Kind::bitset) {
    container.size = active_kernels().count(container.words(), container.words(), chunk_words);
    return reader.require(container.size > array_limit, "a bitset with too few keys");
  }
  reader.require(!container.empty(), "an empty container");
  if (container.kind == Container::Kind::array) {
    const Offset* offsets = container.offsets().data();
    std::size_t pairs = container.size - 1;
    // Blocks of a fixed size, with no early exit, vectorise at -O2.
    constexpr std::size_t block = 64;
    std::uint16_t fallen = 0;
    for (; pairs >= block; pairs -= block, offsets += block) {
      for (std::size_t i = 0; i < block; ++i) fallen |= offsets[i] >= offsets[i + 1] ? 1 : 0;
    }
    for (std::size_t i = 0; i < pairs; ++i) fallen |= offsets[i] >= offsets[i + 1] ? 1 : 0;
    return reader.require(fallen == 0, "an array whose keys do not rise");
  }
  std::uint32_t next = 0;
  for (const Run run : container.runs()) {
    reader.require(run.first >= next && run.end() <= chunk_size,
                   "runs that touch, fall or leave their chunk");
    next = run.end() + 1;
  }
}

/// Gives containers the form that depends on their members alone: runs if those and a count of them take
/// fewer bytes than an array or a bitset does.
class Canonical {
 public:
  /// The result lasts until the next call.
  [[nodiscard]] Container operator()(Container container) noexcept {
    if (container.empty()) return container;
    const std::uint32_t size = container.cardinality();
    const Container::Kind plain = size > array_limit ? Container::Kind::bitset : Container::Kind::array;
    const auto most_runs = static_cast<std::uint32_t>(
        (std::max<std::size_t>(Container{nullptr, size, plain}.bytes(), 3) - 3) / sizeof(Run));
    if (container.kind != Container::Kind::runs) {
      const std::uint32_t count =
          may_have_few_runs(container, most_runs) ? find_runs(container, most_runs, runs_.data()) : 0;
      return count > 0 ? Container{runs_.data(), count, Container::Kind::runs} : container;
    }
    if (container.size <= most_runs) return container;
    if (plain == Container::Kind::array) {
      container.list(offsets_.data());
      return {offsets_.data(), size, plain};
    }
    words_.fill(0);
    for (const Run run : container.runs()) set_bits(words_.data(), run.first, run.end());
    return {words_.data(), size, plain};
  }

 private:
  /// Counts the runs as if none crossed a word, which is at most one too many for each.
  [[nodiscard]] bool may_have_few_runs(Container plain, std::uint32_t most) noexcept {
    if (plain.kind == Container::Kind::array) return true;
    for (std::size_t i = 0; i < chunk_words; ++i) words_[i] = ~(plain.words()[i] << 1);
    return kernels_->count(plain.words(), words_.data(), chunk_words) <= most + chunk_words;
  }

  const Kernels* kernels_ = &active_kernels();
  std::array<Word, chunk_words> words_;
  std::array<Offset, array_limit> offsets_;
  std::array<Run, array_limit / 2> runs_;
};

}  // namespace bsi::detail
