// A key space of any type.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <shared_mutex>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "bsi/arrow.hpp"
#include "bsi/table/detail/vectors/types.hpp"

namespace bsi::detail::tabular {

class Keys;
using KeysPointer = std::shared_ptr<const Keys>;
/// A key to look for. A whole floating number finds the integer key, as it builds one in a column.
using AnyKey = std::variant<Int128, double, std::string>;

/// Direct keys or an encoding. An encoding is the one thing among these types that changes, so each of these
/// calls locks it.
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
  [[nodiscard]] virtual std::vector<std::byte> serialize() const = 0;
  /// Bucket by bucket, and there in order of arrival.
  [[nodiscard]] virtual ExportedColumn all() const = 0;

  [[nodiscard]] auto namer() const noexcept {
    return [this](Position position) { return key_text(position); };
  }

  const std::uint8_t type;
  const bool is_encoded;
  /// Of direct keys.
  const Position flip;
};

template <KeySpace Space>
class TypedKeys final : public Keys {
  using Key = typename Space::key_type;
  static constexpr bool encodes = !Space::keeps_order;

 public:
  explicit TypedKeys(Space space)
      : Keys(type_code<Key>, encodes, keying_of(space, {}).flip), space_(std::move(space)) {}

  [[nodiscard]] Keying keying(const Options& options) const override {
    Keying keying = keying_of(space_, options);
    if constexpr (encodes) {
      keying.encode = [this, encode = std::move(keying.encode)](const ListedKeys& listed) {
        const std::unique_lock lock(mutex());
        const LongHold hold(this);
        return encode(listed);
      };
    } else {
      keying.advice =
          "; for 64-bit or text keys, make ids = bsi.Encoding(\"int64\"), \"uint64\" or \"string\", and pass "
          "encoding=ids";
    }
    return keying;
  }

  [[nodiscard]] std::optional<Position> find(const AnyKey& key) const override {
    const std::shared_lock lock(mutex());
    if constexpr (Integer<Key>) {
      const Int128* const integer = std::get_if<Int128>(&key);
      Int128 number = integer != nullptr ? *integer : beyond_codes;
      if (const double* const real = std::get_if<double>(&key);
          real != nullptr && std::abs(*real) < 0x1p64 && *real == std::trunc(*real))
        number = static_cast<Int128>(*real);
      if (number != static_cast<Key>(number)) return std::nullopt;
      return space_.find(static_cast<Key>(number));
    } else {
      const std::string* const text = std::get_if<std::string>(&key);
      return text != nullptr ? space_.find(*text) : std::nullopt;
    }
  }

  [[nodiscard]] std::string key_text(Position position) const override {
    const std::shared_lock lock(mutex());
    return space_.key_text(position);
  }

  [[nodiscard]] bool is_before(Position a, Position b) const override {
    const std::shared_lock lock(mutex());
    return space_.key_at(a) < space_.key_at(b);
  }

  [[nodiscard]] Interleaving interleaving() const noexcept override { return space_.interleaving(); }

  [[nodiscard]] ExportedColumn column(StoredRows& rows) const override {
    const std::shared_lock lock(mutex());
    const LongHold hold(this);
    return key_column(space_, rows);
  }

  void write(ByteWriter& out, const Bitmap& positions) const override {
    const std::shared_lock lock(mutex());
    StoredSpace<Space>::write(out, space_, positions);
  }

  void check(ByteReader& reader, const Bitmap& positions) const override {
    const std::shared_lock lock(mutex());
    if constexpr (encodes) {
      static_cast<void>(StoredSpace<Space>::read(reader, positions, Encoding<Key>(space_)));
    } else {
      static_cast<void>(StoredSpace<Space>::read(reader, positions));
    }
  }

  [[nodiscard]] bool covers([[maybe_unused]] const Keys& other) const override {
    if constexpr (encodes) {
      const auto* const alike = dynamic_cast<const TypedKeys*>(&other);
      if (alike == nullptr) throw EncodingError("the operands have different encodings; build both with one");
      std::shared_lock ours(mutex(), std::defer_lock);
      std::shared_lock theirs(alike->mutex(), std::defer_lock);
      std::lock(ours, theirs);
      return &space_.join(alike->space_).dictionary() == &space_.dictionary();
    }
    return false;
  }

