// From an Arrow table to a log, which the scorecard program's study scores.

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include <bsi/study/detail/study.hpp>
#include <bsi/table/detail/text.hpp>
#include <bsi/table/detail/wrapping.hpp>
#include "native/log_columns.hpp"
#include "native/reading.hpp"

namespace bsi::python {
namespace {

// Columns go by their places in the source.
struct TablePlan {
  using Place = std::optional<std::size_t>;

  std::vector<std::string> names;
  std::size_t group = 0;
  Place unit, by, date, exposed, covariate;
  /// Booleans: whether a row's unit passes the conditions.
  Place kept;
  /// A name, a column and perhaps a denominator.
  std::vector<std::tuple<std::string, std::size_t, Place>> questions;
  std::string control;
  /// Empty for an even split.
  std::map<std::string, double> shares;
  /// The groups that a condition takes out of the plan.
  std::vector<std::string> removed;
  /// Rows to make room for.
  std::size_t rows = 0;
};

[[nodiscard]] std::vector<tabular::PlannedArm> arms_of(const TablePlan& plan,
                                                       const std::vector<std::string>& labels) {
  if (std::ranges::find(labels, plan.control) == labels.end()) {
    std::string some;
    for (std::size_t i = 0; i < std::min<std::size_t>(labels.size(), 20); ++i)
      some += (i > 0 ? ", " : "") + tabular::in_quotes(labels[i]);
    throw ValueError("the control " + tabular::in_quotes(plan.control) + " is not a group. " +
                     (some.empty() ? "No row has one" : "The groups are " + some));
  }
  std::vector<tabular::PlannedArm> arms;
  for (std::uint32_t code = 0; code < labels.size(); ++code) arms.push_back({labels[code], code});
  for (const auto& [name, share] : plan.shares) {
    if (std::ranges::find(labels, name) == labels.end()) arms.push_back({name, std::nullopt});
  }
  std::erase_if(arms, [&](const tabular::PlannedArm& arm) {
    return std::ranges::find(plan.removed, arm.name) != plan.removed.end();
  });
  std::stable_partition(arms.begin(), arms.end(),
                        [&](const tabular::PlannedArm& arm) { return arm.name == plan.control; });
  if (arms.empty() || arms[0].name != plan.control)
    throw ValueError("a condition removes the control, " + tabular::in_quotes(plan.control));
  for (tabular::PlannedArm& arm : arms) {
    if (plan.shares.empty()) break;
    if (!plan.shares.contains(arm.name))
      throw ValueError("the group " + tabular::in_quotes(arm.name) + " has no share");
    arm.share = plan.shares.at(arm.name);
  }
  return arms;
}

class TableLog {
 public:
  TableLog(ArrowSource& source, const TablePlan& plan, const Options& options)
      : source_(source), plan_(plan) {
    const auto amount_at = [this](std::size_t place) {
      const auto found = std::ranges::find(amount_places_, place);
      if (found != amount_places_.end()) return static_cast<std::size_t>(found - amount_places_.begin());
      amount_places_.push_back(place);
      return amount_places_.size() - 1;
    };
    for (const auto& [name, column, denominator] : plan.questions)
      log_.questions.push_back(
          {name, amount_at(column), denominator ? std::optional(amount_at(*denominator)) : std::nullopt});
    if (plan.covariate) log_.covariate = amount_at(*plan.covariate);
    meanings_ = source.meanings(amount_places_, std::nullopt);
    amounts_.resize(amount_places_.size());
    if (plan.unit) units_.emplace(source.columns.field(*plan.unit), options);
    reserve(plan.rows);
    source.columns.for_each(listed_rows, [this](std::span<const ArrowCells> cells) { add(cells); });
    finish();
  }

  [[nodiscard]] const tabular::Log& log() const noexcept { return log_; }

 private:
  void reserve(std::size_t rows) {
    const auto make_room = [rows](auto& column) {
      column.reserve(rows);
      prefer_huge_pages(column.data(), rows * sizeof(column[0]));
    };
    make_room(groups_.codes);
    if (units_) make_room(units_->units);
    for (AmountCollector& amount : amounts_) {
      make_room(amount.codes);
      make_room(amount.present);
    }
  }

