// Bytes and files for the storage tests.
#pragma once

#include <unistd.h>

#include <cstddef>
#include <filesystem>
#include <fstream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace files {

using Blob = std::vector<std::byte>;

/// The committed files.
inline const std::filesystem::path data = BSI_COMMITTED_FILES;

inline Blob from_hex(std::string_view text) {
  std::string digits(text);
  std::erase(digits, ' ');
  Blob bytes;
  for (std::size_t i = 0; i < digits.size(); i += 2)
    bytes.push_back(static_cast<std::byte>(std::stoi(digits.substr(i, 2), nullptr, 16)));
  return bytes;
}

inline std::string_view as_text(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

inline Blob read(const std::filesystem::path& path) {
  Blob bytes(std::filesystem::file_size(path));
  std::ifstream(path, std::ios::binary).read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes));
  return bytes;
}

inline void write(const std::filesystem::path& path, std::span<const std::byte> bytes) {
  std::ofstream(path, std::ios::binary) << as_text(bytes);
}

/// An empty directory, which lasts as long as this object.
struct Scratch {
  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("bsi-test-" + std::to_string(::getpid()));

  Scratch() { std::filesystem::create_directory(path); }
  Scratch(const Scratch&) = delete;
  ~Scratch() { std::filesystem::remove_all(path); }

  std::filesystem::path operator/(std::string_view name) const { return path / name; }
};

}  // namespace files
