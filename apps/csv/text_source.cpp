#include "csv/text_source.hpp"

#include <iconv.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstring>
#include <string_view>
#include <system_error>
#include <utility>

#include <bsi/table/detail/text.hpp>
#include "csv/encoding_guess.hpp"
#include "csv/library.hpp"

namespace bsi::apps {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view bytes;
  std::string_view meaning;
};

// UTF-32LE comes before UTF-16LE, whose mark is a prefix of its own.
constexpr std::array byte_order_marks{
    Signature{"\xEF\xBB\xBF", ""},           Signature{"\xFF\xFE\0\0"sv, "UTF-32LE"},
    Signature{"\0\0\xFE\xFF"sv, "UTF-32BE"}, Signature{"\xFF\xFE", "UTF-16LE"},
    Signature{"\xFE\xFF", "UTF-16BE"},
};

constexpr std::array binary_formats{
    Signature{"PK\x03\x04", "a workbook or a zip archive; save the table as CSV"},
    Signature{"\xD0\xCF\x11\xE0", "an Excel workbook; save the table as CSV"},
    Signature{"PAR1\x15", "a Parquet file; export the table as CSV"},
    Signature{"%PDF-", "a PDF document; export the table as CSV"},
    Signature{"\x1F\x8B", "compressed; unpack it first, or pipe it through zcat"},
    Signature{"\x28\xB5\x2F\xFD", "compressed; unpack it first, or pipe it through zstdcat"},
};

// Bytes 0x80 to 0x9F of Windows-1252. All its other bytes equal their code points.
constexpr std::u16string_view windows_specials = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
static_assert(windows_specials.size() == 32);

constexpr std::size_t longest_character = 4;

[[nodiscard]] std::string last_system_error() { return std::generic_category().message(errno); }

[[nodiscard]] bool is_control(char character) noexcept {
  return byte_of(character) < ' ' && "\t\n\r\f\x1A\x1B"sv.find(character) == std::string_view::npos;
}

// One byte in ten of random data is a control character; text has a stray one at most.
[[nodiscard]] bool looks_binary(std::string_view text) {
  return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), is_control)) * 32 > text.size();
}

// Without a mark, UTF-16 shows as NULs between the first two letters.
[[nodiscard]] std::string_view unmarked_utf16(std::string_view bytes) noexcept {
  const auto letters_at = [bytes](std::size_t first) {
    return bytes.size() >= 4 && !is_control(bytes[first]) && !is_control(bytes[first + 2]) &&
           bytes[1 - first] == '\0' && bytes[3 - first] == '\0';
  };
  if (letters_at(0)) {
    return "UTF-16LE";
  }
  return letters_at(1) ? "UTF-16BE" : "";
}

[[nodiscard]] std::size_t ascii_prefix_length(std::string_view bytes) noexcept {
  std::size_t length = 0;
  for (std::uint64_t word = 0; length + sizeof word <= bytes.size(); length += sizeof word) {
    std::memcpy(&word, &bytes[length], sizeof word);
    if ((word & 0x8080'8080'8080'8080U) != 0) {
      break;
    }
  }
  while (length < bytes.size() && byte_of(bytes[length]) < 0x80U) {
    ++length;
  }
  return length;
}

// The length of the multi-byte UTF-8 character that starts `bytes`, or 0 if none does.
[[nodiscard]] std::size_t character_length(std::string_view bytes) noexcept {
  const std::uint8_t lead = byte_of(bytes.front());
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (lead < 0xC2U || lead > 0xF4U || length > bytes.size()) {
    return 0;
  }
  const std::string_view tail = bytes.substr(1, length - 1);
  return std::all_of(tail.begin(), tail.end(), is_continuation) ? length : 0;
}

void append_windows_1252(std::string& text, char character) {
  const std::uint32_t byte = byte_of(character);
  append_utf8(text, byte >= 0x80U && byte < 0xA0U ? windows_specials[byte - 0x80U] : byte);
}

}  // namespace

void TextSource::CloseFile::operator()(std::FILE* file) const noexcept {
  if (file != stdin) {
    static_cast<void>(std::fclose(file));  // Nothing was written, so nothing can be lost.
  }
}

void TextSource::CloseConverter::operator()(void* converter) const noexcept {
  iconv_close(static_cast<iconv_t>(converter));
}

