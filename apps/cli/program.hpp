// What every example's `main` does: notes, failures and the exit status.
#pragma once

#include <concepts>
#include <cstdint>
#include <exception>
#include <iostream>
#include <new>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

#include "csv/library.hpp"

namespace bsi::apps {

inline void print_notes(std::string_view program, std::span<const std::string> notes) {
  for (const std::string& note : notes) {
    std::cerr << program << (note.starts_with("warning: ") ? ": " : ": note: ") << note << '\n';
  }
}

/// Returns 0 on success, 2 after a `UsageError` and 1 after any other failure.
template <std::invocable Work>
[[nodiscard]] std::int32_t exit_status_of(std::string_view program, Work work) {
  try {
    work();
    if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
    return 0;
  } catch (const UsageError& error) {
    std::cerr << program << ": " << error.what() << "\nSee --help.\n";
    return 2;
  } catch (const std::bad_alloc&) {
    std::cerr << program << ": out of memory\n";
  } catch (const std::exception& error) {
    std::cerr << program << ": " << error.what() << '\n';
  }
  return 1;
}

}  // namespace bsi::apps
