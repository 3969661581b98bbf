// Chooses the decimal scale at which a column of Arrow numbers is stored.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bsi/table/detail/float_scale.hpp"
#include "bsi/table/detail/vectors/column.hpp"
#include "bsi/table/detail/vectors/key_choice.hpp"

namespace bsi::detail::tabular {

[[nodiscard]] inline bool needs_survey(const Field& field) noexcept {
  return field.type == Field::Type::floating ||
         (field.type == Field::Type::decimal && field.precision > 18 && field.scale > 0);
}

/// A wide decimal keeps its own scale if that leaves room for sums, and otherwise drops the zeros that all
/// end in.
struct ScaleSurvey {
  FloatScale floats;
  bool is_crowded = false;
  std::int32_t needed = 0;

  /// The sizes of the first floats of each tile, other than zeros.
  std::vector<double> sample{};

  void add(const Tile& tile) {
    const Field& field = tile.field();
    const std::size_t sampled = std::min<std::size_t>(tile.size(), sample.size() < 1000 ? 1000 : 1);
    for (std::size_t i = 0; field.type == Field::Type::floating && i < sampled; ++i) {
      if (is_finite(tile.real(i)) && tile.real(i) != 0) sample.push_back(std::abs(tile.real(i)));
    }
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

  /// Whether the largest float leaves over a tenth of the others with fewer than 5 digits.
  [[nodiscard]] bool is_coarse() const {
    const Meaning kept = floats.meaning();
    const double least = std::pow(10.0, 4 - kept.decimals);
    const auto faint = std::ranges::count_if(sample, [least](double size) { return size < least; });
    return kept.origin == Origin::rounded && faint > std::ssize(sample) / 10;
  }
};

/// For a column that no one process sees whole. The figures of its pieces merge by their greatest.
[[nodiscard]] inline std::vector<double> survey_figures(ArrowColumns& columns) {
  ScaleSurvey survey;
  columns.for_each(listed_rows, [&](std::span<const ArrowCells> cells) {
    for_each_tile(cells[0], [&](const Tile& tile) { survey.add(tile); });
  });
  const FloatScale::Figures floats = survey.floats.figures();
  return {floats[0], floats[1], floats[2], static_cast<double>(survey.needed)};
}

/// The scale that merged figures call for. A surveyed decimal always drops its zeros, since later days may
/// need the room.
[[nodiscard]] inline Meaning meaning_after(const ArrowColumns& columns, std::vector<double> figures) {
  const bool is_surveyed = !figures.empty();
  figures.resize(4);
  const ScaleSurvey survey{FloatScale::of({figures[0], figures[1], figures[2]}), is_surveyed,
                           static_cast<std::int32_t>(figures[3])};
  return survey.meaning(columns.field(0));
}

/// The scales of some columns, unless `decimals` is given. For floats and wide decimals that takes a first
/// pass, so a stream's batches are then kept.
[[nodiscard]] inline std::vector<Meaning> meanings_of(ArrowColumns& columns,
                                                      const std::vector<std::size_t>& which,
                                                      std::optional<std::int32_t> decimals,
                                                      const ReadListener& listener) {
  std::vector<ScaleSurvey> surveys(which.size());
  if (!decimals &&
      std::ranges::any_of(which, [&](std::size_t column) { return needs_survey(columns.field(column)); })) {
    columns.rewind();
    columns.for_each(listed_rows, [&](std::span<const ArrowCells> cells) {
      for (std::size_t i = 0; i < which.size(); ++i) {
        if (needs_survey(columns.field(which[i])))
          for_each_tile(cells[which[i]], [&](const Tile& tile) { surveys[i].add(tile); });
      }
      listener.progress(cells[0].row + cells[0].size);
    });
    columns.rewind();
  }
  std::vector<Meaning> found;
  for (std::size_t i = 0; i < which.size(); ++i) {
    const Field& field = columns.field(which[i]);
    const Origin origin = field.type == Field::Type::floating ? Origin::floats : Origin::exact;
    found.push_back(decimals ? Meaning{*decimals, origin} : surveys[i].meaning(field));
    if (!surveys[i].is_coarse()) continue;
    listener.warn(
        concatenate({field.title, " holds a value as large as ", number_text(surveys[i].floats.figures()[0]),
                     ", so its small values are rounded to multiples of 1e",
                     number_text(-found.back().decimals), ". Leave the large ones out"}));
  }
  return found;
}

}  // namespace bsi::detail::tabular
