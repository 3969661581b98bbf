// Hash tables that number distinct texts, or distinct 64-bit words, in the order of their first appearance.
//
// With a new key every few rows, cache misses cost more than all the rest of a job. So the tables are flat,
// and take keys in batches, whose slots are requested from memory well before they are read.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <random>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "bsi/detail/base/buffer.hpp"
#include "bsi/detail/base/interruption.hpp"
#include "bsi/detail/base/numbers.hpp"

namespace bsi::detail {

/// Hashes under secrets that are drawn once for each process, so that no file can be written to collide.
/// Codes follow the order of appearance, so no result depends on the secrets.
class SecretHash {
 public:
  [[nodiscard]] std::uint64_t operator()(std::uint64_t word) const noexcept {
    return fold(fold(word ^ secrets_[0], secrets_[1]), secrets_[2]);
  }

  [[nodiscard]] std::uint64_t operator()(std::string_view text) const noexcept {
    const char* next = text.data();
    std::size_t left = text.size();
    std::uint64_t state = secrets_[1] + left * secrets_[2];
    for (; left > 16; left -= 16, next += 16)
      state = fold(load<std::uint64_t>(next) ^ secrets_[0], load<std::uint64_t>(next + 8) ^ state);
    // The last 1 to 16 bytes are read as two words that may overlap.
    std::array<std::uint64_t, 2> last{};
    if (text.size() >= 8) {
      last = {load<std::uint64_t>(next + std::min<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(left) - 8, 0)),
              load<std::uint64_t>(next + left - 8)};
    } else if (left >= 4) {
      last = {load<std::uint32_t>(next), load<std::uint32_t>(next + left - 4)};
    } else if (left > 0) {
      last = {load<std::uint8_t>(next) | (std::uint64_t{load<std::uint8_t>(next + left / 2)} << 8),
              load<std::uint8_t>(next + left - 1)};
    }
    return fold(fold(last[0] ^ secrets_[0], last[1] ^ state), secrets_[2]);
  }

 private:
  template <Integer T>
  [[nodiscard]] static T load(const char* bytes) noexcept {
    T word = 0;
    std::memcpy(&word, bytes, sizeof word);
    return word;
  }

  [[nodiscard]] static std::uint64_t fold(std::uint64_t a, std::uint64_t b) noexcept {
    const Uint128 product = Uint128{a} * b;
    return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
  }

  [[nodiscard]] static std::array<std::uint64_t, 3> drawn_once() {
    static const std::array<std::uint64_t, 3> secrets = [] {
      std::random_device device;
      const auto draw = [&device] { return (std::uint64_t{device()} << 32) | device() | 1; };
      return std::array{draw(), draw(), draw()};
    }();
    return secrets;
  }

  std::array<std::uint64_t, 3> secrets_ = drawn_once();
};

/// The keys that are hashed before any is looked for.
inline constexpr std::size_t hashed_at_once = 1024;

/// With their slots, this many keys take up to a megabyte, which is a usual second-level cache.
inline constexpr std::size_t most_cached = 16'384;

/// Slots for linear probing: a power of two of them, at most half in use, and all zeros when free.
template <std::default_initializable Slot>
class HashSlots {
 public:
  explicit HashSlots(std::size_t count = 64) : slots_(count), shift_(std::countl_zero(count) + 1) {
    std::memset(slots_.data(), 0, count * sizeof(Slot));
  }

  [[nodiscard]] std::size_t size() const noexcept { return slots_.size(); }
  [[nodiscard]] bool has_room(std::size_t keys) const noexcept { return 2 * keys <= slots_.size(); }
  [[nodiscard]] std::span<const Slot> all() const noexcept { return slots_.span(); }
  /// A hash's top bits choose its slot, so growing reads and writes the slots in order.
  [[nodiscard]] Slot* first(std::uint64_t hash) const noexcept { return slots_.data() + (hash >> shift_); }
  [[nodiscard]] Slot* next(Slot* slot) const noexcept {
    return slot + 1 == slots_.data() + size() ? slots_.data() : slot + 1;
  }

 private:
  Buffer<Slot> slots_;
  std::int32_t shift_;
};

inline constexpr std::uint32_t no_hash_code = ~std::uint32_t{0};

