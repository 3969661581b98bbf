// The last thing that each instruction set includes: the generic kernels, and the table of them all.

#include "bsi/detail/kernels/generic/offsets.inl"
#include "bsi/detail/kernels/generic/planes.inl"
#include "bsi/detail/kernels/generic/rows.inl"

inline constexpr Kernels table{
    .name = name,
    .masked_xor = masked_xor,
    .xor_or = xor_or,
    .choose = choose,
    .borrow = borrow,
    .add = full_add<false, false>,
    .subtract = full_add<true, false>,
    .add_gated = full_add<false, true>,
    .negate = negate,
    .fold = fold,
    .count = count,
    .intersects = intersects,
    .tally = tally,
    .spread = spread,
    .list = list,
    .pick = pick,
    .probe = probe,
    .match = match,
    .look_up = look_up,
    .to_rows = to_rows,
    .to_planes = to_planes,
    .live_bits = live_bits,
    .multiply_rows = multiply_rows,
    .divide_rows = divide_rows,
};
