// Collects a column of labels, such as a channel, a date or an experiment's arm.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <limits>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bsi/detail/base/hash_codes.hpp"
#include "bsi/table/detail/amount.hpp"
#include "bsi/table/detail/cell_options.hpp"
#include "bsi/table/detail/date_column.hpp"
#include "bsi/table/detail/errors.hpp"
#include "bsi/table/detail/lookalikes.hpp"
#include "bsi/table/detail/missing.hpp"
#include "bsi/table/detail/numeral.hpp"
#include "bsi/table/detail/text.hpp"

namespace bsi::detail::tabular {

/// What all of a column's labels are, markers such as NA aside. Yes and no are numbers.
/// `ranked` labels are text with an order of its own, as an ordered category has.
enum class LabelKind : std::uint8_t { text, numbers, dates, ranked };

/// Holds each label once, and 4 bytes a row. A no-break space is a space.
class TextColumn {
 public:
  /// The code of an empty cell.
  static constexpr std::uint32_t absent = std::numeric_limits<std::uint32_t>::max();

  TextColumn(ColumnPlace place, CellOptions options)
      : place_(std::move(place)), options_(std::move(options)) {}

  void reserve(std::size_t rows) {
    codes_.reserve(rows);
    prefer_huge_pages(codes_.data(), rows * sizeof(std::uint32_t));
  }

  /// A cell's code until `finish`, without adding a row.
  [[nodiscard]] std::uint32_t add_label(std::string_view cell) {
    if (is_missing(cell, options_.missing)) return absent;
    return has_non_ascii(cell) ? known_.code_of(with_plain_spaces(cell)) : known_.code_of(cell);
  }
  void append_codes(std::span<const std::uint32_t> codes) {
    codes_.insert(codes_.end(), codes.begin(), codes.end());
  }
  void append(std::string_view cell) { codes_.push_back(add_label(cell)); }
  /// The distinct labels so far.
  [[nodiscard]] std::size_t size() const noexcept { return std::max(known_.size(), labels_.size()); }

  /// Declares the order of the labels. Each batch of a stream may declare one, and the longest counts. Throws
  /// `InputError` if two disagree.
  void add_order(std::vector<std::string> order);

  /// Makes a row absent.
  void clear(std::size_t row) noexcept { codes_[row] = absent; }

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
  [[nodiscard]] std::span<const Numeral> numbers() const noexcept { return numbers_; }
  /// The currency or percent sign of a column of numbers, if any.
  [[nodiscard]] std::string_view unit() const noexcept { return unit_; }

  /// Of a ranked column: all the labels that it could have, rising.
  [[nodiscard]] const std::vector<std::string>& order() const noexcept { return order_; }

  /// One a row: an index in `labels`, or `absent`.
  [[nodiscard]] std::span<const std::uint32_t> codes() const noexcept { return codes_; }
  /// The same by meaning: a marker is `absent`, and all spellings of a date have the code of one.
  [[nodiscard]] std::vector<std::uint32_t> value_codes() const;
  /// The label that is spelled so, or else the one that is the same number or date. It takes time in
  /// proportion to the labels.
  [[nodiscard]] std::optional<std::uint32_t> find(std::string_view label) const;

  /// The first labels in quotes, for a message.
  [[nodiscard]] std::string describe_labels() const;
  /// What the user should know of how the cells were read.
  [[nodiscard]] const std::vector<std::string>& notes() const noexcept { return notes_; }
  /// The same about the markers that count as empty, for a use that takes them so. Empty if there are none.
  [[nodiscard]] const std::string& marker_note() const noexcept { return marker_note_; }
  /// Why the dates may be out of order, or nothing.
  [[nodiscard]] const std::string& order_doubt() const noexcept { return order_doubt_; }

 private:
  // Each takes the codes of the labels that are no markers, in the order of their bytes. If all those labels
  // are of its kind, it sorts the codes and returns true.
  [[nodiscard]] bool sort_as_numbers(std::vector<std::uint32_t>& order);
  [[nodiscard]] bool sort_as_dates(std::vector<std::uint32_t>& order);
  void sort_by_rank(std::vector<std::uint32_t>& order);
  void note_markers(std::span<const std::uint32_t> markers);
  void note_lookalikes();

