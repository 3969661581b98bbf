#include "csv/record.hpp"

#include <bsi/table/detail/text.hpp>
#include "csv/library.hpp"

namespace bsi::apps {
namespace {

[[nodiscard]] constexpr bool is_line_break(char character) noexcept {
  return character == '\n' || character == '\r';
}

[[nodiscard]] constexpr bool is_space(char character) noexcept {
  return character == ' ' || character == '\t';
}

class Splitter {
 public:
  Splitter(std::string_view text, Delimiter delimiter, Record& record)
      : text_(text), delimiter_(delimiter), record_(&record) {}

  [[nodiscard]] std::size_t split(bool is_last) {
    while (true) {
      skip_padding();
      if (delimiter_.is_aligned() && at_line_end()) {
        break;
      }
      add(peek() == '"' ? take_quoted() : take_plain());
      if (at_line_end()) {
        break;
      }
      ++position_;
    }
    if (position_ == text_.size()) {
      return is_last ? position_ : 0;
    }
    if (text_[position_++] == '\r') {
      if (position_ == text_.size() && !is_last) {
        return 0;  // The line feed of a CRLF may open the next block.
      }
      position_ += peek() == '\n' ? 1U : 0U;
    }
    ++record_->line_breaks;
    return position_;
  }

 private:
  [[nodiscard]] char peek() const noexcept { return position_ < text_.size() ? text_[position_] : '\0'; }

  [[nodiscard]] bool at_line_end() const noexcept {
    return position_ == text_.size() || is_line_break(text_[position_]);
  }

  [[nodiscard]] bool at_gap() const noexcept {
    return peek() == '\t' ||
           (peek() == ' ' && (!delimiter_.wide || text_.substr(position_ + 1).starts_with(' ')));
  }

  void skip_padding() noexcept {
    while (is_space(peek()) && (delimiter_.is_aligned() || peek() != delimiter_.symbol)) {
      ++position_;
    }
  }

  [[nodiscard]] std::string_view take_plain() noexcept {
    const std::size_t start = position_;
    if (delimiter_.is_aligned()) {
      while (!at_line_end() && !at_gap()) {
        ++position_;
      }
    } else {
      // Most bytes of most files pass through this loop; a local index stays in a register.
      std::size_t end = start;
      while (end < text_.size() && text_[end] != delimiter_.symbol && !is_line_break(text_[end])) {
        ++end;
      }
      position_ = end;
    }
    return text_.substr(start, position_ - start);
  }

  [[nodiscard]] std::string_view take_quoted() {
    const std::size_t start = ++position_;
    bool has_doubled_quotes = false;
    while (true) {
      if (position_ == text_.size()) {
        note(RecordFault::unclosed_quote);
        return {};
      }
      const char character = text_[position_++];
      if (character == '"') {
        if (peek() != '"') {
          break;
        }
        has_doubled_quotes = true;
        ++position_;
      } else if (character == '\n' || (character == '\r' && peek() != '\n')) {
        ++record_->line_breaks;
      }
    }
    const std::string_view inside = text_.substr(start, position_ - 1 - start);
    // Accepting such text would let two stray quotes swallow the rows between them.
    if (!trimmed(take_plain()).empty()) {
      note(RecordFault::text_after_quote);
    }
    return has_doubled_quotes ? unescape(inside) : inside;
  }

  [[nodiscard]] std::string_view unescape(std::string_view inside) {
    std::string& storage = record_->unescaped;
    if (storage.capacity() < text_.size()) {
      storage.reserve(text_.size());  // Once, so that earlier cells of the record never move.
    }
    const std::size_t start = storage.size();
    for (std::size_t index = 0; index < inside.size(); index += inside[index] == '"' ? 2U : 1U) {
      storage += inside[index];
    }
    return std::string_view(storage).substr(start);
  }

  void add(std::string_view cell) {
    if (record_->cells.size() == most_columns) {
      note(RecordFault::too_many_columns);
    } else {
      const std::string_view content = trimmed(cell);
      record_->cells.emplace_back(content.data(), content.size());
    }
  }

  void note(RecordFault fault) noexcept {
    if (record_->fault == RecordFault::none) {
      record_->fault = fault;
      record_->fault_column = record_->cells.size();
    }
  }

  std::string_view text_;
  Delimiter delimiter_;
  Record* record_;
  std::size_t position_ = 0;
};

}  // namespace

std::size_t split_record(std::string_view text, bool is_last, Delimiter delimiter, Record& record) {
  record.cells.clear();
  record.unescaped.clear();
  record.line_breaks = 0;
  record.fault = RecordFault::none;
  return Splitter(text, delimiter, record).split(is_last);
}

}  // namespace bsi::apps
