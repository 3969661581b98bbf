// A vector or a mask of any type, or an expression that gives one. None ever changes.
#pragma once

#include <bsi/expression.hpp>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "native/keys.hpp"

namespace bsi::python {

using Origin = Meaning::Origin;

/// What a vector's codes stand for. The default is a mask's.
struct ValueType {
  std::uint8_t code = 0;
  Layout layout{};
  Meaning meaning{};

  /// Of 64-bit integers.
  [[nodiscard]] static ValueType of(Meaning meaning, bool is_signed = true) {
    meaning.decimals = checked_decimals(meaning.decimals);
    return {is_signed ? type_code<std::int64_t> : type_code<std::uint64_t>,
            {.int_bits = 64, .is_signed = is_signed},
            meaning};
  }

  /// Without a layout, the type's own. Throws FormatError if no vector has that layout.
  [[nodiscard]] static ValueType of(std::uint8_t code, std::optional<std::uint32_t> int_bits,
                                    std::optional<std::uint32_t> frac_bits);
};

struct AnyColumn {
  KeysPointer keys;
  ValueType type;
  NodePointer node;
  /// No code's magnitude has more binary digits.
  std::uint32_t width = 0;

  [[nodiscard]] static AnyColumn of(KeysPointer keys, ValueType type, Slices slices);

  [[nodiscard]] bool is_mask() const noexcept { return type.code == 0; }
  [[nodiscard]] bool is_lazy() const noexcept { return node->leaf == nullptr; }
  [[nodiscard]] const Layout* layout() const noexcept { return is_mask() ? nullptr : &type.layout; }
  /// It is not lazy.
  [[nodiscard]] const Slices& slices() const { return node->leaf->slices(); }
  [[nodiscard]] AnyColumn evaluated(const Options& options) const;

  /// The same over another space of these keys. Between signed and unsigned direct keys, it loses those that
  /// only one of the two can hold.
  [[nodiscard]] AnyColumn over(const KeysPointer& others) const;
};

using MaybeColumn = std::optional<AnyColumn>;

[[nodiscard]] inline const Slices* slices_or_null(const MaybeColumn& column) {
  return column ? &column->slices() : nullptr;
}

/// Puts some columns over one space, with no key lost, and returns it. Any may be null, but not the first.
KeysPointer unify(const std::vector<AnyColumn*>& columns);

/// With the top bit of every position flipped.
[[nodiscard]] Slices flipped(const Slices& slices, const Layout* layout);

inline constexpr Options checking{.overflow = Overflow::check};

}  // namespace bsi::python
