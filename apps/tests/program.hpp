// Runs the built program as a user does.
#pragma once

#include <gtest/gtest.h>
#include <sys/wait.h>

#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "tests/support.hpp"

namespace bsi::apps {

struct Outcome {
  std::int32_t status = 0;
  std::string output;
  std::string errors;
};

[[nodiscard]] inline std::string shell_word(std::string_view text) {
  std::string word = "'";
  for (const char character : text) word += character == '\'' ? "'\\''" : std::string(1, character);
  return word + "'";
}

/// `input` arrives through a pipe, so the program cannot seek in it.
[[nodiscard]] inline Outcome run_command(const std::string& name, const std::string& arguments,
                                         std::string_view input) {
  const TemporaryFile source(input);
  const TemporaryFile output("");
  const TemporaryFile errors("");
  const std::string command = "cat " + shell_word(source.path()) + " | " + shell_word(BSI_PROGRAM_PATH) +
                              ' ' + name + ' ' + arguments + " >" + shell_word(output.path()) + " 2>" +
                              shell_word(errors.path());
  const std::int32_t status = std::system(command.c_str());
  return {WEXITSTATUS(status), output.read(), errors.read()};
}

/// For tests on public data sets, whose expected figures are the published ones.
class RealFile : public testing::Test {
 protected:
  void SetUp() override {
    const char* directory = std::getenv("BSI_TEST_DATA");
    if (directory == nullptr || *directory == '\0') GTEST_SKIP() << "BSI_TEST_DATA is not set";
    directory_ = directory;
  }

  [[nodiscard]] const std::string& directory() const noexcept { return directory_; }
  /// Quoted for the shell.
  [[nodiscard]] std::string path(const std::string& name) const {
    return shell_word(directory_ + '/' + name);
  }

 private:
  std::string directory_;
};

}  // namespace bsi::apps
