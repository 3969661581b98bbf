// A program of its own, since it replaces operator new.
#include <malloc.h>

#include <cstdlib>
#include <new>
#include <numeric>

#include "bsi/clickhouse.hpp"
#include "bsi/expression.hpp"
#include "bsi/index.hpp"
#include "support/check.hpp"

namespace {

std::int64_t live_allocations = 0;
/// The allocation that brings this to zero fails.
std::int64_t countdown = -1;
std::size_t live_bytes = 0;
std::size_t peak_bytes = 0;

}  // namespace

[[gnu::noinline]] void* operator new(std::size_t size) {
  void* const memory = --countdown == 0 ? nullptr : std::malloc(std::max<std::size_t>(size, 1));
  if (memory == nullptr) throw std::bad_alloc();
  ++live_allocations;
  peak_bytes = std::max(peak_bytes, live_bytes += ::malloc_usable_size(memory));
  return memory;
}

// A sanitizer would otherwise supply its own, whose memory the operator below cannot free.
[[gnu::noinline]] void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept try {
  return operator new(size);
} catch (const std::bad_alloc&) {
  return nullptr;
}

[[gnu::noinline]] void operator delete(void* memory) noexcept {
  if (memory == nullptr) return;
  --live_allocations;
  live_bytes -= ::malloc_usable_size(memory);
  std::free(memory);
}

