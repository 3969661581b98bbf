// The ordinals of a frame's keys, in the forms that grouping reads.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "bsi/detail/chunk/focus.hpp"
#include "bsi/index/detail/probe.hpp"

namespace bsi::detail {

/// Reading a key's ordinal from a bitmap for each value means scattering all of them. Binary digits are only
/// transposed, so a dimension is put in those the first time that it is grouped by. Tags stay as they are.
[[nodiscard]] inline const Dimension& for_grouping(const Dimension& dimension, const Options& options) {
  if (dimension.multi_valued || dimension.binary_digits() == dimension.digits.size()) return dimension;
  return dimension.in_binary.get([&] {
    const auto write = [&](Scan& scan, Writer& writer) {
      const Frame& frame = scan.frame();
      auto* const rows = frame.workspace().allocate<Code>(frame.slots() + kernel_overrun);
      convert(Probe(dimension, scan, 0).ordinals(), frame.slots(), rows,
              [](Ordinal ordinal) { return ordinal == null_ordinal ? 0 : Code{ordinal}; });
      writer.write(frame, planes_of_rows(frame, rows));
    };
    return Dimension{transform(std::array{&dimension.keys}, Cover::all, options, write).without_zeros(),
                     dimension.valued,
                     choose_digits(std::max<std::uint64_t>(dimension.values, 2),
                                   {.encoding = IndexEncoding::multi_component}),
                     dimension.values};
  });
}

/// The ordinal of each key in focus, with NULL as one past the last. The dimension has only binary digits.
[[nodiscard]] inline Planes ordinal_planes(const Dimension& dimension, const Focus& focus,
                                           std::size_t operand) {
  const Frame& frame = focus.frame();
  const Plane valued = dimension.valued.size() < dimension.keys.size() ? frame.load(dimension.valued.keys())
                                                                       : focus.keys(operand);
  const Planes ordinals = focus.codes(operand);
  return valued == frame.present() ? ordinals
                                   : choose(frame, valued, ordinals, constant(frame, dimension.values));
}

/// Every ordinal of each slot's key, with NULL as one past the last. With no dimension, every key's is 0.
class Labels {
 public:
  Labels(const Dimension* dimension, Scan& scan, std::size_t operand) : dimension_(dimension) {
    if (dimension == nullptr) return;
    const Probe probe(*dimension, scan, operand);
    if (!dimension->multi_valued) {
      table_ = probe.ordinals();
      return;
    }
    table_ = scan.frame().workspace().allocate<Ordinal>(scan.frame().slots());
    std::fill_n(table_, scan.frame().slots(), null_ordinal);
    probe.for_each_tag([this](Ordinal tag, std::span<const Offset> slots) {
      for (const Offset slot : slots)
        links_.push_back({tag, std::exchange(table_[slot], static_cast<Ordinal>(links_.size()))});
    });
  }

  template <std::invocable<std::uint64_t> Visit>
  void for_each(std::size_t slot, Visit visit) const {
    if (dimension_ == nullptr) return visit(0);
    Ordinal entry = table_[slot];
    if (entry == null_ordinal || !dimension_->multi_valued)
      return visit(std::min<std::uint64_t>(entry, dimension_->values));
    for (; entry != null_ordinal; entry = links_[entry].next) visit(links_[entry].tag);
  }

 private:
  struct Link {
    Ordinal tag;
    Ordinal next;
  };

  const Dimension* dimension_;
  /// By slot: a key's ordinal, or the first link of its list of tags.
  Ordinal* table_ = nullptr;
  std::vector<Link> links_;
};

}  // namespace bsi::detail
