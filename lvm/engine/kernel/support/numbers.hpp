// The kinds of number that a compiled system can be evaluated in.
//
// A ring has a `Value`, `zero()`, `one()`, `add_product(sum, a, b)` and `settle(pair)`.
// No pass subtracts one probability from another, so small results keep their precision.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "support/budget.hpp"

namespace lvm {

template <class Value>
struct Pair {
  Value works, fails;

  Pair negated_if(bool negate) const { return negate ? Pair{fails, works} : *this; }
};

// A double-double: about 32 digits, for significances that cancel in 16.
struct Precise {
  double high = 0, low = 0;

  Precise(double value = 0) : high(value) {}
  Precise(double large, double small) : high(large + small), low(small - (high - large)) {}
  explicit operator double() const { return high; }

  friend Precise operator+(Precise a, Precise b) {
    const double sum = a.high + b.high, part = sum - a.high;
    return {sum, (a.high - (sum - part)) + (b.high - part) + (a.low + b.low)};
  }
  friend Precise operator-(Precise a, Precise b) { return a + Precise(-b.high, -b.low); }
  friend Precise operator*(Precise a, Precise b) {
    const double product = a.high * b.high;
    const double a1 = upper_half(a.high), a2 = a.high - a1;
    const double b1 = upper_half(b.high), b2 = b.high - b1;
    const double error = ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2;
    return {product, error + (a.high * b.low + a.low * b.high)};
  }

 private:
  static double upper_half(double value) {
    const double scaled = value * 134217729.0;
    return scaled - (scaled - value);
  }
};

template <class Real>
struct Reals {
  using Value = Real;
  Real zero() const { return 0.0; }
  Real one() const { return 1.0; }
  void add_product(Real& sum, Real a, Real b) const { sum = sum + a * b; }

  // The smaller side is the more exact: derive the larger from it.
  void settle(Pair<Real>& pair) const {
    if (double(pair.works) < double(pair.fails)) {
      pair.fails = one() - pair.works;
    } else {
      pair.works = one() - pair.fails;
    }
  }
};

constexpr int kLanes = 8;

// Several points at once, for vector instructions.
struct Lanes {
  using Value = std::array<double, kLanes>;
  Value zero() const { return {}; }
  Value one() const {
    Value ones;
    ones.fill(1);
    return ones;
  }
  void add_product(Value& sum, const Value a, const Value b) const {
    for (int lane = 0; lane < kLanes; ++lane) sum[lane] += a[lane] * b[lane];
  }
  void settle(Pair<Value>& pair) const {
    for (int lane = 0; lane < kLanes; ++lane) {
      Pair<double> one{pair.works[lane], pair.fails[lane]};
      Reals<double>().settle(one);
      pair.works[lane] = one.works;
      pair.fails[lane] = one.fails;
    }
  }
};

// Several points at once modulo an odd prime below 2^31, in Montgomery's form.
class Residues {
 public:
  using Value = std::array<std::uint32_t, kLanes>;

  explicit Residues(std::uint32_t prime) : prime_(prime), inverse_(prime) {
    for (int step = 0; step < 4; ++step) inverse_ *= 2 - prime * inverse_;
    inverse_ = 0 - inverse_;
  }

  std::uint32_t encode(std::uint64_t number) const {
    return static_cast<std::uint32_t>((number % prime_ << 32) % prime_);
  }
  std::uint32_t decode(std::uint32_t residue) const { return reduce(residue); }

  Value zero() const { return {}; }
  Value one() const {
    Value ones;
    ones.fill(encode(1));
    return ones;
  }
  void add_product(Value& sum, const Value a, const Value b) const {
    const Residues ring = *this;  // a copy cannot alias `sum`, which lets the loop vectorise
    for (int lane = 0; lane < kLanes; ++lane) {
      sum[lane] = ring.fold(sum[lane] + ring.reduce(std::uint64_t{a[lane]} * b[lane]));
    }
  }
  void settle(Pair<Value>&) const {}

 private:
  std::uint32_t fold(std::uint32_t value) const { return std::min(value, value - prime_); }
  std::uint32_t reduce(std::uint64_t product) const {
    const std::uint32_t multiple = static_cast<std::uint32_t>(product) * inverse_;
    return fold(static_cast<std::uint32_t>((product + std::uint64_t{multiple} * prime_) >> 32));
  }

  std::uint32_t prime_, inverse_;
};

// Bounds on a polynomial: its least and greatest degree, and log2 of its summed coefficients.
struct Shape {
  double least, greatest, bits;
};

struct Shapes {
  using Value = Shape;
  Shape zero() const { return {kInfinity, -kInfinity, -kInfinity}; }
  Shape one() const { return {0, 0, 0}; }
  void add_product(Shape& sum, Shape a, Shape b) const {
    const double bits = a.bits + b.bits;
    if (bits == -kInfinity) return;
    sum.least = std::min(sum.least, a.least + b.least);
    sum.greatest = std::max(sum.greatest, a.greatest + b.greatest);
    sum.bits = std::max(sum.bits, bits) + std::log2(1 + std::exp2(-std::abs(sum.bits - bits)));
  }
  void settle(Pair<Shape>&) const {}
};

// A module's chances given that one input works, or has failed, and their difference.
struct Conditional {
  Pair<double> up{0, 0}, down{0, 0};
  double significance = 0;
  // The size of the terms that `significance` is a difference of.
  double scale = 0;
};

// Sums a `Conditional` over the places where a module branches on the input.
template <class Real>
class Branchings {
 public:
  // With probability `mass` the module gets here, and goes on to `up` or to `down`.
  void add(Real mass, const Pair<Real>& up, const Pair<Real>& down, bool differ) {
    const double weight = double(mass);
    sums_.up.works += weight * double(up.works);
    sums_.up.fails += weight * double(up.fails);
    sums_.down.works += weight * double(down.works);
    sums_.down.fails += weight * double(down.fails);
    if (!differ) return;
    const double works = double(up.works) + double(down.works);
    const double fails = double(up.fails) + double(down.fails);
    const Real gain = works < fails ? up.works - down.works : down.fails - up.fails;
    significance_ = significance_ + mass * gain;
    sums_.scale += weight * std::min(works, fails);
  }

  Conditional total() const {
    Conditional result = sums_;
    result.significance = double(significance_);
    return result;
  }

 private:
  Conditional sums_;
  Real significance_ = 0.0;
};

}  // namespace lvm
