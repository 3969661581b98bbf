// Turns a file or a pipe, in whatever encoding, into blocks of UTF-8.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>

#include "csv/progress.hpp"

namespace bsi::apps {

/// Reads forward only, so pipes work. A byte-order mark decides the encoding, then the caller's
/// choice. With neither, the text is UTF-8 until a block shows that it is not. Then the encoding is guessed,
/// and each byte that still cannot be read is Windows-1252, which covers Latin-1.
class TextSource {
 public:
  /// The bytes read at a time: few system calls, and a block still fits the L2 cache.
  static constexpr std::size_t block_bytes = std::size_t{256} * 1024;

  /// `path` is `-` for standard input; `encoding` is an iconv name, or empty. Throws `InputError`
  /// for a file that is missing or is not text, and `UsageError` for an unknown encoding.
  TextSource(const std::string& path, std::string encoding, ProgressOptions progress);

  /// Appends the next block to `text`. Returns whether more may follow.
  [[nodiscard]] bool append_block(std::string& text);

  /// What messages call the file.
  [[nodiscard]] const std::string& name() const noexcept { return name_; }

  /// What the bytes so far that were not UTF-8 were taken for; empty if there were none.
  [[nodiscard]] const std::string& guessed_encoding() const noexcept { return guessed_encoding_; }

 private:
  struct CloseFile {
    void operator()(std::FILE* file) const noexcept;
  };
  struct CloseConverter {
    void operator()(void* converter) const noexcept;
  };

  void read_bytes();
  void choose_encoding();
  [[nodiscard]] bool open_converter(const std::string& encoding);
  void convert(std::string& text);
  void copy_repairing(std::string& text);

  std::string name_;
  std::string encoding_;
  std::unique_ptr<std::FILE, CloseFile> file_;
  std::unique_ptr<void, CloseConverter> converter_;
  Progress progress_;
  std::string bytes_;  // Read but not yet decoded.
  std::uint64_t read_count_ = 0;
  std::uint64_t file_size_ = 0;
  bool at_end_ = false;
  bool started_ = false;
  std::uint64_t utf8_characters_ = 0;  // Other than ASCII.
  std::string guessed_encoding_;
};

}  // namespace bsi::apps
