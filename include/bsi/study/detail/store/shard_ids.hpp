// One shard's ids. An id's position is its place in their list, which only grows. The list is stored in
// *segments*, each with the ids that one write added, as the native format's encoding of one bucket.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bsi/bucketed/detail/stored.hpp"
#include "bsi/study/detail/store/write/job.hpp"
#include "bsi/study/detail/store/write/piece.hpp"

namespace bsi::detail::tabular {

/// Some ids, as one of its two lists. The texts are views.
struct IdList {
  std::vector<std::uint64_t> words{};
  std::vector<std::string_view> texts{};

  [[nodiscard]] std::size_t size() const noexcept { return words.size() + texts.size(); }
};

}  // namespace bsi::detail::tabular

template <>
struct bsi::detail::Stored<bsi::detail::tabular::IdList> {
  static constexpr FileType type{};

  [[nodiscard]] static tabular::IdList read(ByteReader& reader, bool are_texts) {
    static_cast<void>(read_lineage(reader));
    reader.require(reader.read<std::uint32_t>() == 1, "ids in several buckets");
    tabular::IdList ids;
    for (auto left = reader.read<std::uint32_t>(); left > 0; --left) {
      are_texts ? ids.texts.push_back(reader.read_item<std::string>())
                : ids.words.push_back(reader.read<std::uint64_t>());
    }
    return ids;
  }
};

namespace bsi::detail::tabular {

[[nodiscard]] inline FileType segment_type(IdType type) noexcept {
  return {FileKind::encoding, type == IdType::string  ? type_code<std::string>
                              : type == IdType::int64 ? type_code<std::int64_t>
                                                      : type_code<std::uint64_t>};
}

/// Throws `FormatError`.
[[nodiscard]] inline IdList ids_in_segment(std::span<const std::byte> bytes, IdType type) {
  const Header header = Header::read(bytes, bytes.size());
  header.require_type(segment_type(type));
  const auto in_place = [](std::size_t /*offset*/, std::size_t /*count*/) {};
  return read_body<IdList>(header, {bytes, in_place}, type == IdType::string);
}

class ShardIds {
 public:
  explicit ShardIds(IdType type) noexcept : type_(type) {}

  [[nodiscard]] std::size_t size() const noexcept { return words_.size() + texts_.size(); }

  /// Takes the stored segments, oldest first. Throws `FormatError`.
  void add_segment(std::span<const std::byte> bytes) {
    const IdList ids = ids_in_segment(bytes, type_);
    const std::size_t expected = size() + ids.size();
    std::vector<std::uint32_t> positions;
    place(ids, positions);
    if (size() != expected) throw_format({"an id is there twice"});
  }

  /// Reads the ids of a piece's rows, and gives their positions. New ids are added.
  void place(ByteReader& piece, std::size_t rows, std::vector<std::uint32_t>& positions) {
    read_integers(piece, rows, scratch_.words);
    scratch_.texts.clear();
    if (type_ == IdType::string) {
      for (const std::uint64_t length : scratch_.words)
        scratch_.texts.emplace_back(reinterpret_cast<const char*>(piece.take(length).data()), length);
      scratch_.words.clear();
    }
    place(scratch_, positions);
  }

  /// The segment of the ids from a position on.
  [[nodiscard]] std::vector<std::byte> segment(std::size_t first) const {
    ByteWriter out;
    out.skip(header_size);
    write_identity(out, {random_word(), random_word()}, 1);
    out.write(static_cast<std::uint32_t>(size() - first));
    if (type_ != IdType::string) out.write(words_.words().data() + first, (size() - first) * sizeof(Code));
    for (std::size_t position = first; position < texts_.size(); ++position) {
      out.write_varint(texts_[position].size());
      out.write(texts_[position].data(), texts_[position].size());
    }
    seal(out.bytes, segment_type(type_), size() - first);
    return std::move(out.bytes);
  }

  /// For a message.
  [[nodiscard]] std::string describe(std::uint32_t position) const {
    return "the id " + (type_ == IdType::string ? in_quotes(texts_[position])
                        : type_ == IdType::uint64
                            ? std::to_string(words_[position])
                            : std::to_string(static_cast<std::int64_t>(words_[position])));
  }

 private:
  void place(const IdList& ids, std::vector<std::uint32_t>& positions) {
    positions.resize(ids.size());
    words_.encode(ids.words, positions.data());
    texts_.encode(ids.texts, positions.data());
    checkpoint(ids.size());
  }

  IdType type_;
  WordCodes words_;
  LabelCodes texts_;
  IdList scratch_;
};

}  // namespace bsi::detail::tabular