[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept {
  operator delete(memory);
}

namespace {

using namespace check;

/// Fails each allocation of a change in turn. Nothing may leak, and the subject may not change.
void fail_each_allocation(const Ints& start, const std::function<void(Ints&)>& change) {
  for (std::int64_t failing = 1;; ++failing) {
    const std::int64_t live = live_allocations;
    bool failed = false;
    {
      Ints subject = start;
      countdown = failing;
      try {
        change(subject);
      } catch (const std::bad_alloc&) {
        failed = true;
      }
      countdown = -1;
      ASSERT_TRUE(!failed || subject == start) << "allocation " << failing;
    }
    ASSERT_EQ(live_allocations, live) << "allocation " << failing;
    if (!failed) {
      EXPECT_GT(failing, 1);
      return;
    }
  }
}

Ints sample(std::uint64_t seed) {
  cases::Random random(seed);
  model::Keys keys;
  std::int64_t base = 0;
  for (const auto shape :
       {cases::Shape::low_cluster, cases::Shape::medium, cases::Shape::short_runs, cases::Shape::few}) {
    cases::add_keys(keys, base += 65536, shape, random);
  }
  model::Rows rows;
  for (const std::int64_t key : keys) rows.emplace_back(key, cases::below(random, 200) - 100);
  return vector_of<Ints>(rows);
}

TEST(Allocation, AFailureLeaksNothingAndChangesNothing) {
  const Ints other = sample(2);
  auto columns = other.to_columns();
  std::reverse(columns.keys.begin(), columns.keys.end());
  const std::vector<std::function<void(Ints&)>> changes{
      [&](Ints& v) { v = other; },
      [&](Ints& v) { v = Ints::from_columns(columns.keys, columns.values); },
      [&](Ints& v) { v += other; },
      [&](Ints& v) { v *= other; },
      [&](Ints& v) { v /= other; },
      [&](Ints& v) {
        v = bsi::filter(v, bsi::less(v, other) ^ bsi::is_in(v, {1, 2}));
      },
      [&](Ints& v) {
        v = Ints{{1, bsi::dot(v, other).as<std::int64_t>()}};
      },
      [&](Ints& v) {
        v = bsi::evaluate(bsi::filter(bsi::lazy(v) * other + 1, bsi::less(bsi::lazy(v), -70)));
      },
      [&](Ints& v) { v = Ints::from_pairs(v); },
      [&](Ints& v) { v = bsi::deserialize<Ints>(bsi::serialize(other)); },
      [&](Ints& v) { v = bsi::clickhouse::from_state<Ints>(bsi::clickhouse::to_state(other)); },
      [&](Ints& v) {
        v = bsi::add_all(std::array{std::cref(v), std::cref(other)}, bsi::top_k(v, 500));
      },
      [&](Ints& v) { v.set(5, INT64_MIN / 3); },
      [&, key = sample(1).begin()->first](Ints& v) { v.set(key, INT64_MAX); },
      [&](Ints& v) { v.add(2 * 65536 + 1, 1L << 40); },
      [&, key = other.keys().to_keys().end()[-50]](Ints& v) { v.set(key ^ 0x8000, 127); },
  };
  for (const auto& change : changes) fail_each_allocation(sample(1), change);
}

TEST(Allocation, WaitingUpdatesSurviveAFailedRead) {
  // A few are made by unpacking their chunks, and many in a pass.
  for (const std::uint32_t count : {3U, 100U}) {
    const auto edited = [count] {
      Ints vector = sample(1);
      for (std::uint32_t i = 0; i < count; ++i) vector.add((1 + i % 4) * 65536 + 40001 + i, 300);
      return vector;
    };
    const Ints expected = edited();
    bool failed = true;
    for (std::int64_t failing = 1; failed; ++failing) {
      const Ints vector = edited();
      countdown = failing;
      try {
        static_cast<void>(bsi::count(vector));
      } catch (const std::bad_alloc&) {
        EXPECT_EQ(countdown, 0);
      }
      failed = std::exchange(countdown, -1) <= 0;
      ASSERT_TRUE(vector.size() == expected.size() && vector == expected) << "allocation " << failing;
    }
  }
}

std::size_t peak_of(const std::function<void()>& work) {
  const std::size_t before = peak_bytes = live_bytes;
  work();
  return peak_bytes - before;
}

TEST(Allocation, ALazySumMakesNoVector) {
  // Its memory is that of one frame, however many chunks there are and however long the tree is.
  const auto peak_for = [](std::uint32_t chunks, int steps) {
    std::vector<std::uint32_t> keys(chunks << 16);
    std::iota(keys.begin(), keys.end(), 0);
    std::vector<std::int64_t> values(keys.size());
    std::generate(values.begin(), values.end(),
                  [random = cases::Random(1)]() mutable { return cases::below(random, 60'000); });
    const Ints a = Ints::from_columns(keys, values);
    auto value = (bsi::lazy(a) + 1) * a;
    for (int step = 0; step < steps; ++step) value -= a;
    return peak_of([&] { static_cast<void>(bsi::sum(value, bsi::greater(bsi::lazy(a), 4000))); });
  };
  const std::size_t one_frame = peak_for(1, 1);
  EXPECT_LT(peak_for(32, 1), one_frame + 4096);
  EXPECT_LT(peak_for(1, 1000), std::size_t{32} << 20);
}

TEST(Allocation, FewKeysUnderLongMasksDoNotListThem) {
  constexpr std::uint32_t chunks = 256;
  bsi::RoaringBitmap low;
  bsi::RoaringBitmap high;
  std::vector<std::uint32_t> keys;
  for (std::uint32_t start = 0; start < chunks << 16; start += 1 << 16) {
    low.addRange(start, start + 60'000);
    high.addRange(start + 100, start + 60'100);
    keys.push_back(start + 500);
  }
  const Ints few = Ints::from_columns(keys, std::vector<std::int64_t>(chunks, 3));
  const auto one = bsi::Mask<std::uint32_t>::from_roaring(low);
  const auto other = bsi::Mask<std::uint32_t>::from_roaring(high);
  EXPECT_LT(peak_of([&] { EXPECT_EQ(bsi::sum(bsi::lazy(few), bsi::lazy(one) & other), 3 * chunks); }),
            std::size_t{2} << 20);
}

TEST(Allocation, ReadersStayWithinTheirStatedBounds) {
  // The inputs that grow most: a container for each key, and a few runs that do not look like runs.
  bsi::RoaringBitmap lone;
  bsi::RoaringBitmap runs;
  for (std::uint64_t chunk = 0; chunk < 65536; ++chunk) lone.add(static_cast<std::uint32_t>(chunk << 16));
  for (std::uint64_t start = 1; start < (1 << 25); start += 8192) runs.addRange(start, start + 5000);
  for (const bsi::RoaringBitmap& keys : {lone, runs}) {
    for (const std::int64_t value : {0, 1, 255, -1, -128}) {
      using V = bsi::Vector<std::uint32_t, std::int8_t>;
      const V vector = bsi::to_vector<V>(Mask::from_roaring(keys)) * value;
      const auto file = bsi::serialize(vector);
      const auto state = bsi::clickhouse::to_state(vector);
      EXPECT_LT(peak_of([&] { static_cast<void>(bsi::deserialize<V>(file)); }), 16 * file.size() + (1 << 20));
      EXPECT_LT(peak_of([&] { static_cast<void>(bsi::clickhouse::from_state<V>(state)); }),
                (value < 0 ? V::int_bits : 1) * 32 * state.size() + (4 << 20));
    }
  }
}

TEST(Allocation, OneWideChunkDoesNotSizeEveryLayerForAllChunks) {
  using V = bsi::Vector<std::uint32_t, std::uint64_t>;
  bsi::Builder<V> builder;
  for (std::uint32_t key = 0; key < 30'000; ++key) builder.add(key, UINT64_MAX);
  for (std::uint32_t chunk = 1; chunk < 65536; ++chunk) builder.add(chunk << 16, 1);
  const auto state = bsi::clickhouse::to_state(builder.finish());
  EXPECT_LT(peak_of([&] { static_cast<void>(bsi::clickhouse::from_state<V>(state)); }),
            32 * state.size() + (4 << 20));
}

TEST(Allocation, EncodingsAndIndexesAreReadWithinTheirStatedBounds) {
  std::vector<std::uint32_t> numbers(100'000);
  std::iota(numbers.begin(), numbers.end(), 0);
  bsi::Encoding<std::string> names(65536);
  for (const std::uint32_t number : numbers)
    names.encode(std::string(reinterpret_cast<const char*>(&number), 3));
  const auto check_bound = []<class T>(const T& object) {
    const auto file = bsi::serialize(object);
    EXPECT_LT(peak_of([&] { static_cast<void>(bsi::deserialize<T>(file)); }), 96 * file.size() + (8 << 20));
  };
  check_bound(names);
  check_bound(bsi::Index<std::uint32_t, std::uint32_t>::from_columns(
      numbers, numbers, {.encoding = bsi::IndexEncoding::equality}));
}

TEST(Allocation, ABuilderKeepsItsRowsThroughAFailure) {
  const Ints expected = sample(1);
  const auto columns = expected.to_columns();
  const auto failing_once = [](std::int64_t failing, const std::function<void()>& step) {
    countdown = failing;
    try {
      step();
    } catch (const std::bad_alloc&) {
      step();
    }
    return std::exchange(countdown, -1) <= 0;
  };
  bool failed = true;
  for (std::int64_t failing = 1; failed; ++failing) {
    bsi::Builder<Ints> builder;
    Ints built;
    builder.add(columns.keys.back(), 0);
    failed = failing_once(failing, [&] { builder.append(columns.keys, columns.values); });
    failed = failing_once(failing, [&] { built = builder.finish(); }) || failed;
    ASSERT_EQ(built, expected) << "allocation " << failing;
  }
}

}  // namespace
