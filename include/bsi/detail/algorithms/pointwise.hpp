// Arithmetic on whole vectors: an exact result for each frame, fitted to the layout.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

#include "bsi/detail/algorithms/divide.hpp"
#include "bsi/detail/algorithms/fit.hpp"
#include "bsi/detail/base/floating.hpp"
#include "bsi/detail/chunk/driver.hpp"
#include "bsi/detail/layers/scalar.hpp"

namespace bsi::detail {

/// One side of an operation: a vector, or if that is null, a scalar.
struct Operand {
  const Slices* vector = nullptr;
  Scalar scalar{};
};

/// Where the sides that are not scalars come from. With `kept`, some keys that a side has, a side gives only
/// the bits of those, closed up, and `frame` is theirs.
class Inputs {
 public:
  virtual ~Inputs() = default;
  [[nodiscard]] virtual Plane keys(std::size_t side) const = 0;
  [[nodiscard]] virtual Folded folded(const Frame& frame, std::size_t side, Plane kept) const = 0;
  [[nodiscard]] virtual Planes codes(const Frame& frame, std::size_t side, Plane kept) const {
    return unfold(frame, folded(frame, side, kept));
  }
};

class ScannedInputs final : public Inputs {
 public:
  explicit ScannedInputs(Scan& scan) noexcept : scan_(scan) {}
  [[nodiscard]] Plane keys(std::size_t side) const override { return scan_.keys(side); }
  [[nodiscard]] Folded folded(const Frame& /*frame*/, std::size_t side, Plane kept) const override {
    return scan_.folded(side, kept);
  }

 private:
  Scan& scan_;
};

/// For each side, its value if it is a scalar.
using Scalars = std::array<std::optional<Scalar>, 2>;

/// An operation under way, at one frame.
struct Step {
  const Inputs& inputs;
  const Frame& frame;
  const Scalars& scalars;
  const Target& target;
  /// If the frame is some slots of the inputs', closed up: those.
  Plane kept = nullptr;

