// A key space of any type.
#pragma once

#include <bsi/arrow.hpp>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>

#include "native/types.hpp"

namespace bsi::python {

class Keys;
using KeysPointer = std::shared_ptr<const Keys>;
using AnyKey = std::variant<Whole, std::string>;

/// An encoding is the one thing in the extension that changes. Each of these calls locks it, and none needs
/// the GIL meanwhile.
class Keys {
 public:
  Keys(std::uint8_t its_type, bool encodes, Position its_flip) noexcept
      : type(its_type), is_encoded(encodes), flip(its_flip) {}
  virtual ~Keys() = default;

  [[nodiscard]] static KeysPointer direct(std::uint8_t type);
  [[nodiscard]] static KeysPointer new_encoding(std::uint8_t type, std::uint32_t buckets);
  [[nodiscard]] static KeysPointer stored_encoding(std::uint8_t type, std::span<const std::byte> bytes);

  [[nodiscard]] virtual Keying keying(const Options& options) const = 0;
  [[nodiscard]] virtual std::optional<Position> find(const AnyKey& key) const = 0;
  [[nodiscard]] virtual std::string key_text(Position position) const = 0;
  [[nodiscard]] virtual bool is_before(Position a, Position b) const = 0;
  [[nodiscard]] virtual Interleaving interleaving() const noexcept = 0;
  /// Puts rows in order of key, and returns their keys.
  [[nodiscard]] virtual ExportedColumn column(StoredRows& rows) const = 0;

  /// What a file records of it after the bitmaps.
  virtual void write(ByteWriter& out, const Bitmap& positions) const = 0;
  virtual void check(ByteReader& reader, const Bitmap& positions) const = 0;

  // Of an encoding.

  /// Whether it has all of another's keys, as they are there. Throws EncodingError if neither has the
  /// other's.
  [[nodiscard]] virtual bool covers(const Keys& other) const = 0;
  [[nodiscard]] virtual std::uint64_t size() const = 0;
  [[nodiscard]] virtual std::size_t memory_bytes() const = 0;
  [[nodiscard]] virtual Bytes serialize() const = 0;
  /// Bucket by bucket, and there in order of arrival, leaving out each one's first few.
  [[nodiscard]] virtual ExportedColumn all(std::size_t skipped) const = 0;

  [[nodiscard]] auto namer() const noexcept {
    return [this](Position position) { return key_text(position); };
  }

  const std::uint8_t type;
  const bool is_encoded;
  /// Of direct keys.
  const Position flip;
};

/// The space that serves both. Throws EncodingError if their positions do not mean the same keys.
[[nodiscard]] KeysPointer join(const KeysPointer& a, const KeysPointer& b);

/// Arrow columns on their way to Python.
struct Exported {
  ExportedTable table;
};

}  // namespace bsi::python
