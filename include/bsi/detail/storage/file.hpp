// Files through POSIX: reading, mapping, and replacing atomically.
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>
#include <system_error>
#include <utility>

#include "bsi/detail/arena.hpp"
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

/// Systems cap one write a little under 2 GiB.
inline constexpr std::size_t largest_transfer = std::size_t{1} << 30;

/// The same error, naming the file whose bytes it is about.
[[noreturn, gnu::cold]] inline void throw_in_file(const std::filesystem::path& path,
                                                  const FormatError& error) {
  throw FormatError(concatenate({error.what(), " (in ", path.native(), ")"}));
}

class InputFile {
 public:
  // Without O_NONBLOCK, opening a pipe would wait for a writer.
  explicit InputFile(const std::filesystem::path& path)
      : path_(path), file_(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
    struct stat status {};
    require_io(file_.number() >= 0 && ::fstat(file_.number(), &status) == 0, "read", path);
    if (!S_ISREG(status.st_mode)) throw_io("read", path, "it is not a regular file");
    size_ = static_cast<std::size_t>(status.st_size);
  }

  [[nodiscard]] std::size_t size() const noexcept { return size_; }

  void read(std::size_t offset, std::span<std::byte> to) const {
    for (std::size_t done = 0; done < to.size();) {
      const ssize_t got =
          ::pread(file_.number(), to.data() + done, to.size() - done, static_cast<off_t>(offset + done));
      if (got == 0) throw_io("read", path_, "it shrank while it was being read");
      require_io(got > 0 || errno == EINTR, "read", path_);
      if (got > 0) done += static_cast<std::size_t>(got);
    }
  }

  /// The first `count` bytes, or all if there are fewer.
  [[nodiscard]] Buffer<std::byte> start(std::size_t count) const {
    Buffer<std::byte> bytes(std::min(count, size_));
    read(0, {bytes.data(), bytes.size()});
    return bytes;
  }

 private:
  friend class Mapping;

  const std::filesystem::path& path_;
  Descriptor file_;
  std::size_t size_ = 0;
};

class Mapping final : public Backing {
 public:
  explicit Mapping(const InputFile& file)
      : data_(::mmap(nullptr, file.size(), PROT_READ, MAP_PRIVATE, file.file_.number(), 0)),
        size_(file.size()) {
    require_io(data_ != MAP_FAILED, "map", file.path_);
  }
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping() override { ::munmap(data_, size_); }

  [[nodiscard]] std::span<const std::byte> bytes() const noexcept {
    return {static_cast<const std::byte*>(data_), size_};
  }

 private:
  void* data_;
  std::size_t size_;
};

/// Where a path leads, even through a link to a file that does not exist yet.
[[nodiscard]] inline std::filesystem::path follow_links(const std::filesystem::path& path) {
  std::filesystem::path target = path;
  std::error_code is_no_link;
  for (std::int32_t hops = 0; hops < 40; ++hops) {
    const std::filesystem::path next = std::filesystem::read_symlink(target, is_no_link);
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
    const int number = ::open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (number >= 0 || errno != EEXIST) return number;
  }
}

/// Writes a neighbour of the path, flushes it, renames it over the path, and flushes the directory.
inline void replace_file(const std::filesystem::path& path, std::span<const std::byte> bytes) {
  const std::filesystem::path target = follow_links(path);
  struct stat old {};
  const bool exists = ::stat(target.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) throw_io("write", path, "it is not a regular file");
  const std::filesystem::path parent = target.has_parent_path() ? target.parent_path() : ".";
  const Descriptor directory(::open(parent.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  require_io(directory.number() >= 0, "write", path);

  std::filesystem::path temporary;
  const Descriptor file(create_temporary(parent, exists ? 0600 : 0666, temporary));
  require_io(file.number() >= 0, "write", path);
  try {
    require_io(!exists || ::fchmod(file.number(), old.st_mode & 0777) == 0, "write", path);
    while (!bytes.empty()) {
      const ssize_t written = ::write(file.number(), bytes.data(), std::min(bytes.size(), largest_transfer));
      require_io(written >= 0 || errno == EINTR, "write", path);
      if (written > 0) bytes = bytes.subspan(static_cast<std::size_t>(written));
    }
    require_io(::fsync(file.number()) == 0 && ::rename(temporary.c_str(), target.c_str()) == 0, "write",
               path);
  } catch (...) {
    ::unlink(temporary.c_str());
    throw;
  }
  // Some file systems cannot flush a directory, and have no need to.
  require_io(::fsync(directory.number()) == 0 || errno == EINVAL, "flush the directory of", path);
}

}  // namespace bsi::detail
