// Columns that the library has made, and the Arrow structs that lend them out.
#pragma once

#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <new>
#include <string>
#include <utility>
#include <vector>

#include "bsi/arrow/input.hpp"
#include "bsi/detail/base/buffer.hpp"

namespace bsi::detail {

struct ExportedColumn {
  std::string name{};
  std::string format{};
  std::int64_t length = 0;
  std::int64_t nulls = 0;
  /// The validity bits first, which are empty if there is no null.
  std::vector<Buffer<std::byte>> buffers{};
  /// If it has an item, this column holds indexes into that one, which is an ordered dictionary.
  std::vector<ExportedColumn> dictionary{};
};

using ExportedTable = std::shared_ptr<const std::vector<ExportedColumn>>;

/// A consumer may ask for other types, which a producer is free to ignore, but not for other columns. Throws
/// ValueError if it does.
inline void check_requested(const ExportedTable& table, const ArrowSchema& requested) {
  if (requested.release == nullptr) throw_released();
  std::string ours;
  std::string theirs;
  for (const ExportedColumn& column : *table)
    ours.append(ours.empty() ? "" : ", ").append(key_text(column.name));
  for (std::int64_t i = 0; i < requested.n_children; ++i) {
    const char* const name = requested.children[i]->name;
    theirs.append(i == 0 ? "" : ", ").append(key_text(name != nullptr ? name : ""));
  }
  if (ours != theirs) {
    throw ValueError(
        concatenate({"bsi: the requested schema has ", theirs.empty() ? "no fields" : "the fields ", theirs,
                     ", but the table has ", ours}));
  }
}

/// What one struct keeps alive. A consumer may move a child out, so each has its own.
template <ArrowStruct T>
struct Loan {
  ExportedTable table;
  std::vector<Owned<T>> children{};
  std::vector<T*> pointers{};
  std::array<const void*, 3> buffers{};

  static void release(T* lent) noexcept {
    delete static_cast<Loan*>(lent->private_data);
    lent->release = nullptr;
  }

  [[nodiscard]] static std::unique_ptr<Loan> of(const ExportedTable& table) {
    return std::make_unique<Loan>(Loan{table});
  }

  void adopt(Owned<T> child) {
    children.reserve(table->size());
    pointers.push_back(children.emplace_back(std::move(child)).get());
  }
};

[[nodiscard]] inline Owned<ArrowSchema> lend_schema(const ExportedTable& table,
                                                    const ExportedColumn& column) {
  using Own = Loan<ArrowSchema>;
  auto loan = Own::of(table);
  for (const ExportedColumn& values : column.dictionary) loan->adopt(lend_schema(table, values));
  ArrowSchema* const dictionary = loan->pointers.empty() ? nullptr : loan->pointers[0];
  const std::int64_t flags =
      ARROW_FLAG_NULLABLE | (dictionary != nullptr ? ARROW_FLAG_DICTIONARY_ORDERED : 0);
  ArrowSchema schema{column.format.c_str(), column.name.c_str(), nullptr, flags, 0, nullptr, dictionary,
                     Own::release,          loan.release()};
  return Owned(&schema);
}

[[nodiscard]] inline Owned<ArrowSchema> lend_schema(const ExportedTable& table) {
  using Own = Loan<ArrowSchema>;
  auto loan = Own::of(table);
  for (const ExportedColumn& column : *table) loan->adopt(lend_schema(table, column));
  ArrowSchema schema{"+s",    "",           nullptr,       0, std::ssize(*table), loan->pointers.data(),
                     nullptr, Own::release, loan.release()};
  return Owned(&schema);
}

[[nodiscard]] inline Owned<ArrowArray> lend_array(const ExportedTable& table, const ExportedColumn& column) {
  using Own = Loan<ArrowArray>;
  auto loan = Own::of(table);
  for (const ExportedColumn& values : column.dictionary) loan->adopt(lend_array(table, values));
  ArrowArray* const dictionary = loan->pointers.empty() ? nullptr : loan->pointers[0];
  for (std::size_t i = column.nulls > 0 ? 0 : 1; i < column.buffers.size(); ++i)
    loan->buffers[i] = column.buffers[i].data();
  ArrowArray array{column.length,
                   column.nulls,
                   0,
                   std::ssize(column.buffers),
                   0,
                   loan->buffers.data(),
                   nullptr,
                   dictionary,
                   Own::release,
                   loan.release()};
  return Owned(&array);
}

[[nodiscard]] inline Owned<ArrowArray> lend_array(const ExportedTable& table) {
  using Own = Loan<ArrowArray>;
  auto loan = Own::of(table);
  for (const ExportedColumn& column : *table) loan->adopt(lend_array(table, column));
  ArrowArray array{table->front().length,
                   0,
                   0,
                   1,
                   std::ssize(*table),
                   loan->buffers.data(),
                   loan->pointers.data(),
                   nullptr,
                   Own::release,
                   loan.release()};
  return Owned(&array);
}

template <ArrowStruct T>
void hand_over(Owned<T> owned, T* out) noexcept {
  *out = std::exchange(*owned.get(), {});
}

/// A stream of one batch.
class LentStream {
 public:
  static void lend(ExportedTable table, ArrowArrayStream* out) {
    *out = {get_schema, get_next, [](ArrowArrayStream* /*stream*/) -> const char* { return "out of memory"; },
            release, new LentStream(std::move(table))};
  }

 private:
  explicit LentStream(ExportedTable table) noexcept : table_(std::move(table)) {}

  [[nodiscard]] static LentStream& of(ArrowArrayStream* stream) noexcept {
    return *static_cast<LentStream*>(stream->private_data);
  }

  static std::int32_t get_schema(ArrowArrayStream* stream, ArrowSchema* out) noexcept try {
    hand_over(lend_schema(of(stream).table_), out);
    return 0;
  } catch (const std::bad_alloc&) {
    return ENOMEM;
  }

  static std::int32_t get_next(ArrowArrayStream* stream, ArrowArray* out) noexcept try {
    hand_over(of(stream).is_read_ ? Owned<ArrowArray>() : lend_array(of(stream).table_), out);
    of(stream).is_read_ = true;
    return 0;
  } catch (const std::bad_alloc&) {
    return ENOMEM;
  }

  static void release(ArrowArrayStream* stream) noexcept {
    delete &of(stream);
    stream->release = nullptr;
  }

  ExportedTable table_;
  bool is_read_ = false;
};

}  // namespace bsi::detail
