// Builds a vector from a stream of rows, in memory that follows the distinct keys and not the rows.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <utility>

#include "bsi/detail/algorithms/add.hpp"
#include "bsi/detail/algorithms/build.hpp"
#include "bsi/detail/base/slow_path.hpp"
#include "bsi/detail/chunk/driver.hpp"

namespace bsi::detail {

/// Rows wait in a buffer. When it fills, those of each key are summed; when that no longer frees half of it,
/// they join the vector. If a call throws, the rows that were added before it are all still there.
class Collector {
 public:
  Collector(Layout layout, const Options& options) noexcept : layout_(layout), options_(options) {}

  void add(Row row) {
    if (waiting_.size() >= limit_) make_room();
    waiting_.push_back(row);
  }

  void append(const RowSource& source) {
    if (source.size() > limit_ / 2) return join(build(source, &layout_, options_));
    if (waiting_.size() + source.size() > limit_) make_room();
    const std::size_t before = waiting_.size();
    waiting_.resize(before + source.size());
    waiting_.resize(before);
    // The rows count only once all of them have been read and found valid.
    Row* next = waiting_.data() + before;
    static_cast<void>(source.read_all(0, source.size(), [&](std::span<const Row> rows) {
      next = std::copy(rows.begin(), rows.end(), next);
      return true;
    }));
    waiting_.resize(static_cast<std::size_t>(next - waiting_.data()));
  }

  [[nodiscard]] Slices finish() {
    // Summing first lets the buffer go before the vector is made.
    if (waiting_.size() > least_limit / 4) condense();
    flush();
    limit_ = least_limit;
    return std::exchange(built_, {});
  }

 private:
  /// 48 MB of rows.
  static constexpr std::size_t least_limit = std::size_t{1} << 22;

  BSI_SLOW_PATH void make_room() {
    condense();
    if (waiting_.size() <= limit_ / 2) return;
    flush();
    // Joining costs what the vector does, so it happens more seldom as that grows.
    limit_ = std::max<std::size_t>(least_limit, built_.size() / 4);
  }

  void condense() {
    waiting_ = group_by_chunk(waiting_, options_);
    StoredRows summed;
    static_cast<void>(sum_by_key(waiting_, 0, waiting_.size(), [&](const Frame& frame, const Code* rows) {
      std::size_t slot = 0;
      for (const Position position : positions_of(frame))
        summed.push_back({position, rows[frame.is_packed() ? slot++ : offset_of(position)]});
    }));
    waiting_ = std::move(summed);
  }

  void flush() {
    join(build(waiting_, &layout_, options_));
    waiting_ = {};
  }

  void join(Slices part) {
    if (built_.size() > 0 && part.size() > 0) {
      built_ = transform(std::array<const Slices*, 2>{&built_, &part}, Cover::any, options_,
                         [&](Scan& scan, Writer& writer) {
                           const Frame& frame = scan.frame();
                           writer.write(
                               frame,
                               wrap(frame, detail::add(frame, scan.codes(0), scan.codes(1), false), layout_));
                         });
    } else if (part.size() > 0) {
      built_ = std::move(part);
    }
  }

  Layout layout_;
  Options options_;
  StoredRows waiting_;
  Slices built_;
  std::size_t limit_ = least_limit;
};

}  // namespace bsi::detail
