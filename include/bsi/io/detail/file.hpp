// Reads and maps files through POSIX.
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <span>

#include "bsi/detail/base/arena.hpp"
#include "bsi/error.hpp"
#include "bsi/io/detail/system_calls.hpp"

namespace bsi::detail {

/// The same error, naming the file whose bytes it is about.
[[noreturn, gnu::cold]] inline void throw_in_file(const std::filesystem::path& path,
                                                  const FormatError& error) {
  throw FormatError(concatenate({error.what(), " (in ", path.native(), ")"}));
}

class InputFile {
 public:
  // Without O_NONBLOCK, opening a pipe would wait for a writer.
  explicit InputFile(const std::filesystem::path& path)
      : path_(path),
        file_(uninterrupted([&] { return ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK); })) {
    struct stat status {};
    require_io(file_.number() >= 0, "read", path);
    require_io(uninterrupted([&] { return ::fstat(file_.number(), &status); }) == 0, "read", path);
    if (!S_ISREG(status.st_mode)) throw_io("read", path, "it is not a regular file");
    size_ = static_cast<std::size_t>(status.st_size);
  }

  [[nodiscard]] std::size_t size() const noexcept { return size_; }

  void read(std::size_t offset, std::span<std::byte> to) const {
    for (std::size_t done = 0; done < to.size();) {
      const ssize_t got = uninterrupted([&] {
        return ::pread(file_.number(), to.data() + done, to.size() - done, static_cast<off_t>(offset + done));
      });
      if (got == 0) throw_io("read", path_, "it shrank while it was being read");
      require_io(got > 0, "read", path_);
      done += static_cast<std::size_t>(got);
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

}  // namespace bsi::detail
