// The distribution of the total weight of the vertices that a two-way network leaves unfed.
#pragma once

#include "network/plan.hpp"
#include "support/numbers.hpp"

namespace lvm {

struct Term {
  std::int64_t weight;
  double chance;
};

// By rising weight.
using Distribution = Vector<Term>;

// States are dropped as soon as their chance is down to `cutoff`.
Distribution unfed_distribution(const Plan& plan, const Vector<Pair<double>>& inputs,
                                const Vector<std::int64_t>& weights, double cutoff);

}  // namespace lvm
