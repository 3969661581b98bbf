// An index of any type. It never changes.
#pragma once

#include <cstdint>
#include <string>
#include <variant>

#include "native/column.hpp"

namespace bsi::python {

struct AnyIndexed {
  KeysPointer keys;
  std::uint8_t type = 0;
  Meaning meaning{};
  IndexOptions options{};
  std::variant<IndexedColumn<std::uint64_t>, IndexedColumn<std::string>> column{};

  [[nodiscard]] const std::shared_ptr<const Dimension>& dimension() const {
    return std::visit(
        [](const auto& own) -> const std::shared_ptr<const Dimension>& { return own.dimension; }, column);
  }

  /// Calls `visit` with the Values of its type, and its domain.
  template <class Visit>
  void with_domain(Visit visit) const {
    IndexTypes::with(type, [&]<class Value>(std::type_identity<Value>) {
      visit(Values<Value>{options.encoding == IndexEncoding::calendar},
            *std::get<IndexedColumn<typename Values<Value>::Item>>(column).domain);
    });
  }
};

}  // namespace bsi::python
