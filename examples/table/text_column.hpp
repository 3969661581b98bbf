// Collects a column of labels, such as a channel or an experiment's arm.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "table/errors.hpp"
#include "table/number_column.hpp"

namespace examples {

/// Holds each label once, and 4 bytes a row. Labels are compared as they are written.
class TextColumn {
 public:
  /// The code of an empty cell.
  static constexpr std::uint32_t absent = std::numeric_limits<std::uint32_t>::max();

  TextColumn(ColumnPlace place, const NumberOptions& options)
      : place_(std::move(place)), missing_(options.missing) {}

  void append(std::string_view cell);

  /// Call after the last row. Sorts the labels: by size if all are numbers, and otherwise by their bytes.
  void finish();

  [[nodiscard]] const ColumnPlace& place() const noexcept { return place_; }
  [[nodiscard]] const std::vector<std::string>& labels() const noexcept { return labels_; }
  /// One a row: an index in `labels`, or `absent`.
  [[nodiscard]] std::span<const std::uint32_t> codes() const noexcept { return codes_; }
  [[nodiscard]] std::optional<std::uint32_t> find(const std::string& label) const;
  /// Whether it has labels, and all of them are numbers.
  [[nodiscard]] bool holds_numbers() const noexcept { return holds_numbers_; }

  /// The first labels in quotes, for a message.
  [[nodiscard]] std::string describe_labels() const;

 private:
  ColumnPlace place_;
  std::vector<std::string> missing_;
  std::unordered_map<std::string, std::uint32_t> code_of_;
  std::vector<std::string> labels_;
  std::vector<std::uint32_t> codes_;
  bool holds_numbers_ = false;
};

}  // namespace examples
