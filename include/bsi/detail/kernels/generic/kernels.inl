// The generic kernels, which each instruction set includes once it has defined its primitives.

#include "bsi/detail/kernels/generic/offsets.inl"
#include "bsi/detail/kernels/generic/planes.inl"
#include "bsi/detail/kernels/generic/rows.inl"

// These use the ones above.
#include "bsi/detail/kernels/generic/bits.inl"
#include "bsi/detail/kernels/generic/keys.inl"
