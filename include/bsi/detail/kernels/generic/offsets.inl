// Offsets to planes, written once on `take_flags`.

inline void spread(const Offset* offsets, std::size_t count, Word* plane, const void* ahead) noexcept {
  // Neighbours share a word, and each would wait for the other's store. Offsets far apart seldom do.
  constexpr std::size_t streams = 4;
  const std::size_t stride = count / streams;
  for (std::size_t i = 0; i < stride; ++i) {
    if (ahead != nullptr) {
      __builtin_prefetch(static_cast<const std::byte*>(ahead) + i * line_bytes, 0, 2);
    }
#pragma GCC unroll 4
    for (std::size_t stream = 0; stream < streams; ++stream) {
      const std::size_t offset = offsets[stream * stride + i];
      plane[offset / 64] |= Word{1} << (offset % 64);
    }
  }
  for (std::size_t i = streams * stride; i < count; ++i)
    plane[offsets[i] / 64] |= Word{1} << (offsets[i] % 64);
}

inline void probe_each(const Offset* frame, std::size_t size, Plane bitset, Word* out) noexcept {
  for (std::size_t first = 0; first < size; first += 64) {
    Word bits = 0;
    for (std::size_t slot = std::min(size, first + 64); slot-- > first;) {
      bits = 2 * bits + ((bitset[frame[slot] / 64] >> (frame[slot] % 64)) & 1);
    }
    out[first / 64] = bits;
  }
}

inline void look_up(const Offset* slots, std::size_t size, const Offset* members, std::size_t count,
                    std::uint8_t* flags, Word* out) noexcept {
  // Where speculative store bypass is turned off, as on many shared machines, a load waits for the address of
  // every earlier store. So a batch's loads all come before its stores.
  constexpr std::size_t batch = 8;
  std::size_t done = 0;
  for (; done + batch <= count; done += batch) {
    Word quartets[2];
    std::memcpy(quartets, members + done, sizeof quartets);
    std::size_t found[batch];
#pragma GCC unroll 8
    for (std::size_t i = 0; i < batch; ++i)
      found[i] = slots[static_cast<Offset>(quartets[i / 4] >> (16 * (i % 4)))];
#pragma GCC unroll 8
    for (const std::size_t slot : found) (flags - 1)[slot] = 0x80;
  }
  for (; done < count; ++done) (flags - 1)[slots[members[done]]] = 0x80;
  for (std::size_t first = 0; first < size; first += 64) out[first / 64] = take_flags(flags + first);
}
