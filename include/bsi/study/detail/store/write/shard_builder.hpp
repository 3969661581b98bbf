// The second step of a write: one shard's pieces become its vectors, masks and indexes.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bsi/study/detail/store/fold.hpp"
#include "bsi/study/detail/store/shard_ids.hpp"
#include "bsi/table/detail/times.hpp"
#include "bsi/table/detail/unit_slices.hpp"
#include "bsi/table/detail/unit_values.hpp"
#include "bsi/table/detail/vectors/files.hpp"

namespace bsi::detail::tabular {

struct BuiltObject {
  /// Its place among the job's names.
  std::size_t name = 0;
  /// The group, if it is the mask of one.
  std::string label{};
  /// In the native format, with positions for keys.
  std::vector<std::byte> bytes{};
  /// No code's magnitude has more binary digits.
  std::uint32_t width = 0;
};

/// Give it the stored segments, and then for each day and bundle, `begin`, its pieces in the order of their
/// rows, and `finish`. It holds the ids, and one value for each metric of a bundle and each unit of a day.
class ShardBuilder {
 public:
  /// The job has the type of the ids, unless there are none.
  ShardBuilder(WriteJob job, WriteFacts facts, std::uint32_t shard)
      : job_(std::move(job)),
        facts_(std::move(facts)),
        shard_(shard),
        ids_(job_.id_type.value_or(IdType::int64)) {}

  [[nodiscard]] ShardIds& ids() noexcept { return ids_; }
  /// The rows that it has been given.
  [[nodiscard]] std::uint64_t rows() const noexcept { return rows_; }

  void begin(std::int32_t day, std::size_t bundle) {
    day_ = day;
    for (const Position position : members_) slots_[position] = no_slot;
    members_.clear();
    const auto [first, end] = job_.bundle(bundle);
    first_name_ = first;
    folds_.clear();
    for (std::size_t name = first; job_.kind == StoredKind::metric && name < end; ++name)
      folds_.emplace_back(facts_.values.at(name).reduction);
    labels_ = {};
    label_of_.clear();
    other_groups_.clear();
  }

  /// Throws `InputError` past a limit, or for a unit with two values of a dimension, and `OverflowError`.
  void add(std::span<const std::byte> bytes) {
    ByteReader piece(bytes);
    const std::size_t rows = piece.read_varint();
    rows_ += first_name_ == 0 ? rows : 0;
    ids_.place(piece, rows, units_);
    if (ids_.size() > job_.shard_limit) fail_on_size(counted(job_.shard_limit, "unit"));
    give_slots();
    bool has_instants = false;
    read_plain(piece, has_instants);
    has_instants ? read_integers(piece, rows, instants_) : instants_.clear();
    if (job_.kind != StoredKind::metric) return add_labels(piece);
    for (std::size_t metric = 0; metric < folds_.size(); ++metric) add_numbers(piece, metric);
  }

  /// A metric that no unit has a value for gets no object.
  [[nodiscard]] std::vector<BuiltObject> finish() const {
    const std::vector<Position> rising = members_in_order();
    std::vector<BuiltObject> built = job_.kind == StoredKind::metric       ? vectors(rising)
                                     : job_.kind == StoredKind::experiment ? masks(rising)
                                                                           : index(rising);
    for (const BuiltObject& object : built) check_size(object.bytes);
    return built;
  }

  /// The segment of the ids from a position on.
  [[nodiscard]] std::vector<std::byte> segment(std::size_t first) const {
    std::vector<std::byte> bytes = ids_.segment(first);
    check_size(bytes);
    return bytes;
  }

 private:
  static constexpr std::uint32_t no_slot = no_row;

  [[noreturn]] void fail_on_size(const std::string& limit) const {
    throw InputError("shard " + std::to_string(shard_) + " passes the limit of " + limit +
                     ". Create a store with more shards");
  }

  // A cell of Parquet, or of Spark, holds less than twice this.
  void check_size(std::span<const std::byte> bytes) const {
    if (bytes.size() > std::size_t{1} << 30) fail_on_size("1 GiB in one stored object");
  }

