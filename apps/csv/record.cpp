#include "csv/record.hpp"

#include <bit>
#include <cstring>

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

// The first byte from `next` on that is the delimiter, or is a quote, a space or a control character. It
// reads whole words.
[[nodiscard]] const char* next_special(const char* next, char delimiter) noexcept {
  constexpr std::uint64_t ones = 0x0101'0101'0101'0101;
  for (;; next += sizeof ones) {
    std::uint64_t word = 0;
    std::memcpy(&word, next, sizeof word);
    const std::uint64_t others = word ^ (ones * byte_of(delimiter));
    // A byte below a bound borrows from its top bit. A borrow can mislead only about later bytes.
    const std::uint64_t found =
        (((word - ones * ('"' + 1)) & ~word) | ((others - ones) & ~others)) & (ones << 7);
    if (found != 0) return next + std::countr_zero(found) / 8;
  }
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

const char* split_simple_record(const char* next, char delimiter,
                                std::span<std::string_view> cells) noexcept {
  for (std::string_view& cell : cells) {
    const bool is_quoted = *next == '"';
    const char* const start = is_quoted ? next + 1 : next;
    next = next_special(start, is_quoted ? '"' : delimiter);
    while ((*next == ' ' || *next == '!') && (is_quoted || *next != delimiter))
      next = next_special(next + 1, is_quoted ? '"' : delimiter);
    cell = {start, next};
    if (is_quoted && *next++ != '"') return nullptr;
    if (&cell != &cells.back() && *next++ != delimiter) return nullptr;
  }
  next += *next == '\r' ? 1 : 0;
  return *next == '\n' ? next + 1 : nullptr;
}

std::size_t split_record(std::string_view text, bool is_last, Delimiter delimiter, Record& record) {
  record.cells.clear();
  record.unescaped.clear();
  record.line_breaks = 0;
  record.fault = RecordFault::none;
  return Splitter(text, delimiter, record).split(is_last);
}

}  // namespace bsi::apps
