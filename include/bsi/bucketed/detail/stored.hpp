// Encodings in the native format, and what a vector's file records of its own.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "bsi/bucketed/detail/bucket_sums.hpp"
#include "bsi/bucketed/encoding.hpp"
#include "bsi/io/detail/stored.hpp"

namespace bsi::detail {

inline void write_identity(ByteWriter& out, Lineage lineage, std::uint32_t buckets) {
  for (const std::uint64_t word : lineage) out.write(word);
  out.write(buckets);
}

[[nodiscard]] inline Lineage read_lineage(ByteReader& reader) {
  return {reader.read<std::uint64_t>(), reader.read<std::uint64_t>()};
}

template <class Key>
struct Stored<Encoding<Key>> {
  static constexpr FileType type{FileKind::encoding, type_code<Key>};

  static void write(ByteWriter& out, const Encoding<Key>& encoding) {
    out.reserve(encoding.size() * sizeof(Key));
    write_identity(out, Access::space(encoding).dictionary().lineage(), encoding.bucket_count());
    for (std::uint32_t bucket = 0; bucket < encoding.bucket_count(); ++bucket) {
      const std::vector<Key>& keys = encoding.keys(bucket);
      out.write(static_cast<std::uint32_t>(keys.size()));
      for (const Key& key : keys) out.write_item(key);
    }
  }

  [[nodiscard]] static Encoding<Key> read(ByteReader& reader) {
    const Lineage lineage = read_lineage(reader);
    const auto buckets = reader.read<std::uint32_t>();
    reader.require(buckets >= 1 && buckets <= most_buckets, "a count of buckets outside 1 to 65536");
    const auto dictionary = std::make_shared<Dictionary<Key>>(buckets, lineage, random_word());
    for (std::uint32_t bucket = 0; bucket < buckets; ++bucket) {
      for (std::uint32_t position = 0, count = reader.read<std::uint32_t>(); position < count; ++position) {
        const auto key = reader.read_item<Key>();
        reader.require(dictionary->bucket_of(key) == bucket, "a key in the wrong bucket");
        reader.require(dictionary->interleaving().slot(dictionary->place(key)).position == position,
                       "a key that repeats");
      }
    }
    return Encoding<Key>(EncodedKeys<Key>(dictionary));
  }
};

/// The file holds a fingerprint of each bucket's keys, up to the last that it uses. So any copy of the
/// encoding that still has those in those places can read it, and no other can.
template <class Key>
struct StoredSpace<EncodedKeys<Key>> {
  static constexpr FileKind vector = FileKind::bucketed_vector, mask = FileKind::bucketed_mask,
                            index = FileKind::bucketed_index;

  static void write(ByteWriter& out, const EncodedKeys<Key>& space, const Bitmap& keys) {
    write_identity(out, space.dictionary().lineage(), space.interleaving().buckets);
    out.write(fingerprint(space.dictionary(), keys));
  }

  [[nodiscard]] static EncodedKeys<Key> read(ByteReader& reader, const Bitmap& keys,
                                             const Encoding<Key>& encoding) {
    const Dictionary<Key>& dictionary = Access::space(encoding).dictionary();
    if (read_lineage(reader) != dictionary.lineage() ||
        reader.read<std::uint32_t>() != encoding.bucket_count()) {
      throw EncodingError("bsi: the file was made with a different encoding");
    }
    if (reader.read<std::uint64_t>() != fingerprint(dictionary, keys)) {
      throw EncodingError(
          "bsi: the file was made with a copy of this encoding that has been given different keys");
    }
    return Access::space(encoding);
  }

 private:
  [[nodiscard]] static std::uint64_t fingerprint(const Dictionary<Key>& dictionary, const Bitmap& keys) {
    std::uint64_t sum = 0;
    std::uint32_t bucket = 0;
    for (const std::uint64_t extent : bucket_extents(keys, dictionary.interleaving())) {
      if (extent > dictionary[bucket].keys().size()) {
        throw EncodingError(
            "bsi: the file has keys that this copy of its encoding lacks: the copy is older, or has "
            "diverged");
      }
      sum += dictionary[bucket++].digest(extent);
    }
    return sum;
  }
};

}  // namespace bsi::detail
