// Files and failures for the program's tests.
#pragma once

#include <gtest/gtest.h>
#include <unistd.h>

#include <concepts>
#include <cstdio>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <string>
#include <string_view>

#include "csv/library.hpp"

namespace bsi::apps {

/// A file with the given bytes, which lasts as long as this object.
class TemporaryFile {
 public:
  explicit TemporaryFile(std::string_view bytes) : path_(testing::TempDir() + "bsi-program-XXXXXX") {
    if (close(mkstemp(path_.data())) != 0) throw std::runtime_error("cannot create " + path_);
    std::ofstream(path_, std::ios::binary) << bytes;
  }
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile() { static_cast<void>(std::remove(path_.c_str())); }

  [[nodiscard]] const std::string& path() const noexcept { return path_; }

  [[nodiscard]] std::string read() const {
    std::ifstream file(path_, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }

 private:
  std::string path_;
};

/// The message of the `Error` that `work` throws, as the program spells it.
template <std::derived_from<TableError> Error, std::invocable Work>
[[nodiscard]] std::string message_of(Work work) {
  try {
    static_cast<void>(work());
  } catch (const Error& error) {
    return spelled(error.message(), Spelling::flags);
  }
  return "(nothing was thrown)";
}

}  // namespace bsi::apps
