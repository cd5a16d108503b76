// Unbiased estimates of a small unreliability: multilevel splitting, beside a list of known cuts.
//
// Every element starts suspect, and is cleared at a random time, so that at time t it is still
// suspect with chance q^t. At time 1 the state is a true sample. On the way, the states that can
// no longer fail are replaced by copies of the others, and the copies are shaken apart.
#pragma once

#include "logic.hpp"

namespace lvm::sampling {

using Cuts = Vector<Vector<int>>;

struct Stage {
  double time;
  // The share of the elements that one shake draws anew.
  double shake;
};

struct Estimate {
  double value;
  // What one more failed sample would have added.
  double grain;
};

// States that may fail the system, drawn from their law at some time.
class Population {
 public:
  Population(Logic& logic, int words, Word seed);

  // Runs through stages that about a third of the states pass, and returns them. The last is at
  // time 1; there are none if the system cannot fail.
  Vector<Stage> explore();
  // The chance that the system fails and no cut of `known` has.
  Estimate estimate(const Vector<Stage>& stages, const Cuts& known);

  const Lanes& states() const { return states_; }

 private:
  double advance(double time);
  void branch();
  double shake(double share);

  Logic& logic_;
  Random random_;
  Lanes states_, trial_;
  Words passed_;
  double time_ = 0, trial_time_ = 0;
};

// The chance that the system fails and some cut of `known` has, by Karp and Luby's method.
Estimate estimate_known(Logic& logic, const Cuts& known, int words, Word seed);

}  // namespace lvm::sampling
