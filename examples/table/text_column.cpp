#include "table/text_column.hpp"

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <tuple>

#include "table/decimal.hpp"
#include "table/text.hpp"

namespace examples {
namespace {

// Empty unless one decimal mark reads every label.
[[nodiscard]] std::vector<Decimal> as_numbers(const std::vector<std::string>& labels) {
  for (const DecimalMark mark : {DecimalMark::point, DecimalMark::comma}) {
    std::vector<Decimal> numbers;
    for (const std::string& label : labels) {
      std::optional<Decimal> number = parse_decimal(label, mark);
      if (!number) break;
      numbers.push_back(std::move(*number));
    }
    if (numbers.size() == labels.size()) return numbers;
  }
  return {};
}

[[nodiscard]] bool is_less(const Decimal& a, const Decimal& b) noexcept {
  const auto magnitude = [](const Decimal& number) {
    return std::tuple(!number.digits.empty(), std::ssize(number.digits) + number.exponent,
                      std::string_view(number.digits));
  };
  if (a.negative != b.negative) return a.negative;
  return a.negative ? magnitude(b) < magnitude(a) : magnitude(a) < magnitude(b);
}

}  // namespace

void TextColumn::append(std::string_view cell) {
  if (is_missing(cell, missing_)) {
    codes_.push_back(absent);
    return;
  }
  const auto [entry, is_new] =
      code_of_.try_emplace(std::string(cell), static_cast<std::uint32_t>(labels_.size()));
  if (is_new) labels_.emplace_back(cell);
  codes_.push_back(entry->second);
}

void TextColumn::finish() {
  const std::vector<Decimal> numbers = as_numbers(labels_);
  holds_numbers_ = !numbers.empty();
  std::vector<std::uint32_t> order(labels_.size());
  std::iota(order.begin(), order.end(), std::uint32_t{0});
  std::sort(order.begin(), order.end(), [&](std::uint32_t a, std::uint32_t b) {
    if (holds_numbers_ && is_less(numbers[a], numbers[b])) return true;
    if (holds_numbers_ && is_less(numbers[b], numbers[a])) return false;
    return labels_[a] < labels_[b];
  });

  std::vector<std::uint32_t> new_code(order.size());
  std::vector<std::string> sorted(order.size());
  for (std::uint32_t code = 0; code < order.size(); ++code) {
    new_code[order[code]] = code;
    sorted[code] = std::move(labels_[order[code]]);
    code_of_[sorted[code]] = code;
  }
  labels_ = std::move(sorted);
  for (std::uint32_t& code : codes_) code = code == absent ? absent : new_code[code];
}

std::optional<std::uint32_t> TextColumn::find(const std::string& label) const {
  const auto entry = code_of_.find(label);
  return entry == code_of_.end() ? std::nullopt : std::optional(entry->second);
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
