// The bytes of an experiment's totals. docs/format.md describes them.
#pragma once

#include <bit>
#include <cstdint>
#include <string>

#include "bsi/experiment/detail/tallied.hpp"
#include "bsi/io/detail/bytes.hpp"

namespace bsi::detail {

inline void write_tallied(ByteWriter& out, const Tallied& tallied) {
  const auto write_wide = [&out](const Wide& number, std::uint32_t words) {
    for (std::uint32_t i = 0; i < words; ++i) out.write((number >> (64 * i)).low());
  };
  for (const Layout layout : {tallied.x, tallied.y}) {
    for (const std::uint32_t field :
         {layout.int_bits, layout.frac_bits, layout.is_signed ? 1U : 0U, layout.is_floating ? 1U : 0U})
      out.write(static_cast<std::uint8_t>(field));
  }
  out.write(tallied.decimals.metric);
  out.write(tallied.decimals.other);
  out.write(tallied.buckets);
  out.write(static_cast<std::uint32_t>(tallied.arms.size()));
  for (std::size_t arm = 0; arm < tallied.arms.size(); ++arm) {
    const UnitTotals& totals = tallied.totals[arm];
    out.write_item(tallied.arms[arm].name);
    out.write(std::bit_cast<std::uint64_t>(tallied.arms[arm].share + 0.0));
    out.write(totals.units);
    for (const Wide& sum : {totals.x, totals.y, totals.xx, totals.yy, totals.xy}) write_wide(sum, 3);
    out.write(static_cast<std::uint32_t>(totals.buckets.size()));
    for (const BucketTotals& bucket : totals.buckets) {
      out.write(bucket.bucket);
      out.write(bucket.units);
      write_wide(bucket.x, 2);
      write_wide(bucket.y, 2);
    }
  }
}

class TalliedReader {
 public:
  explicit TalliedReader(ByteReader& reader) noexcept : reader_(reader) {}

  [[nodiscard]] Tallied read() {
    Tallied tallied{.x = read_layout(), .y = read_layout()};
    tallied.decimals = {read_decimals(), read_decimals()};
    tallied.buckets = reader_.read<std::uint32_t>();
    for (std::uint64_t arms = reader_.read<std::uint32_t>(), units = 0; arms > 0; --arms) {
      ArmSize& arm = tallied.arms.emplace_back();
      arm.name = reader_.read_item<std::string>();
      arm.share = std::bit_cast<double>(reader_.read<std::uint64_t>());
      arm.units = reader_.read<std::uint64_t>();
      reader_.require(arm.units <= most_units - units, "more than 2^40 units");
      units += arm.units;
      tallied.totals.push_back(read_totals(tallied, arm.units));
    }
    if (tallied == Tallied{}) return tallied;
    reader_.require(tallied.x.bits() > 0, "totals of no metric");
    try {
      check_plan(tallied.arms);
    } catch (const ValueError&) {
      reader_.fail("arms whose shares make no plan");
    }
    return tallied;
  }

 private:
  [[nodiscard]] Layout read_layout() {
    const auto flag = [this] {
      const auto byte = reader_.read<std::uint8_t>();
      reader_.require(byte <= 1, "a flag that is neither 0 nor 1");
      return byte == 1;
    };
    const Layout layout{reader_.read<std::uint8_t>(), reader_.read<std::uint8_t>(), flag(), flag()};
    reader_.require(layout == Layout{} || (layout.int_bits > 0 && layout.bits() <= 64),
                    "an impossible layout");
    return layout;
  }

  [[nodiscard]] std::int32_t read_decimals() {
    const auto decimals = reader_.read<std::int32_t>();
    reader_.require(decimals >= -most_decimals && decimals <= most_decimals,
                    "an impossible number of decimals");
    return decimals;
  }

  /// A sum over some units of terms of up to 2^bits.
  [[nodiscard]] Wide read_sum(std::uint32_t words, std::uint64_t units, std::uint32_t bits) {
    Wide sum;
    for (std::uint32_t i = 0; i + 1 < words; ++i) sum += Wide{reader_.read<std::uint64_t>()} << (64 * i);
    sum += Wide{reader_.read<std::int64_t>()} << (64 * (words - 1));
    reader_.require(sum.magnitude() <= Wide{units} << bits, "a total that its units cannot reach");
    return sum;
  }

  [[nodiscard]] UnitTotals read_totals(const Tallied& tallied, std::uint64_t units) {
    const std::uint32_t x = tallied.x.bits();
    const std::uint32_t y = tallied.y.bits();
    UnitTotals totals{units,
                      read_sum(3, units, x),
                      read_sum(3, units, y),
                      read_sum(3, units, 2 * x),
                      read_sum(3, units, 2 * y),
                      read_sum(3, units, x + y)};
    reader_.require(totals.x_spread() >= 0 && totals.y_spread() >= 0, "a negative variance");
    BucketTotals all;
    for (auto count = reader_.read<std::uint32_t>(); count > 0; --count) {
      const auto bucket = reader_.read<std::uint32_t>();
      const auto own = reader_.read<std::uint64_t>();
      reader_.require(bucket >= all.bucket && bucket < tallied.buckets, "buckets out of order");
      reader_.require(own > 0 && own <= units - all.units, "a bucket with no units, or too many");
      const BucketTotals& next =
          totals.buckets.emplace_back(BucketTotals{own, read_sum(2, own, x), read_sum(2, own, y), bucket});
      all = {all.units + own, all.x + next.x, all.y + next.y, bucket + 1};
    }
    reader_.require(tallied.buckets == 0 || (all.units == units && all.x == totals.x && all.y == totals.y),
                    "buckets that do not add up to their arm");
    return totals;
  }

  ByteReader& reader_;
};

}  // namespace bsi::detail
