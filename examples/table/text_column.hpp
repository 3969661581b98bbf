// Collects a column of labels, such as a channel, a date or an experiment's arm.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "table/cell_options.hpp"
#include "table/decimal.hpp"
#include "table/errors.hpp"
#include "table/label_codes.hpp"

namespace examples {

/// What all of a column's labels are, markers such as NA aside. Yes and no are numbers.
enum class LabelKind : std::uint8_t { text, numbers, dates };

/// Holds each label once, and 4 bytes a row. A no-break space is a space.
class TextColumn {
 public:
  /// The code of an empty cell.
  static constexpr std::uint32_t absent = std::numeric_limits<std::uint32_t>::max();

  TextColumn(ColumnPlace place, CellOptions options)
      : place_(std::move(place)), options_(std::move(options)) {}

  void append(std::string_view cell);
  /// Makes a row absent.
  void clear(std::size_t row);

  /// Call after the last row. Sorts the labels as their kind does, and text by its bytes.
  void finish();

  [[nodiscard]] const ColumnPlace& place() const noexcept { return place_; }
  [[nodiscard]] const CellOptions& options() const noexcept { return options_; }
  [[nodiscard]] LabelKind kind() const noexcept { return kind_; }
  /// First the values, and then the markers of a column of numbers or dates.
  [[nodiscard]] const std::vector<std::string>& labels() const noexcept { return labels_; }
  /// The labels that stand for something.
  [[nodiscard]] std::span<const std::string> values() const noexcept {
    return {labels_.data(), value_count_};
  }
  /// One for each of `values` in a column of numbers.
  [[nodiscard]] std::span<const Decimal> numbers() const noexcept { return numbers_; }
  /// The currency or percent sign of a column of numbers, if any.
  [[nodiscard]] std::string_view unit() const noexcept { return unit_; }

  /// One a row: an index in `labels`, or `absent`.
  [[nodiscard]] std::span<const std::uint32_t> codes() const noexcept { return codes_; }
  /// The same by meaning: a marker is `absent`, and all spellings of a date have the code of one.
  [[nodiscard]] std::vector<std::uint32_t> value_codes() const;
  /// Takes time in proportion to the labels.
  [[nodiscard]] std::optional<std::uint32_t> find(std::string_view label) const;

  /// The first labels in quotes, for a message.
  [[nodiscard]] std::string describe_labels() const;
  /// What the user should know of how the cells were read.
  [[nodiscard]] const std::vector<std::string>& notes() const noexcept { return notes_; }
  /// Why the dates may be out of order, or nothing.
  [[nodiscard]] const std::string& order_doubt() const noexcept { return order_doubt_; }

 private:
  // Each takes the codes of the labels that are no markers, in the order of their bytes. If all those labels
  // are of its kind, it sorts the codes and returns true.
  [[nodiscard]] bool sort_as_numbers(std::vector<std::uint32_t>& order);
  [[nodiscard]] bool sort_as_dates(std::vector<std::uint32_t>& order);
  void encode_pending();
  void note_markers(std::span<const std::uint32_t> markers);
  void note_lookalikes();

  ColumnPlace place_;
  CellOptions options_;
  LabelCodes known_;  // Until `finish`.
  std::vector<std::string> labels_;
  std::vector<std::uint32_t> codes_;
  std::vector<std::string> pending_;  // The rows after those; empty where absent.
  LabelKind kind_ = LabelKind::text;
  std::size_t value_count_ = 0;
  std::vector<Decimal> numbers_;
  std::string_view unit_;
  std::vector<bool> repeats_date_;  // For each value: whether it spells the date of the one before.
  std::vector<std::string> notes_;
  std::string order_doubt_;
};

}  // namespace examples
