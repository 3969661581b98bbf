// The first step of a write: reads a table a slab at a time, and cuts each slab into pieces.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bsi/study/detail/store/write/slab_ids.hpp"
#include "bsi/study/detail/store/write/slab_values.hpp"

namespace bsi::detail::tabular {

/// A piece's shard, day and bundle, and where its bytes end among those of its slab.
using PiecePlace = std::tuple<std::uint32_t, std::int32_t, std::uint32_t, std::size_t>;
using PieceSink = FunctionRef<void(std::span<const std::byte> bytes, const std::vector<PiecePlace>& places)>;

/// The columns of a table that a write reads.
struct WrittenColumns {
  /// Throws `TableError` for a name that fits no column.
  WrittenColumns(TableSource& source, const WriteJob& job)
      : table(source, job.reading.unit, cell_options(job.reading)) {
    const Tables tables({&table});
    if (job.reading.date) day = &table.want(*job.reading.date, Form::values);
    for (const std::string& text : job.sources) {
      measures.push_back(job.kind == StoredKind::metric       ? tables.measure(text, Form::numbers)
                         : job.kind == StoredKind::experiment ? tables.column(text, Form::few_labels)
                                                              : tables.column(text, Form::labels));
      if (measures.back().reduction != Reduction::mean) continue;
      throw UsageError(in_quotes(text) +
                       " cannot be stored, because the means of days do not give the mean of a period. Store "
                       "the sum and the count, and ask for their ratio");
    }
  }
  WrittenColumns(const WrittenColumns&) = delete;
  WrittenColumns& operator=(const WrittenColumns&) = delete;

  Table table;
  const Column* day = nullptr;
  std::vector<Measure> measures;
};

class Splitter {
 public:
  /// `slab_rows` is the number of rows that it holds at a time.
  Splitter(WriteJob job, std::size_t slab_rows)
      : job_(std::move(job)), slab_rows_(slab_rows), ids_(job_.id_type, cell_options(job_.reading)) {
    facts_.values.resize(job_.kind == StoredKind::metric ? job_.names.size() : 0);
  }

  /// Reads all of a table, and hands over each slab's pieces. It may be called for several tables in turn.
  void split(TableSource& source, PieceSink sink) {
    WrittenColumns columns(source, job_);
    for (std::size_t metric = 0; metric < facts_.values.size(); ++metric) {
      const Measure& measure = columns.measures[metric];
      facts_.values[metric].reduction = measure.is_bare() ? Reduction::sum : measure.reduction;
    }
    const auto begin = [&](const ColumnPlace& place, const Field& field) {
      ids_.begin(place, field, source.is_comma_delimited());
    };
    const auto add_ids = [this](const ArrowCells& cells) { ids_.add(cells, notes_); };
    const auto take = [&] { split_slab(columns, sink); };
    columns.table.read_slabs(slab_rows_, {begin, add_ids, take}, notes_);
  }

  [[nodiscard]] WriteFacts facts() const {
    WriteFacts all = facts_;
    all.id_type = ids_.type();
    all.notes.insert(notes_.all().begin(), notes_.all().end());
    return all;
  }

 private:
  // Of the years 1 to 9999.
  static constexpr std::int32_t earliest_day = -719'162, latest_day = 2'932'896;

  void split_slab(const WrittenColumns& columns, PieceSink sink) {
    ids_.finish(notes_);
    numbers_.clear();
    labels_.reset();
    for (const Measure& measure : columns.measures) {
      if (job_.kind == StoredKind::metric) {
        const Numbers& own = numbers_.emplace_back(measure, notes_).numbers();
        facts_.values[numbers_.size() - 1].add(own, !measure.is_tally() && measure.column->is_floating);
      } else {
        const TextColumn& labels = measure.column->labels.value();
        const bool is_comma_delimited =
            labels.place().file.empty() || columns.table.source().is_comma_delimited();
        labels_.emplace(labels, job_.kind == StoredKind::dimension ? plain_labels(labels, is_comma_delimited)
                                                                   : labels.labels());
        take_order(labels);
      }
    }
    const Times times = columns.day != nullptr
                            ? times_of(*columns.day)
                            : Times{.days = std::vector<std::int32_t>(columns.table.rows())};
    choose_rows(columns, times);
    if (rows_.empty()) return;
    sort_rows(times);
    const bool has_instants =
        times.has_clock() && std::ranges::any_of(columns.measures, [](const Measure& own) {
          return own.reduction == Reduction::first || own.reduction == Reduction::last;
        });
    write_pieces(times, has_instants, sink);
  }

  void take_order(const TextColumn& labels) {
    TextColumn both(labels.place(), {});
    both.add_order(facts_.order);
    both.add_order(labels.order());
    facts_.order = both.order();
  }

  // Dates as text share one order of day and month, so a date that showed it is read again with each slab.
  [[nodiscard]] Times times_of(const Column& column) {
    std::vector<const Column*> both{&column};
    if (witness_) both.push_back(&*witness_);
    Times times = std::move(read_times(both, notes_).front());
    if (times.are_day_numbers && !times.is_empty())
      notes_.add(column.place.about("a store keeps dates, so its numbers count as days since 1970-01-01"));
    if (witness_ || !column.labels) return times;
    const auto shows_order = [](const std::string& label) {
      const std::optional<WrittenDate> date = parse_date(trimmed(label));
      return date && date->fits(DateOrder::dmy) != date->fits(DateOrder::mdy);
    };
    if (const auto found = std::ranges::find_if(column.labels->labels(), shows_order);
        found != column.labels->labels().end()) {
      TextColumn& labels =
          witness_.emplace(Column{column.place}).labels.emplace(column.place, column.labels->options());
      labels.append(*found);
      labels.finish();
    }
    return times;
  }