  [[nodiscard]] std::string subject(std::size_t name) const {
    constexpr std::array kinds{"the metric ", "the experiment ", "the dimension "};
    return kinds.at(static_cast<std::size_t>(job_.kind)) + in_quotes(job_.names[name]) +
           (job_.reading.date ? " on " + day_text(day_, false) : "");
  }

  // Turns the positions in `units_` into slots, which number only the units of this day.
  void give_slots() {
    slots_.resize(ids_.size(), no_slot);
    std::size_t count = members_.size();
    members_.resize(count + units_.size());
    for_each_row_of(
        units_, slots_.data(),
        [&count, units = units_.data(), members = members_.data()](std::size_t row, std::uint32_t& slot) {
          members[count] = units[row];
          const bool is_new = slot == no_slot;
          units[row] = slot = is_new ? static_cast<std::uint32_t>(count) : slot;
          count += is_new ? 1 : 0;
        });
    members_.resize(count);
  }

  void add_numbers(ByteReader& piece, std::size_t metric) {
    PieceColumn head;
    read_plain(piece, head);
    head.has_gaps ? read_integers(piece, units_.size(), present_) : present_.clear();
    read_integers(piece, units_.size(), codes_);
    bring_to_scale(head, first_name_ + metric);
    Fold& fold = folds_[metric];
    fold.grow(members_.size());
    const std::int64_t midnight = day_ * microseconds_in_day;
    for (std::size_t row = 0; row < units_.size(); ++row) {
      if (!head.has_gaps || present_[row] != 0)
        fold.add(units_[row], codes_[row], instants_.empty() ? midnight : instants_[row]);
    }
  }

  // Each slab chose a scale for itself. Floats are rounded before they are added, as in a study.
  void bring_to_scale(PieceColumn head, std::size_t name) {
    const Coder coder{code_layout, facts_.meaning(job_, name).decimals, true};
    const auto refuse = [&](std::size_t row, Misfit /*misfit*/) {
      throw OverflowError("bsi: " + subject(name) + ": with " +
                          counted(static_cast<std::uint64_t>(std::max(coder.decimals, 0)), "decimal") +
                          ", a value of " + ids_.describe(members_[units_[row]]) +
                          " passes 64 bits. Pass a smaller scale");
    };
    // The signed and the unsigned word may stand for each other.
    Code* const out = reinterpret_cast<Code*>(codes_.data());
    const auto real_at = [out](std::size_t row) { return std::bit_cast<double>(out[row]); };
    if (head.form == PieceColumn::Form::doubles)
      return FloatCoder<double>(coder).encode(codes_.size(), real_at, out, refuse);
    if (head.form == PieceColumn::Form::singles)
      return FloatCoder<float>(coder).encode(codes_.size(), real_at, out, refuse);
    const std::int32_t added = coder.decimals - head.decimals;
    for (std::size_t row = 0; added != 0 && row < codes_.size(); ++row) {
      const std::optional<std::int64_t> quick =
          added > 0 && added <= most_code_decimals ? shifted(codes_[row], added) : std::nullopt;
      if (quick) {
        codes_[row] = *quick;
      } else if (Decimal{codes_[row], head.decimals}.to_code(coder, out[row]) != Misfit::none) {
        refuse(row, Misfit::range);
      }
    }
  }

  void add_labels(ByteReader& piece) {
    std::vector<std::uint32_t> known(piece.read_varint());
    for (std::uint32_t& code : known) code = labels_.code_of(piece.read_item<std::string>());
    if (job_.kind == StoredKind::experiment && labels_.size() > most_labels)
      fail_on_label_count({.name = job_.sources[0]});
    read_integers(piece, units_.size(), codes_);
    label_of_.resize(members_.size(), no_label);
    for (std::size_t row = 0; row < units_.size(); ++row) {
      // An empty cell beside a label is ignored, as in a study.
      if (codes_[row] < 0) continue;
      const std::uint32_t label = known[static_cast<std::size_t>(codes_[row])];
      std::uint32_t& own = label_of_[units_[row]];
      if (own == no_label) own = label;
      if (own == label) continue;
      const Position position = members_[units_[row]];
      if (job_.kind == StoredKind::dimension) {
        throw InputError(
            subject(0) + ": " +
            describe_two(ids_.describe(position), std::string(labels_[own]), std::string(labels_[label])) +
            (job_.reading.date ? ". Keep the one that it had at the start of the day"
                               : ". If it changes over time, name the column of days with " + option("day")));
      }
      other_groups_.emplace(label, position);
    }
  }

