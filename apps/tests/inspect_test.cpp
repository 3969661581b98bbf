// The command `inspect`, and the choice of a command.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>
#include <iterator>
#include <string>

#include "tests/program.hpp"

namespace bsi::apps {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST(Inspect, ShowsHowEachColumnIsRead) {
  const Outcome outcome =
      run_command("inspect", "- --format csv", "id;day;note;id\n10;3/21/24;=x;\n9;NA;;\n9;12/1/23;b;\n");
  EXPECT_EQ(outcome.output,
            "column,kind,filled,empty,distinct,first,last\n"
            "id,numbers,3,0,2,9,10\nday,dates,2,1,2,12/1/23,3/21/24\nnote,text,2,1,2,'=x,b\nid,,0,3,0,,\n");
  EXPECT_THAT(outcome.errors, HasSubstr("read 1 cell such as \"NA\" as empty"));
}

TEST(Inspect, VerifiesASavedFile) {
  std::ifstream file(BSI_SAVED_FILES "/format_2/mask.bsi", std::ios::binary);
  std::string bytes(std::istreambuf_iterator<char>(file), {});
  const TemporaryFile whole(bytes);
  EXPECT_THAT(run_command("inspect", shell_word(whole.path()), "").output,
              AllOf(HasSubstr("Mask<uint32>"), HasSubstr(' ' + std::to_string(bytes.size()) + ' ')));
  bytes.back() ^= 1;
  const TemporaryFile damaged(bytes);
  const Outcome outcome = run_command("inspect", shell_word(damaged.path()), "");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.errors, HasSubstr("checksum"));
}

TEST(Program, ListsItsCommands) {
  EXPECT_THAT(run_command("--help", "", "").output,
              AllOf(HasSubstr("scorecard"), HasSubstr("summarize"), HasSubstr("inspect")));
  const Outcome outcome = run_command("score", "", "");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.errors, AllOf(HasSubstr("no command \"score\""), HasSubstr("scorecard")));
}

}  // namespace
}  // namespace bsi::apps
