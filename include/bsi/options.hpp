// The optional last argument of an operation.
#pragma once

#include <cstddef>
#include <cstdint>

#include "bsi/executor.hpp"

namespace bsi {

/// What becomes of an exact result that the vector's layout cannot hold.
enum class Overflow : std::uint8_t {
  wrap,      ///< Reduce it modulo 2^bits.
  check,     ///< Throw OverflowError, naming the first key.
  saturate,  ///< Take the nearest value that fits.
};

/// How products and quotients are computed. The results are identical.
enum class Algorithm : std::uint8_t {
  automatic,  ///< Whichever is cheaper, chunk by chunk.
  sliced,     ///< Long multiplication and restoring division on the layers.
  decoded,    ///< Layers to SIMD lanes, machine arithmetic, and back to layers.
};

/// How building a vector turns the rows of one key into its value.
enum class Combine : std::uint8_t {
  sum,    ///< Add them up.
  min,    ///< Keep the least.
  max,    ///< Keep the greatest.
  first,  ///< Keep the one that comes first in the columns.
  last,   ///< Keep the one that comes last.
};

struct Options {
  Overflow overflow = Overflow::wrap;
  Algorithm algorithm = Algorithm::automatic;
  /// The most threads to use, the caller's included, or 0 for one a processor. Small inputs use only the
  /// caller's. Results and errors are the same at any count.
  std::size_t threads = 1;
  /// Runs the work instead of new threads. With `threads` left at 1, it is given a task for each processor.
  Executor* executor = nullptr;
};

}  // namespace bsi
