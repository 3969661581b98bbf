#include "bsi/io.hpp"

#include <grp.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <sys/xattr.h>

#include <csignal>

#include "fuzz/targets.hpp"
#include "support/check.hpp"
#include "support/files.hpp"
#include "support/stored_samples.hpp"

namespace {

using namespace check;
namespace fs = std::filesystem;

/// A file of some version with a body of the test's own, and right checksums.
template <class T>
files::Blob sealed(int version, const files::Blob& body, std::uint64_t count) {
  files::Blob file(40 + body.size());
  std::copy(body.begin(), body.end(), file.begin() + 40);
  bsi::detail::seal(file, bsi::detail::Stored<T>::type, count);
  file[8] = static_cast<std::byte>(version);
  return fuzz::resealed(file);
}

template <class V>
class TypedIo : public testing::Test {};
TYPED_TEST_SUITE(TypedIo, EveryType, );

TYPED_TEST(TypedIo, RoundTrips) {
  cases::Random random(1);
  for (int turn = 0; turn < 4; ++turn) {
    const model::Rows rows = random_rows<TypeParam>(random, turn < 2);
    files::Blob bytes = bsi::serialize(vector_of<TypeParam>(rows));
    bytes.insert(bytes.begin(), std::byte{0});
    EXPECT_TRUE(holds(bsi::deserialize<TypeParam>(std::span(bytes).subspan(1)), rows));
  }
}

TEST(Io, RoundTripsThatOthersHaveLost) {
  for (const Ints& vector : {Ints{{1, 392}, {100, 3}}, Ints{{1, 1L << 32}}}) {
    EXPECT_EQ(bsi::deserialize<Ints>(bsi::serialize(vector)), vector);
  }
}

TEST(Io, EqualVectorsGiveEqualBytes) {
  cases::Random random(2);
  for (const cases::Shape shape : cases::shapes) {
    model::Keys keys;
    cases::add_keys(keys, 0, shape, random);
    const model::Rows rows = cases::random_rows(keys, {2, 0, false}, random);
    Bytes edited{{900000, 255}};
    for (const auto& [key, code] : rows) edited.set(key, static_cast<int>(code));
    edited.erase(900000);
    const files::Blob bytes = bsi::serialize(vector_of<Bytes>(rows));
    EXPECT_TRUE(bsi::serialize(edited) == bytes);
    Bytes unpacked = vector_of<Bytes>(rows);
    unpacked.set(777, unpacked.get(777).value_or(200));
    if (unpacked.get(777) == 200) unpacked.erase(777);
    EXPECT_TRUE(bsi::serialize(unpacked) == bytes);
    EXPECT_TRUE(bsi::serialize(bsi::deserialize<Bytes>(bytes)) == bytes);
  }
}

TEST(Io, TheChecksumIsCrc32c) {
  files::Blob bytes(300'001);
  cases::Random random(3);
  std::uint32_t expected = ~0U;
  for (std::byte& byte : bytes) {
    byte = static_cast<std::byte>(random());
    expected ^= static_cast<std::uint32_t>(byte);
    for (int bit = 0; bit < 8; ++bit) expected = (expected >> 1) ^ ((expected & 1) != 0 ? 0x82F63B78 : 0);
  }
  EXPECT_EQ(bsi::detail::crc32c(bytes), ~expected);
  EXPECT_EQ(bsi::detail::crc32c(files::from_hex("313233343536373839")), 0xE3069283);
}

TEST(Io, FilesOfEveryVersionOpenAndTheLastIsWhatIsWritten) {
  samples::for_each([]<class T>(const char* name, const T& expected, const auto&... context) {
    const files::Blob latest = files::read(files::data / "format_2" / name);
    EXPECT_TRUE(bsi::serialize(expected) == latest) << name;
    for (const std::uint32_t version : {1U, 2U}) {
      const fs::path path = files::data / ("format_" + std::to_string(version)) / name;
      EXPECT_EQ(std::pair(bsi::inspect(path).version, bsi::inspect(path).keys),
                std::pair(version, expected.size()));
      std::vector opened{bsi::load<T>(path, context...), bsi::deserialize<T>(files::read(path), context...)};
      if constexpr (requires { bsi::map_file<T>(path, context...); })
        opened.push_back(bsi::map_file<T>(path, context...));
      for (const T& loaded : opened) {
        EXPECT_TRUE(bsi::serialize(loaded) == latest) << path;
        if constexpr (requires { expected.bitmap_count(); }) {
          for (const auto& group : bsi::group_by(expected).count()) {
            EXPECT_TRUE(group.label ? (loaded == *group.label).mask() == (expected == *group.label).mask()
                                    : loaded.is_null().mask() == expected.is_null().mask())
                << path;
          }
        } else {
          EXPECT_TRUE(loaded == expected) << path;
        }
        if constexpr (bsi::AnyVector<T>) {
          EXPECT_TRUE(loaded + expected == expected * 2 && bsi::top_k(loaded, 9) == bsi::top_k(expected, 9))
              << path;
        }
      }
    }
  });
}

TEST(Io, ALargeFileOfVersion1IsPackedAsItLoads) {
  // In every chunk, offsets 1 to 4 are zeros, and offsets 5 to 8 ones.
  files::Blob body = files::from_hex("00000100");
  model::Rows rows;
  for (std::int64_t chunk = 0; chunk < 65536; ++chunk) {
    body.insert(body.end(), {static_cast<std::byte>(chunk), static_cast<std::byte>(chunk >> 8)});
    for (const std::byte byte : files::from_hex("0300 0400 0000 0180 0100 0200 0300 0400 0500 0300"))
      body.push_back(byte);
    for (std::int64_t offset = 1; offset <= 8; ++offset)
      rows.emplace_back(chunk * 65536 + offset, offset / 5);
  }
  const Bytes loaded = bsi::deserialize<Bytes>(sealed<Bytes>(1, body, rows.size()));
  EXPECT_TRUE(holds(loaded, rows));
  EXPECT_LT(loaded.memory_bytes(), 8 * rows.size());
}

TEST(Io, EveryTruncationAndBitFlipIsRefused) {
  samples::for_each([]<class T>(const char* name, const T& object, const auto&... context) {
    files::Blob bytes = bsi::serialize(object);
    const auto refused = [&](std::size_t size) {
      return throws<bsi::FormatError>(
          [&] { static_cast<void>(bsi::deserialize<T>(std::span(bytes).first(size), context...)); });
    };
    for (std::size_t at = 0; at < bytes.size(); at += at < 300 || at + 100 > bytes.size() ? 1U : 61U) {
      ASSERT_TRUE(refused(at)) << name << " cut at " << at;
      for (int bit = 0; bit < 8; ++bit) {
        bytes[at] ^= std::byte{1} << bit;
        ASSERT_TRUE(refused(bytes.size())) << name << " flipped at " << at;
        bytes[at] ^= std::byte{1} << bit;
      }
    }
    bytes.emplace_back();
    EXPECT_TRUE(refused(bytes.size()));
  });
}

TEST(Io, ErrorsSayWhatWasExpectedAndWhatWasFound) {
  files::Blob bytes = bsi::serialize(Reals{{1, 2}});
  EXPECT_ERROR(bsi::FormatError, bsi::deserialize<Ints>(bytes),
               "expected Vector<uint32, int64, 64, 0>, found Vector<uint32, double, 40, 24>");
  EXPECT_ERROR(bsi::FormatError, bsi::deserialize<Mask>(bytes), "expected Mask<uint32>");
  bytes[8] = std::byte{3};
  EXPECT_ERROR(bsi::FormatError, bsi::deserialize<Reals>(bytes), "version from 1 to 2, found 3");
  EXPECT_ERROR(bsi::FormatError, bsi::deserialize<Reals>(files::from_hex("69642c76")), "magic");
  const files::Scratch scratch;
  EXPECT_ERROR(bsi::IoError, bsi::load<Ints>(scratch / "absent"), "absent", "No such file");
  EXPECT_ERROR(bsi::IoError, bsi::load<Ints>(scratch.path), "not a regular file");
  EXPECT_ERROR(bsi::IoError, bsi::save(Ints{}, scratch.path), "not a regular file");
  EXPECT_ERROR(bsi::IoError, bsi::save(Ints{}, scratch / "absent/v"), "No such file");
  files::write(scratch / "empty", {});
  EXPECT_ERROR(bsi::FormatError, bsi::map_file<Ints>(scratch / "empty"), "cut short", "/empty");
  EXPECT_ERROR(bsi::FormatError, bsi::load<Ints>(scratch / "empty"), "cut short", "/empty");
  EXPECT_ERROR(bsi::FormatError, bsi::inspect(scratch / "empty"), "cut short", "/empty");
}

TEST(Io, ABodyIsCheckedEvenUnderARightChecksum) {
  using V = bsi::Vector<std::uint8_t, std::uint8_t, 2>;
  const auto read = [](const std::string& body, std::uint64_t count) {
    return bsi::deserialize<V>(sealed<V>(1, files::from_hex(body), count));
  };
  EXPECT_EQ(read("01000000 0000 0300 0100 0000 0180 0900 0100 0100", 3), (V{{1, 1}, {2, 1}, {9, 0}}));
  for (const auto& [body, cause] : std::vector<std::pair<std::string, std::string>>{
           {"01000000 0000 0100 0200 0500 0500", "do not rise"},
           {"02000000 0000 0100 0100 0500 0000 0100 0100 0600", "chunks that do not rise"},
           {"01000000 0000 0100 0100 0001", "key type's range"},
           {"01000000 0000 0100 0280 0100 0000 0200 0000", "runs that touch"},
           {"01000000 0000 0100 0180 FFFF 0100", "leave their chunk"},
           {"01000000 0000 0100 0080", "empty container"},
           {"01000000 0000 0100 0110", "unknown kind"},
           {"01000000 0000 0100 0040" + std::string(2 * (14 + 8192), '0'), "too few keys"},
           {"01000000 0000 0300 0100 0000 0100 0500 0500", "both zero and not"},
           {"01000000 0000 0200 0000 0100 0500", "unsigned"},
           {"01000000 0000 0500", "more layers"},
           {"01000000 0000 0100 0200 0500 0600", "count of keys"},
           {"FFFFFFFF", "cut short"}}) {
    const std::string& text = body;
    EXPECT_ERROR(bsi::FormatError, read(text, 1), cause);
  }
}

TEST(Io, PackedChunksAreCheckedAsStrictly) {
  using V = bsi::Vector<std::uint32_t, std::uint8_t, 2>;
  const auto read = [](const std::string& body) {
    return bsi::deserialize<V>(sealed<V>(2, files::from_hex(body), 3));
  };
  // The keys 5, 6 and 65543; no other chunk; and ranks.
  const std::string keys = "02000000 0000 0100 0200 0100 0500 0600 0700";
  const std::string start = keys + "00000000";
  EXPECT_EQ(read(start + "01000000 0000 0300 0100 0000 0200 0100 0000 0200"),
            (V{{5, 1}, {6, 0}, {65543, 1}}));
  for (const auto& [body, cause] : std::vector<std::pair<std::string, std::string>>{
           {"02000000 0100 0100 0100 0100 0500 0600", "chunks that do not rise"},
           {"01000000 0000 0200 0500 0500", "do not rise"},
           {"01000000 0000 0000", "empty container"},
           {"01000000 0000 0180 0000 0060", "not thin"},
           {"FFFFFFFF", "cut short"},
           {"00000000 01000000 0000 0100 0180 0000 FF5F", "not packed"},
           {keys + "01000000 0100 0100 0180 0000 FFFF", "both thin and not"},
           {start + "00000000", "ranks that are not"},
           {start + "01000000 0000 0100 0200 0000 0100", "ranks that are not"},
           {start + "01000000 0000 0100 0300 0000 0100 0300", "ranks that are not"},
           {start + "01000000 0000 0100 0180 0000 0300", "ranks that are not"},
           {start + "01000000 0100 0100 0180 0000 0200", "ranks that are not"},
           {start + "02000000 0000 0100 0180 0000 0200 0100 0100 0100 0000", "ranks that are not"},
           {start + "01000000 0000 0300 0180 0000 0100 0000 0200 0100", "both zero and not"},
           {start + "01000000 0000 0200 0000 0180 0000 0200", "unsigned"},
           {start + "01000000 0000 0500", "more layers"}}) {
    const std::string& text = body;
    EXPECT_ERROR(bsi::FormatError, read(text), cause);
  }
}

TEST(Io, AMappedThinVectorCopiesNeitherKeysNorLayers) {
  const files::Scratch scratch;
  bsi::Builder<Ints> builder;
  for (std::uint32_t i = 0; i < 200'000; ++i) builder.add(i * 29, i % 1000);
  const Ints expected = builder.finish();
  bsi::save(expected, scratch / "v");
  const Ints mapped = bsi::map_file<Ints>(scratch / "v");
  EXPECT_LT(mapped.memory_bytes(), expected.memory_bytes() / 50);
  EXPECT_TRUE(mapped == expected && mapped * bsi::less(mapped, 500) == expected * bsi::less(expected, 500));
}

TEST(Io, AFileFromPythonHasIntegersAndSaysWhatTheyStandFor) {
  const fs::path path = files::data / "python_prices.bsi";
  EXPECT_EQ(bsi::load<Ints>(path), (Ints{{1, 1999}, {70000, -5}}));
  EXPECT_EQ(bsi::inspect(path).decimals, 2);
}

TEST(Io, InspectReadsTheHeader) {
  const fs::path path = files::data / "format_1/narrow.bsi";
  const bsi::FileInfo info = bsi::inspect(path);
  EXPECT_EQ(info.type, "Vector<int16, uint8, 5, 0>");
  EXPECT_EQ(
      std::tie(info.version, info.kind, info.key_type, info.value_type, info.int_bits, info.keys, info.bytes),
      std::tuple(1U, "Vector", "int16", "uint8", 5, 4U, fs::file_size(path)));
}

Ints large(std::int64_t offset) {
  bsi::RoaringBitmap keys;
  for (std::uint32_t key = 0; key < 393'216; key += 2) keys.add(key);
  return bsi::to_vector<Ints>(Mask::from_roaring(keys)) * ((1L << 40) - 1) + 2 * offset;
}

TEST(Io, AMappedVectorCopiesNoLayerAndIsOutlivedByItsResults) {
  const files::Scratch scratch;
  const Ints expected = large(0);
  bsi::save(expected, scratch / "v");
  Ints sum;
  Ints copy;
  Mask layer;
  {
    const Ints mapped = bsi::map_file<Ints>(scratch / "v");
    EXPECT_LT(mapped.memory_bytes(), expected.memory_bytes() / 20);
    Ints edited = bsi::map_file<Ints>(scratch / "v");
    edited.set(0, 1);
    EXPECT_EQ(bsi::min(edited), 1);
    EXPECT_TRUE(bsi::load<Ints>(scratch / "v") == expected);
    bsi::save(Ints{}, scratch / "v");
    EXPECT_EQ(bsi::median(mapped), (1L << 40) - 1);
    sum = mapped + Ints{};
    copy = mapped;
    layer = mapped.layer(3);
  }
  EXPECT_TRUE(sum == expected && copy == expected && layer == expected.keys());
}

TEST(Io, ALoadedVectorCanBeEdited) {
  Ints loaded = bsi::deserialize<Ints>(bsi::serialize(Ints{{1, 3}, {2, 3}}));
  loaded.set(3, 1);
  loaded.erase(1);
  EXPECT_EQ(loaded, (Ints{{2, 3}, {3, 1}}));
}

TEST(Io, SaveKeepsLinksAndPermissions) {
  const files::Scratch scratch;
  fs::create_symlink("real", scratch / "link");
  bsi::save(Ints{{1, 1}}, scratch / "link");
  fs::permissions(scratch / "real", fs::perms{0640});
  bsi::save(Ints{{1, 2}}, scratch / "link");
  EXPECT_TRUE(fs::is_symlink(scratch / "link"));
  EXPECT_EQ(fs::status(scratch / "real").permissions(), fs::perms{0640});
  EXPECT_EQ(bsi::load<Ints>(scratch / "real"), (Ints{{1, 2}}));
}

/// Runs `work` in a child process, which exits with what it returns, and gives the child's status.
int in_child(
    const std::function<int()>& work, const std::function<void(pid_t)>& meanwhile = [](pid_t) {}) {
  const pid_t child = ::fork();
  if (child == 0) ::_exit(work());
  meanwhile(child);
  int status = 0;
  ::waitpid(child, &status, 0);
  return status;
}

constexpr uid_t user = 60001;
constexpr uid_t colleague = 60002;
constexpr gid_t own_group = 60003;
constexpr gid_t team = 60004;

/// Whether `work` returns true in a child process that permissions bind. Root becomes `user`, of `team`.
bool unprivileged(const std::function<bool()>& work) {
  return in_child([&] {
           if (::geteuid() == 0 &&
               (::setgroups(1, &team) != 0 || ::setgid(own_group) != 0 || ::setuid(user) != 0))
             return 2;
           try {
             return work() ? 0 : 1;
           } catch (const std::exception& error) {
             std::cerr << error.what() << '\n';
             return 3;
           }
         }) == 0;
}

std::tuple<uid_t, gid_t, mode_t> owner_group_and_mode(const fs::path& path) {
  struct stat status {};
  EXPECT_EQ(::stat(path.c_str(), &status), 0);
  return {status.st_uid, status.st_gid, status.st_mode & 0777};
}

TEST(Io, SaveKeepsTheOwnerAndGroupWhereTheCallerMaySetThem) {
  const files::Scratch scratch;
  fs::permissions(scratch.path, fs::perms::all);
  const fs::path path = scratch / "v";
  bsi::save(Ints{}, path);
  if (::geteuid() != 0 || ::chown(path.c_str(), colleague, team) != 0)
    GTEST_SKIP() << "only root gives files away";
  fs::permissions(path, fs::perms{0660});
  bsi::save(Ints{{1, 1}}, path);
  EXPECT_EQ(owner_group_and_mode(path), std::tuple(colleague, team, 0660U));

  const auto saves = [&] {
    bsi::save(Ints{{1, 2}}, path);
    return bsi::load<Ints>(path) == Ints{{1, 2}};
  };
  EXPECT_TRUE(unprivileged(saves));
  EXPECT_EQ(owner_group_and_mode(path), std::tuple(user, team, 0660U));

  ASSERT_EQ(::chown(path.c_str(), colleague, team + 1), 0);
  fs::permissions(path, fs::perms{0666});
  EXPECT_TRUE(unprivileged(saves));
  EXPECT_EQ(owner_group_and_mode(path), std::tuple(user, own_group, 0666U));
}

TEST(Io, SaveKeepsAnAccessListAndInheritsNoneOverAFileWithout) {
  const files::Scratch scratch;
  constexpr const char* access = "system.posix_acl_access";
  const auto list_of = [&](const fs::path& path) {
    files::Blob found(100);
    found.resize(static_cast<std::size_t>(
        std::max<ssize_t>(::getxattr(path.c_str(), access, found.data(), found.size()), 0)));
    return found;
  };
  // user::rw-, user:60001:rw-, group::---, mask::rw-, other::---
  const files::Blob list = files::from_hex(
      "02000000 01000600FFFFFFFF 0200060061EA0000 04000000FFFFFFFF 10000600FFFFFFFF 20000000FFFFFFFF");
  bsi::save(Ints{}, scratch / "listed");
  bsi::save(Ints{}, scratch / "plain");
  if (::setxattr((scratch / "listed").c_str(), access, list.data(), list.size(), 0) != 0) {
    GTEST_SKIP() << "the file system has no access control lists";
  }
  bsi::save(Ints{{1, 1}}, scratch / "listed");
  EXPECT_EQ(list_of(scratch / "listed"), list);

  ASSERT_EQ(::setxattr(scratch.path.c_str(), "system.posix_acl_default", list.data(), list.size(), 0), 0);
  bsi::save(Ints{{1, 1}}, scratch / "plain");
  bsi::save(Ints{{1, 1}}, scratch / "new");
  EXPECT_EQ(list_of(scratch / "plain"), files::Blob{});
  EXPECT_EQ(list_of(scratch / "new"), list);
}

TEST(Io, SaveRefusesAFileThatTheCallerMayNotWrite) {
  const files::Scratch scratch;
  fs::permissions(scratch.path, fs::perms::all);
  EXPECT_TRUE(unprivileged([&]() -> bool {
    bsi::save(Ints{{1, 1}}, scratch / "v");
    fs::permissions(scratch / "v", fs::perms{0444});
    return throws<bsi::IoError>([&] { bsi::save(Ints{}, scratch / "v"); }, {"/v", "Permission denied"});
  }));
  EXPECT_EQ(bsi::load<Ints>(scratch / "v"), (Ints{{1, 1}}));
  EXPECT_EQ(std::distance(fs::directory_iterator(scratch.path), {}), 1);
}

TEST(Io, SaveWorksInADirectoryThatCannotBeListed) {
  const files::Scratch scratch;
  fs::permissions(scratch.path, fs::perms{01333});
  EXPECT_TRUE(unprivileged([&] {
    bsi::save(Ints{{1, 1}}, scratch / "v");
    bsi::save(Ints{{1, 2}}, scratch / "v");
    return bsi::load<Ints>(scratch / "v") == Ints{{1, 2}};
  }));
  fs::permissions(scratch.path, fs::perms::owner_all);
}

TEST(Io, AKillLeavesTheOldFileOrTheNew) {
  const files::Scratch scratch;
  const std::array versions{large(0), large(1)};
  bsi::save(versions[0], scratch / "v");
  const auto save_for_ever = [&]() -> int {
    for (std::size_t turn = 1;; ++turn) bsi::save(versions[turn % 2], scratch / "v");
  };
  for (useconds_t delay = 0; delay < 30'000; delay += 1500) {
    EXPECT_TRUE(WIFSIGNALED(in_child(save_for_ever, [&](pid_t child) {
      ::usleep(delay);
      ::kill(child, SIGKILL);
    })));
    const Ints found = bsi::load<Ints>(scratch / "v");
    EXPECT_TRUE(found == versions[0] || found == versions[1]);
  }
}

TEST(Io, AWriteThatFailsOrDiesPartWayLeavesTheOldFile) {
  const files::Scratch scratch;
  const Ints old{{1, 5}};
  const Ints next = large(0);
  bsi::save(old, scratch / "v");
  // Past the limit on a file's size, a write fails as on a full disk if the signal is ignored, and else
  // kills.
  for (const bool dies : {false, true}) {
    for (const rlim_t limit :
         {rlim_t{0}, rlim_t{20}, rlim_t{100'000}, rlim_t{bsi::serialize(next).size() - 1}}) {
      const int status = in_child([&] {
        std::signal(SIGXFSZ, dies ? SIG_DFL : SIG_IGN);
        const std::array limits{rlimit{0, 0}, rlimit{limit, limit}};
        ::setrlimit(RLIMIT_CORE, limits.data());
        ::setrlimit(RLIMIT_FSIZE, &limits[1]);
        return throws<bsi::IoError>([&] { bsi::save(next, scratch / "v"); }, {"File too large"}) ? 0 : 1;
      });
      EXPECT_TRUE(dies ? WIFSIGNALED(status) : status == 0);
      EXPECT_EQ(bsi::load<Ints>(scratch / "v"), old);
      EXPECT_TRUE(dies || std::distance(fs::directory_iterator(scratch.path), {}) == 1);
    }
  }
}

}  // namespace
