// Chooses the decimal scale at which a column of Arrow numbers is stored.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>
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

  /// How many floats have each binary exponent, among the first few of each tile that are not zero.
  std::map<std::int32_t, std::uint64_t> sample{};

  void add(const Tile& tile) {
    const Field& field = tile.field();
    for (std::size_t i = 0, left = 8; field.type == Field::Type::floating && i < tile.size() && left > 0;
         ++i) {
      if (!is_finite(tile.real(i)) || tile.real(i) == 0) continue;
      ++sample[std::ilogb(tile.real(i))];
      --left;
    }
    if (field.type == Field::Type::floating) {
      const auto real_at = [&tile](std::size_t i) { return tile.real(i); };
      return field.bytes == 8 ? floats.add_all<double>(tile.size(), real_at)
                              : floats.add_all<float>(tile.size(), real_at);
    }
    for (std::size_t i = 0; i < tile.size(); ++i) {
      if (!tile.is_valid(i)) continue;
      is_crowded = is_crowded || tile.has_wide() || ((tile.words()[i] + (Code{1} << 53)) >> 54) != 0;
      Code code = 0;
      while (needed < field.scale &&
             tile.decimal(i).to_code({ValueType::of({}).layout, needed}, code) == Misfit::fraction)
        ++needed;
    }
  }

  /// Threads take stretches of whole tiles, so the sample does not depend on their number.
  void add(const ArrowCells& cells, const Options& options) {
    std::vector<ScaleSurvey> parts(part_count(options, cells.size));
    const auto start = [&](std::size_t part) {
      return std::min<std::size_t>(detail::round_up(part_start(cells.size, part, parts.size()), Tile::most),
                                   cells.size);
    };
    run_parts(parts.size(), options, [&](std::size_t part) {
      for_each_tile(cells.part(start(part), start(part + 1) - start(part)),
                    [&](const Tile& tile) { parts[part].add(tile); });
    });
    for (const ScaleSurvey& part : parts) {
      floats.merge(part.floats);
      is_crowded = is_crowded || part.is_crowded;
      needed = std::max(needed, part.needed);
      for (const auto& [exponent, count] : part.sample) sample[exponent] += count;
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
    std::uint64_t faint = 0;
    std::uint64_t all = 0;
    for (const auto& [exponent, count] : sample) {
      faint += std::ldexp(1.0, exponent + 1) <= least ? count : 0;
      all += count;
    }
    return kept.origin == Origin::rounded && faint > all / 10;
  }
};

/// For a column that no one process sees whole. The figures of its pieces merge by their greatest.
[[nodiscard]] inline std::vector<double> survey_figures(ArrowColumns& columns) {
  ScaleSurvey survey;
  columns.for_each(listed_rows, [&](std::span<const ArrowCells> cells) { survey.add(cells[0], {}); });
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
                                                      const Options& options, const ReadListener& listener) {
  std::vector<ScaleSurvey> surveys(which.size());
  if (!decimals &&
      std::ranges::any_of(which, [&](std::size_t column) { return needs_survey(columns.field(column)); })) {
    columns.rewind();
    columns.for_each(listed_rows, [&](std::span<const ArrowCells> cells) {
      for (std::size_t i = 0; i < which.size(); ++i) {
        if (needs_survey(columns.field(which[i]))) surveys[i].add(cells[which[i]], options);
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
