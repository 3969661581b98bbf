// Binds the study of tables, and the two kinds of table that Python can give it.

#include <bsi/study/detail/table_study.hpp>
#include <bsi/table/detail/typed_export.hpp>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "csv/csv_table.hpp"
#include "native/reading.hpp"

namespace bsi::python {
namespace {

using tabular::TableSource;

// A table that Python has opened. `read` takes the places of some columns, and returns Arrow capsules and the
// places of those columns among the capsules' own.
class PythonTable final : public TableSource {
 public:
  PythonTable(std::vector<std::string> names, std::uint64_t rows, nb::object read,
              nb::object progress) noexcept
      : names_(std::move(names)), rows_(rows), read_(std::move(read)), progress_(std::move(progress)) {}

  [[nodiscard]] const std::vector<std::string>& names() const noexcept override { return names_; }
  [[nodiscard]] std::uint64_t expected_rows() const noexcept override { return rows_; }
  void report(std::uint64_t rows) override { progress_.report(rows); }

  [[nodiscard]] ArrowColumns open(std::span<const std::size_t> places) override {
    std::optional<ArrowInput> input;
    std::vector<std::size_t> own_places;
    {
      const nb::gil_scoped_acquire gil;
      const nb::object read = read_(std::vector(places.begin(), places.end()));
      input = input_of(nb::cast<std::vector<nb::capsule>>(read[0]));
      own_places = nb::cast<std::vector<std::size_t>>(read[1]);
    }
    return {std::move(*input), std::span<const std::size_t>(own_places)};
  }

 private:
  std::vector<std::string> names_;
  std::uint64_t rows_;
  nb::object read_;
  ProgressCalls progress_;
};

class TextFile final : public apps::CsvTable {
 public:
  TextFile(const std::string& path, std::span<const std::string> wanted, const apps::TableOptions& options,
           nb::object& progress)
      : CsvTable(path, wanted, options), progress_(std::move(progress)) {}

  void report(std::uint64_t rows) override { progress_.report(rows); }

 private:
  ProgressCalls progress_;
};

}  // namespace

void bind_scorecard(nb::module_& module) {
  const nb::arg given;
  const auto optional = nb::arg().none();
  nb::class_<TableSource>(module, "Table")
      .def_static("of_arrow",
                  [](std::vector<std::string> names, std::uint64_t rows, nb::object read,
                     nb::object progress) -> TableSource* {
                    return new PythonTable(std::move(names), rows, std::move(read), std::move(progress));
                  })
      .def_static(
          "of_text",
          [](BytesView path, const std::vector<std::string>& wanted,
             const std::optional<std::string>& delimiter, const std::optional<std::string>& encoding,
             std::optional<std::int64_t> header_line, bool ragged, nb::object progress) -> TableSource* {
            // Another thread may be the one that writes to a pipe.
            const nb::gil_scoped_release release;
            return new TextFile({reinterpret_cast<const char*>(path.bytes.data()), path.bytes.size()}, wanted,
                                apps::table_options(delimiter, encoding, header_line, ragged), progress);
          },
          given, given, optional, optional, optional, given, given)
      .def(
          "typed_columns",
          [](TableSource& source, const std::vector<std::string>& names, bool are_labels) {
            tabular::Notes notes;
            const Exported columns{tabular::typed_columns(source, names, are_labels, notes)};
            return std::pair(columns, notes.spelled_all(tabular::Spelling::keywords));
          },
          WithoutGil());
  module.def(
      "score_tables",
      [](const Study& study, TableSource& events, TableSource* exposures,
         std::vector<TableSource*> unit_lists) {
        return tabular::score_tables({&events, exposures, std::move(unit_lists)}, study);
      },
      given, given, optional, given, WithoutGil());
}

}  // namespace bsi::python
