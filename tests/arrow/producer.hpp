// Makes Arrow structs by hand, with what real producers may do and seldom show: offsets, buffers that are not
// aligned, unknown null counts, and streams that fail. It counts the structs that have not been released.
#pragma once

#include <cerrno>
#include <deque>
#include <optional>

#include "bsi/arrow.hpp"
#include "support/check.hpp"

namespace producer {

inline int unreleased = 0;

struct Array {
  std::string format, name;
  std::int64_t length = 0, offset = 0, null_count = -1;
  /// An empty one is a null pointer.
  std::vector<std::string> buffers{""};
  std::vector<Array> children{}, dictionary{};
  std::string metadata{};
  std::int64_t flags = ARROW_FLAG_NULLABLE;

  Array slice(std::int64_t first, std::int64_t count) const {
    Array part = *this;
    part.offset += first;
    part.length = count;
    return part;
  }
};

template <class T>
std::string bytes_of(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

inline std::string packed(const std::vector<bool>& bits) {
  std::string bytes((bits.size() + 7) / 8, 0);
  for (std::size_t i = 0; i < bits.size(); ++i)
    bytes[i / 8] = static_cast<char>(bytes[i / 8] | (bits[i] << (i % 8)));
  return bytes;
}

/// The slot of a null holds rubbish.
template <class T>
Array numbers(const std::string& format, const std::vector<std::optional<T>>& values,
              const std::string& name = "") {
  std::vector<bool> valid;
  std::string data;
  for (const auto& value : values) {
    valid.push_back(value.has_value());
    data += value ? bytes_of(*value) : std::string(sizeof(T), '\x7B');
  }
  return {format, name, std::ssize(values),
          0,      -1,   {std::ranges::count(valid, false) > 0 ? packed(valid) : "", data}};
}

inline Array texts(const std::string& format, const std::vector<std::optional<std::string>>& values,
                   const std::string& name = "") {
  std::vector<bool> valid;
  std::string offsets, data = "..";
  const auto add_offset = [&] {
    offsets += format == "u" || format == "z" ? bytes_of(static_cast<std::int32_t>(data.size()))
                                              : bytes_of(data.size());
  };
  for (const auto& value : values) {
    valid.push_back(value.has_value());
    const std::string text = value.value_or("");
    const auto size = static_cast<std::int32_t>(text.size());
    if (format[0] != 'v') {
      add_offset();
    } else if (size <= 12) {
      offsets += value ? bytes_of(size) + text + std::string(12 - text.size(), 0) : std::string(16, '\x7B');
    } else {
      offsets +=
          bytes_of(size) + text.substr(0, 4) + bytes_of(1) + bytes_of(static_cast<std::int32_t>(data.size()));
    }
    data += text;
  }
  if (format[0] == 'v')
    return {format,
            name,
            std::ssize(values),
            0,
            -1,
            {packed(valid), offsets, "unused", data, bytes_of(std::array{std::size_t{6}, data.size()})}};
  add_offset();
  return {format, name, std::ssize(values), 0, -1, {packed(valid), offsets, data}};
}

inline Array extension(Array storage, const std::string& name, const std::string& parameters = "") {
  storage.metadata = bytes_of(std::int32_t{2});
  for (const std::string& text :
       {std::string("ARROW:extension:metadata"), parameters, std::string("ARROW:extension:name"), name})
    storage.metadata += bytes_of(static_cast<std::int32_t>(text.size())) + text;
  return storage;
}

inline Array ordered(const std::vector<std::optional<std::int8_t>>& indexes, Array dictionary) {
  Array array = numbers("c", indexes);
  array.dictionary = {std::move(dictionary)};
  array.flags |= ARROW_FLAG_DICTIONARY_ORDERED;
  return array;
}

inline Array table(std::vector<Array> columns) {
  return {"+s", "", columns[0].length, 0, 0, {""}, std::move(columns)};
}

template <class Struct>
struct Holder {
  Array source;
  std::deque<Struct> parts{};
  std::vector<Struct*> children{};
  std::vector<std::vector<char>> memory{};
  std::vector<const void*> buffers{};

  static void release(Struct* lent) {
    auto* const holder = static_cast<Holder*>(lent->private_data);
    for (Struct& part : holder->parts) part.release(&part);
    delete holder;
    lent->release = nullptr;
    --unreleased;
  }
};

template <class Struct>
Struct lend(const Array& array) {
  auto* const holder = new Holder<Struct>{array};
  ++unreleased;
  for (const Array& child : array.children)
    holder->children.push_back(&holder->parts.emplace_back(lend<Struct>(child)));
  Struct* const dictionary =
      array.dictionary.empty() ? nullptr : &holder->parts.emplace_back(lend<Struct>(array.dictionary[0]));
  if constexpr (std::same_as<Struct, ArrowSchema>) {
    return {holder->source.format.c_str(),
            holder->source.name.c_str(),
            array.metadata.empty() ? nullptr : holder->source.metadata.data(),
            array.flags,
            std::ssize(array.children),
            holder->children.data(),
            dictionary,
            Holder<Struct>::release,
            holder};
  } else {
    // Each starts at an odd address and ends with its allocation, so that the sanitizers see a stray read.
    for (const std::string& bytes : array.buffers) {
      auto& own = holder->memory.emplace_back(bytes.size() + 1);
      std::ranges::copy(bytes, own.begin() + 1);
      holder->buffers.push_back(bytes.empty() ? nullptr : own.data() + 1);
    }
    return {array.length,
            array.null_count,
            array.offset,
            std::ssize(array.buffers),
            std::ssize(array.children),
            holder->buffers.data(),
            holder->children.data(),
            dictionary,
            Holder<Struct>::release,
            holder};
  }
}

inline bsi::ArrowInput input(const Array& array) {
  auto schema = lend<ArrowSchema>(array);
  auto data = lend<ArrowArray>(array);
  return {&schema, &data};
}

/// `most_live` gets the most structs that were out when a batch was asked for.
inline bsi::ArrowInput stream(std::vector<Array> batches, bool fails_at_end = false,
                              int* most_live = nullptr) {
  struct State {
    std::vector<Array> batches;
    bool fails;
    int* most_live;
    std::size_t next = 0;
  };
  ++unreleased;
  ArrowArrayStream made{[](ArrowArrayStream* self, ArrowSchema* out) {
                          *out = lend<ArrowSchema>(static_cast<State*>(self->private_data)->batches[0]);
                          return 0;
                        },
                        [](ArrowArrayStream* self, ArrowArray* out) {
                          State& state = *static_cast<State*>(self->private_data);
                          if (state.most_live != nullptr)
                            *state.most_live = std::max(*state.most_live, unreleased);
                          if (state.next == state.batches.size() && state.fails) return EIO;
                          *out = state.next < state.batches.size()
                                     ? lend<ArrowArray>(state.batches[state.next++])
                                     : ArrowArray{};
                          return 0;
                        },
                        [](ArrowArrayStream* /*self*/) { return "the disk went away"; },
                        [](ArrowArrayStream* self) {
                          delete static_cast<State*>(self->private_data);
                          self->release = nullptr;
                          --unreleased;
                        },
                        new State{std::move(batches), fails_at_end, most_live}};
  return &made;
}

}  // namespace producer
