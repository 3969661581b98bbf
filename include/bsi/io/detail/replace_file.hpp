// Replaces a file atomically and durably, through POSIX.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <span>
#include <system_error>

#include "bsi/detail/base/numbers.hpp"
#include "bsi/io/detail/permissions.hpp"
#include "bsi/io/detail/system_calls.hpp"

namespace bsi::detail {

/// Systems cap one write a little under 2 GiB.
inline constexpr std::size_t largest_transfer = std::size_t{1} << 30;

/// Where a path leads, even through a link to a file that does not exist yet.
[[nodiscard]] inline std::filesystem::path follow_links(const std::filesystem::path& path) {
  std::filesystem::path target = path;
  std::error_code is_no_link;
  for (std::int32_t hops = 0; hops < 40; ++hops) {
    std::filesystem::path next;
    do {
      next = std::filesystem::read_symlink(target, is_no_link);
    } while (is_no_link == std::errc::interrupted);
    if (is_no_link) return target;
    target = target.parent_path() / next;
  }
  throw_io("write", path, "too many levels of symbolic links");
}

/// Creates a file under a name that no other thread or process has, and leaves that in `name`.
[[nodiscard]] inline int create_temporary(const std::filesystem::path& directory, mode_t mode,
                                          std::filesystem::path& name) {
  static std::atomic<std::uint64_t> serial = 0;
  for (;;) {
    name = directory / concatenate({".bsi-", number_text(::getpid()), "-", number_text(serial++), ".tmp"});
    const int number =
        uninterrupted([&] { return ::open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode); });
    if (number >= 0 || errno != EEXIST) return number;
  }
}

/// Flushes as far as the file system can. Returns false, with errno set, on a fault.
[[nodiscard]] inline bool flush_to_disk(int file) noexcept {
#ifdef F_FULLFSYNC
  // On macOS, fsync stops at the drive's cache. It is still the best that some file systems there have.
  if (uninterrupted([&] { return ::fcntl(file, F_FULLFSYNC); }) == 0) return true;
  if (errno != ENOTTY && !was_declined()) return false;
#endif
  return uninterrupted([&] { return ::fsync(file); }) == 0 || was_unsupported();
}

/// Whether a file's permissions forbid writing to it, which a rename over it would not ask.
[[nodiscard]] inline bool is_write_protected(const std::filesystem::path& file) noexcept {
  // Any other failure is either the check's own, or one that the write will meet too.
  return uninterrupted([&] { return ::faccessat(AT_FDCWD, file.c_str(), W_OK, AT_EACCESS); }) != 0 &&
         errno == EACCES;
}

/// Writes a neighbour of the path, flushes it, renames it over the path, and flushes the directory.
inline void replace_file(const std::filesystem::path& path, std::span<const std::byte> bytes) {
  const std::filesystem::path target = follow_links(path);
  struct stat old {};
  const bool exists = uninterrupted([&] { return ::stat(target.c_str(), &old); }) == 0;
  require_io(exists || errno == ENOENT, "write", path);
  if (exists && !S_ISREG(old.st_mode)) throw_io("write", path, "it is not a regular file");
  require_io(!exists || !is_write_protected(target), "write", path);

  const std::filesystem::path parent = target.has_parent_path() ? target.parent_path() : ".";
  // A drop box takes new files but cannot be opened, and so goes without its flush.
  const Descriptor directory(
      uninterrupted([&] { return ::open(parent.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC); }));
  require_io(directory.number() >= 0 || was_declined(), "write", path);

  std::filesystem::path temporary;
  const Descriptor file(create_temporary(parent, exists ? 0600 : 0666, temporary));
  require_io(file.number() >= 0, "write", path);
  try {
    require_io(!exists || copy_permissions(target, old, file.number()), "write", path);
    while (!bytes.empty()) {
      const ssize_t written = uninterrupted(
          [&] { return ::write(file.number(), bytes.data(), std::min(bytes.size(), largest_transfer)); });
      require_io(written >= 0, "write", path);
      bytes = bytes.subspan(static_cast<std::size_t>(written));
    }
    require_io(flush_to_disk(file.number()), "write", path);
    require_io(uninterrupted([&] { return ::rename(temporary.c_str(), target.c_str()); }) == 0, "write",
               path);
  } catch (...) {
    static_cast<void>(uninterrupted([&] { return ::unlink(temporary.c_str()); }));
    throw;
  }
  // Some systems flush only what is open for writing, which a directory never is.
  require_io(directory.number() < 0 || flush_to_disk(directory.number()) || errno == EBADF || was_declined(),
             "flush the directory of", path);
}

}  // namespace bsi::detail
