// Little-endian bytes, in and out. Every read of untrusted bytes goes through the one ByteReader.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <span>
#include <string_view>
#include <vector>

#include "bsi/detail/base/buffer.hpp"
#include "bsi/detail/base/numbers.hpp"
#include "bsi/detail/base/slow_path.hpp"
#include "bsi/error.hpp"

namespace bsi::detail {

[[noreturn, gnu::cold]] inline void throw_format(std::initializer_list<std::string_view> parts) {
  throw FormatError("bsi: " + concatenate(parts));
}

template <class T>
concept Item = Integer<T> || std::same_as<T, std::string>;

/// Bytes that are fetched as a reader comes to them.
class ByteSource {
 public:
  virtual ~ByteSource() = default;
  /// The bytes from `offset` on: at least `count` of them, unless there are fewer.
  [[nodiscard]] virtual std::span<const std::byte> fetch(std::uint64_t offset, std::uint64_t count) = 0;
};

class ByteReader {
 public:
  explicit ByteReader(std::span<const std::byte> bytes) noexcept : rest_(bytes) {}
  explicit ByteReader(ByteSource& source) noexcept : source_(&source) {}

  [[nodiscard]] std::uint64_t offset() const noexcept { return offset_; }
  [[nodiscard]] std::size_t remaining() const noexcept { return rest_.size(); }

  [[nodiscard]] std::span<const std::byte> take(std::uint64_t count) {
    if (count > rest_.size()) refill(count);
    const std::span<const std::byte> taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    offset_ += count;
    return taken;
  }

  template <Integer T>
  [[nodiscard]] T read() {
    T value{};
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

  /// An integer, or a string as its varint length and its bytes.
  template <Item T>
  [[nodiscard]] auto read_item() {
    if constexpr (Integer<T>) {
      return read<T>();
    } else {
      const std::span<const std::byte> text = take(read_varint());
      return std::string_view(reinterpret_cast<const char*>(text.data()), text.size());
    }
  }

  /// Unsigned LEB128, of up to 63 bits.
  [[nodiscard]] std::uint64_t read_varint() {
    std::uint64_t value = 0;
    for (std::uint32_t shift = 0; shift < 63; shift += 7) {
      const auto byte = read<std::uint8_t>();
      value |= std::uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return value;
    }
    fail("a length of more than 63 bits");
  }

  /// Passes the zeros up to a multiple of `alignment`.
  void align(std::size_t alignment) {
    for (const std::byte byte : take(round_up(offset_, alignment) - offset_))
      require(byte == std::byte{0}, "padding that is not zero");
  }

  void require(bool holds, std::string_view otherwise) const {
    if (!holds) fail(otherwise);
  }
  void require_end() const { require(rest_.empty(), "bytes after the end"); }

  [[noreturn]] void fail(std::string_view found) const {
    throw_format({"damaged data near byte ", number_text(offset_), ": ", found});
  }

 private:
  BSI_SLOW_PATH void refill(std::uint64_t count) {
    if (source_ != nullptr) rest_ = source_->fetch(offset_, count);
    if (count > rest_.size()) {
      throw_format({"the data is cut short: expected ", number_text(count), " more bytes at byte ",
                    number_text(offset_), ", found ", number_text(rest_.size())});
    }
  }

  std::span<const std::byte> rest_;
  std::uint64_t offset_ = 0;
  ByteSource* source_ = nullptr;
};

class ByteWriter {
 public:
  std::vector<std::byte> bytes;

  /// Makes room for about this much more.
  void reserve(std::size_t more) {
    if (bytes.size() + more <= bytes.capacity()) return;
    bytes.reserve(std::max(bytes.size() + more, 2 * bytes.capacity()));
    prefer_huge_pages(bytes.data(), bytes.capacity());
  }

  void write(const void* data, std::size_t size) {
    const auto* const first = static_cast<const std::byte*>(data);
    bytes.insert(bytes.end(), first, first + size);
  }

  template <Integer T>
  void write(T value) {
    write(&value, sizeof value);
  }

  template <Integer T>
  void overwrite(std::size_t offset, T value) noexcept {
    std::memcpy(bytes.data() + offset, &value, sizeof value);
  }

  template <Item T>
  void write_item(const T& item) {
    if constexpr (Integer<T>) {
      write(item);
    } else {
      write_varint(item.size());
      write(item.data(), item.size());
    }
  }

  void write_varint(std::uint64_t value) {
    for (; value >= 0x80; value >>= 7) write(static_cast<std::uint8_t>(value | 0x80));
    write(static_cast<std::uint8_t>(value));
  }

  /// Adds zeros, and returns where they start.
  std::size_t skip(std::size_t count) {
    bytes.resize(bytes.size() + count);
    return bytes.size() - count;
  }
  void align(std::size_t alignment) { bytes.resize(round_up(bytes.size(), alignment)); }
};

}  // namespace bsi::detail
