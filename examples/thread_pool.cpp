// Runs bsi's operations on a thread pool of your own, here OpenMP's, through bsi::Executor.

#include <bsi/bsi.hpp>
#include <cstddef>
#include <cstdint>
#include <iostream>
#include <numeric>
#include <vector>

namespace {

class OpenMpExecutor final : public bsi::Executor {
 public:
  void run(std::size_t count, Task task) override {
    tasks_ += count;
#pragma omp parallel for
    for (std::size_t index = 0; index < count; ++index) task(index);
  }

  [[nodiscard]] std::size_t tasks() const noexcept { return tasks_; }

 private:
  std::size_t tasks_ = 0;
};

}  // namespace

int main() {
  using Vector = bsi::Vector<std::uint32_t, std::uint64_t>;
  constexpr std::uint64_t count = 1'000'000;
  std::vector<std::uint32_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 1);

  OpenMpExecutor pool;
  const bsi::Options on_pool{.threads = 4, .executor = &pool};
  const Vector vector = Vector::from_columns(numbers, numbers, on_pool);
  const bsi::Total squares = bsi::sum(bsi::multiply(vector, vector, on_pool));

  std::cout << "The squares of 1 to " << count << " sum to " << squares << ", by " << pool.tasks()
            << " tasks on the pool.\n";
}
