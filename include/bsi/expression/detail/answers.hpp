// What a program's frames are gathered into: a vector, a mask or an aggregate.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "bsi/detail/algorithms/sum.hpp"
#include "bsi/expression/detail/machine.hpp"

namespace bsi::detail {

[[nodiscard]] inline Slices evaluate(const Program& program, const Target& target) {
  return transform(program.operands(), program.coverage(), target.options, [&](Scan& scan, Writer& writer) {
    const Machine machine(program, scan, target);
    if (program.results()[0] == Program::none) return writer.write_keys(machine.frame(), machine.keys());
    writer.write(machine.frame(), machine.keys(), machine.result(0));
  });
}

/// What is wanted beside the count.
enum class Aggregate : std::uint8_t { count, sum, dot, min, max };

struct Aggregates {
  std::uint64_t count = 0;
  Products sum;
  /// The least code, or the least of the negated ones.
  std::optional<Int128> least;

  void take(Int128 code) noexcept { least = std::min(least.value_or(code), code); }

  void merge(const Aggregates& other) noexcept {
    count += other.count;
    sum.merge(other.sum);
    if (other.least) take(*other.least);
  }
};

[[nodiscard]] inline Aggregates aggregate(const Program& program, Aggregate wanted, const Target& target) {
  return reduce<Aggregates>(program.operands(), program.coverage(), target.options,
                            [&](Scan& scan, Aggregates& part) {
                              const Machine machine(program, scan, target);
                              const Frame& frame = machine.frame();
                              const Plane keys = machine.keys();
                              const std::uint32_t count = frame.count(keys);
                              if (count == 0) return;
                              part.count += count;
                              const Planes x = machine.result(0);
                              if (wanted == Aggregate::sum) part.sum.add(frame, x, keys);
                              if (wanted == Aggregate::dot)
                                part.sum.add_dot(frame, x, machine.result(1), keys);
                              if (wanted == Aggregate::min) part.take(extreme_code(frame, x, keys, true));
                              if (wanted == Aggregate::max) part.take(-extreme_code(frame, x, keys, false));
                            });
}

}  // namespace bsi::detail
