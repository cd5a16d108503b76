// The distribution of the total weight of the vertices that a two-way network leaves unfed.
#pragma once

#include "numbers.hpp"
#include "plan.hpp"

namespace lvm {

struct Term {
  std::int64_t weight;
  double chance;
};

// By rising weight, and without the terms whose chance is too small for a double.
using Distribution = Vector<Term>;

Distribution unfed_distribution(const Plan& plan, const Vector<Pair<double>>& inputs,
                                const Vector<std::int64_t>& weights);

}  // namespace lvm