TextSource::TextSource(const std::string& path, std::string encoding, ProgressOptions progress)
    : name_(path == "-" ? "standard input" : path),
      encoding_(std::move(encoding)),
      file_(path == "-" ? stdin : std::fopen(path.c_str(), "rb")),
      progress_(progress) {
  if (!file_) {
    const std::string cause = last_system_error();
    throw InputError("cannot open " + name_ + ": " + cause);
  }
  struct stat status {};
  if (fstat(fileno(file_.get()), &status) == 0 && S_ISREG(status.st_mode)) {
    file_size_ = static_cast<std::uint64_t>(status.st_size);
  }
  read_bytes();
  for (const Signature& format : binary_formats) {
    if (bytes_.starts_with(format.bytes)) {
      throw InputError(name_ + " is not a text table: it is " + std::string(format.meaning));
    }
  }
  choose_encoding();
}

bool TextSource::append_block(std::string& text) {
  const bool first = !std::exchange(started_, true);
  if (!first) {
    read_bytes();
  }
  const std::size_t start = text.size();
  if (!converter_) {
    copy_repairing(text);
  }
  // The copy may have found that the block is in another encoding.
  if (converter_) {
    convert(text);
  }
  if (first && looks_binary(std::string_view(text).substr(start))) {
    throw InputError(name_ + " is not a text table: it holds binary data. If it is text, name " +
                     "its encoding with " + option("encoding"));
  }
  if (at_end_) {
    progress_.clear();
  }
  return !at_end_;
}

void TextSource::read_bytes() {
  const std::size_t kept = bytes_.size();
  bytes_.resize(kept + block_bytes);
  const std::size_t count = std::fread(&bytes_[kept], 1, block_bytes, file_.get());
  if (std::ferror(file_.get()) != 0) {
    const std::string cause = last_system_error();
    throw InputError("cannot read " + name_ + ": " + cause);
  }
  bytes_.resize(kept + count);
  at_end_ = count < block_bytes;
  read_count_ += count;
  progress_.update(read_count_, file_size_);
}

void TextSource::choose_encoding() {
  if (encoding_.empty()) {
    encoding_ = unmarked_utf16(bytes_);
  }
  for (const Signature& mark : byte_order_marks) {
    if (bytes_.starts_with(mark.bytes)) {
      bytes_.erase(0, mark.bytes.size());
      encoding_ = mark.meaning;
      break;
    }
  }
  if (!encoding_.empty() && !open_converter(encoding_)) {
    throw UsageError("unknown encoding " + in_quotes(encoding_) + "; iconv -l lists the names");
  }
}

bool TextSource::open_converter(const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  if (std::bit_cast<std::intptr_t>(converter) == -1) {
    return false;
  }
  converter_.reset(converter);
  return true;
}

void TextSource::convert(std::string& text) {
  std::size_t input_left = bytes_.size();
  char* input = bytes_.data();
  std::string buffer(input_left * longest_character, '\0');
  while (input_left != 0) {
    std::size_t output_left = buffer.size();
    char* output = buffer.data();
    const bool stopped = iconv(static_cast<iconv_t>(converter_.get()), &input, &input_left, &output,
                               &output_left) == static_cast<std::size_t>(-1);
    // EINVAL is a character cut by the end of the block, which the next block completes.
    const bool is_invalid = stopped && (errno != EINVAL || at_end_);
    text.append(buffer.data(), output);
    if (!is_invalid) {
      break;
    }
    if (guessed_encoding_.empty()) {
      throw InputError(name_ + " is not valid " + encoding_ + " at byte " +
                       std::to_string(read_count_ - input_left + 1) + ": it is damaged, or needs another " +
                       option("encoding"));
    }
    // A wrong guess must not stop a job that needs only the numbers.
    append_windows_1252(text, *input++);
    --input_left;
  }
  bytes_.erase(0, bytes_.size() - input_left);
}

void TextSource::copy_repairing(std::string& text) {
  const std::size_t start = text.size();
  std::uint64_t repairs = 0;
  std::string_view rest = bytes_;
  while (true) {
    const std::size_t plain = ascii_prefix_length(rest);
    text += rest.substr(0, plain);
    rest.remove_prefix(plain);
    if (rest.empty() || (rest.size() < longest_character && !at_end_)) {
      break;  // The next block may complete this character.
    }
    if (const std::size_t length = character_length(rest); length != 0) {
      text += rest.substr(0, length);
      rest.remove_prefix(length);
      ++utf8_characters_;
    } else {
      append_windows_1252(text, rest.front());
      rest.remove_prefix(1);
      ++repairs;
    }
  }
  if (repairs != 0 && guessed_encoding_.empty()) {
    // Legacy bytes form some UTF-8 characters by chance; where most do, the file is UTF-8 with strays.
    const std::string guess = repairs > utf8_characters_ ? guess_encoding(bytes_) : "";
    if (!guess.empty() && open_converter(guess)) {
      guessed_encoding_ = guess;
      text.resize(start);
      return;
    }
    guessed_encoding_ = "WINDOWS-1252";
  }
  bytes_.erase(0, bytes_.size() - rest.size());
}

}  // namespace bsi::apps