  [[nodiscard]] std::uint64_t size() const override {
    return with_encoding<std::uint64_t>([](const auto& encoding) { return encoding.size(); });
  }
  [[nodiscard]] std::size_t memory_bytes() const override {
    return with_encoding<std::size_t>([](const auto& encoding) { return encoding.memory_bytes(); });
  }
  [[nodiscard]] std::vector<std::byte> serialize() const override {
    return with_encoding<std::vector<std::byte>>(
        [](const auto& encoding) { return bsi::serialize(encoding); });
  }

  [[nodiscard]] ExportedColumn all() const override {
    return with_encoding<ExportedColumn>([](const auto& encoding) {
      std::vector<const Key*> keys;
      for (std::uint32_t bucket = 0; bucket < encoding.bucket_count(); ++bucket) {
        for (const Key& key : encoding.keys(bucket)) keys.push_back(&key);
      }
      ExportedColumn column =
          column_of<Key>(keys.size(), [&keys](std::size_t i) -> const Key& { return *keys[i]; });
      column.name = "key";
      return column;
    });
  }

 private:
  /// Marks the key space that the calling thread keeps locked across checkpoints. A front end may run a
  /// signal handler there, which would wait for ever if it asked for the same lock.
  struct LongHold {
    explicit LongHold(const Keys* keys) noexcept : outer(std::exchange(held, keys)) {}
    LongHold(const LongHold&) = delete;
    LongHold& operator=(const LongHold&) = delete;
    ~LongHold() { held = outer; }

    static inline thread_local const Keys* held = nullptr;
    const Keys* outer;
  };

  [[nodiscard]] std::shared_mutex& mutex() const {
    if (encodes && LongHold::held == this)
      throw EncodingError("a signal handler cannot use an encoding while the call that it interrupted does");
    return mutex_;
  }

  template <class Result, class Use>
  [[nodiscard]] Result with_encoding([[maybe_unused]] Use use) const {
    if constexpr (encodes) {
      const std::shared_lock lock(mutex());
      return use(Encoding<Key>(space_));
    } else {
      throw EncodingError("plain keys have no encoding");
    }
  }

  Space space_;
  mutable std::shared_mutex mutex_;
};

template <class Key>
[[nodiscard]] KeysPointer keys_of(const Encoding<Key>& encoding) {
  return std::make_shared<TypedKeys<EncodedKeys<Key>>>(space_of(encoding));
}

inline KeysPointer Keys::direct(std::uint8_t type) {
  KeysPointer keys;
  DirectTypes::with(type, [&]<class Key>(std::type_identity<Key>) {
    keys = std::make_shared<TypedKeys<DirectKeys<Key>>>(DirectKeys<Key>{});
  });
  return keys;
}

inline KeysPointer Keys::new_encoding(std::uint8_t type, std::uint32_t buckets) {
  KeysPointer keys;
  EncodedTypes::with(type,
                     [&]<class Key>(std::type_identity<Key>) { keys = keys_of(Encoding<Key>(buckets)); });
  return keys;
}

inline KeysPointer Keys::stored_encoding(std::uint8_t type, std::span<const std::byte> bytes) {
  KeysPointer keys;
  EncodedTypes::with(
      type, [&]<class Key>(std::type_identity<Key>) { keys = keys_of(deserialize<Encoding<Key>>(bytes)); });
  return keys;
}

/// The space that serves both. Throws EncodingError if their positions do not mean the same keys.
[[nodiscard]] inline KeysPointer join_keys(const KeysPointer& a, const KeysPointer& b) {
  if (a == b) return a;
  if (a->is_encoded != b->is_encoded)
    throw EncodingError("one operand has an encoding and the other has none; build both with the same one");
  if (a->is_encoded) return a->covers(*b) ? a : b;
  if (a->flip != b->flip)
    throw EncodingError(
        "one operand's keys are signed and the other's are not; build both with key_type=\"int32\"");
  // Among the types of one sign, the codes rise with the width.
  return a->type >= b->type ? a : b;
}

}  // namespace bsi::detail::tabular
