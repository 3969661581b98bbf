// Indexes in the native format: their options, their domain, and their bitmaps as masks.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "bsi/bucketed/detail/stored.hpp"
#include "bsi/index/basic_index.hpp"

namespace bsi::detail {

template <>
inline constexpr std::uint8_t type_code<bool> = 12;
template <Date T>
inline constexpr std::uint8_t type_code<T> = 13;
template <Timestamp T>
inline constexpr std::uint8_t type_code<T> = T::period::den == 1           ? 14
                                             : T::period::den == 1000      ? 15
                                             : T::period::den == 1'000'000 ? 16
                                                                           : 17;

// The bits of an index's byte of flags.
inline constexpr std::uint8_t multi_valued_flag = 1;
inline constexpr std::uint8_t ordered_flag = 2;

inline void write_options(ByteWriter& out, IndexOptions options, bool is_ordered) {
  // As they are after a move.
  if (options.bases.empty()) options = {};
  out.write(static_cast<std::uint8_t>(options.encoding));
  out.write(static_cast<std::uint8_t>((options.multi_valued ? multi_valued_flag : 0) |
                                      (is_ordered ? ordered_flag : 0)));
  out.write(static_cast<std::uint16_t>(options.bases.size()));
  out.write(options.bins);
  for (const std::uint32_t base : options.bases) out.write(base);
}

[[nodiscard]] inline IndexOptions read_options(ByteReader& reader, bool of_dates, bool& is_ordered) {
  IndexOptions options{.encoding = static_cast<IndexEncoding>(reader.read<std::uint8_t>()), .bases = {}};
  const auto flags = reader.read<std::uint8_t>();
  reader.require(flags <= (multi_valued_flag | ordered_flag), "an unknown flag");
  options.multi_valued = (flags & multi_valued_flag) != 0;
  is_ordered = (flags & ordered_flag) != 0;
  const auto bases = reader.read<std::uint16_t>();
  options.bins = reader.read<std::uint32_t>();
  while (options.bases.size() < bases) options.bases.push_back(reader.read<std::uint32_t>());
  if (const char* const fault = fault_in(options, of_dates)) reader.fail(fault);
  return options;
}

template <Item T>
void write_domain(ByteWriter& out, const Domain<T>& domain) {
  out.write(static_cast<std::uint32_t>(domain.size));
  out.write(static_cast<std::uint32_t>(domain.listed.size()));
  out.write(domain.first);
  for (const T& item : domain.listed) out.write_item(item);
}

template <Item T>
[[nodiscard]] Domain<T> read_domain(ByteReader& reader, bool is_ordered) {
  Domain<T> domain{.size = reader.read<std::uint32_t>()};
  const auto listed = reader.read<std::uint32_t>();
  domain.first = reader.read<std::uint64_t>();
  reader.require(domain.size < null_ordinal && (listed == domain.size || (listed == 0 && Integer<T>)),
                 "a wrong count of values");
  while (domain.listed.size() < listed) {
    const auto item = reader.read_item<T>();
    reader.require(is_ordered || domain.listed.empty() || domain.listed.back() < item,
                   "values that do not rise");
    domain.listed.emplace_back(item);
  }
  if (!is_ordered) return domain;
  reader.require(listed > 0, "an order with no categories");
  std::optional<Domain<T>> ordered = Domain<T>::in_order(std::move(domain.listed));
  if (!ordered) reader.fail("an order that has a category twice");
  return std::move(*ordered);
}

inline void write_dimension(ByteWriter& out, const Dimension& dimension) {
  out.reserve(dimension.memory_bytes());
  const std::uint32_t binary = dimension.binary_digits();
  out.align(alignof(Offset));
  out.write(binary);
  // Writing the vector anew gives it its zeros back.
  if (binary > 0) write_vector(out, repacked(dimension.keys));
  if (binary == 0) write_mask(out, dimension.keys);
  write_mask(out, dimension.valued);
  out.write(static_cast<std::uint32_t>(dimension.digits.size()));
  for (std::size_t level = 0; level < dimension.digits.size(); ++level) {
    const Digit& digit = dimension.digits[level];
    out.write(static_cast<std::uint32_t>(digit.coding));
    out.write(digit.base);
    for (std::size_t i = 0; level >= binary && i < digit.bitmap_count(); ++i)
      write_mask(out, digit.masks()[i]);
  }
}

/// The keys that are in any of many masks, for what reading their containers costs.
[[nodiscard]] inline std::uint64_t count_union(const DigitBitmaps& bitmaps) {
  const auto entries = bitmaps.entries();
  Workspace workspace;
  std::uint64_t total = 0;
  for (auto next = entries.begin(); next != entries.end(); workspace.reset()) {
    const Frame bare = Frame::bare(workspace, chunk_size);
    Word* const plane = bare.blank();
    for (const ChunkId chunk = next->chunk; next != entries.end() && next->chunk == chunk; ++next)
      bare.paint(bitmaps.container(*next), plane);
    total += bare.kernels().count(plane, plane, chunk_words);
  }
  return total;
}

/// Whether every valued key has a digit, and only one unless the dimension is multi-valued.
[[nodiscard]] inline bool is_consistent(const Digit& digit, const Dimension& dimension) {
  const std::vector<Slices>& masks = digit.masks();
  std::uint64_t members = 0;
  for (std::size_t i = 0; i < masks.size(); ++i) {
    const bool is_nested = digit.coding == Coding::at_most && i + 1 < masks.size();
    if (count(masks[i], is_nested ? &masks[i + 1] : &dimension.valued, false, {}) != masks[i].size())
      return false;
    members += masks[i].size();
  }
  if (digit.coding != Coding::each) return !dimension.multi_valued;
  return count_union(*digit.bitmaps) == dimension.valued.size() &&
         (dimension.multi_valued || members == dimension.valued.size());
}

/// Makes layers of the lowest binary digits, which version 1 has as masks.
inline void gather_binary_digits(Dimension& dimension) {
  const std::uint32_t binary = dimension.binary_digits();
  std::vector<const Slices*> operands{&dimension.keys};
  for (std::uint32_t i = 0; i < binary; ++i) operands.push_back(dimension.digits[i].masks().data());
  dimension.keys = transform(operands, Cover::first, {}, [binary](Scan& scan, Writer& writer) {
    Plane* const digits = allocate_digits(scan.frame(), binary);
    for (std::uint32_t i = 0; i < binary; ++i) digits[i] = scan.keys(1 + i);
    writer.insist_on_runs();
    writer.write(scan.frame(), {digits, binary});
  });
  for (std::uint32_t i = 0; i < binary; ++i) dimension.digits[i].bitmaps.reset();
}

[[nodiscard]] inline std::shared_ptr<const Dimension> read_dimension(BodyReader& reader, std::uint64_t values,
                                                                     bool multi_valued) {
  reader.align(alignof(Offset));
  const std::uint32_t binary = reader.version >= 2 ? reader.read<std::uint32_t>() : 0;
  reader.require(binary <= (multi_valued ? 0 : 32), "a wrong count of digits");
  // Copies, since an index does not keep the file's bytes.
  const auto copy_mask = [&reader] { return Slices::mask_of(read_mask(reader).keys()); };
  const auto dimension =
      std::make_shared<Dimension>(Dimension{binary > 0 ? VectorReader(reader, {binary}).read() : copy_mask(),
                                            copy_mask(),
                                            {},
                                            values,
                                            multi_valued});
  reader.require(binary == 0 || count(dimension->keys, &dimension->valued, true, {}) ==
                                    count(dimension->keys, nullptr, true, {}),
                 "a NULL that has digits");
  reader.require(count(dimension->valued, &dimension->keys, false, {}) == dimension->valued.size(),
                 "a value without a key");
  const auto digits = reader.read<std::uint32_t>();
  reader.require(digits >= 1 && digits <= (multi_valued ? 1 : 33), "a wrong count of digits");
  while (dimension->digits.size() < digits) {
    const auto coding = reader.read<std::uint32_t>();
    Digit digit{static_cast<Coding>(coding), reader.read<std::uint32_t>()};
    const std::uint64_t weight = dimension->weight(dimension->digits.size());
    reader.require(coding <= 2 && digit.base >= 1 && (digit.coding != Coding::bit || digit.base == 2) &&
                       weight <= null_ordinal + std::uint64_t{1},
                   "an unknown kind of digit");
    if (dimension->digits.size() < binary) {
      dimension->digits.push_back(digit);
      continue;
    }
    std::vector<Slices> masks;
    while (masks.size() < digit.bitmap_count()) masks.push_back(copy_mask());
    digit.set_masks(std::move(masks));
    reader.require(is_consistent(digit, *dimension), "bitmaps that do not give each key one value");
    // Only a calendar has equality bitmaps below the top. Many there would make every query slow.
    reader.require(
        digit.coding != Coding::each || digit.base <= days_in_month || dimension->digits.size() + 1 == digits,
        "an unknown kind of digit");
    dimension->digits.push_back(std::move(digit));
  }
  // The top digit is no larger than it has to be, so that checking for ordinals past the last reads little.
  const std::uint64_t reach = dimension->weight(digits);
  reader.require(
      reach >= values && reach - dimension->weight(digits - 1) < std::max<std::uint64_t>(values, 1),
      "digits that do not fit the count of values");
  reader.require(reader.version < 2 || binary == dimension->binary_digits(), "a wrong count of digits");
  if (dimension->binary_digits() > binary) gather_binary_digits(*dimension);
  if (dimension->binary_digits() > 0) dimension->keys = std::move(dimension->keys).without_zeros();
  const Condition beyond(Condition::Kind::within, dimension, {{values, reach}});
  reader.require(reach == values || Branches(beyond).count({}, nullptr) == 0,
                 "a key whose value is past the last");
  return dimension;
}

[[nodiscard]] inline bool is_calendar(const Domain<std::uint64_t>& domain,
                                      const Dimension& dimension) noexcept {
  return domain.listed.empty() && domain.first % days_in_year == 0 &&
         (domain.size > 0 || domain.first == 0) && domain.size % days_in_year == 0 &&
         dimension.digits.size() == 3 && dimension.digits[0].base == days_in_month &&
         dimension.digits[1].base == 12;
}

/// All of an index but its key space.
template <Item T>
void write_indexed(ByteWriter& out, const IndexOptions& options, const IndexedColumn<T>& column) {
  write_options(out, options, column.domain->is_ordered());
  write_domain(out, *column.domain);
  write_dimension(out, *column.dimension);
}

template <class Value, Item T = typename Values<Value>::Item>
[[nodiscard]] IndexedColumn<T> read_indexed(BodyReader& reader, IndexOptions& options) {
  bool is_ordered = false;
  options = read_options(reader, Date<Value>, is_ordered);
  auto domain = std::make_shared<const Domain<T>>(read_domain<T>(reader, is_ordered));
  auto dimension = read_dimension(reader, domain->size, options.multi_valued);
  if constexpr (Integer<T>) {
    const Values<Value> traits{options.encoding == IndexEncoding::calendar};
    const std::uint64_t least = is_ordered ? domain->rising.front() : 0;
    const std::uint64_t greatest = is_ordered ? domain->rising.back() : domain->size - 1;
    reader.require(domain->size == 0 || (domain->at(least) <= domain->at(greatest) &&
                                         domain->at(greatest) <= traits.last_item()),
                   "a value outside the range of its type");
    reader.require(!traits.by_calendar || is_calendar(*domain, *dimension),
                   "digits that are not a calendar's");
  }
  return {std::move(domain), std::move(dimension)};
}

template <KeySpace Space, class Value>
struct Stored<BasicIndex<Space, Value>> {
  static constexpr FileType type{StoredSpace<Space>::index, type_code<typename Space::key_type>,
                                 type_code<Value>};

  static void write(ByteWriter& out, const BasicIndex<Space, Value>& index) {
    write_indexed(out, index.options(), IndexAccess::column(index));
    StoredSpace<Space>::write(out, Access::space(index), IndexAccess::column(index).dimension->keys.keys());
  }

  template <class... Context>
  [[nodiscard]] static BasicIndex<Space, Value> read(BodyReader& reader, const Context&... context) {
    IndexOptions options;
    auto column = read_indexed<Value>(reader, options);
    Space space = StoredSpace<Space>::read(reader, column.dimension->keys.keys(), context...);
    return IndexAccess::make<Value>(std::move(space), std::move(options), std::move(column));
  }
};

}  // namespace bsi::detail
