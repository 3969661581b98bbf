// A vector's slices, with the single updates that are still to be made in them.
//
// A key that joins or leaves a packed chunk would shift the ranks after it, and one that adds or removes a
// container moves half of a directory. Such updates wait in a table. The next operation that reads the whole
// vector makes them first: one by one if they are few, and otherwise all in one pass. So a series of them
// takes linear time.
#pragma once

#include <pthread.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <unordered_map>
#include <utility>

#include "bsi/detail/algorithms/build.hpp"
#include "bsi/detail/algorithms/masks.hpp"
#include "bsi/detail/algorithms/update.hpp"

namespace bsi::detail {

/// Any number of threads may call its const members.
class EditedSlices {
 public:
  EditedSlices() noexcept = default;
  EditedSlices(Slices&& slices) noexcept : slices_(std::move(slices)) {}
  EditedSlices(EditedSlices&&) noexcept = default;
  EditedSlices& operator=(EditedSlices&& other) noexcept {
    slices_ = std::exchange(other.slices_, {});
    waiting_ = std::move(other.waiting_);
    return *this;
  }
  EditedSlices(const EditedSlices& other) : slices_(other.settled()) {}
  EditedSlices& operator=(const EditedSlices& other) { return *this = EditedSlices(other); }

  /// With every update made.
  [[nodiscard]] const Slices& settled() const {
    if (is_waiting()) settle();
    return slices_;
  }
  [[nodiscard]] Arena& arena() noexcept { return slices_.arena(); }

  [[nodiscard]] std::uint64_t size() const noexcept { return waiting_ ? waiting_->size : slices_.size(); }

  [[nodiscard]] std::size_t memory_bytes() const noexcept {
    if (!is_waiting()) return slices_.memory_bytes();
    const Lock lock(waiting_->mutex);
    return slices_.memory_bytes() + waiting_->codes.bucket_count() * sizeof(void*) +
           waiting_->codes.size() * (sizeof(void*) + sizeof(Codes::value_type));
  }

  [[nodiscard]] bool contains(Position position) const {
    return is_waiting() ? find(position).has_value() : slices_.keys().contains(position);
  }

  [[nodiscard]] std::optional<Code> find(Position position) const {
    if (!is_waiting()) return detail::find(slices_, position);
    const Lock lock(waiting_->mutex);
    const auto found = waiting_->codes.find(position);
    return found != waiting_->codes.end() ? found->second : detail::find(slices_, position);
  }

  /// Takes a key from its present code to another, where no code means absent. If it throws, nothing changed.
  void update(Position position, std::optional<Code> from, std::optional<Code> to, Layout layout) {
    // Moving this many entries costs about as much as a key's share of a pass does.
    constexpr std::size_t most_shifts = 2048;
    // A pass costs what the vector does, so it happens more seldom as that grows.
    if (is_waiting() && waiting_->codes.size() > 4096 + slices_.size() / 4) settle();
    if (!is_waiting()) waiting_.reset();
    prepare();
    if ((waiting_ && waiting_->codes.contains(position)) ||
        !Editor(slices_).update(position, from, to, layout, most_shifts)) {
      if (!waiting_) waiting_ = std::make_unique<Waiting>(layout, slices_.size());
      waiting_->codes.insert_or_assign(position, to);
      waiting_->any = true;
    }
    if (waiting_) waiting_->size = waiting_->size + (to ? 1 : 0) - (from ? 1 : 0);
  }

 private:
  using Codes = std::unordered_map<Position, std::optional<Code>>;

  struct Waiting {
    Waiting(Layout its_layout, std::uint64_t keys) noexcept : layout(its_layout), size(keys) {}

    Layout layout;
    /// The keys, once the updates are made.
    std::uint64_t size;
    std::atomic<bool> any = false;
    /// Guards `codes` and the slices, while there are any.
    pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    Codes codes;
  };

  [[nodiscard]] bool is_waiting() const noexcept { return waiting_ && waiting_->any; }

  void prepare() const {
    if (slices_.arena().is_read_only() || Editor(slices_).is_worn()) slices_ = repacked(slices_);
  }

  void settle() const {
    const Lock lock(waiting_->mutex);
    Codes& codes = waiting_->codes;
    // Unpacking a chunk costs about as much as this many keys do in a pass.
    constexpr std::uint64_t unpacking_cost = 2048;
    if (codes.size() > 8 + slices_.size() / unpacking_cost) {
      slices_ = merged();
    } else {
      for (const auto& [position, code] : codes) {
        prepare();
        const std::optional<Code> before = detail::find(slices_, position);
        while (!Editor(slices_).update(position, before, code, waiting_->layout, ~std::size_t{0}))
          Editor(slices_).unpack(chunk_of(position));
      }
    }
    Codes().swap(codes);
    waiting_->any = false;
  }

  [[nodiscard]] Slices merged() const {
    StoredRows given;
    StoredRows erased;
    for (const auto& [position, code] : waiting_->codes)
      (code ? given : erased).push_back({position, code.value_or(0)});
    Slices both = overlaid(slices_, build(given, &waiting_->layout, {}));
    if (erased.size() == 0) return both;
    return filter(both, combine(both, build(erased, nullptr, {}), SetOperation::without), {});
  }

  mutable Slices slices_;
  std::unique_ptr<Waiting> waiting_;
};

}  // namespace bsi::detail