class WordCodes {
 public:
  /// Writes a code for each word.
  void encode(std::span<const std::uint64_t> words, std::uint32_t* codes) {
    for (std::size_t first = 0; first < words.size(); first += hashed_at_once) {
      const std::span batch = words.subspan(first, std::min(hashed_at_once, words.size() - first));
      while (!slots_.has_room(words_.size() + batch.size())) grow();
      search_each(batch, [&](std::size_t i, Slot& slot) {
        if (slot.count == 0) {
          words_.push_back(batch[i]);
          slot = {batch[i], static_cast<std::uint32_t>(words_.size())};
        }
        codes[first + i] = slot.count - 1;
      });
    }
  }

  /// Writes the code of each of up to `hashed_at_once` words, or `no_hash_code`. Several threads may call it
  /// at once.
  void find(std::span<const std::uint64_t> words, std::uint32_t* codes) const noexcept {
    search_each(words, [codes](std::size_t i, const Slot& slot) { codes[i] = slot.count - 1; });
  }

  [[nodiscard]] std::size_t size() const noexcept { return words_.size(); }
  [[nodiscard]] std::uint64_t operator[](std::size_t code) const noexcept { return words_[code]; }
  /// By their codes.
  [[nodiscard]] std::span<const std::uint64_t> words() const noexcept { return words_; }

 private:
  struct [[gnu::packed]] Slot {
    std::uint64_t word;
    std::uint32_t count;  // One more than the code.
  };

  // Hands over each word's slot, or the free one where it belongs.
  template <std::invocable<std::size_t, Slot&> Visit>
  void search_each(std::span<const std::uint64_t> words, Visit visit) const {
    std::array<Slot*, hashed_at_once> starts;
    for (std::size_t i = 0; i < words.size(); ++i) starts[i] = slots_.first(hash_(words[i]));
    const auto request = [&, is_large = size() > most_cached](std::size_t i) {
      if (!is_large) return;
      prefetch_line(starts[i]);
      prefetch_after(starts[i], 2 * sizeof(Slot) - 1);
    };
    for_each_requested(words.size(), request, [&](std::size_t i) {
      Slot* slot = starts[i];
      while (slot->word != words[i] && slot->count != 0) slot = slots_.next(slot);
      visit(i, *slot);
    });
  }

  void grow() {
    HashSlots<Slot> larger(2 * slots_.size());
    for_each_checked(slots_.all(), [&](const Slot& own) {
      if (own.count == 0) return;
      Slot* slot = larger.first(hash_(own.word));
      while (slot->count != 0) slot = larger.next(slot);
      *slot = own;
    });
    slots_ = std::move(larger);
  }

  SecretHash hash_;
  HashSlots<Slot> slots_;
  std::vector<std::uint64_t> words_;
};

class LabelCodes {
 public:
  /// Writes a code for each text.
  void encode(std::span<const std::string_view> texts, std::uint32_t* codes) {
    for (std::size_t first = 0; first < texts.size(); first += hashed_at_once) {
      const std::span batch = texts.subspan(first, std::min(hashed_at_once, texts.size() - first));
      while (!slots_.has_room(size() + batch.size())) grow();
      guess_each(batch, codes + first,
                 [&](std::size_t i, std::uint64_t hash) { codes[first + i] = place(batch[i], hash); });
    }
  }

  /// Writes the code of each of up to `hashed_at_once` texts, or `no_hash_code`. Several threads may call it
  /// at once.
  void find(std::span<const std::string_view> texts, std::uint32_t* codes) const noexcept {
    guess_each(texts, codes, [&](std::size_t i, std::uint64_t hash) {
      const Slot* const slot = search(texts[i], hash);
      codes[i] = slot->entry != nullptr ? slot->code : no_hash_code;
    });
  }

  [[nodiscard]] std::uint32_t code_of(std::string_view text) {
    if (!slots_.has_room(size() + 1)) grow();
    return place(text, hash_(text));
  }

  [[nodiscard]] std::size_t size() const noexcept { return entries_.size(); }
  [[nodiscard]] std::string_view operator[](std::size_t code) const noexcept {
    return text_at(entries_[code]);
  }

 private:
  using Length = std::uint32_t;

  struct Slot {
    const char* entry;  // A `Length`, and then the text.
    std::uint32_t tag;  // The top half of the hash.
    std::uint32_t code;
  };

