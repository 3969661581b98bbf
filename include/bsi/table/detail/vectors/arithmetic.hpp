// Pointwise steps on decimal scales. Each makes a node of an expression, but for a step that has to round:
// that one's scale follows from its results, so it is taken at once.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <variant>
#include <vector>

#include "bsi/table/detail/float_scale.hpp"
#include "bsi/table/detail/vectors/column.hpp"

namespace bsi::detail::tabular {

/// A vector divided by the scalar 0. A divisor of 0 inside a vector gives a quotient of 0 instead.
class __attribute__((visibility("default"))) ZeroDivisorError : public ValueError {
 public:
  using ValueError::ValueError;
};

using AnyOperand = std::variant<AnyColumn, AnyScalar>;

/// A scalar as an operand of arithmetic: its digits, and the scale and the origin that it gives a result.
struct ScaledScalar {
  Int128 digits = 0;
  Meaning meaning{};

  /// An exact number keeps the decimals that it was written with. A fraction counts as the nearest double.
  [[nodiscard]] static ScaledScalar of(const AnyScalar& scalar) {
    if (scalar.kind == AnyScalar::Kind::ratio)
      return of({AnyScalar::Kind::real, number_text(to_real(numeral_in(scalar.text)))});
    const Numeral number = vector_operand(scalar);
    Meaning meaning{number.written_decimals};
    if (std::abs(meaning.decimals) > most_decimals)
      throw ValueError("the scalar " + scalar.text + " is out of range");
    const auto digits_at = [&number](std::int32_t decimals) {
      return Resolution{decimals}.around(number).floor;
    };
    if (scalar.kind == AnyScalar::Kind::real) {
      const bool is_short = std::ssize(number.digits) + number.exponent + meaning.decimals <=
                            std::numeric_limits<double>::digits10;
      meaning.origin = is_short ? Origin::floats : Origin::rounded;
      // The decimal of "2.0" only marks the number as floating.
      if (meaning.decimals == 1 && number.decimals() == 0) meaning.decimals = 0;
    }
    // Only a floating number that is too large for an integer keeps its exponent, as a negative scale.
    if (meaning.decimals < 0 &&
        (meaning.origin == Origin::exact || Wide{digits_at(0)}.magnitude() <= low_bits(63)))
      meaning.decimals = 0;
    const Int128 digits = digits_at(meaning.decimals);
    if (Wide{digits}.magnitude() > low_bits(64))
      throw OverflowError("the scalar has more digits than 64 bits hold");
    return {digits, meaning};
  }
};

/// The binary digits that some decimal ones take, at most.
[[nodiscard]] inline std::uint32_t bits_for(std::int32_t digits) noexcept {
  return static_cast<std::uint32_t>((10 * digits + 2) / 3);
}

/// One side of a step.
struct StepOperand {
  explicit StepOperand(const AnyOperand& operand) {
    if (const auto* const column = std::get_if<AnyColumn>(&operand)) {
      node = column->node;
      type = column->type;
      width = column->width;
      return;
    }
    const ScaledScalar scalar = ScaledScalar::of(std::get<AnyScalar>(operand));
    digits = scalar.digits;
    type = ValueType::of(scalar.meaning, digits < 0);
    width = static_cast<std::uint32_t>(std::bit_width(Wide{digits}.magnitude().low()));
  }

  [[nodiscard]] std::uint32_t width_at(std::int32_t decimals) const noexcept {
    return width == 0 ? 0 : width + bits_for(decimals - type.meaning.decimals);
  }
  [[nodiscard]] bool needs_64_bits() const noexcept { return !type.layout.is_signed && width >= 64; }