  // Lists the rows that have an id, a day and, in an experiment, a group.
  void choose_rows(const WrittenColumns& columns, const Times& times) {
    const auto has_value = [this](std::size_t row) {
      return labels_ ? labels_->has(row) : std::ranges::any_of(numbers_, [row](const SlabNumbers& own) {
        return own.numbers().present[row] != 0;
      });
    };
    const bool needs_label = job_.kind == StoredKind::experiment;
    std::span<const std::size_t> gaps = ids_.gaps();
    rows_.resize(times.days.size());
    std::uint32_t* next = rows_.data();
    for (std::uint32_t row = 0; const std::int32_t day : times.days) {
      const bool has_id = gaps.empty() || gaps.front() != row;
      if (has_id && day >= earliest_day && day <= latest_day && (!needs_label || labels_->has(row)))
          [[likely]] {
        *next++ = row++;
        continue;
      }
      if (!has_id) gaps = gaps.subspan(1);
      if (day != no_day && (day < earliest_day || day > latest_day))
        columns.day->place.fail(row, "the day is outside the years 1 to 9999");
      // Nothing is lost with a row that has no value, such as one that a left join adds.
      if (needs_label && !labels_->has(row)) refuse_marker(columns.measures[0].column->labels.value(), row);
      if (has_value(row) || (needs_label && has_id)) {
        skip(!has_id         ? ids_.place()
             : day == no_day ? columns.day->place
                             : columns.measures[0].column->place,
             row);
      }
      ++row;
    }
    rows_.resize(static_cast<std::size_t>(next - rows_.data()));
    facts_.rows += rows_.size();
  }

  // In a file's column of numbers, a marker is an empty cell. But None may well be the name of a control.
  void refuse_marker(const TextColumn& groups, std::size_t row) const {
    if (job_.skips_nulls || groups.codes()[row] == no_label) return;
    groups.place().fail(row, in_quotes(groups.labels()[groups.codes()[row]]) +
                                 " stands for an empty cell among numbers. To leave such rows out, pass " +
                                 option("skip_nulls") +
                                 ". If it is a group, read the file into a table where this column is text");
  }

  void skip(const ColumnPlace& place, std::size_t row) {
    if (!job_.skips_nulls)
      place.fail(row, "it has a null or an empty text. To leave such rows out, pass " + option("skip_nulls"));
    ++facts_.skipped;
  }

  // A stable counting sort of the rows.
  template <std::invocable<std::uint32_t> KeyOf>
  void sort_by(std::size_t keys, KeyOf key_of) {
    if (keys == 1) return;
    std::vector<std::uint32_t> starts(keys);
    for (const std::uint32_t row : rows_) ++starts[key_of(row)];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), std::uint32_t{0});
    sorted_.resize(rows_.size());
    for (const std::uint32_t row : rows_) sorted_[starts[key_of(row)]++] = row;
    rows_.swap(sorted_);
  }

  void sort_rows(const Times& times) {
    const std::int32_t* const days = times.days.data();
    std::int32_t first = latest_day;
    std::int32_t last = earliest_day;
    for (const std::uint32_t row : rows_) {
      first = std::min(first, days[row]);
      last = std::max(last, days[row]);
    }
    shards_.resize(times.days.size());
    ids_.find_shards(job_.shards, shards_);
    sort_by(static_cast<std::size_t>(last - first) + 1,
            [=](std::uint32_t row) { return static_cast<std::size_t>(days[row] - first); });
    sort_by(job_.shards, [shards = shards_.data()](std::uint32_t row) { return shards[row]; });
  }

  void write_pieces(const Times& times, bool has_instants, PieceSink sink) {
    const auto place_of = [&](std::uint32_t row) { return std::pair(shards_[row], times.days[row]); };
    std::vector<PiecePlace> places;
    out_.bytes.clear();
    for (auto first = rows_.begin(); first != rows_.end();) {
      const auto [shard, day] = place_of(*first);
      const std::span<const std::uint32_t> rows(
          first, std::ranges::upper_bound(first, rows_.end(), place_of(*first), {}, place_of));
      first += std::ssize(rows);
      facts_.days.insert(day);
      for (std::uint32_t bundle = 0; bundle < job_.bundles(); ++bundle) {
        out_.write_varint(rows.size());
        ids_.write(out_, rows);
        write_plain(out_, has_instants);
        if (has_instants)
          write_integers(out_, rows, 8, [&](std::uint32_t row) { return times.instants[row]; });
        for (auto [name, end] = job_.bundle(bundle); name < end; ++name)
          labels_ ? labels_->write(out_, rows) : numbers_[name].write(out_, rows);
        places.emplace_back(shard, day, bundle, out_.bytes.size());
        checkpoint(rows.size());
      }
    }
    sink(out_.bytes, places);
  }

  WriteJob job_;
  std::size_t slab_rows_;
  WriteFacts facts_;
  Notes notes_;
  std::optional<Column> witness_;

  // Of the present slab.
  SlabIds ids_;
  std::vector<SlabNumbers> numbers_;
  std::optional<SlabLabels> labels_;
  std::vector<std::uint32_t> rows_;
  std::vector<std::uint32_t> sorted_;
  std::vector<std::uint32_t> shards_;
  ByteWriter out_;
};

}  // namespace bsi::detail::tabular