  [[nodiscard]] static std::string_view text_at(const char* entry) noexcept {
    Length length = 0;
    std::memcpy(&length, entry, sizeof length);
    return {entry + sizeof length, length};
  }

  // The first slot from this one on that is free or has the hash's tag.
  [[nodiscard]] Slot* candidate(Slot* slot, std::uint64_t hash) const noexcept {
    while (slot->tag != hash >> 32 && slot->entry != nullptr) slot = slots_.next(slot);
    return slot;
  }

  // Writes the codes of the texts that the first slot with their tag has, which is nearly all that are known.
  // Hands over the others, in order, with their hashes.
  template <std::invocable<std::size_t, std::uint64_t> Visit>
  void guess_each(std::span<const std::string_view> texts, std::uint32_t* codes, Visit visit) const {
    std::array<std::uint64_t, hashed_at_once> hashes;
    std::array<const char*, hashed_at_once> entries;
    const bool is_large = size() > most_cached;
    const auto request_slot = [&](std::size_t i) {
      const Slot* const first = slots_.first(hashes[i] = hash_(texts[i]));
      if (!is_large) return;
      prefetch_line(first);
      prefetch_after(first, sizeof(Slot));
    };
    for_each_requested(texts.size(), request_slot, [&](std::size_t i) {
      const Slot* const slot = candidate(slots_.first(hashes[i]), hashes[i]);
      entries[i] = slot->entry;
      codes[i] = slot->code;
    });
    const auto request_text = [&](std::size_t i) {
      if (!is_large) return;
      // A request for an address that is not mapped is slow.
      const void* const entry = entries[i] != nullptr ? entries[i] : texts[i].data();
      prefetch_line(entry);
      prefetch_after(entry, sizeof(Length) + texts[i].size() - 1);
    };
    for_each_requested(texts.size(), request_text, [&](std::size_t i) {
      if (entries[i] == nullptr || text_at(entries[i]) != texts[i]) visit(i, hashes[i]);
    });
  }

  // The slot that has the text, or the free one where it belongs.
  [[nodiscard]] Slot* search(std::string_view text, std::uint64_t hash) const noexcept {
    Slot* slot = candidate(slots_.first(hash), hash);
    while (slot->entry != nullptr && text_at(slot->entry) != text) slot = candidate(slots_.next(slot), hash);
    return slot;
  }

  [[nodiscard]] std::uint32_t place(std::string_view text, std::uint64_t hash) {
    Slot* const slot = search(text, hash);
    if (slot->entry != nullptr) return slot->code;
    entries_.push_back(copy(text));
    *slot = {entries_.back(), static_cast<std::uint32_t>(hash >> 32), static_cast<std::uint32_t>(size() - 1)};
    return slot->code;
  }

  [[nodiscard]] const char* copy(std::string_view text) {
    const std::size_t bytes = sizeof(Length) + text.size();
    if (blocks_.empty() || used_ + bytes > blocks_.back().size()) {
      // Blocks double from 4 KiB to 16 MiB.
      blocks_.emplace_back(std::max(bytes, std::size_t{4096} << std::min<std::size_t>(blocks_.size(), 12)));
      used_ = 0;
    }
    char* const entry = blocks_.back().data() + std::exchange(used_, used_ + bytes);
    const auto length = static_cast<Length>(text.size());
    std::memcpy(entry, &length, sizeof length);
    std::copy(text.begin(), text.end(), entry + sizeof length);
    return entry;
  }

  void grow() {
    HashSlots<Slot> larger(2 * slots_.size());
    // Up to 2^32 slots, the tag has all the bits that choose one.
    const bool has_enough_bits = larger.size() >> 33 == 0;
    for_each_checked(slots_.all(), [&](const Slot& own) {
      if (own.entry == nullptr) return;
      Slot* slot = larger.first(has_enough_bits ? std::uint64_t{own.tag} << 32 : hash_(text_at(own.entry)));
      while (slot->entry != nullptr) slot = larger.next(slot);
      *slot = own;
    });
    slots_ = std::move(larger);
  }

  SecretHash hash_;
  HashSlots<Slot> slots_;
  std::vector<const char*> entries_;
  std::vector<Buffer<char>> blocks_;
  std::size_t used_ = 0;  // Of the last block.
};

}  // namespace bsi::detail
