#include "native/reading.hpp"

#include <algorithm>
#include <limits>
#include <string>
#include <string_view>
#include <utility>

#include <bsi/table/detail/float_scale.hpp>

namespace bsi::python {
namespace {

// A stream's capsule, or a schema's and an array's.
[[nodiscard]] ArrowInput input_of(const std::vector<nb::capsule>& capsules) {
  if (capsules.size() == 1) return static_cast<ArrowArrayStream*>(capsules[0].data("arrow_array_stream"));
  return {static_cast<ArrowSchema*>(capsules.at(0).data("arrow_schema")),
          static_cast<ArrowArray*>(capsules.at(1).data("arrow_array"))};
}

// A stream's producer may wait for other threads that need the GIL, even to give its schema.
template <class... Arguments>
requires std::constructible_from<ArrowColumns, Arguments...>
[[nodiscard]] ArrowColumns columns_of(Arguments&&... arguments) {
  const nb::gil_scoped_release release;
  return ArrowColumns(std::forward<Arguments>(arguments)...);
}

[[nodiscard]] bool needs_survey(const Field& field) noexcept {
  return field.type == Field::Type::floating ||
         (field.type == Field::Type::decimal && field.precision > 18 && field.scale > 0);
}

// A wide decimal keeps its own scale if that leaves room for sums, and otherwise drops the zeros that all end
// in.
struct Survey {
  FloatScale floats;
  bool is_crowded = false;
  std::int32_t needed = 0;

  void add(const Tile& tile) noexcept {
    const Field& field = tile.field();
    for (std::size_t i = 0; i < tile.size(); ++i) {
      if (field.type == Field::Type::floating) {
        field.bytes == 8 ? floats.add(tile.real(i)) : floats.add(static_cast<float>(tile.real(i)));
      } else if (tile.is_valid(i)) {
        is_crowded = is_crowded || tile.has_wide() || ((tile.words()[i] + (Code{1} << 53)) >> 54) != 0;
        Code code = 0;
        while (needed < field.scale &&
               tile.decimal(i).to_code({ValueType::of({}).layout, needed}, code) == Misfit::fraction)
          ++needed;
      }
    }
  }

