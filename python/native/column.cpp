#include "native/column.hpp"

#include <algorithm>
#include <charconv>
#include <memory>
#include <utility>

namespace bsi::python {
namespace {

constexpr Position top_bit = 0x80000000;

class OwnLeaf final : public Leaf {
 public:
  explicit OwnLeaf(Slices slices) noexcept : slices_(std::move(slices)) {}
  [[nodiscard]] const Slices& slices() const override { return slices_; }

 private:
  Slices slices_;
};

// Whether a direct position is that of a key from 0 up to 2^31, which both signs of key can hold.
[[nodiscard]] bool is_shared(Position position, Position flip) noexcept {
  return (position & top_bit) == flip;
}

[[nodiscard]] bool has_only_shared_keys(const AnyColumn& column) {
  const Bitmap& keys = column.slices().keys();
  return keys.empty() ||
         (is_shared(keys.first(), column.keys->flip) && is_shared(keys.last(), column.keys->flip));
}

[[nodiscard]] Slices flipped_where(const Slices& slices, const Layout* layout,
                                   FunctionRef<bool(Position)> keeps) {
  StoredRows rows;
  for_each_row(slices, [&](Row row) {
    if (keeps(row.position)) rows.push_back({row.position ^ top_bit, row.code});
  });
  return build(rows, layout, {});
}

[[nodiscard]] double nearest_double(Int128 code, std::int32_t decimals) {
  const std::string text = Decimal{code}.text() + 'e' + number_text(-decimals);
  double number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc() && decimals < 0)
    throw OverflowError(text + " is too large for a float");
  return number;
}

[[nodiscard]] ExportedColumn value_column(const ValueType& type, const StoredRows& rows) {
  const auto code_at = [&](std::size_t i) { return type.layout.widen(rows.data()[i].code); };
  const std::int32_t decimals = type.meaning.decimals;
  if (type.meaning.origin == Origin::rounded ||
      (type.meaning.origin == Origin::floats && (decimals < 0 || decimals > 38))) {
    // One division of two exact numbers is rounded as reading the digits would be.
    const double power = decimals >= 0 && decimals <= 22 ? std::pow(10.0, decimals) : 0;
    return column_of<double>(rows.size(), [&](std::size_t i) {
      const auto code = static_cast<double>(code_at(i));
      return power != 0 && std::abs(code) < 0x1p53 ? code / power : nearest_double(code_at(i), decimals);
    });
  }
  if (decimals != 0) return decimal_column(rows.size(), decimals, code_at);
  ExportedColumn column;
  VectorTypes::with(type.code, [&]<class Value>(std::type_identity<Value>) {
    const auto step = static_cast<Value>(std::ldexp(1.0, -static_cast<std::int32_t>(type.layout.frac_bits)));
    column = column_of<Value>(rows.size(), [&](std::size_t i) {
      return static_cast<Value>(static_cast<Value>(static_cast<std::int64_t>(rows.data()[i].code)) * step);
    });
  });
  return column;
}

[[nodiscard]] Exported export_column(const AnyColumn& column, const Options& options) {
  StoredRows rows = rows_of(column.slices(), options);
  ExportedColumn keys = column.keys->column(rows);
  return {table_of(std::move(keys), column.is_mask() ? ExportedColumn{} : value_column(column.type, rows))};
}

// A mask's keys have the code 0.
[[nodiscard]] std::optional<Whole> find_code(const AnyColumn& column, const AnyKey& key) {
  const std::optional<Position> position = column.keys->find(key);
  const std::optional<Code> code = position ? find(column.slices(), *position) : std::nullopt;
  return code ? std::optional(Whole{column.type.layout.widen(*code)}) : std::nullopt;
}

// A mask of the keys at the first positions.
[[nodiscard]] AnyColumn first_keys(const AnyColumn& column, std::size_t count) {
  StoredRows rows;
  const std::span<const ChunkId> chunks = column.slices().keys().chunks();
  for (std::size_t i = 0; i < chunks.size() && rows.size() < count; ++i) {
    decode(column.slices(), chunks.subspan(i, 1), 0, false, [&](const Decoded& part) {
      for (const Position position :
           part.positions.first(std::min(count - rows.size(), part.positions.size())))
        rows.push_back({position, 0});
    });
  }
  return AnyColumn::of(column.keys, {}, build(rows, nullptr, {}));
}

}  // namespace

ValueType ValueType::of(std::uint8_t code, std::optional<std::uint32_t> int_bits,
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

AnyColumn AnyColumn::of(KeysPointer keys, ValueType type, Slices slices) {
  // A negative code is stored one short of its magnitude.
  const std::uint32_t width = slices.width() + (slices.has_negatives() ? 1 : 0);
  return {std::move(keys), type,
          std::make_shared<const Node>(Node{.leaf = std::make_shared<const OwnLeaf>(std::move(slices))}),
          width};
}

AnyColumn AnyColumn::evaluated(const Options& options) const {
  if (!is_lazy()) return *this;
  const Program program(is_mask() ? Query{.mask = node.get()} : Query{{node.get()}},
                        options.overflow == Overflow::check);
  return of(keys, type, evaluate(program, {{}, options, keys->namer()}));
}

AnyColumn AnyColumn::over(const KeysPointer& others) const {
  if (keys->is_encoded || others->is_encoded || keys->flip == others->flip)
    return {join(keys, others), type, node, width};
  const KeysPointer widest =
      Keys::direct(others->flip != 0 ? type_code<std::int32_t> : type_code<std::uint32_t>);
  return of(widest, type, flipped_where(evaluated(checking).slices(), layout(), [this](Position position) {
              return is_shared(position, keys->flip);
            }));
}

Slices flipped(const Slices& slices, const Layout* layout) {
  return flipped_where(slices, layout, [](Position /*position*/) { return true; });
}

KeysPointer unify(const std::vector<AnyColumn*>& columns) {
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

void bind_columns(nb::module_& module) {
  nb::class_<AnyColumn>(module, "Column")
      .def_ro("keys", &AnyColumn::keys)
      .def_ro("width", &AnyColumn::width)
      .def_prop_ro("is_mask", &AnyColumn::is_mask)
      .def_prop_ro("depth", [](const AnyColumn& column) { return column.node->depth; })
      .def_prop_ro("value_type", [](const AnyColumn& column) { return type_name(column.type.code); })
      .def_prop_ro("int_bits", [](const AnyColumn& column) { return column.type.layout.int_bits; })
      .def_prop_ro("frac_bits", [](const AnyColumn& column) { return column.type.layout.frac_bits; })
      .def_prop_ro("decimals", [](const AnyColumn& column) { return column.type.meaning.decimals; })
      .def_prop_ro(
          "origin",
          [](const AnyColumn& column) { return static_cast<std::uint8_t>(column.type.meaning.origin); })
      .def("evaluate", &AnyColumn::evaluated, WithoutGil())
      // The rest are for one that is not lazy.
      .def("size", [](const AnyColumn& column) { return column.slices().size(); })
      .def("memory_bytes", [](const AnyColumn& column) { return column.slices().memory_bytes(); })
      .def("find", find_code, WithoutGil())
      .def("export", export_column, WithoutGil())
      .def("first_keys", first_keys, WithoutGil())
      .def(
          "key_mask",
          [](const AnyColumn& column) {
            return AnyColumn::of(column.keys, {}, Slices::mask_of(column.slices().keys()));
          },
          WithoutGil())
      .def("by_position", [](const AnyColumn& column) {
        return AnyColumn{Keys::direct(type_code<std::uint32_t>), column.type, column.node, column.width};
      });
}

}  // namespace bsi::python