  /// Times 10^tens · 2^twos, in a layout that is wide enough. A scalar gives no node.
  [[nodiscard]] NodePointer raised(std::int32_t tens, std::int32_t twos,
                                   std::optional<Scalar>& scalar) const {
    if (node == nullptr) {
      Code size = 0;
      if (Decimal{Wide{digits}.magnitude()}.to_code({{.int_bits = 64}, tens}, size) != Misfit::none)
        throw OverflowError("at the vector's scale, the scalar has more digits than 64 bits hold");
      scalar = Scalar::of(size);
      scalar->negative = digits < 0;
      return nullptr;
    }
    if (tens == 0 && twos == 0) return node;
    // Past 5^27 a word cannot hold the factor. Any value but 0 is then beyond every code, as it is with 2^96.
    Scalar factor{.magnitude = 1, .exponent = (tens > 27 ? 96 : tens) + twos};
    for (std::int32_t i = 0; tens <= 27 && i < tens; ++i) factor.magnitude *= 5;
    return make_node({.action = Action::compute,
                      .operation = Pointwise::multiply,
                      .layout = {.int_bits = 256, .is_signed = true},
                      .scalars = {std::nullopt, factor}},
                     node);
  }

  NodePointer node;
  Int128 digits = 0;
  ValueType type;
  std::uint32_t width = 0;
};

/// The scale and the width of a step's exact result. `serves` is false if the step has to round instead.
struct ExactStep {
  ExactStep(Pointwise operation, const StepOperand& a, const StepOperand& b) noexcept
      : is_product(operation == Pointwise::multiply) {
    const Meaning& x = a.type.meaning;
    const Meaning& y = b.type.meaning;
    meaning = {is_product ? x.decimals + y.decimals : std::max(x.decimals, y.decimals),
               std::max(x.origin, y.origin)};
    const bool adds = operation == Pointwise::add || operation == Pointwise::subtract;
    width = is_product
                ? a.width + b.width
                : std::max(a.width_at(meaning.decimals), b.width_at(meaning.decimals)) + (adds ? 1 : 0);
    // Exact values overflow rather than round.
    serves = operation != Pointwise::divide && a.type.layout.frac_bits + b.type.layout.frac_bits == 0 &&
             (meaning.origin == Origin::exact || (width < 64 && std::abs(meaning.decimals) <= most_decimals));
  }

