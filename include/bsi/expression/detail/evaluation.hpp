// One evaluation of a query whose vectors are of type T, or whose mask is.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "bsi/detail/algorithms/moments.hpp"
#include "bsi/expression/detail/answers.hpp"
#include "bsi/expression/lazy.hpp"
#include "bsi/total.hpp"

namespace bsi::detail {

/// The query's nodes and the options outlive it.
template <Keyed T>
class Evaluation {
  using Space = typename T::space_type;

 public:
  /// Throws EncodingError if the leaves share no key space.
  Evaluation(const Query& query, const Options& options)
      : program_(query, options.overflow == Overflow::check), options_(options) {
    for (const Program::Instruction& instruction : program_.instructions()) {
      if (instruction.leaf != nullptr)
        space_ = space_.join(static_cast<const LeafIn<Space>*>(instruction.leaf)->space());
    }
  }

  [[nodiscard]] T result() const {
    return Access::make<T>(space_, evaluate(program_, {{}, options_, namer()}));
  }

  [[nodiscard]] std::uint64_t count() const { return gather(Aggregate::count).count; }
  [[nodiscard]] Total sum() const { return {gather(Aggregate::sum).sum.total(), T::layout.frac_bits}; }
  [[nodiscard]] Total dot() const { return {gather(Aggregate::dot).sum.total(), 2 * T::layout.frac_bits}; }
  [[nodiscard]] std::optional<double> mean() const {
    const Aggregates found = gather(Aggregate::sum);
    return mean_of(found.sum.total(), found.count, T::layout);
  }
  [[nodiscard]] auto min() const { return value_of(gather(Aggregate::min).least, 1); }
  [[nodiscard]] auto max() const { return value_of(gather(Aggregate::max).least, -1); }

 private:
  [[nodiscard]] auto namer() const noexcept {
    return [this](Position position) { return space_.key_text(position); };
  }

  [[nodiscard]] Aggregates gather(Aggregate wanted) const {
    return aggregate(program_, wanted, {{}, options_, namer()});
  }

  [[nodiscard]] static auto value_of(std::optional<Int128> code, Int128 sign) {
    return code ? std::optional(decode_value<ValueOf<T>, T::layout>(static_cast<Code>(sign * *code)))
                : std::nullopt;
  }

  Program program_;
  const Options& options_;
  Space space_{};
};

}  // namespace bsi::detail