  void add(std::span<const ArrowCells> cells) {
    const std::uint64_t rows = cells[0].row + cells[0].size;
    if (rows > std::numeric_limits<std::uint32_t>::max())
      throw ValueError("a scorecard takes up to 4294967295 rows");
    if (units_) units_->add(cells[plan_.unit.value()]);
    const auto collect = [&](TablePlan::Place place, FunctionRef<void(Tile&)> take) {
      if (place) for_each_tile(cells[*place], take);
    };
    collect(plan_.group, [this](Tile& tile) { groups_.add(tile); });
    collect(plan_.by, [this](Tile& tile) { segments_.add(tile); });
    collect(plan_.date, [this](Tile& tile) { dates_.add(tile); });
    collect(plan_.exposed, [this](Tile& tile) { exposures_.add(tile); });
    collect(plan_.kept, [this](Tile& tile) { kept_.add(tile, 0); });
    for (std::size_t i = 0; i < amounts_.size(); ++i)
      collect(amount_places_[i], [&](Tile& tile) { amounts_[i].add(tile, meanings_[i].decimals); });
    source_.report(rows);
  }

  void number_units() {
    if (units_) {
      units_->finish();
      log_.units = units_->units;
      log_.unit_count = units_->count;
      log_.unit_text = [this](std::uint32_t unit) { return units_->text(unit); };
    } else {
      row_numbers_.resize(log_.unit_count = groups_.codes.size());
      std::iota(row_numbers_.begin(), row_numbers_.end(), 0);
      log_.units = row_numbers_;
      log_.unit_text = [](std::uint32_t unit) { return number_text(unit); };
    }
    if (plan_.kept) log_.kept.resize(log_.unit_count);
    for (std::size_t row = 0; row < kept_.codes.size(); ++row)
      log_.kept[log_.units[row]] = kept_.codes[row] != 0 ? 1 : 0;
  }

  void finish() {
    number_units();
    groups_.finish();
    segments_.finish();
    log_.groups = {plan_.names[plan_.group], groups_.codes, groups_.labels};
    log_.arms = arms_of(plan_, groups_.labels);
    if (plan_.by) log_.segments = {plan_.names[*plan_.by], segments_.codes, segments_.labels};
    for (std::size_t i = 0; i < amounts_.size(); ++i) {
      const std::string& name = plan_.names[amount_places_[i]];
      if (const auto row = units_ ? tabular::overflowing_row(log_.units, amounts_[i].codes) : std::nullopt)
        throw OverflowError("the total of " + tabular::in_quotes(name) + " for the id " +
                            log_.unit_text(log_.units[*row]) + " passes 64 bits");
      log_.amounts.push_back({name, amounts_[i].codes, amounts_[i].present, meanings_[i].decimals});
    }
    if (!plan_.date) return;
    const Field& dated = source_.columns.field(*plan_.date);
    log_.dates = dates_.rows(dated);
    log_.has_day_numbers = dated.ticks_in_day == 0;
    if (!plan_.exposed) return;
    const Field& exposed = source_.columns.field(*plan_.exposed);
    log_.exposures = exposures_.rows(exposed);
    if ((exposed.ticks_in_day == 0) != log_.has_day_numbers)
      throw ValueError("date and exposed must both hold dates, or both whole numbers of days");
  }

  ArrowSource& source_;
  const TablePlan& plan_;
  std::vector<std::size_t> amount_places_;
  std::vector<Meaning> meanings_;
  std::vector<AmountCollector> amounts_;
  std::optional<UnitCollector> units_;
  std::vector<std::uint32_t> row_numbers_;
  LabelCollector groups_, segments_;
  TimeCollector dates_, exposures_;
  AmountCollector kept_;
  tabular::Log log_;
};

}  // namespace

void bind_scorecard(nb::module_& module) {
  const auto optional = nb::arg().none();
  nb::class_<TablePlan>(module, "Plan")
      .def(nb::init())
      .def_rw("names", &TablePlan::names)
      .def_rw("group", &TablePlan::group)
      .def_rw("unit", &TablePlan::unit, optional)
      .def_rw("by", &TablePlan::by, optional)
      .def_rw("date", &TablePlan::date, optional)
      .def_rw("exposed", &TablePlan::exposed, optional)
      .def_rw("covariate", &TablePlan::covariate, optional)
      .def_rw("kept", &TablePlan::kept, optional)
      .def_rw("control", &TablePlan::control)
      .def_rw("removed", &TablePlan::removed)
      .def_rw("rows", &TablePlan::rows)
      .def(
          "ask",
          [](TablePlan& plan, const std::string& name, std::size_t column, TablePlan::Place denominator) {
            plan.questions.emplace_back(name, column, denominator);
          },
          nb::arg(), nb::arg(), optional)
      .def("set_share",
           [](TablePlan& plan, const std::string& name, double share) { plan.shares[name] = share; });
  module.def(
      "study",
      [](ArrowSource& source, const TablePlan& plan, const tabular::Settings& settings) {
        return tabular::study(TableLog(source, plan, {.threads = settings.threads}).log(), settings);
      },
      WithoutGil());
}

}  // namespace bsi::python
