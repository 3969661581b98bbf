// Saving and reading while system calls fail. The linker's --wrap sends the library's calls through here.

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/xattr.h>

#include <cstdarg>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

// macOS's request, so that its way of flushing is tested everywhere.
#ifndef F_FULLFSYNC
#define F_FULLFSYNC 51
#endif

#include "bsi/io/detail/file.hpp"
#include "bsi/io/detail/replace_file.hpp"
#include "support/files.hpp"

namespace {

/// The next `times` calls of this name set errno to `code` and fail.
struct Fault {
  std::string_view call;
  int code = 0;
  std::int32_t times = 1;
};

Fault fault;
bool has_full_flush = false;
std::string flushes;

[[nodiscard]] bool fails(std::string_view call) {
  if (call != fault.call || fault.times == 0) return false;
  --fault.times;
  errno = fault.code;
  return true;
}

[[nodiscard]] bool is_directory(int file) {
  struct stat status {};
  return ::fstat(file, &status) == 0 && S_ISDIR(status.st_mode);
}

}  // namespace

#define BSI_WRAP(Result, name, ...)                            \
  Result real_##name(__VA_ARGS__) __asm__("__real_" #name);    \
  Result wrapped_##name(__VA_ARGS__) __asm__("__wrap_" #name); \
  Result wrapped_##name(__VA_ARGS__)

BSI_WRAP(int, fchmod, int file, mode_t mode) { return fails("fchmod") ? -1 : real_fchmod(file, mode); }
BSI_WRAP(int, fchown, int file, uid_t owner, gid_t group) {
  return fails("fchown") ? -1 : real_fchown(file, owner, group);
}
BSI_WRAP(int, fsetxattr, int file, const char* name, const void* value, std::size_t size, int flags) {
  return fails("fsetxattr") ? -1 : real_fsetxattr(file, name, value, size, flags);
}
BSI_WRAP(int, rename, const char* from, const char* to) {
  return fails("rename") ? -1 : real_rename(from, to);
}
BSI_WRAP(ssize_t, write, int file, const void* data, std::size_t size) {
  return fails("write") ? -1 : real_write(file, data, size);
}
BSI_WRAP(ssize_t, pread, int file, void* data, std::size_t size, off_t offset) {
  return fails("pread") ? -1 : real_pread(file, data, size, offset);
}
BSI_WRAP(int, fsync, int file) {
  if (fails(is_directory(file) ? "fsync directory" : "fsync")) return -1;
  flushes += "plain ";
  return real_fsync(file);
}
BSI_WRAP(int, fcntl, int /*file*/, int request, ...) {
  if (fails("fcntl")) return -1;
  errno = ENOTSUP;
  if (request != F_FULLFSYNC || !has_full_flush) return -1;
  flushes += "full ";
  return 0;
}
BSI_WRAP(int, open, const char* path, int flags, ...) {
  std::va_list rest;
  va_start(rest, flags);
  const mode_t mode = (flags & O_CREAT) != 0 ? va_arg(rest, mode_t) : 0;
  va_end(rest);
  return fails((flags & O_DIRECTORY) != 0 ? "open directory" : "open") ? -1 : real_open(path, flags, mode);
}

#undef BSI_WRAP

namespace {

class FailingCalls : public testing::Test {
 protected:
  const files::Scratch scratch;
  const std::filesystem::path path = scratch / "v";
  const files::Blob before = files::from_hex("01");
  const files::Blob after = files::from_hex("0203");

  FailingCalls() { has_full_flush = false; }

  /// Replaces a file under a fault, which must be met. Returns the IoError's message, or nothing.
  [[nodiscard]] std::string replace_under(Fault planned) {
    files::write(path, before);
    std::string message;
    flushes.clear();
    fault = planned;
    try {
      bsi::detail::replace_file(path, after);
    } catch (const bsi::IoError& error) {
      message = error.what();
    }
    EXPECT_EQ(std::exchange(fault, {}).times, 0);
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path), {}), 1);
    return message;
  }

  void expect_saved(Fault planned) {
    SCOPED_TRACE(std::string(planned.call) + ": " + std::generic_category().message(planned.code));
    EXPECT_EQ(replace_under(planned), "");
    EXPECT_EQ(files::read(path), after);
  }

  void expect_refused(Fault planned) {
    SCOPED_TRACE(planned.call);
    EXPECT_TRUE(replace_under(planned).ends_with(std::generic_category().message(planned.code)));
    EXPECT_EQ(files::read(path), before);
  }
};

TEST_F(FailingCalls, AnInterruptedCallIsMadeAgain) {
  for (const char* call : {"open", "open directory", "fchown", "fchmod", "write", "fcntl", "fsync", "rename",
                           "fsync directory"}) {
    expect_saved({call, EINTR, 3});
    EXPECT_EQ(flushes, "plain plain ") << call;
  }
  for (const char* call : {"open", "pread"}) {
    fault = {call, EINTR, 3};
    EXPECT_EQ(files::as_text(bsi::detail::InputFile(path).start(2).span()), files::as_text(after));
    EXPECT_EQ(std::exchange(fault, {}).times, 0);
  }
}

TEST_F(FailingCalls, ASaveGoesWithoutWhatTheFileSystemDeclines) {
  for (const char* call : {"fchown", "fchmod", "open directory", "fsync directory"}) {
    for (const int code : {EPERM, EACCES, ENOTSUP, ENOSYS, EINVAL}) expect_saved({call, code});
  }
  expect_saved({"fsync directory", EBADF});
  expect_saved({"fsync", EINVAL});
  expect_saved({"fsync", ENOTSUP});
  expect_saved({"fchown", EDQUOT});
}

TEST_F(FailingCalls, AFaultIsReportedAndLeavesTheOldFile) {
  for (const char* call :
       {"open", "open directory", "fchown", "fchmod", "write", "fcntl", "fsync", "rename"}) {
    expect_refused({call, EIO});
  }
  expect_refused({"fsync", ENOSPC});
  EXPECT_TRUE(replace_under({"fsync directory", EIO}).starts_with("bsi: cannot flush the directory of"));
}

TEST_F(FailingCalls, AnAccessListIsLeftOutOnlyIfItIsDeclined) {
  // user::rw-, user:60001:rw-, group::---, mask::rw-, other::---
  const files::Blob list = files::from_hex(
      "02000000 01000600FFFFFFFF 0200060061EA0000 04000000FFFFFFFF 10000600FFFFFFFF 20000000FFFFFFFF");
  files::write(path, before);
  if (::setxattr(path.c_str(), "system.posix_acl_access", list.data(), list.size(), 0) != 0) {
    GTEST_SKIP() << "the file system has no access control lists";
  }
  expect_saved({"fsetxattr", EINTR, 3});
  expect_refused({"fsetxattr", ENOSPC});
  expect_saved({"fsetxattr", EPERM});
}

TEST_F(FailingCalls, AFullFlushIsPreferredWhereThereIsOne) {
  has_full_flush = true;
  expect_saved({"fcntl", EINTR});
  EXPECT_EQ(flushes, "full full ");
  expect_saved({"fcntl", ENOTTY});
  EXPECT_EQ(flushes, "plain full ");
}

}  // namespace
