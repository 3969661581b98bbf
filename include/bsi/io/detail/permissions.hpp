// Gives a new file the owner, group, mode and access control list of the one that it replaces.
#pragma once

#include <sys/stat.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

#include <cerrno>
#include <cstddef>
#include <filesystem>
#include <vector>

#include "bsi/io/detail/system_calls.hpp"

namespace bsi::detail {

/// Returns false, with errno set, on a fault. Only Linux's lists are copied.
[[nodiscard]] inline bool copy_access_list([[maybe_unused]] const std::filesystem::path& from,
                                           [[maybe_unused]] int to) {
#ifdef __linux__
  constexpr const char* name = "system.posix_acl_access";
  // Linux's XATTR_SIZE_MAX. Asking for the size first would race with a change to the list.
  std::vector<std::byte> list(65536);
  const ssize_t size =
      uninterrupted([&] { return ::getxattr(from.c_str(), name, list.data(), list.size()); });
  if (size < 0 && errno != ENODATA) return errno == ENOENT || was_declined();
  // Where the old file has no list, the new one must lose any that it inherited from its directory.
  const int result = uninterrupted([&] {
    return size < 0 ? ::fremovexattr(to, name)
                    : ::fsetxattr(to, name, list.data(), static_cast<std::size_t>(size), 0);
  });
  return result == 0 || errno == ENODATA || was_declined();
#else
  return true;
#endif
}

/// Copies as much as the caller may set and the file system holds. Returns false, with errno set, on a fault.
[[nodiscard]] inline bool copy_permissions(const std::filesystem::path& from, const struct stat& status,
                                           int to) {
  const auto give_to = [to](uid_t owner, gid_t group) {
    return uninterrupted([&] { return ::fchown(to, owner, group); }) == 0 || errno == EDQUOT ||
           was_declined();
  };
  // The group goes first, so that the mode never opens the file to another. The owner goes last, because only
  // an owner may set the rest.
  return give_to(static_cast<uid_t>(-1), status.st_gid) && copy_access_list(from, to) &&
         (uninterrupted([&] { return ::fchmod(to, status.st_mode & 0777); }) == 0 || was_declined()) &&
         give_to(status.st_uid, static_cast<gid_t>(-1));
}

}  // namespace bsi::detail
