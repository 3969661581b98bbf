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

  Respelled(const Respelled&) = delete;
  Respelled& operator=(const Respelled&) = delete;

  [[nodiscard]] const ArrowArray& array() const noexcept {
    return field_.index_bytes > 0 ? indexes_ : texts_;
  }

 private:
  /// Makes a row of what has been appended to `text_` since the last row.
  void end_row(bool is_valid) {
    const std::size_t row = offsets_.size() - 1;
    valid_[row / 8] |= static_cast<std::uint8_t>((is_valid ? 1U : 0U) << (row % 8));
    nulls_ += is_valid ? 0 : 1;
    offsets_.push_back(std::ssize(text_));
  }

  void append(const std::optional<std::string>& text) {
    if (!text) throw ValueError(field_.about("has a date outside the years 1 to 9999"));
    text_ += *text;
  }

  void add_bytes(const ArrowArray& values) {
    const std::uint32_t width = field_.stored[0].bytes;
    const bool is_uuid = field_.storage == Storage::uuid;
    const bool has_nulls = values.null_count != 0 && values.buffers[0] != nullptr;
    text_.reserve(static_cast<std::size_t>(values.length) * (is_uuid ? 36 : width));
    Steps steps;
    for (std::int64_t at = values.offset; at < values.offset + values.length; ++at) {
      const bool is_valid = !has_nulls || bit_in(values.buffers[0], at) != 0;
      const char* const bytes = static_cast<const char*>(values.buffers[1]) + at * width;
      if (is_valid && is_uuid) append_uuid(bytes, text_);
      if (is_valid && !is_uuid) text_.append(bytes, width);
      end_row(is_valid);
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
        end_row(tile.is_valid(i));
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
        end_row(is_valid);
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