  [[nodiscard]] bool has_fraction(std::size_t side) const noexcept {
    return scalars[side] && !scalars[side]->is_whole();
  }
  [[nodiscard]] Planes codes(std::size_t side) const {
    return scalars[side] ? constant(frame, scalars[side]->code(target.layout.frac_bits))
                         : inputs.codes(frame, side, kept);
  }
  [[nodiscard]] Folded folded(std::size_t side) const {
    return scalars[side] ? folded_constant(frame, scalars[side]->code(target.layout.frac_bits))
                         : inputs.folded(frame, side, kept);
  }
};

/// Returns a frame's exact result.
using Operation = Planes (*)(const Step&);

[[nodiscard]] inline Scalars scalars_of(const std::array<Operand, 2>& sides) noexcept {
  const auto of = [](const Operand& side) {
    return side.vector == nullptr ? std::optional(side.scalar) : std::nullopt;
  };
  return {of(sides[0]), of(sides[1])};
}

[[nodiscard]] inline Slices pointwise(Operation operation, const std::array<Operand, 2>& sides,
                                      const Target& target) {
  const std::array operands{sides[0].vector, sides[1].vector};
  const Scalars scalars = scalars_of(sides);
  return transform(operands, Cover::any, target.options, [&](Scan& scan, Writer& writer) {
    const Frame& frame = scan.frame();
    writer.write(frame, fit(frame, operation({ScannedInputs(scan), frame, scalars, target}), target));
  });
}

/// One side as ±magnitude × 2^exponent.
struct Factor {
  Planes magnitude;
  Plane sign;
  std::int32_t exponent;
};

[[nodiscard]] inline Factor factor(const Step& step, std::size_t side) {
  if (step.scalars[side]) {
    const Scalar& scalar = *step.scalars[side];
    return {constant(step.frame, scalar.magnitude), scalar.negative ? step.frame.present() : zero_plane,
            scalar.exponent};
  }
  const Folded codes = step.folded(side);
  return {magnitude(step.frame, codes), codes.sign, -static_cast<std::int32_t>(step.target.layout.frac_bits)};
}

/// Truncates a double that is not negative to a low word and a last digit, as a quotient is held.
inline void truncate_double(double value, std::uint64_t& low, std::uint64_t& beyond) noexcept {
  beyond = value < 0x1p64 ? 0 : 1;
  if (beyond != 0) value = is_finite(value) ? std::fmod(value, 0x1p64) : 0;
  low = static_cast<std::uint64_t>(value);
}

/// A scalar with a fraction has no exact code, so it meets each magnitude in double precision.
[[nodiscard]] inline Planes with_fraction(const Step& step, Planes codes, std::size_t scalar_side,
                                          bool dividing) {
  const bool is_dividend = dividing && scalar_side == 0;
  const auto frac_bits = static_cast<std::int32_t>(step.target.layout.frac_bits);
  // Read anew for each row, or -ffast-math may multiply by its reciprocal, and truncate to one less.
  const volatile double scalar =
      std::ldexp(step.scalars[scalar_side]->absolute(), is_dividend ? 2 * frac_bits : 0);
  const Planes result = map_words(
      step.frame, codes, quotient_width, [&](std::uint64_t* low, std::uint64_t* high, std::size_t count) {
        for (std::size_t i = 0; i < count; ++i) {
          const auto code = static_cast<double>(low[i]);
          double value = 0;
          if (low[i] != 0) value = is_dividend ? scalar / code : dividing ? code / scalar : code * scalar;
          truncate_double(value, low[i], high[i]);
        }
      });
  return trim(step.frame, result);
}

/// `divide` or `multiply`: two magnitudes to their result times 2^exponent, rounded down.
using MagnitudeFunction = Planes (*)(const Frame&, Planes, Planes, std::int32_t exponent, Algorithm);

/// Products and quotients are taken on magnitudes, which truncates them toward zero.
[[nodiscard]] inline Planes on_magnitudes(const Step& step, MagnitudeFunction function, bool dividing) {
  // Long multiplication skips the empty digits of its second operand, and a scalar has many.
  const std::size_t first = !dividing && step.scalars[0] ? 1 : 0;
  const Factor x = factor(step, first);
  const Factor y = factor(step, 1 - first);
  const Target& target = step.target;
  Planes result;
  if (step.has_fraction(first)) {
    result = with_fraction(step, y.magnitude, first, dividing);
  } else if (step.has_fraction(1 - first)) {
    result = with_fraction(step, x.magnitude, 1 - first, dividing);
  } else {
    const std::int32_t exponent = x.exponent + (dividing ? -y.exponent : y.exponent) +
                                  static_cast<std::int32_t>(target.layout.frac_bits);
    result = function(step.frame, x.magnitude, y.magnitude, exponent, target.options.algorithm);
  }
  // Wrapping discards the digits above the layout, so they need not be negated.
  if (target.options.overflow == Overflow::wrap) result.width = std::min(result.width, target.layout.bits());
  return negate_where(step.frame, result, step.frame.differ(x.sign, y.sign));
}

/// Both are 0 wherever either side is absent, so only the keys that both have are computed, if those are few.
[[nodiscard]] inline Planes product_or_quotient(const Step& step, MagnitudeFunction function, bool dividing) {
  if (step.scalars[0] || step.scalars[1]) return on_magnitudes(step, function, dividing);
  const Frame& frame = step.frame;
  const Plane shared = frame.both(frame.both(step.inputs.keys(0), step.inputs.keys(1)), frame.present());
  const std::uint32_t size = frame.count(shared);
  if (size == 0) return {};
  // Packed layers have to be moved in any case, whereas a direct frame's are ready.
  if ((frame.is_packed() ? 4 * size / 3 : 3 * size) > frame.slots())
    return on_magnitudes(step, function, dividing);
  const Planes result = on_magnitudes(
      {step.inputs, Frame(frame.workspace(), size), step.scalars, step.target, shared}, function, dividing);
  return moved(frame, Move::deposit, shared, result);
}

[[nodiscard]] inline Planes extreme(const Step& step, bool least) {
  const Folded x = step.folded(0);
  const Folded y = step.folded(1);
  return choose(step.frame, is_less(step.frame, x, y, false), unfold(step.frame, least ? x : y),
                unfold(step.frame, least ? y : x));
}

namespace operation {

[[nodiscard]] inline Planes add(const Step& step) {
  return detail::add(step.frame, step.codes(0), step.codes(1), false);
}
[[nodiscard]] inline Planes subtract(const Step& step) {
  return detail::add(step.frame, step.codes(0), step.codes(1), true);
}
[[nodiscard]] inline Planes multiply(const Step& step) {
  return product_or_quotient(step, detail::multiply, false);
}
[[nodiscard]] inline Planes divide(const Step& step) {
  return product_or_quotient(step, detail::divide, true);
}
[[nodiscard]] inline Planes minimum(const Step& step) { return extreme(step, true); }
[[nodiscard]] inline Planes maximum(const Step& step) { return extreme(step, false); }
[[nodiscard]] inline Planes negate(const Step& step) {
  return negate_where(step.frame, step.codes(0), step.frame.present());
}
[[nodiscard]] inline Planes abs(const Step& step) { return magnitude(step.frame, step.codes(0)); }

/// The first side is a mask, read as a vector of ones.
[[nodiscard]] inline Planes ones(const Step& step) {
  return constant(step.frame, Int128{1} << step.target.layout.frac_bits);
}
[[nodiscard]] inline Planes keep_under_mask(const Step& step) {
  return choose(step.frame, step.inputs.keys(0), step.codes(1), {});
}

/// The second side's exponent is the change in fraction bits.
[[nodiscard]] inline Planes rescale(const Step& step) {
  const Planes codes = step.codes(0);
  const std::int32_t exponent = step.scalars[1]->exponent;
  if (exponent >= 0) return scale(step.frame, codes, exponent);
  return negate_where(step.frame, scale(step.frame, magnitude(step.frame, codes), exponent), codes.sign);
}

}  // namespace operation

}  // namespace bsi::detail