  bool is_product;
  Meaning meaning;
  std::uint32_t width;
  bool serves;
};

[[nodiscard]] inline long double apply_to_reals(Pointwise operation, long double x, long double y) noexcept {
  switch (operation) {
    case Pointwise::add:
      return x + y;
    case Pointwise::subtract:
      return x - y;
    case Pointwise::multiply:
      return x * y;
    case Pointwise::divide:
      return y == 0 ? 0 : x / y;
    case Pointwise::minimum:
      return std::min(x, y);
    default:
      return std::max(x, y);
  }
}

/// Computes each key's result as a double, and stores those as a column of them would be. Neither side is
/// lazy.
[[nodiscard]] inline AnyColumn rounded_step(const KeysPointer& keys, Pointwise operation,
                                            const std::array<StepOperand, 2>& terms, const Options& options) {
  std::array<const Slices*, 2> operands{};
  std::array<long double, 2> powers{};
  for (std::size_t side = 0; side < 2; ++side) {
    if (terms[side].node != nullptr) operands[side] = &terms[side].node->leaf->slices();
    powers[side] = std::ldexp(std::pow(10.0L, terms[side].type.meaning.decimals),
                              static_cast<std::int32_t>(terms[side].type.layout.frac_bits));
  }
  StoredRows rows;
  FloatScale scale;
  std::array<std::vector<long double>, 2> values;
  const Plan plan(operands, Cover::any, {});
  plan.visit(plan.chunks(0), [&](Scan& scan) {
    for (std::size_t side = 0; side < 2; ++side) {
      values[side].assign(operands[side] != nullptr ? 0 : scan.frame().size(),
                          static_cast<long double>(terms[side].digits) / powers[side]);
      if (operands[side] == nullptr) continue;
      visit_rows(scan.frame(), scan.codes(side), [&](std::span<const Position> positions, const Code* codes) {
        for (const Code code : std::span(codes, positions.size()))
          values[side].push_back((terms[side].type.layout.is_signed
                                      ? static_cast<long double>(static_cast<std::int64_t>(code))
                                      : code) /
                                 powers[side]);
      });
    }
    for (std::size_t i = 0; const Position position : positions_of(scan.frame())) {
      const auto result = static_cast<double>(apply_to_reals(operation, values[0][i], values[1][i]));
      if (!is_finite(result))
        throw OverflowError("the result for key " + keys->key_text(position) + " is too large for a float");
      scale.add(result);
      rows.push_back({position, std::bit_cast<Code>(result)});
      ++i;
    }
  });
  ValueType type = ValueType::of(scale.meaning());
  type.meaning.origin =
      std::max({type.meaning.origin, terms[0].type.meaning.origin, terms[1].type.meaning.origin});
  const FloatCoder<double> code_of({type.layout, type.meaning.decimals, true});
  for_each_checked(std::span(rows.data(), rows.size()), [&](Row& row) {
    Code code = 0;
    // The scale was chosen so that all fit.
    static_cast<void>(code_of(std::bit_cast<double>(Code{row.code}), code));
    row.code = code;
  });
  return AnyColumn::of(keys, type, build(rows, &type.layout, options));
}

/// A step on two operands, of which one may be a scalar. A sum has the larger of their scales, and a product
/// the sum of them. The result is lazy unless it had to be rounded.
[[nodiscard]] inline AnyColumn compute_step(Pointwise operation, AnyOperand left, AnyOperand right,
                                            const Options& options) {
  if (const auto* const scalar = std::get_if<AnyScalar>(&right);
      scalar != nullptr && operation == Pointwise::divide && ScaledScalar::of(*scalar).digits == 0)
    throw ZeroDivisorError("division of a vector by zero");
  std::vector columns{std::get_if<AnyColumn>(&left), std::get_if<AnyColumn>(&right)};
  std::erase(columns, nullptr);
  const KeysPointer keys = unify(columns);
  // A lazy side's width is only a bound, and a step must go the way that it would on its own.
  if (!ExactStep(operation, StepOperand(left), StepOperand(right)).serves) {
    for (AnyColumn* column : columns) *column = column->evaluated(options);
  }
  const std::array terms{StepOperand(left), StepOperand(right)};
  const ExactStep step(operation, terms[0], terms[1]);
  if (!step.serves) return rounded_step(keys, operation, terms, options);

  const ValueType type = ValueType::of(step.meaning, !terms[0].needs_64_bits() && !terms[1].needs_64_bits());
  Recipe recipe{.action = Action::compute, .operation = operation, .layout = type.layout};
  std::array<NodePointer, 2> inputs;
  for (std::size_t side = 0; side < 2; ++side)
    inputs[side] =
        terms[side].raised(step.is_product ? 0 : step.meaning.decimals - terms[side].type.meaning.decimals, 0,
                           recipe.scalars[side]);
  return {keys, type, make_node(std::move(recipe), inputs[0], inputs[1]), std::min(step.width, 64U)};
}

/// The negation or the magnitude of a vector, or a mask's ones.
[[nodiscard]] inline AnyColumn compute_alone(Pointwise operation, const AnyColumn& column) {
  ValueType type =
      ValueType::of(column.type.meaning, operation != Pointwise::abs || !StepOperand(column).needs_64_bits());
  const Recipe recipe{.action = Action::compute,
                      .operation = operation,
                      .layout = type.layout,
                      .scalars = {std::nullopt, Scalar{}}};
  if (const std::uint32_t frac_bits = column.type.layout.frac_bits; frac_bits > 0)
    type = ValueType::of(column.type.code, 64 - frac_bits, frac_bits);
  return {column.keys, type, make_node(recipe, column.node), std::max(column.width, 1U)};
}

}  // namespace bsi::detail::tabular
