// The exceptions that the library throws. A failed allocation throws std::bad_alloc.
//
// They stay visible under -fvisibility=hidden: libc++ matches a handler by the address of the type's record,
// so shared objects must not each have their own.
#pragma once

#include <stdexcept>

namespace bsi {

/// The base of every error below.
class __attribute__((visibility("default"))) Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An argument that the operation cannot take: a NaN, a value outside the layout, columns of unequal length.
class __attribute__((visibility("default"))) ValueError : public Error {
 public:
  using Error::Error;
};

/// An exact result that does not fit where it was asked to go.
class __attribute__((visibility("default"))) OverflowError : public Error {
 public:
  using Error::Error;
};

/// Bytes that are damaged, or that hold something other than what was asked for.
class __attribute__((visibility("default"))) FormatError : public Error {
 public:
  using Error::Error;
};

/// A file or stream that could not be read or written.
class __attribute__((visibility("default"))) IoError : public Error {
 public:
  using Error::Error;
};

/// Operands whose keys were given positions by different encodings.
class __attribute__((visibility("default"))) EncodingError : public Error {
 public:
  using Error::Error;
};

}  // namespace bsi
