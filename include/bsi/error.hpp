// The exceptions that the library throws. A failed allocation throws std::bad_alloc.
#pragma once

#include <stdexcept>

namespace bsi {

/// The base of every error below.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An argument that the operation cannot take: a NaN, a value outside the layout, columns of unequal length.
class ValueError : public Error {
 public:
  using Error::Error;
};

/// An exact result that does not fit where it was asked to go.
class OverflowError : public Error {
 public:
  using Error::Error;
};

/// Bytes that are damaged, or that hold something other than what was asked for.
class FormatError : public Error {
 public:
  using Error::Error;
};

/// A file or stream that could not be read or written.
class IoError : public Error {
 public:
  using Error::Error;
};

/// Operands whose keys were given positions by different encodings.
class EncodingError : public Error {
 public:
  using Error::Error;
};

}  // namespace bsi
