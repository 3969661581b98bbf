// Rewrites a batch of UUIDs, periods, intervals or fixed-size binary as an array of text, so that readers
// need to know only Arrow's own layouts of text.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "bsi/arrow/detail/spelling.hpp"

namespace bsi::detail {

/// An array of large strings with the same rows as the source array, which must outlive it. Of a dictionary
/// array, only the dictionary is rewritten.
class Respelled {
  using Storage = Field::Storage;

 public:
  /// Throws ValueError if the array does not have the field's layout, or if a value cannot be written.
  Respelled(const Field& field, const ArrowArray& source) : field_(field), indexes_(source) {
    field.require_layout(field.index_bytes == 0 || source.dictionary != nullptr);
    const ArrowArray& values = field.index_bytes > 0 ? *source.dictionary : source;
    field.require_layout(values.length >= 0 && values.offset >= 0 && values.n_buffers >= 1);
    offsets_.reserve(static_cast<std::size_t>(values.length) + 1);
    valid_.resize(static_cast<std::size_t>(values.length) / 8 + 1);
    if (field.storage == Storage::interval) {
      add_intervals(values);
    } else {
      field.require_layout(has_buffers(values, 2));
      field.storage == Storage::uuid || field.storage == Storage::fixed_binary ? add_bytes(values)
                                                                               : add_periods(values);
    }
    buffers_ = {valid_.data(), offsets_.data(), text_.data()};
    texts_ = {values.length, nulls_, 0, 3, 0, buffers_.data(), nullptr, nullptr, nullptr, nullptr};
    indexes_.dictionary = &texts_;
  }

  /// Only some rows of an array that has no dictionary. They keep their places.
  Respelled(const Field& field, const ArrowArray& source, std::int64_t first, std::int64_t count)
      : Respelled(field, slice_of(source, first, count)) {
    texts_.offset = -first;
  }

  Respelled(const Respelled&) = delete;
  Respelled& operator=(const Respelled&) = delete;

  [[nodiscard]] const ArrowArray& array() const noexcept {
    return field_.index_bytes > 0 ? indexes_ : texts_;
  }

 private:
  [[nodiscard]] static ArrowArray slice_of(ArrowArray array, std::int64_t first,
                                           std::int64_t count) noexcept {
    // A negative offset stays one, and is refused.
    array.offset += array.offset >= 0 ? first : 0;
    array.length = count;
    return array;
  }

  /// Makes a row of `text_` from the end of the last row up to `end`.
  void end_row(bool is_valid, std::size_t end) {
    const std::size_t row = offsets_.size() - 1;
    valid_[row / 8] |= static_cast<std::uint8_t>((is_valid ? 1U : 0U) << (row % 8));
    nulls_ += is_valid ? 0 : 1;
    offsets_.push_back(static_cast<std::int64_t>(end));
  }

  void append(const std::optional<std::string>& text) {
    if (!text) throw ValueError(field_.about("has a date outside the years 1 to 9999"));
    text_ += *text;
  }

  void add_bytes(const ArrowArray& values) {
    const std::uint32_t width = field_.stored[0].bytes;
    const bool is_uuid = field_.storage == Storage::uuid;
    const bool has_nulls = values.null_count != 0 && values.buffers[0] != nullptr;
    const std::size_t length = is_uuid ? 36 : width;
    text_.reserve(static_cast<std::size_t>(values.length) * length);
    prefer_huge_pages(text_.data(), text_.capacity());
    text_.resize(static_cast<std::size_t>(values.length) * length);
    std::size_t end = 0;
    Steps steps;
    for (std::int64_t at = values.offset; at < values.offset + values.length; ++at) {
      const bool is_valid = !has_nulls || bit_in(values.buffers[0], at) != 0;
      const char* const bytes = static_cast<const char*>(values.buffers[1]) + at * width;
      if (is_valid && is_uuid) write_uuid(bytes, &text_[end]);
      if (is_valid && !is_uuid) std::copy_n(bytes, width, &text_[end]);
      end_row(is_valid, end += is_valid ? length : 0);
      steps.take();
    }
  }

  void add_periods(const ArrowArray& values) {
    // Neighbouring rows usually share a period, whose text is then written only once.
    std::int64_t last = 0;
    std::optional<std::string> text = period_text(field_.storage, last);
    const ArrowCells cells{
        field_.stored.data(), &values, nullptr, 0, 0, static_cast<std::size_t>(values.length)};
    for_each_tile(cells, [&](const Tile& tile) {
      for (std::size_t i = 0; i < tile.size(); ++i) {
        const auto ordinal = static_cast<std::int64_t>(tile.words()[i]);
        if (std::exchange(last, ordinal) != ordinal) text = period_text(field_.storage, ordinal);
        if (tile.is_valid(i)) append(text);
        end_row(tile.is_valid(i), text_.size());
      }
    });
  }

  void add_intervals(const ArrowArray& values) {
    field_.require_layout(values.n_children == 2);
    std::array<ArrowCells, 2> ends;
    for (std::size_t side = 0; side < 2; ++side) {
      const ArrowArray& own = *values.children[side];
      field_.require_layout(has_buffers(own, 2) && own.length >= values.offset + values.length);
      ends[side] = {&field_.stored[side], &own, &values, 0, 0, static_cast<std::size_t>(values.length)};
    }
    for_each_tile(ends[0], [&](const Tile& left) {
      const Tile right(ends[1].part(offsets_.size() - 1, left.size()));
      for (std::size_t i = 0; i < left.size(); ++i) {
        const bool is_valid = left.is_valid(i) && right.is_valid(i);
        if (is_valid) {
          text_ += field_.brackets[0];
          append(interval_end_text(left, i));
          text_ += ", ";
          append(interval_end_text(right, i));
          text_ += field_.brackets[1];
        }
        end_row(is_valid, text_.size());
      }
    });
  }

  const Field& field_;
  std::vector<std::uint8_t> valid_;
  std::vector<std::int64_t> offsets_{0};
  std::string text_;
  std::int64_t nulls_ = 0;
  std::array<const void*, 3> buffers_{};
  ArrowArray texts_{};
  /// A copy of the source's struct that has `texts_` as its dictionary. It is never released.
  ArrowArray indexes_;
};

}  // namespace bsi::detail
