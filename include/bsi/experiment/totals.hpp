// An experiment's exact totals, which shards of its units exchange and add.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bsi/experiment/detail/stored.hpp"
#include "bsi/experiment/print.hpp"
#include "bsi/io.hpp"

namespace bsi {

/// Made by Experiment::totals. Those of any split of the units add up to those of the whole, bit for bit, and
/// so give the same scorecards. `save`, `load` and the others of <bsi/io.hpp> take them.
class Totals {
 public:
  /// Of nothing: they add to any.
  Totals() = default;
  explicit Totals(detail::Tallied tallied) noexcept : tallied_(std::move(tallied)) {}

  /// The units of all the arms.
  [[nodiscard]] std::uint64_t size() const noexcept { return detail::units_in(tallied_.arms); }

  /// The same totals of values that stand for decimals, such as cents. Their scorecards are in whole units.
  [[nodiscard]] Totals with_decimals(Decimals decimals) const {
    decimals = {detail::checked_decimals(decimals.metric), detail::checked_decimals(decimals.other)};
    if (tallied_.arms.empty())
      throw ValueError("bsi: totals of nothing have no decimals; give them to the totals that are added");
    Totals scaled = *this;
    scaled.tallied_.decimals = decimals;
    return scaled;
  }

  /// No unit may be in both. Throws ValueError if their arms, layouts, decimals or buckets differ.
  Totals& operator+=(const Totals& other) {
    tallied_.add(other.tallied_);
    return *this;
  }
  [[nodiscard]] friend Totals operator+(Totals a, const Totals& b) { return std::move(a += b); }
  friend bool operator==(const Totals&, const Totals&) = default;

  // As Experiment's. The last two need the totals of two metrics, and none takes a cap.
  [[nodiscard]] Scorecard mean(const Analysis& analysis = {}) const {
    return score(detail::Method::mean, analysis);
  }
  [[nodiscard]] Scorecard ratio(const Analysis& analysis = {}) const {
    return score(detail::Method::ratio, analysis);
  }
  [[nodiscard]] Scorecard cuped(const Analysis& analysis = {}) const {
    return score(detail::Method::cuped, analysis);
  }

  [[nodiscard]] std::vector<std::byte> serialize() const;
  /// Throws FormatError for bytes that are damaged, or are no totals.
  [[nodiscard]] static Totals deserialize(std::span<const std::byte> bytes);

  /// For the library's own functions.
  [[nodiscard]] const detail::Tallied& tallied() const noexcept { return tallied_; }

 private:
  [[nodiscard]] Scorecard score(detail::Method method, const Analysis& analysis) const {
    detail::refuse_cap_of_totals(analysis);
    return tallied_.score(method, analysis);
  }

  detail::Tallied tallied_;
};

template <>
struct detail::Stored<Totals> {
  static constexpr FileType type{FileKind::totals, 0};

  static void write(ByteWriter& out, const Totals& totals) { write_tallied(out, totals.tallied()); }
  [[nodiscard]] static Totals read(ByteReader& reader) { return Totals(TalliedReader(reader).read()); }
};

inline std::vector<std::byte> Totals::serialize() const { return bsi::serialize(*this); }
inline Totals Totals::deserialize(std::span<const std::byte> bytes) {
  return bsi::deserialize<Totals>(bytes);
}

}  // namespace bsi
