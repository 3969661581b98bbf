// `bsi inspect`: shows how a text table is read, or what a file in the native format holds.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <span>
#include <string>
#include <vector>

#include <bsi/io/detail/envelope.hpp>
#include <bsi/study/detail/check.hpp>
#include <bsi/table.hpp>

#include "cli/commands.hpp"
#include "cli/table_flags.hpp"

namespace bsi::apps {
namespace {

constexpr std::array inspect_options{
    Option{"--format", "NAME", "table (the default) or csv"},
    Option{"--help", "", "print this page"},
};

void print_inspect_help() {
  std::cout << "Usage: bsi inspect FILE [OPTION]...\n\n"
               "For a text table, or - for standard input, prints each column's kind, how many cells\n"
               "it has, and its first and last value in order. For a file that bsi saved, verifies\n"
               "its checksums and prints its type and size.\n\n"
            << describe_table_options(inspect_options);
}

// Looking at a pipe would take its bytes, so only a regular file can be a saved one.
[[nodiscard]] bool is_saved_file(const std::string& path) {
  std::error_code error;
  if (path == "-" || !std::filesystem::is_regular_file(path, error)) return false;
  std::string start(detail::file_magic.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == detail::file_magic;
}

[[nodiscard]] Grid describe_saved(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::vector<char> block(std::size_t{1} << 20);
  const auto read = [&](std::size_t count) {
    file.read(block.data(), static_cast<std::streamsize>(count));
    return std::as_bytes(std::span(block).first(static_cast<std::size_t>(file.gcount())));
  };
  const detail::Header header =
      detail::Header::read(read(detail::header_size), std::filesystem::file_size(path));
  std::uint32_t checksum = 0;
  while (file) checksum = detail::crc32c(read(block.size()), checksum);
  header.require_checksum(checksum);
  return {{{"type", Content::text}, {"keys"}, {"decimals"}, {"bytes"}, {"format"}},
          {{header.type.text(), std::to_string(header.count), std::to_string(header.meaning.decimals),
            std::to_string(header.file_size), std::to_string(header.version)}}};
}

[[nodiscard]] Grid describe_table(TableSource& source, const CellOptions& options, Notes& notes) {
  Table table(source, std::nullopt, options);
  std::vector<const Column*> columns;
  for (std::size_t index = 0; index < source.names().size(); ++index)
    columns.push_back(&table.want(source.place_at(index), Form::labels));
  Ids ids(options);
  table.read(ids);
  table.finish(ids, notes);

  Grid grid{{{"column", Content::text},
             {"kind", Content::text},
             {"filled"},
             {"empty"},
             {"distinct"},
             {"first", Content::text},
             {"last", Content::text}},
            {}};
  for (const Column* column : columns) {
    const TextColumn& cells = column->labels.value();
    const std::span<const std::string> values = cells.values();
    const auto filled = static_cast<std::size_t>(
        std::ranges::count_if(cells.codes(), [&](std::uint32_t code) { return code < values.size(); }));
    const char* const kind = values.empty()                       ? ""
                             : cells.kind() == LabelKind::numbers ? "numbers"
                             : cells.kind() == LabelKind::dates   ? "dates"
                                                                  : "text";
    if (!cells.order_doubt().empty()) notes.add(column->place.about(cells.order_doubt()));
    grid.rows.push_back({column->place.name.empty() ? position_name(column->place.index) : column->place.name,
                         kind, std::to_string(filled), std::to_string(table.rows() - filled),
                         std::to_string(values.size()), values.empty() ? "" : values.front(),
                         values.empty() ? "" : values.back()});
  }
  return grid;
}

}  // namespace

void run_inspect(std::span<const std::string> arguments, Notes& notes) {
  const CommandLine command_line = table_command_line(arguments, inspect_options);
  if (command_line.has("--help")) return print_inspect_help();
  const std::string& file = command_line.file();
  const auto write = command_line.choice("--format", {"table", "csv"}) == "csv" ? write_csv : write_aligned;
  if (is_saved_file(file)) return write(std::cout, describe_saved(file));
  const CellOptions options = cell_options(to_reading_study(command_line));
  CsvTable source(file, {}, to_table_options(command_line));
  write(std::cout, describe_table(source, options, notes));
}

}  // namespace bsi::apps
