// Conditions on indexes, under SQL's three-valued logic.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "bsi/index/detail/branches.hpp"
#include "bsi/mask.hpp"

namespace bsi {

/// A comparison is unknown for a NULL, and so is its negation: neither `x != "A"` nor `!(x == "A")` holds
/// one. It covers the keys of all its indexes, and a key that one of them lacks is NULL there. It is
/// evaluated in one pass when it is asked for an answer, on the indexes as they were when it was made.
template <detail::KeySpace Space>
class Predicate {
  using Kind = detail::Condition::Kind;

 public:
  Predicate(Space space, detail::Condition condition) noexcept
      : condition_(std::move(condition)), space_(std::move(space)) {}

  /// The keys where it is true.
  [[nodiscard]] BasicMask<Space> mask(const Options& options = {}) const {
    return detail::Access::make<BasicMask<Space>>(space_, detail::Branches(condition_).mask(options));
  }
  /// So a predicate goes wherever a mask does.
  operator BasicMask<Space>() const { return mask(); }

  /// How many there are, without making the mask.
  [[nodiscard]] std::uint64_t count(const Options& options = {}) const {
    return detail::Branches(condition_).count(options, nullptr);
  }

  /// Evaluates it, and returns how many of the bitmaps that `bitmap_count` counts were read.
  [[nodiscard]] std::size_t bitmaps_read() const {
    detail::ReadLog log;
    static_cast<void>(detail::Branches(condition_).count({}, &log));
    return log.size();
  }

  /// Later operands are asked only about the keys that earlier ones left open, so put the most decisive
  /// first. Joining takes constant time, and throws ValueError past 2^24 comparisons.
  [[nodiscard]] friend Predicate operator&&(Predicate a, Predicate b) {
    return join(Kind::all, std::move(a), std::move(b));
  }
  [[nodiscard]] friend Predicate operator||(Predicate a, Predicate b) {
    return join(Kind::any, std::move(a), std::move(b));
  }
  [[nodiscard]] friend Predicate operator!(Predicate a) noexcept {
    a.condition_.negated = !a.condition_.negated;
    return a;
  }

 private:
  [[nodiscard]] static Predicate join(Kind kind, Predicate&& a, Predicate&& b) {
    return {a.space_.join(b.space_),
            detail::Condition(kind, std::move(a.condition_), std::move(b.condition_))};
  }

  detail::Condition condition_;
  [[no_unique_address]] Space space_;
};

}  // namespace bsi
