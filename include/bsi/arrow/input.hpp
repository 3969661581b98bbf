// An Arrow array or stream on its way in.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <system_error>
#include <utility>
#include <vector>

#include "bsi/arrow/c_interface.hpp"
#include "bsi/detail/base/numbers.hpp"
#include "bsi/error.hpp"

namespace bsi {
namespace detail {

template <class T>
concept ArrowStruct =
    std::same_as<T, ArrowSchema> || std::same_as<T, ArrowArray> || std::same_as<T, ArrowArrayStream>;

/// Releases a struct exactly once.
template <ArrowStruct T>
class Owned {
 public:
  Owned() noexcept = default;
  /// Leaves the caller's marked as released.
  explicit Owned(T* theirs) noexcept : value_(theirs != nullptr ? *theirs : T{}) {
    if (theirs != nullptr) theirs->release = nullptr;
  }
  Owned(Owned&& other) noexcept : Owned(&other.value_) {}
  Owned& operator=(Owned other) noexcept {
    std::swap(value_, other.value_);
    return *this;
  }
  ~Owned() {
    if (is_live()) value_.release(&value_);
  }

  [[nodiscard]] bool is_live() const noexcept { return value_.release != nullptr; }
  [[nodiscard]] T* get() noexcept { return &value_; }

 private:
  T value_{};
};

[[noreturn]] inline void throw_released() {
  throw ValueError("bsi: the Arrow data is null, or has already been released");
}

/// Throws IoError, with the stream's own message, if one of its calls returned an error.
inline void check_status(ArrowArrayStream& stream, std::int32_t status) {
  if (status == 0) return;
  const char* const cause = stream.get_last_error(&stream);
  throw IoError(concatenate({"bsi: the Arrow stream failed: ",
                             cause != nullptr ? cause : std::generic_category().message(status)}));
}

/// Asks a stream for its schema, and leaves its batches unread.
[[nodiscard]] inline Owned<ArrowSchema> schema_of(ArrowArrayStream& stream) {
  if (stream.release == nullptr) throw_released();
  ArrowSchema fetched{};
  check_status(stream, stream.get_schema(&stream, &fetched));
  if (fetched.release == nullptr) throw_released();
  return Owned(&fetched);
}

}  // namespace detail

/// It takes the structs over at once, as Arrow's consumers do, and releases each exactly once whatever
/// happens.
class ArrowInput {
 public:
  ArrowInput(ArrowArrayStream* stream) noexcept : stream_(stream) {}
  ArrowInput(ArrowSchema* schema, ArrowArray* array) noexcept : schema_(schema), only_(array) {}

  // For the library's own functions.

  [[nodiscard]] const ArrowSchema& schema() {
    if (!schema_.is_live()) schema_ = detail::schema_of(*stream_.get());
    return *schema_.get();
  }

  /// The next batch, which lasts until the one after is asked for. Null at the end.
  [[nodiscard]] const ArrowArray* next() {
    if (!stream_.is_live() && !only_.is_live()) detail::throw_released();
    if (!stream_.is_live()) return place_++ == 0 ? only_.get() : nullptr;
    if (place_ < held_.size()) return held_[place_++].get();
    if (has_ended_) return nullptr;
    if (!holds_) held_.clear();
    ArrowArray fetched{};
    detail::check_status(*stream_.get(), stream_.get()->get_next(stream_.get(), &fetched));
    detail::Owned batch(&fetched);
    has_ended_ = !batch.is_live();
    if (has_ended_) return nullptr;
    held_.push_back(std::move(batch));
    place_ = held_.size();
    return held_.back().get();
  }

  /// Goes back to the first batch. Once this has been called, all are kept, so call it before the first pass
  /// too.
  void rewind() noexcept {
    holds_ = true;
    place_ = 0;
  }

 private:
  detail::Owned<ArrowArrayStream> stream_;
  detail::Owned<ArrowSchema> schema_;
  detail::Owned<ArrowArray> only_;
  std::vector<detail::Owned<ArrowArray>> held_;
  std::size_t place_ = 0;
  bool holds_ = false;
  bool has_ended_ = false;
};

}  // namespace bsi
