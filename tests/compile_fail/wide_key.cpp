// error: use bsi::BucketedVector
#include <bsi/bsi.hpp>

bsi::Vector<std::uint64_t, std::int64_t> vector;
