// ClickHouse in another process, with a scratch directory for the files that cross.
#pragma once

#include <cstdlib>
#include <fstream>
#include <stdexcept>
#include <string>
#include <utility>

#include "support/files.hpp"

namespace interop {

class Engine {
 public:
  std::filesystem::path path(const std::string& name) const { return scratch_ / name; }

  void add(const std::string& statement) { statements_ += statement + '\n'; }

  /// Writes a query's rows to a file as RowBinary.
  void unload(const std::string& select, const std::string& name) {
    add(select + " INTO OUTFILE '" + path(name).string() + "' TRUNCATE FORMAT RowBinary");
  }

  void load(const std::string& table, const std::string& name) {
    add("INSERT INTO " + table + " FROM INFILE '" + path(name).string() + "' FORMAT RowBinary");
  }

  /// Runs the statements so far, and returns what they printed.
  std::string run() {
    std::ofstream(path("script.sql")) << std::exchange(statements_, "");
    const std::string command = "python3 '" + (files::data / "../interop/query.py").string() + "' '" +
                                path("database").string() + "' '" + path("script.sql").string() + "' > '" +
                                path("output").string() + "'";
    if (std::system(command.c_str()) != 0) throw std::runtime_error("ClickHouse failed");
    return std::string(files::as_text(files::read(path("output"))));
  }

 private:
  files::Scratch scratch_;
  std::string statements_;
};

}  // namespace interop
