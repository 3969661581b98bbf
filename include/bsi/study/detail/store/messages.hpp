// What is asked of each shard in one round, and what it answers. Answers add up, in any order.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bsi/experiment/detail/census.hpp"
#include "bsi/experiment/detail/stored.hpp"
#include "bsi/study/detail/cohort.hpp"
#include "bsi/study/detail/store/plain_data.hpp"

namespace bsi::detail::tabular {

/// A segment's label, and the number that the plan gives to a question on one of the days that it scores.
using CellName = std::pair<std::string, std::uint64_t>;
/// In place of a question: the arms' sizes alone.
inline constexpr std::uint64_t assignment_cell = ~std::uint64_t{0};

/// For a question's metric, and for its denominator.
template <class T>
using BothSides = std::array<T, 2>;

/// It asks for a census of each side that has sieves. With none, it asks for totals under the caps.
struct CellRequest {
  BothSides<std::vector<Sieve>> sieves{};
  BothSides<std::optional<Int128>> caps{};
};

/// An empty one asks for the totals of every cell, which is the first round.
using Request = std::map<CellName, CellRequest>;

struct CellAnswer {
  Tallied totals{};
  /// In an `assignment_cell`: the segment's units, whether or not their window has closed.
  std::uint64_t members = 0;
  BothSides<std::uint64_t> capped{};
  /// No code's magnitude has more binary digits.
  BothSides<std::uint32_t> widths{};
  BothSides<std::vector<Bin>> censuses{};

  void add(const CellAnswer& other) {
    totals.add(other.totals);
    members += other.members;
    for (std::size_t side = 0; side < 2; ++side) {
      capped[side] += other.capped[side];
      widths[side] = std::max(widths[side], other.widths[side]);
      censuses[side].resize(std::max(censuses[side].size(), other.censuses[side].size()));
      for (std::size_t bin = 0; bin < other.censuses[side].size(); ++bin)
        censuses[side][bin].merge(other.censuses[side][bin]);
    }
  }
};

/// What the notes need to know of one of the plan's spans.
struct SpanCount {
  std::uint64_t stored = 0;   ///< The shards that have a vector of it.
  std::uint64_t matched = 0;  ///< Of those, the ones where an exposed unit has a value on some day.
  std::uint64_t absent = 0;   ///< The units that have no value.
};

struct Answer {
  Headcount count{};
  std::vector<SpanCount> spans{};
  /// For each of the plan's dimensions: the units that it has no row for by the day of their exposure.
  std::vector<std::uint64_t> unlisted{};
  std::map<CellName, CellAnswer> cells{};

  void add(const Answer& other) {
    count.add(other.count);
    spans.resize(std::max(spans.size(), other.spans.size()));
    for (std::size_t span = 0; const auto& [stored, matched, absent] : other.spans) {
      SpanCount& own = spans[span++];
      own = {own.stored + stored, own.matched + matched, own.absent + absent};
    }
    unlisted.resize(std::max(unlisted.size(), other.unlisted.size()));
    for (std::size_t dimension = 0; const std::uint64_t units : other.unlisted)
      unlisted[dimension++] += units;
    for (const auto& [name, cell] : other.cells) cells[name].add(cell);
  }
};

inline void write_cell_name(ByteWriter& out, const CellName& name) {
  out.write_item(name.first);
  out.write(name.second);
}

[[nodiscard]] inline CellName read_cell_name(ByteReader& reader) {
  return CellName{std::string(reader.read_item<std::string>()), reader.read<std::uint64_t>()};
}

[[nodiscard]] inline std::vector<std::byte> bytes_of(const Request& request) {
  ByteWriter out;
  for (const auto& [name, cell] : request) {
    write_cell_name(out, name);
    for (const auto& sieves : cell.sieves) write_list(out, sieves);
    write_plain(out, cell.caps);
  }
  return std::move(out.bytes);
}

[[nodiscard]] inline Request request_in(std::span<const std::byte> bytes) {
  Request request;
  for (ByteReader reader(bytes); reader.remaining() > 0;) {
    CellRequest& cell = request[read_cell_name(reader)];
    for (auto& sieves : cell.sieves) read_list(reader, sieves);
    read_plain(reader, cell.caps);
  }
  return request;
}

[[nodiscard]] inline std::vector<std::byte> bytes_of(const Answer& answer) {
  ByteWriter out;
  write_plain(out, answer.count);
  write_list(out, answer.spans);
  write_list(out, answer.unlisted);
  for (const auto& [name, cell] : answer.cells) {
    write_cell_name(out, name);
    write_tallied(out, cell.totals);
    write_plain(out, cell.members);
    write_plain(out, cell.capped);
    write_plain(out, cell.widths);
    for (const auto& census : cell.censuses) write_list(out, census);
  }
  return std::move(out.bytes);
}

[[nodiscard]] inline Answer answer_in(std::span<const std::byte> bytes) {
  Answer answer;
  ByteReader reader(bytes);
  read_plain(reader, answer.count);
  read_list(reader, answer.spans);
  read_list(reader, answer.unlisted);
  while (reader.remaining() > 0) {
    CellAnswer& cell = answer.cells[read_cell_name(reader)];
    cell.totals = TalliedReader(reader).read();
    read_plain(reader, cell.members);
    read_plain(reader, cell.capped);
    read_plain(reader, cell.widths);
    for (auto& census : cell.censuses) read_list(reader, census);
  }
  return answer;
}

}  // namespace bsi::detail::tabular