  ColumnPlace place_;
  CellOptions options_;
  LabelCodes known_;  // Until `finish`.
  std::vector<std::string> labels_;
  std::vector<std::uint32_t> codes_;
  std::vector<std::string> order_;
  LabelKind kind_ = LabelKind::text;
  std::size_t value_count_ = 0;
  std::vector<Numeral> numbers_;
  std::string_view unit_;
  std::vector<bool> repeats_date_;  // For each value: whether it spells the date of the one before.
  std::vector<std::string> notes_;
  std::string marker_note_;
  std::string order_doubt_;
};

inline void TextColumn::add_order(std::vector<std::string> order) {
  for (std::string& label : order) label = with_plain_spaces(label);
  if (order.size() > order_.size()) std::swap(order, order_);
  auto next = order_.begin();
  for (const std::string& label : order) {
    next = std::find(next, order_.end(), label);
    if (next == order_.end())
      place_.fail("its batches order their categories in different ways, at " + in_quotes(label));
  }
}

inline void TextColumn::sort_by_rank(std::vector<std::uint32_t>& order) {
  std::unordered_map<std::string_view, std::size_t> ranks;
  for (const std::string& label : order_) ranks.emplace(label, ranks.size());
  std::ranges::stable_sort(order, {}, [&](std::uint32_t code) { return ranks[labels_[code]]; });
  kind_ = LabelKind::ranked;
}

inline void TextColumn::finish() {
  labels_.reserve(known_.size());
  for (std::size_t code = 0; code < known_.size(); ++code) labels_.emplace_back(known_[code]);
  known_ = {};
  std::vector<std::uint32_t> order(labels_.size());
  std::iota(order.begin(), order.end(), std::uint32_t{0});
  std::vector<std::uint32_t> markers;
  std::ranges::copy_if(order, std::back_inserter(markers),
                       [this](std::uint32_t code) { return is_marker(labels_[code]); });
  std::ranges::sort(order, [this](std::uint32_t a, std::uint32_t b) { return labels_[a] < labels_[b]; });

  std::vector<std::uint32_t> values = order;
  std::erase_if(values, [this](std::uint32_t code) { return is_marker(labels_[code]); });
  value_count_ = order.size();
  if (!order_.empty()) {
    sort_by_rank(order);
    markers.clear();
  } else if (!values.empty() && (sort_as_numbers(values) || sort_as_dates(values))) {
    value_count_ = values.size();
    order = std::move(values);
    order.insert(order.end(), markers.begin(), markers.end());
  }
  if (!markers.empty()) note_markers(markers);

  std::vector<std::uint32_t> new_code(order.size());
  std::vector<std::string> sorted(order.size());
  for (std::uint32_t code = 0; code < order.size(); ++code) {
    new_code[order[code]] = code;
    sorted[code] = std::move(labels_[order[code]]);
  }
  labels_ = std::move(sorted);
  for (std::uint32_t& code : codes_) code = code == absent ? absent : new_code[code];
  if (kind_ != LabelKind::dates) note_lookalikes();
}

inline bool TextColumn::sort_as_numbers(std::vector<std::uint32_t>& order) {
  const bool has_only_answers = std::ranges::all_of(
      order, [this](std::uint32_t code) { return parse_answer(labels_[code]).has_value(); });
  for (const DecimalMark mark : {DecimalMark::point, DecimalMark::comma}) {
    if (options_.mark.value_or(mark) != mark) continue;
    std::vector<std::pair<Numeral, std::uint32_t>> numbers;
    std::string_view unit;
    for (const std::uint32_t code : order) {
      Amount amount = split_amount(labels_[code]);
      const std::optional<bool> answer = parse_answer(labels_[code]);
      if (answer && (has_only_answers || labels_[code].size() > 1))
        amount.number = *answer ? "true" : "false";
      std::optional<Numeral> number = parse_numeral(amount.number, mark);
      if (unit.empty()) unit = amount.unit;
      if (!number || (!amount.unit.empty() && amount.unit != unit)) break;
      numbers.emplace_back(std::move(*number), code);
    }
    if (numbers.size() < order.size()) continue;
    std::ranges::stable_sort(numbers, is_less, &std::pair<Numeral, std::uint32_t>::first);
    for (auto& [number, code] : numbers) {
      order[numbers_.size()] = code;
      numbers_.push_back(std::move(number));
    }
    unit_ = unit;
    kind_ = LabelKind::numbers;
    return true;
  }
  return false;
}

inline bool TextColumn::sort_as_dates(std::vector<std::uint32_t>& order) {
  if (!parse_date(labels_[order.front()])) return false;
  const DateColumn column = read_dates(labels_, options_.date_order);
  if (!std::ranges::all_of(order, [&](std::uint32_t code) { return column.dates[code].has_value(); })) {
    order_doubt_ = "some cells are dates and some are not, so they are sorted as text";
    return false;
  }
  kind_ = LabelKind::dates;
  if (column.orders.empty()) {
    order_doubt_ = "the dates are sorted as text: " + column.disagreement;
    return true;
  }
  if (!column.assumption.empty()) notes_.push_back(place_.about(column.assumption));

  const auto moments_in = [&column](DateOrder date_order) {
    return [&column, date_order](std::uint32_t code) {
      return column.dates[code].value_or(WrittenDate{}).universal(date_order);
    };
  };
  const auto moment = moments_in(column.orders.front());
  const auto other_moment = moments_in(column.orders.back());
  std::ranges::stable_sort(order, {},
                           [&](std::uint32_t code) { return std::pair(moment(code), other_moment(code)); });
  if (!std::ranges::is_sorted(order, {}, other_moment)) {
    order_doubt_ = "the dates are sorted with the month first, but " + ask_for_order();
  }
  repeats_date_.resize(order.size());
  for (std::size_t at = 1; at < order.size(); ++at) {
    repeats_date_[at] =
        moment(order[at]) == moment(order[at - 1]) && other_moment(order[at]) == other_moment(order[at - 1]);
  }
  return true;
}

inline void TextColumn::note_markers(std::span<const std::uint32_t> markers) {
  const std::string& first = labels_[markers.front()];
  if (kind_ == LabelKind::text) {
    notes_.push_back(place_.about(in_quotes(first) + " is read as text, like the other cells. If it stands " +
                                  "for an empty cell, pass " + option("missing", in_quotes(first))));
    return;
  }
  const auto count = std::ranges::count_if(
      codes_, [markers](std::uint32_t code) { return std::ranges::binary_search(markers, code); });
  marker_note_ = place_.about(describe_markers(static_cast<std::uint64_t>(count), in_quotes(first)));
}

inline void TextColumn::note_lookalikes() {
  const std::span<const std::string> labels = values();
  const auto shortened =
      std::ranges::find_if(labels, [](const std::string& label) { return is_shortened(label); });
  if (shortened != labels.end()) notes_.push_back(place_.about(describe_shortened(*shortened)));
  if (const std::string remark = describe_lookalikes(labels); !remark.empty())
    notes_.push_back(place_.about(remark));
}

inline std::vector<std::uint32_t> TextColumn::value_codes() const {
  std::vector<std::uint32_t> value_of(labels_.size(), absent);
  for (std::uint32_t code = 0; code < value_count_; ++code) {
    value_of[code] = !repeats_date_.empty() && repeats_date_[code] ? value_of[code - 1] : code;
  }
  std::vector<std::uint32_t> codes = codes_;
  for (std::uint32_t& code : codes) code = code == absent ? absent : value_of[code];
  return codes;
}

inline std::optional<std::uint32_t> TextColumn::find(std::string_view label) const {
  const auto found = std::ranges::find(labels_, with_plain_spaces(label));
  if (found != labels_.end()) return static_cast<std::uint32_t>(found - labels_.begin());
  const std::optional<Numeral> number =
      kind_ == LabelKind::numbers ? parse_numeral(label, DecimalMark::point) : std::nullopt;
  const std::optional<WrittenDate> date = kind_ == LabelKind::dates ? parse_date(label) : std::nullopt;
  const auto is_same = [&](std::size_t code) {
    if (number) return !is_less(*number, numbers_[code]) && !is_less(numbers_[code], *number);
    const std::optional<WrittenDate> own = date ? parse_date(labels_[code]) : std::nullopt;
    if (!own) return false;
    if (date->zone && date->fits(DateOrder::ymd) && own->fits(DateOrder::ymd))
      return own->universal(DateOrder::ymd) == date->universal(DateOrder::ymd);
    return own->days == date->days && own->time == date->time && own->zone == date->zone;
  };
  std::optional<std::uint32_t> same;
  for (std::uint32_t code = 0; code < value_count_; ++code) {
    if (is_same(code) && std::exchange(same, code)) return std::nullopt;
  }
  return same;
}

/// The one of some labels that a user's text stands for, or else that text.
[[nodiscard]] inline std::string label_among(std::span<const std::string> labels, std::string_view text) {
  if (text.empty() || std::ranges::find(labels, text) != labels.end()) return std::string(text);
  TextColumn column({}, {});
  for (const std::string& label : labels) column.append(label);
  column.finish();
  const std::optional<std::uint32_t> code = column.find(text);
  return code ? column.labels()[*code] : std::string(text);
}

inline std::string TextColumn::describe_labels() const {
  constexpr std::size_t most_listed = 20;  // A few lines of a terminal.
  std::string text;
  for (std::size_t code = 0; code < std::min(labels_.size(), most_listed); ++code) {
    text += code == 0 ? "" : ", ";
    text += in_quotes(labels_[code]);
  }
  if (labels_.size() > most_listed) text += " and " + std::to_string(labels_.size() - most_listed) + " more";
  return text;
}

}  // namespace bsi::detail::tabular
