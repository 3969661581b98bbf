// Finds the codes at some ranks in each arm, all at once. Each census narrows every rank to one bin, until
// that holds one code.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bsi/experiment/detail/census.hpp"

namespace bsi::detail {

/// A rank in an arm, and what is known of it so far.
struct Sought {
  std::uint64_t arm = 0;
  std::uint64_t rank = 0;
  /// The arm's units from rank `first` up to `end` are those with a level from `low` to `high`.
  std::uint64_t first = 0;
  std::uint64_t end = 0;
  Level low = 0;
  Level high = ~Level{0};

  [[nodiscard]] bool is_found() const noexcept { return low == high; }
};

class RankSearch {
 public:
  /// The ranks are in the order of their arms. The first census is of the levels from `low` to `high`, which
  /// is only a guess.
  RankSearch(std::vector<Sought> sought, Level low, Level high)
      : sought_(std::move(sought)), sieve_of_(sought_.size()) {
    plan([&](const Sought& /*each*/) { return std::pair(low, high); });
  }

  [[nodiscard]] std::span<const Sought> sought() const noexcept { return sought_; }
  /// Those of the next census, and none once every rank is found.
  [[nodiscard]] std::span<const Sieve> sieves() const noexcept { return sieves_; }

  void narrow(std::span<const Bin> census) {
    for (std::size_t i = 0; i < sought_.size(); ++i) {
      if (!sought_[i].is_found()) narrow(sought_[i], sieves_[sieve_of_[i]], census);
    }
    plan([](const Sought& each) { return std::pair(each.low, each.high); });
  }

 private:
  static void narrow(Sought& sought, const Sieve& sieve, std::span<const Bin> census) noexcept {
    std::uint64_t passed = census[sieve.first].count;
    if (sought.rank < passed) {
      sought.end = passed;
      sought.high = sieve.low - 1;
      return;
    }
    for (const Bin& bin : census.subspan(sieve.first + 1, sieve.end() - sieve.first - 1)) {
      if (sought.rank < passed + bin.count) {
        sought = {sought.arm, sought.rank, passed, passed + bin.count, bin.least, bin.greatest};
        return;
      }
      passed += bin.count;
    }
    sought.first = passed;
    sought.low = sieve.high + 1;
  }

  void plan(FunctionRef<std::pair<Level, Level>(const Sought&)> levels_of) {
    // A census then stays in the second-level cache, unless there are hundreds of arms.
    const std::uint64_t bins = std::clamp<std::uint64_t>(32768 / (sought_.size() + 1), 64, 4096);
    sieves_.clear();
    for (std::size_t i = 0; i < sought_.size(); ++i) {
      if (sought_[i].is_found()) continue;
      const auto [low, high] = levels_of(sought_[i]);
      if (sieves_.empty() || sieves_.back().arm != sought_[i].arm || sieves_.back().low != low ||
          sieves_.back().high != high) {
        std::uint64_t shift = 0;
        while (((high - low) >> shift) >= bins) ++shift;
        sieves_.push_back({sought_[i].arm, low, high, shift, sieves_.empty() ? 0 : sieves_.back().end()});
      }
      sieve_of_[i] = sieves_.size() - 1;
    }
  }

  std::vector<Sought> sought_;
  std::vector<Sieve> sieves_;
  std::vector<std::size_t> sieve_of_;
};

}  // namespace bsi::detail
