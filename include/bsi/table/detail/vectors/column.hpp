// A vector or a mask of any type, or an expression that gives one. None ever changes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "bsi/expression.hpp"
#include "bsi/table/detail/vectors/keys.hpp"
#include "bsi/table/detail/vectors/resolution.hpp"

namespace bsi::detail::tabular {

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

  [[nodiscard]] Resolution resolution() const noexcept {
    return {meaning.decimals, layout.frac_bits, meaning.origin};
  }
  [[nodiscard]] AnyNumber value(Code stored) const { return resolution().value(layout.widen(stored)); }
};

/// Its node is a leaf with the stored bitmaps, or else the last step of an expression, and then it is lazy.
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

inline constexpr Options checking{.overflow = Overflow::check};

inline constexpr Position top_bit = 0x80000000;

class OwnLeaf final : public Leaf {
 public:
  explicit OwnLeaf(Slices slices) noexcept : slices_(std::move(slices)) {}
  [[nodiscard]] const Slices& slices() const override { return slices_; }

 private:
  Slices slices_;
};

/// Whether a direct position is that of a key from 0 up to 2^31, which both signs of key can hold.
[[nodiscard]] inline bool is_shared(Position position, Position flip) noexcept {
  return (position & top_bit) == flip;
}

[[nodiscard]] inline bool has_only_shared_keys(const AnyColumn& column) {
  const Bitmap& keys = column.slices().keys();
  return keys.empty() ||
         (is_shared(keys.first(), column.keys->flip) && is_shared(keys.last(), column.keys->flip));
}

[[nodiscard]] inline Slices flipped_where(const Slices& slices, const Layout* layout,
                                          FunctionRef<bool(Position)> keeps) {
  StoredRows rows;
  for_each_row(slices, [&](Row row) {
    if (keeps(row.position)) rows.push_back({row.position ^ top_bit, row.code});
  });
  return build(rows, layout, {});
}

inline ValueType ValueType::of(std::uint8_t code, std::optional<std::uint32_t> int_bits,
                               std::optional<std::uint32_t> frac_bits) {
  ValueType type{code};
  VectorTypes::with(code, [&]<class Value>(std::type_identity<Value>) {
    const Layout own{int_bits.value_or(default_int_bits<Value>), frac_bits.value_or(default_frac_bits<Value>),
                     std::is_signed_v<Value>, Floating<Value>};
    if (own.int_bits == 0 || std::uint64_t{own.int_bits} + own.frac_bits > 64 ||
        (Integer<Value> && (own.frac_bits > 0 || own.int_bits > 8 * sizeof(Value))))
      throw_format({"no vector of ", type_name(code), " has ", number_text(own.int_bits), " integer and ",
                    number_text(own.frac_bits), " fraction bits"});
    type.layout = own;
  });
  return type;
}

inline AnyColumn AnyColumn::of(KeysPointer keys, ValueType type, Slices slices) {
  // A negative code is stored one short of its magnitude.
  const std::uint32_t width = slices.width() + (slices.has_negatives() ? 1 : 0);
  return {std::move(keys), type,
          std::make_shared<const Node>(Node{.leaf = std::make_shared<const OwnLeaf>(std::move(slices))}),
          width};
}

inline AnyColumn AnyColumn::evaluated(const Options& options) const {
  if (!is_lazy()) return *this;
  const Program program(is_mask() ? Query{.mask = node.get()} : Query{{node.get()}},
                        options.overflow == Overflow::check);
  return of(keys, type, evaluate(program, {{}, options, keys->namer()}));
}

inline AnyColumn AnyColumn::over(const KeysPointer& others) const {
  if (keys->is_encoded || others->is_encoded || keys->flip == others->flip)
    return {join_keys(keys, others), type, node, width};
  const KeysPointer widest =
      Keys::direct(others->flip != 0 ? type_code<std::int32_t> : type_code<std::uint32_t>);
  return of(widest, type, flipped_where(evaluated(checking).slices(), layout(), [this](Position position) {
              return is_shared(position, keys->flip);
            }));
}

/// With the top bit of every position flipped.
[[nodiscard]] inline Slices flipped(const Slices& slices, const Layout* layout) {
  return flipped_where(slices, layout, [](Position /*position*/) { return true; });
}

/// Puts some columns over one space, with no key lost, and returns it. Any may be null, but not the first.
inline KeysPointer unify(const std::vector<AnyColumn*>& columns) {
  std::vector<AnyColumn*> given = columns;
  std::erase(given, nullptr);
  const auto any_has = [&](Position flip) {
    return std::ranges::any_of(
        given, [flip](const AnyColumn* each) { return !each->keys->is_encoded && each->keys->flip == flip; });
  };
  KeysPointer keys = given[0]->keys;
  if (any_has(0) && any_has(top_bit)) {
    const auto can_leave = [&](Position flip) {
      return std::ranges::all_of(given, [flip](AnyColumn* each) {
        return each->keys->flip != flip || has_only_shared_keys(*each = each->evaluated(checking));
      });
    };
    const bool is_signed = can_leave(0);
    if (!is_signed && !can_leave(top_bit))
      throw EncodingError(
          "one operand has negative keys and another has keys from 2**31 up; build both with one "
          "bsi.Encoding(\"int64\")");
    keys = Keys::direct(is_signed ? type_code<std::int32_t> : type_code<std::uint32_t>);
  }
  for (AnyColumn* column : given) keys = (*column = column->over(keys)).keys;
  return keys;
}

}  // namespace bsi::detail::tabular
