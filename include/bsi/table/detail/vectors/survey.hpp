// Chooses the decimal scale at which a column of Arrow numbers is stored.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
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

  /// Returns false for a float that has no exponent.
  bool add_to_sample(double real) {
    if (!is_finite(real) || real == 0) return false;
    ++sample[std::ilogb(real)];
    return true;
  }

  void add(const Tile& tile) {
    const Field& field = tile.field();
    for (std::size_t i = 0, left = 8; field.type == Field::Type::floating && i < tile.size() && left > 0; ++i)
      left -= add_to_sample(tile.real(i)) ? 1U : 0U;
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
    for (const ScaleSurvey& part : parts) merge(part);
  }

  void merge(const ScaleSurvey& other) {
    floats.merge(other.floats);
    is_crowded = is_crowded || other.is_crowded;
    needed = std::max(needed, other.needed);
    for (const auto& [exponent, count] : other.sample) sample[exponent] += count;
  }

  [[nodiscard]] Meaning meaning(const Field& field) const noexcept {
    if (field.type == Field::Type::floating) return floats.meaning();
    return {is_crowded ? needed : std::max(field.scale, 0)};
  }

  /// A sentence on a column, if its largest float leaves over a tenth of the others with fewer than 5 digits.
  [[nodiscard]] std::string warning(const std::string& title) const {
    const Meaning kept = floats.meaning();
    const double least = std::pow(10.0, 4 - kept.decimals);
    std::uint64_t faint = 0;
    std::uint64_t all = 0;
    for (const auto& [exponent, count] : sample) {
      faint += std::ldexp(1.0, exponent + 1) <= least ? count : 0;
      all += count;
    }
    if (kept.origin != Origin::rounded || faint <= all / 10) return "";
    return concatenate({title, " holds a value as large as ", number_text(floats.figures()[0]),
                        ", so its small values are rounded to multiples of 1e", number_text(-kept.decimals),
                        ". Leave the large ones out"});
  }
};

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
    if (const std::string warning = surveys[i].warning(field.title); !warning.empty()) listener.warn(warning);
  }
  return found;
}

}  // namespace bsi::detail::tabular
