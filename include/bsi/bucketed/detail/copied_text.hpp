// Copies of a caller's texts. Adding a key to an encoding moves its other keys, and an argument may be a view
// of one of those.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <string_view>

#include "bsi/detail/base/buffer.hpp"

namespace bsi::detail {

/// Points each of `count` views at a copy of its text, which lasts as long as the result does.
template <std::invocable<std::size_t> ViewAt>
[[nodiscard]] Buffer<char> copy_texts(std::size_t count, ViewAt view_at) {
  std::size_t bytes = 0;
  for (std::size_t i = 0; i < count; ++i) bytes += view_at(i).size();
  Buffer<char> copies(bytes);
  char* next = copies.data();
  for (std::size_t i = 0; i < count; ++i) {
    std::string_view& view = view_at(i);
    std::copy(view.begin(), view.end(), next);
    view = {next, view.size()};
    next += view.size();
  }
  return copies;
}

}  // namespace bsi::detail
