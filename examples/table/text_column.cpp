#include "table/text_column.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>

#include "table/amount.hpp"
#include "table/date_column.hpp"
#include "table/lookalikes.hpp"
#include "table/missing.hpp"
#include "table/text.hpp"

namespace examples {

void TextColumn::append(std::string_view cell) {
  constexpr std::size_t batch_rows = 64;  // More misses than a processor keeps in flight.
  pending_.push_back(is_missing(cell, options_.missing) ? std::string() : with_plain_spaces(cell));
  if (pending_.size() == batch_rows) encode_pending();
}

void TextColumn::encode_pending() {
  known_.prefetch(pending_, labels_);
  for (const std::string& label : pending_)
    codes_.push_back(label.empty() ? absent : known_.code_of(label, labels_));
  pending_.clear();
}

void TextColumn::clear(std::size_t row) {
  encode_pending();
  codes_[row] = absent;
}

void TextColumn::finish() {
  encode_pending();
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
  if (!values.empty() && (sort_as_numbers(values) || sort_as_dates(values))) {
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

bool TextColumn::sort_as_numbers(std::vector<std::uint32_t>& order) {
  const bool has_only_answers = std::ranges::all_of(
      order, [this](std::uint32_t code) { return parse_answer(labels_[code]).has_value(); });
  for (const DecimalMark mark : {DecimalMark::point, DecimalMark::comma}) {
    if (options_.mark.value_or(mark) != mark) continue;
    std::vector<std::pair<Decimal, std::uint32_t>> numbers;
    std::string_view unit;
    for (const std::uint32_t code : order) {
      Amount amount = split_amount(labels_[code]);
      const std::optional<bool> answer = parse_answer(labels_[code]);
      if (answer && (has_only_answers || labels_[code].size() > 1))
        amount.number = *answer ? "true" : "false";
      std::optional<Decimal> number = parse_decimal(amount.number, mark);
      if (unit.empty()) unit = amount.unit;
      if (!number || (!amount.unit.empty() && amount.unit != unit)) break;
      numbers.emplace_back(std::move(*number), code);
    }
    if (numbers.size() < order.size()) continue;
    std::ranges::stable_sort(numbers, is_less, &std::pair<Decimal, std::uint32_t>::first);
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

bool TextColumn::sort_as_dates(std::vector<std::uint32_t>& order) {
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

void TextColumn::note_markers(std::span<const std::uint32_t> markers) {
  const std::string& first = labels_[markers.front()];
  if (kind_ == LabelKind::text) {
    notes_.push_back(place_.about(in_quotes(first) + " is read as text, like the other cells. If it stands " +
                                  "for an empty cell, pass --missing " + in_quotes(first)));
    return;
  }
  const auto count = std::ranges::count_if(
      codes_, [markers](std::uint32_t code) { return std::ranges::binary_search(markers, code); });
  notes_.push_back(describe_markers(place_, static_cast<std::uint64_t>(count), first));
}

void TextColumn::note_lookalikes() {
  const std::span<const std::string> labels = values();
  const auto shortened =
      std::ranges::find_if(labels, [](const std::string& label) { return is_shortened(label); });
  if (shortened != labels.end()) notes_.push_back(place_.about(describe_shortened(*shortened)));
  if (const std::string remark = describe_lookalikes(labels); !remark.empty())
    notes_.push_back(place_.about(remark));
}

std::vector<std::uint32_t> TextColumn::value_codes() const {
  std::vector<std::uint32_t> value_of(labels_.size(), absent);
  for (std::uint32_t code = 0; code < value_count_; ++code) {
    value_of[code] = !repeats_date_.empty() && repeats_date_[code] ? value_of[code - 1] : code;
  }
  std::vector<std::uint32_t> codes = codes_;
  for (std::uint32_t& code : codes) code = code == absent ? absent : value_of[code];
  return codes;
}

std::optional<std::uint32_t> TextColumn::find(std::string_view label) const {
  const auto found = std::ranges::find(labels_, with_plain_spaces(label));
  if (found == labels_.end()) return std::nullopt;
  return static_cast<std::uint32_t>(found - labels_.begin());
}

std::string TextColumn::describe_labels() const {
  constexpr std::size_t most_listed = 20;  // A few lines of a terminal.
  std::string text;
  for (std::size_t code = 0; code < std::min(labels_.size(), most_listed); ++code) {
    text += code == 0 ? "" : ", ";
    text += in_quotes(labels_[code]);
  }
  if (labels_.size() > most_listed) text += " and " + std::to_string(labels_.size() - most_listed) + " more";
  return text;
}

}  // namespace examples
