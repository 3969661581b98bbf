// Extracts eight words at a time. A `Network` moves the bits within each word, and permutations
// move them between words. For a few planes, PEXT costs less than setting that up.

inline constexpr std::size_t least_planes_for_a_network = 4;

/// Each lane takes the one `distance` below it, and the lowest take the top of `before`.
template <std::int32_t distance>
[[nodiscard]] Block lanes_up(Block block, Block before = Block{}) noexcept {
  return __builtin_shufflevector(before, block, 8 - distance, 9 - distance, 10 - distance, 11 - distance,
                                 12 - distance, 13 - distance, 14 - distance, 15 - distance);
}

[[nodiscard]] inline Block running_sums(Block block) noexcept {
  block += lanes_up<1>(block);
  block += lanes_up<2>(block);
  return block + lanes_up<4>(block);
}

[[nodiscard]] inline Block take_lanes(Block block, Block lanes) noexcept {
  return as_block(_mm512_permutex2var_epi64(native(block), native(lanes), _mm512_setzero_si512()));
}

/// A shift by 64 gives 0.
[[nodiscard]] inline Block shift_right(Block block, Block counts) noexcept {
  return as_block(_mm512_mask_srlv_epi64(native(block), 0xFF, native(block), native(counts)));
}

/// PDEP is as fast as a network.
inline constexpr auto deposit_planes = deposit<Instructions>;

/// Each word's bits are shifted to their place in a word of the result, and what spills over joins the next.
/// No two overlap, so a word of the result is a difference of two running sums.
template <std::size_t most>
void extract_some(Plane mask, std::size_t words, const Plane* in, Word* const* out,
                  std::size_t count) noexcept {
  // For each plane, the bits of its last block, and the word that those left open.
  Block spilt[most];
  Block open[most];
  for (std::size_t i = 0; i < count; ++i) spilt[i] = open[i] = Block{};
  std::size_t place = 0;
  // A last turn with no bits writes what is open.
  for (std::size_t word = 0; word <= words; word += block_words) {
    const std::size_t from = std::min(word, words - block_words);
    const Block kept = word < words ? load(mask + word) : Block{};
    const Network network(kept);
    const Block ends = running_sums(count_lanes(kept)) + place % 64;
    const Block starts = lanes_up<1>(ends, Block{} + place % 64);
    // For each word of the result, the last lane that starts in it or before, and the same for the word
    // before.
    const Block numbers{0, 1, 2, 3, 4, 5, 6, 7};
    Block last = Block{} - 1;
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < block_words; ++lane)
      last -= reinterpret_cast<Block>(take_lanes(starts >> 6, Block{} + lane) <= numbers);
    const Block previous = lanes_up<1>(last, Block{} + block_words);
    // The open word goes to the first lane. Lanes from 8 up are zeros.
    const Block opening = Block{ends[7] / 64, 8, 8, 8, 8, 8, 8, 8};
    for (std::size_t i = 0; i < count; ++i) {
      __builtin_prefetch(in[i] + from + ahead_words);
      const Block bits = network.close_up(load(in[i] + from));
      const Block spill = shift_right(bits, 64 - (starts & 63));
      const Block sums = running_sums((bits << (starts & 63)) | lanes_up<1>(spill, spilt[i]) | open[i]);
      const Block result = take_lanes(sums, last) - take_lanes(sums, previous);
      store(out[i] + place / 64, result);
      spilt[i] = spill;
      open[i] = take_lanes(result, opening);
    }
    place += ends[7] - place % 64;
  }
}

inline void extract_planes(Plane mask, std::size_t words, const Plane* in, Word* const* out,
                           std::size_t count) noexcept {
  if (count < least_planes_for_a_network) return extract<Instructions>(mask, words, in, out, count);
  constexpr std::size_t most = 36;
  for (std::size_t done = 0; done < count; done += most)
    extract_some<most>(mask, words, in + done, out + done, std::min(most, count - done));
}