  [[nodiscard]] std::vector<Position> members_in_order() const {
    std::vector<Position> rising = members_;
    // Sorting a few costs less than a look at every id.
    if (64 * members_.size() < slots_.size()) {
      std::ranges::sort(rising);
      return rising;
    }
    for (std::size_t position = 0, count = 0; count < rising.size(); ++position) {
      rising[count] = static_cast<Position>(position);
      count += slots_[position] != no_slot ? 1U : 0U;
    }
    return rising;
  }

  [[nodiscard]] static KeysPointer positions() { return Keys::direct(type_code<std::uint32_t>); }

  [[nodiscard]] std::vector<BuiltObject> vectors(std::span<const Position> rising) const {
    std::vector<BuiltObject> built;
    StoredRows rows(rising.size());
    for (std::size_t name = first_name_; const Fold& fold : folds_) {
      if (const std::optional<std::uint32_t> slot = fold.overflowing()) {
        throw OverflowError("bsi: " + subject(name) + ": the total of " + ids_.describe(members_[*slot]) +
                            " passes 64 bits");
      }
      std::size_t count = 0;
      for (const Position position : rising) {
        rows.data()[count] = {position, static_cast<Code>(fold.codes[slots_[position]])};
        count += fold.present[slots_[position]];
      }
      rows.resize(count);
      if (count > 0) {
        const AnyColumn vector = AnyColumn::of(positions(), ValueType::of(facts_.meaning(job_, name)),
                                               build(rows, &code_layout, {}));
        built.push_back({name, "", serialize_column(vector), vector.width});
      }
      ++name;
    }
    return built;
  }

  [[nodiscard]] std::vector<BuiltObject> masks(std::span<const Position> rising) const {
    std::vector<std::vector<Position>> groups(labels_.size());
    for (const Position position : rising) groups[label_of_[slots_[position]]].push_back(position);
    for (const auto& [label, position] : other_groups_) groups[label].push_back(position);
    std::vector<BuiltObject> built;
    for (std::size_t label = 0; label < groups.size(); ++label) {
      built.push_back({0, std::string(labels_[label]),
                       serialize_column(AnyColumn::of(positions(), {}, listed_mask(groups[label], {})))});
    }
    return built;
  }

  [[nodiscard]] std::vector<BuiltObject> index(std::span<const Position> rising) const {
    std::vector<Domain<std::string>::Cell> cells;
    cells.reserve(rising.size());
    for (const Position position : rising) {
      const std::uint32_t label = label_of_[slots_[position]];
      cells.push_back({position, label == no_label, label == no_label ? "" : labels_[label]});
    }
    const AnyIndexed made{
        .keys = positions(),
        .type = type_code<std::string>,
        .column = IndexedColumn<std::string>::build(CodedCells<std::string>(cells), {}, false)};
    return {{0, "", serialize_index(made)}};
  }

  WriteJob job_;
  WriteFacts facts_;
  std::uint32_t shard_;
  ShardIds ids_;
  std::uint64_t rows_ = 0;

  // Of the present day and bundle. Its units have *slots*, in the order in which they came.
  std::int32_t day_ = 0;
  std::size_t first_name_ = 0;
  std::vector<std::uint32_t> slots_;  // For each position.
  std::vector<Position> members_;     // For each slot.
  std::vector<Fold> folds_;
  LabelCodes labels_;
  std::vector<std::uint32_t> label_of_;                        // For each slot: its first.
  std::set<std::pair<std::uint32_t, Position>> other_groups_;  // Of the units that have several.

  // For each row of the present piece.
  std::vector<std::uint32_t> units_;
  std::vector<std::int64_t> instants_;
  std::vector<std::int64_t> present_;
  std::vector<std::int64_t> codes_;
};

}  // namespace bsi::detail::tabular
