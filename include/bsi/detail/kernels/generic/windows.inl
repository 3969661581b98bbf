// Probing a bitset for many offsets at once, written once on `probe_window`. Rising offsets that lie close
// together find their bits in a few registers, by permutation and with no gather.

inline void probe(const Offset* frame, std::size_t size, Plane bitset, Word* out) noexcept {
  // Beyond about this many windows for each register of offsets, a load for each offset costs less.
  constexpr std::size_t most_windows = window_offsets / 4;
  const std::size_t whole = size / 64 * 64;
  if (whole == 0 ||
      std::size_t{frame[whole - 1]} - frame[0] > whole / window_offsets * most_windows * window_bits)
    return probe_each(frame, size, bitset, out);
  for (std::size_t first = 0; first < whole; first += 64) {
    Word bits = 0;
#pragma GCC unroll 8
    for (std::size_t done = 0; done < 64; done += window_offsets) {
      const Offset* const offsets = frame + first + done;
      std::size_t start = offsets[0] & ~std::size_t{31};
      do {
        start = std::min(start, chunk_size - window_bits);
        bits |= probe_window(offsets, start, reinterpret_cast<const std::byte*>(bitset) + start / 8) << done;
        start += window_bits;
      } while (start <= offsets[window_offsets - 1]);
    }
    out[first / 64] = bits;
  }
  probe_each(frame + whole, size - whole, bitset, out + whole / 64);
}
