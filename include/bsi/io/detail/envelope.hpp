// The header that every native file starts with. docs/format.md describes the whole format.
//
//    0  magic, 8 bytes       12  value type     16  file size, u64    32  CRC-32C of bytes 40 on, u32
//    8  version, u16         13  IntBits        24  count, u48        36  CRC-32C of bytes 0 to 35, u32
//   10  kind                 14  FracBits       30  decimals, i16
//   11  key type             15  origin
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>

#include "bsi/io/detail/bytes.hpp"
#include "bsi/io/detail/kernels/crc32c.hpp"

namespace bsi::detail {

inline constexpr std::string_view file_magic{
    "\x89"
    "BSI\r\n\x1A\n",
    8};
inline constexpr std::uint16_t format_version = 2;
inline constexpr std::size_t header_size = 40;

enum class FileKind : std::uint8_t {
  vector = 1,
  mask,
  encoding,
  bucketed_vector,
  bucketed_mask,
  index,
  bucketed_index,
  totals
};

inline constexpr std::array<std::string_view, 9> kind_names{"unknown",  "Vector",         "Mask",
                                                            "Encoding", "BucketedVector", "BucketedMask",
                                                            "Index",    "BucketedIndex",  "Totals"};
inline constexpr std::array<std::string_view, 18> type_names{
    "",      "uint8", "uint16",       "uint32",        "uint64",        "int8",
    "int16", "int32", "int64",        "float",         "double",        "string",
    "bool",  "date",  "timestamp[s]", "timestamp[ms]", "timestamp[us]", "timestamp[ns]"};

/// An index into `type_names`.
template <class T>
inline constexpr std::uint8_t type_code = std::is_floating_point_v<T>
                                              ? 9 + sizeof(T) / 8
                                              : (std::is_signed_v<T> ? 5 : 1) + std::countr_zero(sizeof(T));
template <>
inline constexpr std::uint8_t type_code<std::string> = 11;

template <std::size_t count>
[[nodiscard]] std::string_view name_of(std::uint8_t code,
                                       const std::array<std::string_view, count>& names) noexcept {
  return code < count ? names[code] : "unknown";
}

struct FileType {
  FileKind kind;
  std::uint8_t key;
  std::uint8_t value = 0;
  std::uint8_t int_bits = 0;
  std::uint8_t frac_bits = 0;

  [[nodiscard]] constexpr bool is_bucketed() const noexcept {
    return kind == FileKind::bucketed_vector || kind == FileKind::bucketed_mask ||
           kind == FileKind::bucketed_index;
  }

  /// Such as "Vector<uint32, double, 40, 24>".
  [[nodiscard]] std::string text() const {
    if (*this == FileType{FileKind::totals, 0}) return "Totals";
    const std::string layout =
        int_bits == 0 ? "" : concatenate({", ", number_text(int_bits), ", ", number_text(frac_bits)});
    return concatenate({name_of(static_cast<std::uint8_t>(kind), kind_names), "<", name_of(key, type_names),
                        value == 0 ? "" : ", ", name_of(value, type_names), layout, ">"});
  }

  friend bool operator==(const FileType&, const FileType&) = default;
};

/// What a writer knew of its values beyond their type. The C++ types leave it out, and read the values as
/// they are stored.
struct Meaning {
  enum class Origin : std::uint8_t {
    exact,
    floats,   ///< Floating numbers that were short decimals.
    rounded,  ///< Floating numbers, or results, that lost digits.
    zoned,    ///< Timestamps that are instants, in UTC.
  };

  /// A value is what is stored, over ten to this.
  std::int32_t decimals = 0;
  Origin origin = Origin::exact;
};

struct Header {
  std::uint16_t version = format_version;
  FileType type{};
  std::uint64_t file_size = 0;
  /// The number of keys.
  std::uint64_t count = 0;
  Meaning meaning{};
  std::uint32_t body_checksum = 0;

  /// Reads and checks the start of a file of `size` bytes.
  [[nodiscard]] static Header read(std::span<const std::byte> start, std::uint64_t size) {
    if (!file_magic.starts_with(std::string_view(reinterpret_cast<const char*>(start.data()),
                                                 std::min(start.size(), file_magic.size())))) {
      throw_format({"expected a bsi file, found other data: it lacks the magic number"});
    }
    ByteReader reader(start);
    static_cast<void>(reader.take(file_magic.size()));
    Header header{.version = reader.read<std::uint16_t>()};
    if (header.version < 1 || header.version > format_version) {
      throw_format({"expected a format version from 1 to ", number_text(format_version), ", found ",
                    number_text(header.version), "; a newer file needs a newer bsi"});
    }
    header.type = {static_cast<FileKind>(reader.read<std::uint8_t>()), reader.read<std::uint8_t>(),
                   reader.read<std::uint8_t>(), reader.read<std::uint8_t>(), reader.read<std::uint8_t>()};
    header.meaning.origin = static_cast<Meaning::Origin>(reader.read<std::uint8_t>());
    header.file_size = reader.read<std::uint64_t>();
    header.count = reader.read<std::uint32_t>();
    header.count |= std::uint64_t{reader.read<std::uint16_t>()} << 32;
    header.meaning.decimals = reader.read<std::int16_t>();
    header.body_checksum = reader.read<std::uint32_t>();
    const auto checksum = reader.read<std::uint32_t>();
    reader.require(checksum == crc32c(start.first(header_size - sizeof checksum)),
                   "the header's checksum does not match");
    reader.require(
        header.meaning.origin <= Meaning::Origin::zoned && std::abs(header.meaning.decimals) <= most_decimals,
        "an unknown meaning of the values");
    if (header.file_size != size)
      throw_format({"expected ", number_text(header.file_size), " bytes, found ", number_text(size)});
    return header;
  }

  void require_type(FileType expected) const {
    if (type != expected) throw_format({"expected ", expected.text(), ", found ", type.text()});
  }

  void require_checksum(std::uint32_t found) const {
    if (found != body_checksum) throw_format({"damaged data: the checksum does not match"});
  }
};

/// Fills in the first `header_size` bytes of a file whose body is complete.
inline void seal(std::span<std::byte> file, FileType type, std::uint64_t count, Meaning meaning = {}) {
  ByteWriter out;
  out.write(file_magic.data(), file_magic.size());
  out.write(format_version);
  for (const std::uint8_t byte : {static_cast<std::uint8_t>(type.kind), type.key, type.value, type.int_bits,
                                  type.frac_bits, static_cast<std::uint8_t>(meaning.origin)})
    out.write(byte);
  out.write(std::uint64_t{file.size()});
  out.write(static_cast<std::uint32_t>(count));
  out.write(static_cast<std::uint16_t>(count >> 32));
  out.write(static_cast<std::int16_t>(meaning.decimals));
  out.write(crc32c(file.subspan(header_size)));
  out.write(crc32c(out.bytes));
  std::copy(out.bytes.begin(), out.bytes.end(), file.begin());
}

}  // namespace bsi::detail
