// What every use of POSIX files shares: descriptors, interruptions and errors.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <concepts>
#include <filesystem>
#include <string_view>
#include <system_error>
#include <type_traits>

#include "bsi/detail/base/numbers.hpp"
#include "bsi/error.hpp"

namespace bsi::detail {

[[noreturn, gnu::cold]] inline void throw_io(std::string_view action, const std::filesystem::path& path,
                                             std::string_view cause) {
  throw IoError(concatenate({"bsi: cannot ", action, " ", path.native(), ": ", cause}));
}

/// Throws IoError, with errno's cause, unless a call succeeded.
inline void require_io(bool succeeded, std::string_view action, const std::filesystem::path& path) {
  if (!succeeded) throw_io(action, path, std::generic_category().message(errno));
}

/// Makes a system call again for as long as a signal interrupts it. On a network or FUSE mount, any can be.
template <std::invocable Call>
[[nodiscard]] std::invoke_result_t<Call> uninterrupted(Call call) noexcept {
  for (;;) {
    const auto result = call();
    if (result >= 0 || errno != EINTR) return result;
  }
}

/// Whether the last call failed because the file system has no such operation.
[[nodiscard]] inline bool was_unsupported() noexcept {
  // The first two are one number on Linux, and two on macOS.
  for (const int code : {ENOTSUP, EOPNOTSUPP, ENOSYS, EINVAL}) {
    if (errno == code) return true;
  }
  return false;
}

/// Whether the last call failed because it is not allowed or not supported, and not because of a fault.
[[nodiscard]] inline bool was_declined() noexcept {
  return errno == EPERM || errno == EACCES || was_unsupported();
}

class Descriptor {
 public:
  explicit Descriptor(int number) noexcept : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) ::close(number_);
  }

  [[nodiscard]] int number() const noexcept { return number_; }

 private:
  int number_;
};

}  // namespace bsi::detail
