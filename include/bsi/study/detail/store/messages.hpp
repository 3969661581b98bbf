// What is asked of each shard in one round, and what it answers. Answers add up, in any order.
//
// Their bytes travel only between the processes of one job, so they have no version and are never stored.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "bsi/experiment/detail/census.hpp"
#include "bsi/experiment/detail/stored.hpp"
#include "bsi/study/detail/cohort.hpp"

namespace bsi::detail::tabular {

/// A segment's label, and a question's place in the plan.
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

struct Answer {
  Headcount count{};
  std::map<CellName, CellAnswer> cells{};

  void add(const Answer& other) {
    count.add(other.count);
    for (const auto& [name, cell] : other.cells) cells[name].add(cell);
  }
};

template <class T>
concept PlainData = std::is_trivially_copyable_v<T>;

template <PlainData T>
void write_plain(ByteWriter& out, const T& item) {
  out.write(&item, sizeof item);
}

template <PlainData T>
void read_plain(ByteReader& reader, T& item) {
  std::memcpy(&item, reader.take(sizeof item).data(), sizeof item);
}

template <PlainData T>
void write_lists(ByteWriter& out, const BothSides<std::vector<T>>& lists) {
  for (const std::vector<T>& list : lists) {
    out.write_varint(list.size());
    for (const T& item : list) write_plain(out, item);
  }
}

template <PlainData T>
void read_lists(ByteReader& reader, BothSides<std::vector<T>>& lists) {
  for (std::vector<T>& list : lists) {
    for (std::uint64_t count = reader.read_varint(); count > 0; --count)
      read_plain(reader, list.emplace_back());
  }
}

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
    write_lists(out, cell.sieves);
    write_plain(out, cell.caps);
  }
  return std::move(out.bytes);
}

[[nodiscard]] inline Request request_in(std::span<const std::byte> bytes) {
  Request request;
  for (ByteReader reader(bytes); reader.remaining() > 0;) {
    CellRequest& cell = request[read_cell_name(reader)];
    read_lists(reader, cell.sieves);
    read_plain(reader, cell.caps);
  }
  return request;
}

[[nodiscard]] inline std::vector<std::byte> bytes_of(const Answer& answer) {
  ByteWriter out;
  write_plain(out, answer.count);
  for (const auto& [name, cell] : answer.cells) {
    write_cell_name(out, name);
    write_tallied(out, cell.totals);
    write_plain(out, cell.members);
    write_plain(out, cell.capped);
    write_plain(out, cell.widths);
    write_lists(out, cell.censuses);
  }
  return std::move(out.bytes);
}

[[nodiscard]] inline Answer answer_in(std::span<const std::byte> bytes) {
  Answer answer;
  ByteReader reader(bytes);
  read_plain(reader, answer.count);
  while (reader.remaining() > 0) {
    CellAnswer& cell = answer.cells[read_cell_name(reader)];
    cell.totals = TalliedReader(reader).read();
    read_plain(reader, cell.members);
    read_plain(reader, cell.capped);
    read_plain(reader, cell.widths);
    read_lists(reader, cell.censuses);
  }
  return answer;
}

}  // namespace bsi::detail::tabular
