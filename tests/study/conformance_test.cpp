// The cases of tests/conformance, through bsi::score. Its README describes their format.

#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <set>

#include "arrow/producer.hpp"
#include "bsi/study.hpp"

namespace conformance {
namespace {

using Texts = std::vector<std::string>;

Texts split(const std::string& text, const std::string& separator) {
  Texts parts;
  for (std::size_t start = 0, end = 0; end != std::string::npos; start = end + separator.size()) {
    end = text.find(separator, start);
    const std::string part = text.substr(start, end - start);
    const std::size_t first = part.find_first_not_of(' ');
    parts.push_back(first == std::string::npos ? ""
                                               : part.substr(first, part.find_last_not_of(' ') + 1 - first));
  }
  return parts;
}

// At a single bar. A double one, which separates a condition's alternatives, becomes a tab.
Texts items_of(std::string text) {
  for (std::size_t at = text.find("||"); at != std::string::npos; at = text.find("||"))
    text.replace(at, 2, "\t");
  return split(text, "|");
}

struct Case {
  std::string name;
  // By "column" or "exposures", and then by name: the type, followed by the cells.
  std::map<std::string, std::map<std::string, Texts>> tables{};
  std::map<std::string, Texts> options{};
  std::vector<Texts> rows{};
  Texts notes{};
  std::string error{};
};

void read_line(const std::string& line, std::vector<Case>& cases) {
  if (line.starts_with("== ")) return cases.push_back({line.substr(3)});
  if (line.empty() || line.starts_with('#')) return;
  Case& own = cases.back();
  const Texts head = split(line.substr(0, line.find(':')), " ");
  const std::string rest = split(line.substr(line.find(':') + 1), "\n")[0];
  if (head[0] == "like") {
    const auto other = std::ranges::find(cases, rest, &Case::name);
    ASSERT_NE(other, cases.end()) << line;
    own.tables = other->tables;
    own.options = other->options;
  } else if (head.size() == 3) {
    own.tables[head[0]][head[1]] = items_of(head[2] + " | " + rest);
  } else if (head[0] == "option") {
    own.options[head[1]] = items_of(rest);
    if (rest.empty()) own.options.erase(head[1]);
  } else if (head[0] == "row") {
    own.rows.push_back(items_of(rest));
  } else if (head.back() == "note") {
    own.notes.push_back(rest);
  } else if (head[0] == "error") {
    own.error = rest;
  } else {
    ASSERT_EQ(head[0], "store");
  }
}

std::int64_t seconds_of(const std::string& text) {
  std::array<int, 6> parts{};
  for (std::size_t i = 0, at = 0; at < text.size(); at = 5 + 3 * i++)
    parts.at(i) = std::stoi(text.substr(at, i == 0 ? 4 : 2));
  const std::chrono::sys_days day = std::chrono::year(parts[0]) / parts[1] / parts[2];
  return ((day.time_since_epoch().count() * 24 + parts[3]) * 60 + parts[4]) * 60 + parts[5];
}

producer::Array column_of(const std::string& name, const Texts& typed) {
  const auto cells = [&](auto convert) {
    std::vector<std::optional<decltype(convert(name))>> values;
    for (const std::string& cell : std::span(typed).subspan(1))
      values.push_back(cell.empty() ? std::nullopt : std::optional(convert(cell)));
    return values;
  };
  const std::string& type = typed[0];
  if (type == "text") return producer::texts("u", cells([](const std::string& cell) { return cell; }), name);
  if (type == "int")
    return producer::numbers(
        "l", cells([](const std::string& cell) { return std::int64_t{std::stoll(cell)}; }), name);
  if (type == "float")
    return producer::numbers("g", cells([](const std::string& cell) { return std::stod(cell); }), name);
  if (type == "time") return producer::numbers("tss:", cells(seconds_of), name);
  if (type == "date")
    return producer::numbers("tdD", cells([](const std::string& cell) {
                               return static_cast<std::int32_t>(seconds_of(cell) / 86'400);
                             }),
                             name);
  const auto flags = cells([](const std::string& cell) { return cell == "true"; });
  producer::Array array = producer::numbers("b", flags, name);
  std::vector<bool> bits(flags.size());
  for (std::size_t i = 0; i < bits.size(); ++i) bits[i] = flags[i].value_or(true);
  array.buffers[1] = producer::packed(bits);
  return array;
}

// In two batches.
bsi::ArrowInput stream_of(const std::map<std::string, Texts>& table) {
  std::vector<producer::Array> columns;
  columns.reserve(table.size());
  for (const auto& [name, cells] : table) columns.push_back(column_of(name, cells));
  const producer::Array whole = producer::table(columns);
  return producer::stream({whole.slice(0, 2), whole.slice(2, whole.length - 2)});
}

void set_option(bsi::Study& study, const std::string& name, const Texts& items) {
  using bsi::Study;
  const std::map<std::string, std::string Study::*> words{{"group", &Study::group},
                                                          {"control", &Study::control},
                                                          {"overlap", &Study::overlap},
                                                          {"since", &Study::since}};
  const std::map<std::string, std::optional<std::string> Study::*> names{
      {"unit", &Study::unit}, {"covariate", &Study::covariate}, {"by", &Study::by},
      {"date", &Study::date}, {"exposed", &Study::exposed},     {"dates", &Study::dates}};
  const std::map<std::string, bool Study::*> flags{{"retention", &Study::retention},
                                                   {"skip_missing", &Study::skip_missing},
                                                   {"cap_denominator", &Study::cap_denominator}};
  for (const std::string& item : items) {
    if (name == "metrics" || name == "missing") {
      (name == "metrics" ? study.metrics : study.missing).push_back(item);
    } else if (name == "cap" || name == "quantile") {
      (name == "cap" ? study.cap : study.quantile) = std::stod(item);
    } else if (name == "ratios") {
      study.ratios.emplace_back(item);
    } else if (name == "where") {
      study.where.emplace_back(split(item, "\t"));
    } else if (name == "shares") {
      study.shares[split(item, "=")[0]] = std::stod(split(item, "=")[1]);
    } else if (name == "window") {
      study.window = {std::stoi(item), std::stoi(split(item, "..")[1])};
    } else if (name == "round") {
      study.round = std::stoi(item);
    } else if (flags.contains(name)) {
      study.*flags.at(name) = true;
    } else if (words.contains(name)) {
      study.*words.at(name) = item;
    } else {
      study.*names.at(name) = item;
    }
  }
}

// From {since=time} to since="time".
std::string spelled(std::string text) {
  for (std::size_t start = text.find('{'); start != std::string::npos; start = text.find('{')) {
    const std::size_t length = text.find('}') - start + 1;
    const Texts parts = split(text.substr(start + 1, length - 2), "=");
    text.replace(start, length, parts.size() == 1 ? parts[0] : parts[0] + "=\"" + parts[1] + '"');
  }
  return text;
}

void check_row(const bsi::ReportRow& row, const Texts& columns, const Texts& cells, const Texts& expected) {
  EXPECT_EQ((Texts{row.metric, row.group, row.segment}), Texts(expected.begin(), expected.begin() + 3));
  for (const std::string& figure : expected[3].empty() ? Texts{} : split(expected[3], " ")) {
    const Texts parts = split(figure, "=");
    // A metric's name may hold commas, so cells are counted from the end.
    const std::string& cell = *(cells.end() - (columns.end() - std::ranges::find(columns, parts[0])));
    ASSERT_EQ(cell.empty(), parts[1].empty()) << figure;
    if (cell.empty()) continue;
    const std::size_t decimals = parts[1].size() - std::min(parts[1].find('.'), parts[1].size() - 1) - 1;
    EXPECT_NEAR(std::stod(cell), std::stod(parts[1]), decimals > 3 ? 0.51 / std::pow(10, decimals) : 1e-9)
        << figure;
  }
}

void check(const Case& own) try {
  bsi::Study study;
  for (const auto& [name, items] : own.options) set_option(study, name, items);
  const bsi::Report report =
      own.tables.contains("exposures")
          ? bsi::score(stream_of(own.tables.at("column")), stream_of(own.tables.at("exposures")), study)
          : bsi::score(stream_of(own.tables.at("column")), study);
  ASSERT_EQ(own.error, "");
  ASSERT_EQ(report.rows.size(), own.rows.size());
  const Texts lines = split(report.to_csv(), "\n");
  for (std::size_t i = 0; i < own.rows.size(); ++i)
    check_row(report.rows[i], split(lines[0], ","), split(lines[i + 1], ","), own.rows[i]);
  ASSERT_EQ(report.notes.size(), own.notes.size()) << testing::PrintToString(report.notes);
  for (std::size_t i = 0; i < own.notes.size(); ++i)
    EXPECT_THAT(report.notes[i], testing::HasSubstr(spelled(own.notes[i])));
} catch (const bsi::ValueError& error) {
  ASSERT_NE(own.error, "") << error.what();
  EXPECT_THAT(error.what(), testing::HasSubstr(spelled(own.error)));
}

TEST(Conformance, EveryCaseHolds) {
  std::set<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(BSI_CONFORMANCE_CASES)) {
    if (entry.path().extension() == ".cases") files.insert(entry.path());
  }
  std::vector<Case> cases;
  for (const auto& path : files) {
    std::ifstream file(path);
    for (std::string line; std::getline(file, line);) read_line(line, cases);
  }
  ASSERT_GT(cases.size(), 90U);
  for (const Case& own : cases) {
    SCOPED_TRACE(own.name);
    check(own);
    EXPECT_EQ(producer::unreleased, 0);
  }
}

}  // namespace
}  // namespace conformance
