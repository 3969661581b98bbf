// A shared object and its program agree on the library's types. libstdc++ compares types by name, and would
// catch a second copy, so this compares the addresses that libc++ goes by.

#include <concepts>
#include <cstdio>

#include "bsi/error.hpp"
#include "bsi/executor.hpp"
#include "plugin.hpp"

namespace {

template <std::derived_from<bsi::Error> E>
[[nodiscard]] bool is_caught_as_itself(std::size_t place) {
  try {
    plugin::raise(place);
  } catch (const bsi::Error& error) {
    if (&typeid(error) == &typeid(E)) return true;
  } catch (const std::exception&) {
    std::puts("a handler for bsi::Error missed");
  }
  std::printf("the shared object has its own %s\n", typeid(E).name());
  return false;
}

}  // namespace

int main() {
  const bool agree = is_caught_as_itself<bsi::Error>(0) && is_caught_as_itself<bsi::ValueError>(1) &&
                     is_caught_as_itself<bsi::OverflowError>(2) && is_caught_as_itself<bsi::FormatError>(3) &&
                     is_caught_as_itself<bsi::IoError>(4) && is_caught_as_itself<bsi::EncodingError>(5) &&
                     &plugin::executor_type() == &typeid(bsi::Executor);
  return agree ? 0 : 1;
}