  [[nodiscard]] Meaning meaning(const Field& field) const noexcept {
    if (field.type == Field::Type::floating) return floats.meaning();
    return {is_crowded ? needed : std::max(field.scale, 0)};
  }
};

// For a column that no one process sees whole. The figures of its pieces merge by their greatest.
[[nodiscard]] std::vector<double> survey_figures(ArrowSource& source) {
  Survey survey;
  source.columns.for_each(listed_rows, [&](std::span<const ArrowCells> cells) {
    for_each_tile(cells[0], [&](const Tile& tile) { survey.add(tile); });
  });
  const FloatScale::Figures floats = survey.floats.figures();
  return {floats[0], floats[1], floats[2], static_cast<double>(survey.needed)};
}

// The decimals and the origin. A surveyed decimal always drops its zeros, since later days may need the room.
[[nodiscard]] std::pair<std::int32_t, std::uint8_t> meaning_after(ArrowSource& source,
                                                                  std::vector<double> figures) {
  const bool is_surveyed = !figures.empty();
  figures.resize(4);
  const Survey survey{FloatScale::of({figures[0], figures[1], figures[2]}), is_surveyed,
                      static_cast<std::int32_t>(figures[3])};
  const Meaning meaning = survey.meaning(source.columns.field(0));
  return {meaning.decimals, static_cast<std::uint8_t>(meaning.origin)};
}

[[nodiscard]] AnyColumn read_column(ArrowSource& source, const KeysPointer& keys, ValueType type,
                                    const Options& options) {
  const KeyChoice choice(keys, options);
  Slices slices = read_slices(source.columns, choice.keying(), type.meaning.decimals,
                              {type.layout, options, choice.namer()}, source.reporter());
  if (choice.flip() != 0) slices = flipped(slices, type.code != 0 ? &type.layout : nullptr);
  return AnyColumn::of(choice.keys(), type, std::move(slices));
}

[[nodiscard]] AnyColumn read_vector(ArrowSource& source, const KeysPointer& keys,
                                    std::optional<std::int32_t> decimals, const Options& options) {
  const Field& field = source.columns.field(1);
  // Its ticks would later be compared with a date's days.
  if (field.type == Field::Type::timestamp)
    field.refuse("a vector needs numbers; cast it to dates, or to int64 for its ticks, or use an Index");
  return read_column(source, keys,
                     ValueType::of(source.meanings({1}, decimals)[0], field.is_signed || field.bytes < 8),
                     options);
}

}  // namespace

void ArrowSource::report(std::uint64_t rows) {
  const auto now = std::chrono::steady_clock::now();
  if (now - reported < std::chrono::milliseconds(200)) return;
  reported = now;
  const nb::gil_scoped_acquire gil;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
  progress(rows);
}

std::vector<Meaning> ArrowSource::meanings(const std::vector<std::size_t>& which,
                                           std::optional<std::int32_t> decimals) {
  std::vector<Survey> surveys(which.size());
  if (!decimals && std::ranges::any_of(
                       which, [this](std::size_t column) { return needs_survey(columns.field(column)); })) {
    columns.rewind();
    columns.for_each(listed_rows, [&](std::span<const ArrowCells> cells) {
      for (std::size_t i = 0; i < which.size(); ++i) {
        if (needs_survey(columns.field(which[i])))
          for_each_tile(cells[which[i]], [&](const Tile& tile) { surveys[i].add(tile); });
      }
      report(cells[0].row + cells[0].size);
    });
    columns.rewind();
  }
  std::vector<Meaning> found;
  for (std::size_t i = 0; i < which.size(); ++i) {
    const Field& field = columns.field(which[i]);
    const Origin origin = field.type == Field::Type::floating ? Origin::floats : Origin::exact;
    found.push_back(decimals ? Meaning{*decimals, origin} : surveys[i].meaning(field));
  }
  return found;
}

KeyChoice::KeyChoice(const KeysPointer& given, const Options& options)
    : keys_(given != nullptr ? given : Keys::direct(type_code<std::uint32_t>)),
      keying_(keys_->keying(options)) {
  if (given != nullptr) return;
  keying_.layout = {.int_bits = 64, .is_signed = true};
  keying_.watch = [this](std::span<const Code> keys) { watch(keys); };
}

void KeyChoice::watch(std::span<const Code> keys) {
  Code bits = 0;
#pragma GCC unroll 8
  for (const Code key : keys) bits |= key;
  if ((bits >> 31) == 0) return;
  if ((bits >> 32) == 0 && !has_negative_) {
    has_large_ = true;
    return;
  }
  const auto [least, most] =
      std::ranges::minmax(keys, {}, [](Code key) { return static_cast<std::int64_t>(key); });
  const auto low = static_cast<std::int64_t>(least);
  const auto high = static_cast<std::int64_t>(most);
  if (low < 0) has_negative_ = true;
  if (high > std::numeric_limits<std::int32_t>::max()) has_large_ = true;
  const bool is_too_low = low < std::numeric_limits<std::int32_t>::min();
  if (is_too_low || high > std::numeric_limits<std::uint32_t>::max())
    throw ValueError("the key " + number_text(is_too_low ? low : high) + " does not fit 32 bits" +
                     keying_.advice);
  if (has_negative_ && has_large_)
    throw ValueError("some keys are negative and others from 2**31 up, so they do not fit 32 bits" +
                     keying_.advice);
}

void bind_reading(nb::module_& module) {
  using Capsules = std::vector<nb::capsule>;
  nb::class_<ArrowSource>(module, "Source")
      .def_static("of_columns",
                  [](const std::vector<Capsules>& columns, nb::object progress) {
                    ArrowInput keys = input_of(columns.at(0));
                    if (columns.size() == 1)
                      return new ArrowSource(columns_of(std::move(keys)), std::move(progress));
                    return new ArrowSource(columns_of(std::move(keys), input_of(columns[1])),
                                           std::move(progress));
                  })
      .def_static("of_table",
                  [](const Capsules& table, const std::vector<std::string>& names, nb::object progress) {
                    const std::vector<std::string_view> views(names.begin(), names.end());
                    return new ArrowSource(columns_of(input_of(table), views), std::move(progress));
                  })
      .def_static("of_places",
                  [](const Capsules& table, const std::vector<std::size_t>& places, nb::object progress) {
                    return new ArrowSource(columns_of(input_of(table), places), std::move(progress));
                  })
      .def(
          "close", [](ArrowSource& source) { source.columns.release(); }, WithoutGil());
  module.def("column_names", [](const nb::capsule& capsule) {
    if (std::string_view(capsule.name()) == "arrow_schema")
      return ArrowColumns::names_in(*static_cast<ArrowSchema*>(capsule.data()));
    auto* const stream = static_cast<ArrowArrayStream*>(capsule.data("arrow_array_stream"));
    const nb::gil_scoped_release release;
    return ArrowColumns::names_in(*schema_of(*stream).get());
  });
  module.def("survey", survey_figures, WithoutGil());
  module.def("meaning_after", meaning_after);
  module.def("read_vector", read_vector, nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg(),
             WithoutGil());
  module.def(
      "read_mask",
      [](ArrowSource& source, const KeysPointer& keys, const Options& options) {
        return read_column(source, keys, {}, options);
      },
      nb::arg(), nb::arg().none(), nb::arg(), WithoutGil());
}

}  // namespace bsi::python
