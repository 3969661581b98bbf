// Keeps one of each key's rows, for building a vector by a rule other than the sum.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "bsi/detail/algorithms/build.hpp"

namespace bsi::detail {

/// One row for each key, with their chunks in order. `combine` is not `sum`.
[[nodiscard]] inline StoredRows choose_rows(const RowSource& source, Combine combine, Layout layout,
                                            const Options& options) {
  // Grouping keeps the order of a chunk's rows, which `first` and `last` depend on.
  StoredRows grouped = group_by_chunk(source, options);
  Row* const rows = grouped.data();
  // With these bits flipped, the code to keep is the least, as an unsigned number.
  const Code flip = (layout.is_signed ? Code{1} << 63 : 0) ^ (combine == Combine::max ? ~Code{0} : 0);
  const bool compares = combine == Combine::min || combine == Combine::max;
  // Where each offset's row was last put. An entry from an earlier chunk points at another position, so the
  // table is never cleared.
  std::vector<std::uint32_t> places(chunk_size);
  std::size_t kept = 0;
  static_cast<void>(grouped.read_all(0, grouped.size(), [&](std::span<const Row> batch) {
    for (const Row row : batch) {
      std::uint32_t& place = places[offset_of(row.position)];
      if (place >= kept || rows[place].position != row.position) {
        place = static_cast<std::uint32_t>(kept);
        rows[kept++] = row;
      } else if (compares ? (row.code ^ flip) < (rows[place].code ^ flip) : combine == Combine::last) {
        rows[place].code = row.code;
      }
    }
    return true;
  }));
  grouped.resize(kept);
  return grouped;
}

/// The vector of the rows, with those of one key combined.
[[nodiscard]] inline Slices build(const RowSource& source, Combine combine, Layout layout,
                                  const Options& options) {
  if (combine == Combine::sum) return build(source, &layout, options);
  return build(choose_rows(source, combine, layout, options), &layout, options);
}

/// The same for rows that come in batches, in memory that follows the distinct keys. `combine` is not `sum`.
class BatchChoices {
 public:
  BatchChoices(Combine combine, Layout layout, const Options& options) noexcept
      : combine_(combine), layout_(layout), options_(options) {}

  void add(const RowSource& source) {
    static_cast<void>(source.read_all(0, source.size(), [&](std::span<const Row> batch) {
      if (rows_.size() >= limit_) {
        rows_ = choose_rows(rows_, combine_, layout_, options_);
        limit_ = std::max(limit_, 2 * rows_.size());
      }
      rows_.resize(rows_.size() + batch.size());
      std::copy(batch.begin(), batch.end(), rows_.data() + rows_.size() - batch.size());
      return true;
    }));
  }

  [[nodiscard]] Slices finish() const { return build(rows_, combine_, layout_, options_); }

 private:
  Combine combine_;
  Layout layout_;
  Options options_;
  /// The rows that have been chosen so far, and then the later ones.
  StoredRows rows_;
  /// It stays at twice the chosen rows or more, so that choosing takes linear time in all.
  std::size_t limit_ = std::size_t{1} << 20;
};

}  // namespace bsi::detail
