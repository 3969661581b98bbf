// error: bsi::cast<V>
// Every call has the same fault, which the compiler reports once.
#include <bsi/bsi.hpp>
#include <bsi/expression.hpp>
#include <tuple>

auto all(bsi::Vector<std::uint32_t, std::int32_t> a, const bsi::Vector<std::int32_t, double>& b) {
  const auto mask = a.keys();
  const auto lazy = bsi::lazy(a);
  return std::make_tuple(a + b, a - b, a * b, a / b, a += b, a -= b, a *= b, a /= b, a == b, a != b,
                         minimum(a, b), maximum(a, b), equal(a, b), not_equal(a, b), less(a, b),
                         less_equal(a, b), greater(a, b), greater_equal(a, b), dot(a, b), dot(a, b, mask),
                         covariance(a, b), covariance(a, b, mask), correlation(a, b), correlation(a, b, mask),
                         lazy + b, lazy * bsi::lazy(b), minimum(lazy, b), less(lazy, b), dot(lazy, b),
                         dot(lazy, b, mask));
}
