// Reads a table through Arrow's C interface, first into a vector and then into a whole study.
//
// DuckDB, Arrow C++, nanoarrow and others export these structs, and bsi links none of them. To need nothing
// else, this example fills them in by hand.

#include <array>
#include <bsi/study.hpp>
#include <cstdint>
#include <iostream>

namespace {

class Orders {
 public:
  /// bsi takes the structs over and releases them, so each reader gets new ones.
  [[nodiscard]] bsi::ArrowInput table() {
    for (std::size_t i = 0; i < names.size(); ++i) {
      buffers_[i] = {nullptr, columns[i].data()};
      fields_[i] = {"l", names[i], nullptr, 0, 0, nullptr, nullptr, release, nullptr};
      arrays_[i] = {rows, 0, 0, 2, 0, buffers_[i].data(), nullptr, nullptr, release, nullptr};
      field_pointers_[i] = &fields_[i];
      array_pointers_[i] = &arrays_[i];
    }
    ArrowSchema schema{"+s", "", nullptr, 0, 3, field_pointers_.data(), nullptr, release, nullptr};
    ArrowArray array{rows, 0, 0, 1, 3, &no_nulls_, array_pointers_.data(), nullptr, release, nullptr};
    return {&schema, &array};
  }

 private:
  static constexpr std::int64_t rows = 8;
  static constexpr std::array names{"user", "arm", "spend"};
  static constexpr std::array<std::array<std::int64_t, rows>, 3> columns{
      {{1, 1, 2, 3, 4, 5, 5, 6}, {0, 0, 0, 0, 1, 1, 1, 1}, {10, 5, 0, 12, 20, 9, 14, 17}}};

  // This object owns the memory, so there is nothing to free.
  static void release(ArrowSchema* schema) { schema->release = nullptr; }
  static void release(ArrowArray* array) { array->release = nullptr; }

  const void* no_nulls_ = nullptr;
  std::array<std::array<const void*, 2>, 3> buffers_{};
  std::array<ArrowSchema, 3> fields_{};
  std::array<ArrowArray, 3> arrays_{};
  std::array<ArrowSchema*, 3> field_pointers_{};
  std::array<ArrowArray*, 3> array_pointers_{};
};

}  // namespace

int main() {
  Orders orders;
  const auto spend =
      bsi::from_arrow<bsi::Vector<std::uint32_t, std::int64_t>>({orders.table(), "user", "spend"});
  std::cout << "each user's spend: " << spend << "\n\n";

  const bsi::Study study{.unit = "user", .group = "arm", .control = "0", .metrics = {"spend", "any(spend)"}};
  const bsi::Report report = bsi::score(orders.table(), study);
  std::cout << report << "\nThe difference is " << report.row("spend", "1").difference.value_or(0) << ".\n";
}
