// The kernels that move bits and merge keys, against loops that take one at a time.
#include "support/check.hpp"

namespace {

using bsi::detail::Word;
using Bits = std::vector<Word>;

bool bit_at(const Bits& bits, std::size_t at) { return ((bits[at / 64] >> (at % 64)) & 1) != 0; }

/// Stretches of words that are empty, full, thin or even.
Bits random_bits(cases::Random& random, std::size_t words) {
  Bits bits(words);
  std::uint64_t kind = 0;
  for (Word& word : bits) {
    if (random() % 4 == 0) kind = random() % 5;
    const Word any = random();
    word = std::array<Word, 5>{0, ~Word{0}, any, any & random() & random() & random(), any | random()}[kind];
  }
  return bits;
}

TEST(Kernels, CopyBitsTouchesNothingElse) {
  cases::Random random(1);
  for (int turn = 0; turn < 2000; ++turn) {
    const std::size_t first = random() % 130;
    const std::size_t place = random() % 130;
    const std::size_t count = 1 + random() % (turn % 2 == 0 ? 70 : 1500);
    const Bits from = random_bits(random, (first + count + 63) / 64);
    const Bits before = random_bits(random, (place + count + 63) / 64);
    Bits to = before;
    bsi::detail::active_kernels().copy_bits(from.data(), first, to.data(), place, count);
    for (std::size_t at = 0; at < 64 * to.size(); ++at)
      ASSERT_EQ(bit_at(to, at),
                at < place ? bit_at(before, at) : at < place + count && bit_at(from, first + at - place));
  }
}

TEST(Kernels, ProbeFindsEachOffsetAtAnySpacing) {
  cases::Random random(9);
  for (int turn = 0; turn < 400; ++turn) {
    const Bits bitset = random_bits(random, 1024);
    const std::uint64_t spacing = std::uint64_t{1} << (random() % 11);
    std::vector<std::uint16_t> offsets;
    for (std::uint64_t at = turn % 2 == 0 ? 0 : random() % 65536; at < 65536;
         at += 1 + random() % (random() % 200 == 0 ? 5000 : spacing))
      offsets.push_back(static_cast<std::uint16_t>(at));
    Bits found((offsets.size() + 63) / 64, ~Word{0});
    bsi::detail::active_kernels().probe(offsets.data(), offsets.size(), bitset.data(), found.data());
    for (std::size_t at = 0; at < 64 * found.size(); ++at)
      ASSERT_EQ(bit_at(found, at), at < offsets.size() && bit_at(bitset, offsets[at]));
  }
}

TEST(Kernels, ExtractAndDepositFollowTheMask) {
  cases::Random random(2);
  for (int turn = 0; turn < 150; ++turn) {
    const std::size_t words = 8 * (1 + random() % 5);
    const std::size_t count = std::array<std::size_t, 5>{1, 3, 4, 7, 40}[random() % 5];
    const std::size_t first = random() % 200;
    const Bits mask = random_bits(random, words);
    std::vector<Bits> in, closed, dealt;
    std::vector<const Word*> inputs;
    std::vector<Word*> closed_planes, dealt_planes;
    for (std::size_t i = 0; i < count; ++i) {
      inputs.push_back(in.emplace_back(random_bits(random, words + 13)).data());
      closed_planes.push_back(closed.emplace_back(words + 8, ~Word{0}).data());
      dealt_planes.push_back(dealt.emplace_back(words, ~Word{0}).data());
    }
    bsi::detail::active_kernels().extract(mask.data(), words, inputs.data(), closed_planes.data(), count);
    bsi::detail::active_kernels().deposit(mask.data(), words, inputs.data(), first, dealt_planes.data(),
                                          count);
    for (std::size_t i = 0; i < count; ++i) {
      std::size_t rank = 0;
      for (std::size_t at = 0; at < 64 * words; rank += bit_at(mask, at++) ? 1U : 0U) {
        ASSERT_EQ(bit_at(dealt[i], at), bit_at(mask, at) && bit_at(in[i], first + rank));
        ASSERT_TRUE(!bit_at(mask, at) || bit_at(closed[i], rank) == bit_at(in[i], at));
      }
      for (; rank % 512 != 0; ++rank) ASSERT_FALSE(bit_at(closed[i], rank));
    }
  }
}

TEST(Kernels, MergeAgreesWithTheStandardLibrary) {
  using bsi::detail::merge_reach;
  cases::Random random(3);
  for (int turn = 0; turn < 1000; ++turn) {
    const std::uint32_t base = turn % 2 == 0 ? 0 : 0xFFFF0000;
    std::array<std::vector<std::uint32_t>, 2> lists;
    std::vector<std::pair<std::uint32_t, bool>> expected;
    for (const bool second : {false, true}) {
      std::uint32_t position = base + (random() % 2 == 0 ? 0 : 300);
      const std::uint64_t gap = 1 + random() % 6;
      for (std::size_t size = random() % (turn % 3 == 0 ? 20 : 300); size > 0;
           --size, position += static_cast<std::uint32_t>(1 + random() % gap)) {
        lists[second].push_back(position);
        expected.emplace_back(position, second);
      }
      lists[second].resize(lists[second].size() + 64, base + merge_reach);
    }
    std::sort(expected.begin(), expected.end());
    const std::size_t words = (expected.size() + 63) / 64;
    std::vector<std::uint32_t> tagged(64 * words + 1);
    std::vector<std::uint16_t> offsets(64 * words);
    Bits second(words), shared(words);
    bsi::detail::active_kernels().merge({lists[0].data(), lists[0].size() - 64},
                                        {lists[1].data(), lists[1].size() - 64}, base,
                                        {tagged.data() + 1, offsets.data(), second.data(), shared.data()});
    for (std::size_t i = 0; i < expected.size(); ++i) {
      const auto [position, side] = expected[i];
      ASSERT_EQ(std::tuple(base + offsets[i], bit_at(second, i), bit_at(shared, i)),
                std::tuple(position, side, std::ranges::binary_search(expected, std::pair(position, !side))));
    }
  }
}

}  // namespace
