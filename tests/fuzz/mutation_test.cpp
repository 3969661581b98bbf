// The fuzzers' targets, on seeded mutations of the committed files.
#include "fuzz/targets.hpp"
#include "support/check.hpp"
#include "support/files.hpp"

namespace {

void mutate_each_file(const std::string& directory, const std::string& extension,
                      bool (*target)(fuzz::Input)) {
  std::set<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::directory_iterator(files::data / directory)) {
    if (entry.path().extension() == extension) paths.insert(entry.path());
  }
  cases::Random random(1);
  std::array<int, 2> outcomes{};
  for (const auto& path : paths) {
    const files::Blob original = files::read(path);
    for (int turn = 0; turn < 250; ++turn) {
      files::Blob bytes = original;
      for (auto edits = cases::below(random, 3); edits >= 0; --edits) {
        // Descriptions lie near the start, and are the most worth changing.
        const auto at =
            bytes.begin() + cases::below(random, std::min(std::ssize(bytes), turn % 2 == 0 ? 150L : 99999L));
        switch (cases::below(random, 8)) {
          case 0:
            bytes.erase(at);
            break;
          case 1:
            bytes.insert(at, static_cast<std::byte>(random()));
            break;
          case 2:
            *at = std::byte{0xFF};
            break;
          default:
            *at ^= std::byte{1} << cases::below(random, 8);
        }
      }
      ASSERT_NO_THROW(++outcomes[target(bytes)]) << path << ", turn " << turn;
    }
  }
  EXPECT_GT(outcomes[0], 100) << "too few were refused";
  EXPECT_GT(outcomes[1], 20) << "too few got past the checks";
}

TEST(Mutations, OfNativeFilesAreRefusedOrSound) {
  for (const char* const version : {"format_1", "format_2"}) mutate_each_file(version, ".bsi", fuzz::native);
}
TEST(Mutations, OfStatesAreRefusedOrSound) { mutate_each_file("clickhouse", ".bin", fuzz::clickhouse); }

}  // namespace
