#include "plugin.hpp"

#include "bsi/error.hpp"
#include "bsi/executor.hpp"

void plugin::raise(std::size_t place) {
  if (place == 0) throw bsi::Error("raised");
  if (place == 1) throw bsi::ValueError("raised");
  if (place == 2) throw bsi::OverflowError("raised");
  if (place == 3) throw bsi::FormatError("raised");
  if (place == 4) throw bsi::IoError("raised");
  if (place == 5) throw bsi::EncodingError("raised");
}

const std::type_info& plugin::executor_type() { return typeid(bsi::Executor); }
