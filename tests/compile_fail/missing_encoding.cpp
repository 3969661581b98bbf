// error: OnlyBucketedTypesTakeTheirEncodingLast
#include <bsi/bucketed.hpp>
#include <bsi/io.hpp>

auto vector = bsi::load<bsi::BucketedVector<std::uint64_t, std::int32_t>>("monday.bsi");
