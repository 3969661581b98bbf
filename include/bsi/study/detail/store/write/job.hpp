// What a write to a store is asked to do, and what it learns of the rows as it reads them.
//
// A write has two steps, which may run on different machines. A `Splitter` reads some of the rows, and cuts
// them into *pieces*: the rows of one shard and one day. A `ShardBuilder` makes one shard's vectors from its
// pieces. What needs all the rows, such as the scale of floats, is settled between the two, by merging the
// `WriteFacts` of every splitter.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "bsi/study/detail/cohort.hpp"
#include "bsi/study/detail/store/plain_data.hpp"
#include "bsi/table/detail/vectors/survey.hpp"

namespace bsi::detail::tabular {

enum class IdType : std::uint8_t { int64, uint64, string };
enum class StoredKind : std::uint8_t { metric, experiment, dimension };

/// The most metrics in a *bundle*, which share a piece and a file. It bounds a builder's memory, and the
/// footer that a query for one of them must parse.
inline constexpr std::size_t bundle_size = 32;

struct WriteJob {
  StoredKind kind = StoredKind::metric;
  /// What is stored, and for each the column or the measure that it comes from. Only metrics can be several.
  std::vector<std::string> names{};
  std::vector<std::string> sources{};
  /// Its `unit` and `date` name the columns of ids and days, and its options for cells apply. A dimension
  /// with no history has no `date`, and its rows are those of the day 0.
  Study reading{};
  std::uint32_t shards = 1;
  /// Unless this write is the store's first.
  std::optional<IdType> id_type{};
  std::optional<std::int32_t> scale{};
  /// Whether a row with no id, day or group is left out. Otherwise it is an error.
  bool skips_nulls = false;
  std::uint64_t shard_limit = 0;

  [[nodiscard]] std::size_t bundles() const noexcept {
    return (names.size() + bundle_size - 1) / bundle_size;
  }
  /// The places of a bundle's first name, and of the one after its last.
  [[nodiscard]] std::pair<std::size_t, std::size_t> bundle(std::size_t number) const noexcept {
    return {number * bundle_size, std::min(names.size(), (number + 1) * bundle_size)};
  }
};

/// What decides how a metric is stored, and at which scale.
struct ValueFacts {
  /// How a day's rows become one value. A bare column is summed.
  Reduction reduction = Reduction::sum;
  bool is_floating = false;
  /// Then a day's total may be 0 though a row is not.
  bool has_negatives = false;
  /// The most that a slab of exact numbers had.
  std::int32_t decimals = 0;
  ScaleSurvey survey{};

  [[nodiscard]] bool is_tally() const noexcept {
    return reduction == Reduction::count || reduction == Reduction::any;
  }

  void add(const Numbers& numbers, bool is_typed_float) {
    const std::int32_t own = numbers.type.scale.stored;
    is_floating = is_floating || is_typed_float || !numbers.is_exact();
    if (numbers.is_exact()) {
      const auto [least, most] = std::ranges::minmax(numbers.codes);
      decimals = std::max(decimals, own);
      has_negatives = has_negatives || least < 0;
      const double largest = std::max(-real_of(least, own), real_of(most, own));
      return survey.floats.merge(FloatScale::of({largest, static_cast<double>(own), 0}));
    }
    has_negatives = has_negatives || std::ranges::min(numbers.reals) < 0;
    const auto real_at = [reals = numbers.reals.data()](std::size_t row) { return reals[row]; };
    numbers.type.is_single ? survey.floats.add_all<float>(numbers.size(), real_at)
                           : survey.floats.add_all<double>(numbers.size(), real_at);
    for (std::size_t row = 0; row < numbers.size(); row += 1 + numbers.size() / 4096)
      survey.add_to_sample(real_at(row));
  }

  void merge(const ValueFacts& other) {
    if (other.reduction != Reduction::sum) reduction = other.reduction;
    is_floating = is_floating || other.is_floating;
    has_negatives = has_negatives || other.has_negatives;
    decimals = std::max(decimals, other.decimals);
    survey.merge(other.survey);
  }
};

struct WriteFacts {
  /// Nothing, if the store has no ids and no row showed their type.
  std::optional<IdType> id_type{};
  /// Those that went into pieces.
  std::uint64_t rows = 0;
  /// Those that `skips_nulls` left out.
  std::uint64_t skipped = 0;
  /// Those that have a row.
  std::set<std::int32_t> days{};
  /// For each metric.
  std::vector<ValueFacts> values{};
  /// The labels of an ordered category, rising.
  std::vector<std::string> order{};
  std::set<std::string> notes{};

