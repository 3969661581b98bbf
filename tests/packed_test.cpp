// Thin chunks, whose layers are packed by rank, alone and beside every other form.
#include <map>
#include <numeric>
#include <set>

#include "support/check.hpp"

namespace {

using namespace check;
using bsi::detail::thin_limit;
using model::Int;

/// `size` distinct keys of a chunk.
void add_exactly(model::Keys& keys, std::int64_t chunk, std::int64_t size, cases::Random& random) {
  for (std::int64_t offset = 0; size > 0; ++offset) {
    if (cases::below(random, 65536 - offset) >= size) continue;
    keys.push_back(chunk * 65536 + offset);
    --size;
  }
}

enum class Terrain { lone, hashed, medium, bitsets, runs, crossover, mixed };
constexpr std::array terrains{Terrain::lone, Terrain::hashed,    Terrain::medium, Terrain::bitsets,
                              Terrain::runs, Terrain::crossover, Terrain::mixed};

/// All start in chunk 0, so any two meet. Most have ranks in more than one container.
model::Keys keys_of(Terrain terrain, cases::Random& random) {
  model::Keys keys;
  const auto each = [&](std::int64_t chunks, cases::Shape shape) {
    for (std::int64_t chunk = 0; chunk < chunks; ++chunk) cases::add_keys(keys, chunk * 65536, shape, random);
  };
  switch (terrain) {
    case Terrain::lone:
      for (std::int64_t key = 0; key <= UINT32_MAX;
           key += 1 + cases::below(random, key < 900'000 ? 20'000 : 3'000'000))
        keys.push_back(key);
      break;
    case Terrain::hashed:
      // Multiples of 16, so that two vectors share some.
      for (std::int64_t key = 0; keys.size() < 70'000; key += 16 + 16 * cases::below(random, 200))
        keys.push_back(key);
      break;
    case Terrain::medium:
      for (std::int64_t chunk = 0; chunk < 20; ++chunk)
        add_exactly(keys, chunk, 2800 + cases::below(random, 1500), random);
      break;
    case Terrain::bitsets:
      each(8, cases::Shape::light_bitset);
      break;
    case Terrain::runs:
      for (std::int64_t key = 0; keys.size() < 70'000; key += cases::below(random, 30'000)) {
        for (std::int64_t length = cases::below(random, 1500); length >= 0; --length) keys.push_back(key++);
      }
      break;
    case Terrain::crossover:
      for (std::int64_t chunk = 0; chunk < 4; ++chunk)
        add_exactly(keys, chunk, thin_limit - 1 + chunk % 3, random);
      break;
    case Terrain::mixed:
      for (std::int64_t chunk = 0; chunk < 14; ++chunk)
        cases::add_keys(keys, chunk * 65536,
                        cases::shapes[random() % (cases::shapes.size() - (chunk > 3 ? 2 : 0))], random);
  }
  return keys;
}

model::Rows rows_of(Terrain terrain, cases::Random& random) {
  return cases::random_rows(keys_of(terrain, random), {static_cast<int>(2 + random() % 11), 0, true}, random);
}

/// Edits some keys, which unpacks their chunks and leaves ranks unused.
void loosen(Ints& vector, model::Rows& rows, cases::Random& random) {
  for (int turn = 0; turn < 3 && !rows.empty(); ++turn) {
    const auto row = rows.begin() + cases::below(random, std::ssize(rows));
    vector.erase(row->first);
    rows.erase(row);
  }
}

void expect_binary_operations(const Ints& a, const Ints& b, const model::Rows& x, const model::Rows& y) {
  const auto expected = [&](const std::function<model::Exact(Int, Int)>& operation) {
    return model::pointwise(x, y, model::layout_of<Ints>, bsi::Overflow::wrap, operation).rows;
  };
  const Ints difference = a - b;
  EXPECT_TRUE(holds(difference, expected(std::minus<Int>{})));
  EXPECT_TRUE(bsi::detail::slices_of(difference).is_tight());
  EXPECT_TRUE(holds(a * b, expected(std::multiplies<Int>{})));
  EXPECT_TRUE(holds_keys(bsi::less(a, b), model::keys_where(x, y, std::less{})));

  const model::Rows shared = model::within(x, y);
  const Mask mask = b.keys();
  EXPECT_TRUE(holds(bsi::filter(a, mask), shared));
  EXPECT_TRUE(holds_keys(a.keys() & mask, model::keys_of(shared)));
  EXPECT_EQ((a.keys() - mask).size(), x.size() - shared.size());
  Int dot = 0;
  Int masked = 0;
  model::join(x, y, [&](std::int64_t, const Int* left, const Int* right) {
    dot += model::or_zero(left) * model::or_zero(right);
    if (right != nullptr && *right < 1) masked += model::or_zero(left) * *right;
  });
  EXPECT_EQ(bsi::dot(a, b), static_cast<std::int64_t>(dot));
  EXPECT_EQ(bsi::dot(a, b, bsi::less(b, 1)), static_cast<std::int64_t>(masked));

  model::Rows top = shared;
  std::stable_sort(top.begin(), top.end(), [](const auto& p, const auto& q) { return p.second > q.second; });
  top.resize(std::min<std::size_t>(top.size(), 77));
  std::sort(top.begin(), top.end());
  EXPECT_TRUE(holds_keys(bsi::top_k(a, 77, mask), model::keys_of(top)));
}

TEST(Packed, AnyFormMeetsAnyOther) {
  cases::Random random(1);
  for (const Terrain first : terrains) {
    const model::Rows x = rows_of(first, random);
    const Ints a = vector_of<Ints>(x);
    ASSERT_TRUE(holds(a, x));
    for (const Terrain second : terrains) {
      SCOPED_TRACE(testing::Message() << static_cast<int>(first) << " with " << static_cast<int>(second));
      model::Rows y = rows_of(second, random);
      Ints b = vector_of<Ints>(y);
      if (random() % 2 == 0) loosen(b, y, random);
      expect_binary_operations(a, b, x, y);
    }
    const model::Rows same_keys = cases::random_rows(model::keys_of(x), {9, 0, true}, random);
    expect_binary_operations(a, vector_of<Ints>(same_keys), x, same_keys);
  }
}

TEST(Packed, OperandsThatAreFullInDifferentChunksMeet) {
  // In each chunk one has few keys, so chunks could share a frame, yet neither has few in all.
  cases::Random random(12);
  for (const std::int64_t size : {65536, 30000, 8192, 4096}) {
    std::array<model::Keys, 2> keys;
    for (std::int64_t chunk = 0; chunk < 40 && chunk * size < 400'000; ++chunk) {
      add_exactly(keys[chunk % 2 == 0 ? 0 : 1], chunk, size, random);
      add_exactly(keys[chunk % 2 == 0 ? 1 : 0], chunk, 1 + cases::below(random, 40), random);
    }
    const model::Rows x = cases::random_rows(keys[0], {4, 0, true}, random);
    const model::Rows y = cases::random_rows(keys[1], {4, 0, true}, random);
    const Ints a = vector_of<Ints>(x);
    const Ints b = vector_of<Ints>(y);
    expect_binary_operations(a, b, x, y);
    EXPECT_EQ(bsi::count(a, b.keys()), model::within(x, y).size());
  }
}

TEST(Packed, OperandsThatLackDifferentChunksMeet) {
  cases::Random random(15);
  for (const bool odd : {false, true}) {
    std::vector<Ints> vectors;
    model::Rows all;
    for (const auto& [left, right] :
         {std::pair{0, 0}, {0, 3}, {15, 15}, {30, 1}, {60, 60}, {2, 97}, {99, 99}}) {
      SCOPED_TRACE(testing::Message() << left << " with " << right << (odd ? ", odd" : ""));
      const model::Rows x = cases::random_rows(cases::patchy_keys(random, left, odd), {7, 0, true}, random);
      model::Rows y = cases::random_rows(cases::patchy_keys(random, right, odd), {3, 0, true}, random);
      vectors.push_back(vector_of<Ints>(x));
      Ints b = vector_of<Ints>(y);
      if (odd) loosen(b, y, random);
      expect_binary_operations(vectors.back(), b, x, y);
      all.insert(all.end(), x.begin(), x.end());
    }
    EXPECT_TRUE(holds(bsi::add_all(vectors), model::build(all, model::layout_of<Ints>)));
  }
}

TEST(Packed, ReadsBetweenUpdatesUnpackAChunkOnce) {
  cases::Random random(13);
  for (const Terrain terrain : {Terrain::bitsets, Terrain::runs}) {
    const model::Keys keys = keys_of(terrain, random);
    Ints vector =
        bsi::to_vector<Ints>(vector_of<Ints>(cases::random_rows(keys, {1, 0, false}, random)).keys()) * 1023;
    const std::size_t built = vector.memory_bytes();
    for (std::uint32_t chunk = 0; chunk <= keys.back() / 65536; ++chunk) {
      std::uint32_t key = chunk * 65536;
      while (vector.contains(key)) ++key;
      vector.set(key, 1);
      ASSERT_EQ(bsi::sum(vector), 1023 * std::ssize(keys) + chunk + 1);
    }
    EXPECT_TRUE(std::ranges::all_of(bsi::detail::slices_of(vector).ranks_from(0),
                                    [](bsi::detail::Ranks ranks) { return ranks.size == 0; }));
    if (terrain == Terrain::runs) {
      EXPECT_LT(vector.memory_bytes(), built + 12 * keys.size()) << "the other layers stay runs";
    }
  }
}

TEST(Packed, EqualityIgnoresTheFormAndSeesEveryDigit) {
  cases::Random random(14);
  for (const Terrain terrain : terrains) {
    model::Rows rows = rows_of(terrain, random);
    Ints edited = vector_of<Ints>(rows);
    loosen(edited, rows, random);
    EXPECT_TRUE(edited == vector_of<Ints>(rows) && vector_of<Ints>(rows) == edited && edited == Ints(edited));
    Int& value = rows[static_cast<std::size_t>(cases::below(random, std::ssize(rows)))].second;
    for (const Int flip : {Int{1}, Int{1} << 20, Int{-1}}) {
      value ^= flip;
      EXPECT_TRUE(edited != vector_of<Ints>(rows) && vector_of<Ints>(rows) != edited);
      value ^= flip;
    }
  }
}

TEST(Packed, EveryReaderAgreesWithTheModel) {
  cases::Random random(2);
  for (const Terrain terrain : terrains) {
    model::Rows rows = rows_of(terrain, random);
    model::Rows shuffled = rows;
    std::shuffle(shuffled.begin(), shuffled.end(), random);
    Ints vector = vector_of<Ints>(shuffled);
    for (const bool is_edited : {false, true}) {
      if (is_edited) loosen(vector, rows, random);
      ASSERT_TRUE(holds(vector, rows));
      EXPECT_TRUE(std::equal(vector.begin(), vector.end(), rows.begin(), rows.end(),
                             [](const auto& own, const auto& row) {
                               return own.first == row.first && own.second == row.second;
                             }));
      EXPECT_TRUE(holds_keys(bsi::between(vector, -2, 5), model::keys_where(rows, {}, [](Int code, Int) {
                               return code >= -2 && code <= 5;
                             })));
      EXPECT_TRUE(holds_keys(vector.zero_keys(), model::keys_where(rows, {}, std::equal_to{})));
      EXPECT_TRUE(holds_keys(vector.layer(1),
                             model::keys_where(rows, {}, [](Int code, Int) { return (code & 2) != 0; })));

      model::Keys wanted;
      std::vector<std::optional<std::int64_t>> values;
      for (std::size_t i = rows.size() - 1; i > 0; i -= std::min<std::size_t>(i, 1 + random() % 300)) {
        wanted.insert(wanted.end(), {rows[i].first, rows[i].first - 1});
        values.emplace_back(rows[i].second);
        values.push_back(rows[i - 1].first == wanted.back() ? std::optional<std::int64_t>(rows[i - 1].second)
                                                            : std::nullopt);
        ASSERT_EQ(vector.get(wanted.back()), values.back());
      }
      EXPECT_EQ(bsi::gather(vector, wanted), values);

      model::Rows sorted = rows;
      std::stable_sort(sorted.begin(), sorted.end(),
                       [](const auto& p, const auto& q) { return p.second < q.second; });
      EXPECT_EQ(bsi::median(vector), static_cast<std::int64_t>(sorted[(sorted.size() - 1) / 2].second));
      EXPECT_EQ(
          bsi::sum(bsi::abs(vector)),
          std::accumulate(rows.begin(), rows.end(), std::int64_t{0}, [](std::int64_t sum, const auto& row) {
            return sum + std::abs(static_cast<std::int64_t>(row.second));
          }));
      for (const std::size_t count : {std::size_t{10}, rows.size() * 2 / 3}) {
        model::Rows least(sorted.begin(), sorted.begin() + static_cast<std::ptrdiff_t>(count));
        std::sort(least.begin(), least.end());
        EXPECT_TRUE(holds_keys(bsi::bottom_k(vector, count), model::keys_of(least)));
      }
    }
  }
}

TEST(Packed, ManyVectorsAddInOnePass) {
  cases::Random random(3);
  std::vector<Ints> vectors;
  model::Rows all;
  for (std::size_t i = 0; i < 11; ++i) {
    const model::Rows rows = rows_of(terrains[i < 7 ? i : i % 2], random);
    vectors.push_back(vector_of<Ints>(rows));
    all.insert(all.end(), rows.begin(), rows.end());
  }
  EXPECT_TRUE(holds(bsi::add_all(vectors), model::build(all, model::layout_of<Ints>)));
}

TEST(Packed, TheFirstOverflowOfAFrameIsNamed) {
  const Bytes vector{{5, 1}, {70'000, 200}, {900'000, 250}};
  EXPECT_ERROR(bsi::OverflowError, bsi::add(vector, 60, {.overflow = bsi::Overflow::check}), "key 70000 ");
  EXPECT_ERROR(bsi::OverflowError,
               bsi::multiply(vector, Bytes{{6, 9}, {900'000, 2}}, {.overflow = bsi::Overflow::check}),
               "key 900000 ");
}

TEST(Packed, AChunkCrossesTheLimitFromEitherSide) {
  cases::Random random(4);
  model::Keys keys;
  add_exactly(keys, 1, thin_limit + 1, random);
  const model::Rows full = cases::random_rows(keys, {9, 0, true}, random);
  const model::Rows thin(full.begin(), full.end() - 1);
  const Ints last = vector_of<Ints>({full.back()});
  const auto is_packed = [](const Ints& vector) { return bsi::detail::slices_of(vector).rank_end() > 0; };
  EXPECT_TRUE(is_packed(vector_of<Ints>(thin)) && !is_packed(vector_of<Ints>(full)));

  const Ints risen = vector_of<Ints>(thin) + last;
  const Ints fallen = bsi::filter(risen, risen.keys() - last.keys());
  EXPECT_TRUE(holds(risen, full) && !is_packed(risen) && holds(fallen, thin) && is_packed(fallen));
  Ints edited = fallen;
  for (int turn = 0; turn < 2; ++turn) {
    edited.set(full.back().first, static_cast<std::int64_t>(full.back().second));
    EXPECT_TRUE(edited == risen && risen == edited && edited != fallen);
    edited.erase(full.back().first);
    EXPECT_TRUE(edited == fallen && fallen == edited && edited != fallen + 1);
  }
}

TEST(Packed, LongSeriesOfEditsAgreeWithTheModel) {
  cases::Random random(5);
  for (const Terrain terrain : {Terrain::lone, Terrain::hashed, Terrain::runs, Terrain::mixed}) {
    const model::Rows start = rows_of(terrain, random);
    std::map<std::int64_t, Int> map(start.begin(), start.end());
    Int total = 0;
    for (const auto& row : start) total += row.second;
    Ints vector = vector_of<Ints>(start);
    for (int turn = 0; turn < 9000; ++turn) {
      const std::int64_t key = start[random() % start.size()].first ^ (turn % 3 == 0    ? 1
                                                                       : turn % 50 == 0 ? 0x10000
                                                                                        : 0);
      total -= map.contains(key) ? map[key] : 0;
      if (random() % 3 == 0) {
        ASSERT_EQ(vector.erase(key), map.erase(key) == 1);
      } else {
        vector.set(key, static_cast<std::int64_t>(map[key] = cases::below(random, 5000) - 100));
        total += map[key];
      }
      // A read after each edit makes them one by one, and a seldom one in a pass.
      if (turn < 800 ? bsi::count(vector) != map.size() : turn % 4000 == 0) {
        ASSERT_EQ(bsi::sum(vector), static_cast<std::int64_t>(total));
      }
      if (turn == 200 || turn == 799) {
        ASSERT_TRUE(holds(vector, {map.begin(), map.end()}));
      }
    }
    EXPECT_TRUE(holds(vector, {map.begin(), map.end()}));
    EXPECT_TRUE(vector == vector_of<Ints>({map.begin(), map.end()}));
  }
}

TEST(Packed, AThinVectorIsSmallerThanItsRows) {
  cases::Random random(6);
  for (const Terrain terrain : {Terrain::hashed, Terrain::medium}) {
    model::Rows rows;
    for (const std::int64_t key : keys_of(terrain, random)) rows.emplace_back(key, random() % 65536);
    EXPECT_LT(vector_of<Ints>(rows).memory_bytes(), 8 * rows.size() * 4 / 5);
  }
}

}  // namespace