  void merge(const WriteFacts& other) {
    if (other.id_type) id_type = other.id_type;
    rows += other.rows;
    skipped += other.skipped;
    days.insert(other.days.begin(), other.days.end());
    values.resize(std::max(values.size(), other.values.size()));
    for (std::size_t metric = 0; metric < other.values.size(); ++metric)
      values[metric].merge(other.values[metric]);
    if (other.order.size() > order.size()) order = other.order;
    notes.insert(other.notes.begin(), other.notes.end());
  }

  /// It is the same for every shard, so no figure depends on their number.
  [[nodiscard]] Meaning meaning(const WriteJob& job, std::size_t metric) const {
    if (metric >= values.size()) return {};
    const ValueFacts& own = values[metric];
    if (job.scale && !own.is_tally()) return {*job.scale, own.is_floating ? Origin::floats : Origin::exact};
    return own.is_floating ? own.survey.floats.meaning() : Meaning{own.decimals};
  }

  /// What the user should be told of the write.
  [[nodiscard]] std::vector<std::string> remarks(const WriteJob& job) const {
    // Each slab may have a note of its own on the same matter, with its own count.
    constexpr std::size_t most_notes = 20;
    Notes all;
    all.add_left_out(skipped, "row", "with no id, day or group");
    if (job.kind == StoredKind::metric && days.size() > 1)
      all.add(describe_stray_day(*days.begin(), *std::next(days.rbegin()), *days.rbegin(), false));
    for (std::size_t metric = 0; !job.scale && metric < values.size(); ++metric) {
      if (values[metric].is_floating) all.add(values[metric].survey.warning(in_quotes(job.sources[metric])));
    }
    for (auto note = notes.begin(); note != notes.end() && all.all().size() < most_notes; ++note)
      all.add(note->starts_with(warning_prefix) ? note->substr(warning_prefix.size()) : *note);
    return all.spelled_all(Spelling::keywords);
  }
};

[[nodiscard]] inline std::vector<std::byte> bytes_of(const WriteFacts& facts) {
  ByteWriter out;
  out.write(facts.id_type ? static_cast<std::int8_t>(*facts.id_type) : std::int8_t{-1});
  out.write(facts.rows);
  out.write(facts.skipped);
  write_list(out, facts.days);
  write_list(out, facts.order);
  write_list(out, facts.notes);
  for (const ValueFacts& own : facts.values) {
    write_plain(out, own.reduction);
    write_plain(out, own.is_floating);
    write_plain(out, own.has_negatives);
    out.write(own.decimals);
    write_plain(out, own.survey.floats.figures());
    out.write_varint(own.survey.sample.size());
    for (const auto& [exponent, count] : own.survey.sample) {
      out.write(exponent);
      out.write_varint(count);
    }
  }
  return std::move(out.bytes);
}

[[nodiscard]] inline WriteFacts facts_in(std::span<const std::byte> bytes) {
  WriteFacts facts;
  ByteReader reader(bytes);
  if (const auto type = reader.read<std::int8_t>(); type >= 0) facts.id_type = static_cast<IdType>(type);
  facts.rows = reader.read<std::uint64_t>();
  facts.skipped = reader.read<std::uint64_t>();
  read_list(reader, facts.days);
  read_list(reader, facts.order);
  read_list(reader, facts.notes);
  while (reader.remaining() > 0) {
    ValueFacts& own = facts.values.emplace_back();
    read_plain(reader, own.reduction);
    read_plain(reader, own.is_floating);
    read_plain(reader, own.has_negatives);
    own.decimals = reader.read<std::int32_t>();
    FloatScale::Figures figures{};
    read_plain(reader, figures);
    own.survey.floats = FloatScale::of(figures);
    for (std::uint64_t left = reader.read_varint(); left > 0; --left) {
      const auto exponent = reader.read<std::int32_t>();
      own.survey.sample[exponent] = reader.read_varint();
    }
  }
  return facts;
}

}  // namespace bsi::detail::tabular
