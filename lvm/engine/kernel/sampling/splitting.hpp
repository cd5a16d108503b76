// Unbiased estimates of a small unreliability: multilevel splitting, beside a list of known cuts.
//
// Every element starts suspect, and is cleared at a random time, so that at time t it is still
// suspect with chance q^t. At time 1 the state is a true sample. On the way, the states that can
// no longer fail are replaced by copies of the others, and the copies are shaken apart.
//
// Clearing a binate element can fail a system. So either a state passes while it *possibly*
// fails, or it must *surely* fail, and the binate elements are left as they are: weights then
// make up for the change in their law, which starts from a common chance of being suspect.
#pragma once

#include "sampling/ternary.hpp"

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
  // Binate elements are weighed if they have a `start` above zero.
  Population(Ternary& logic, int words, double start, Word seed);

  // Runs through stages that about a third of the states pass, and returns them. The last is at
  // time 1; there are none if no state passes at the start.
  Vector<Stage> explore();
  // The chance that the system fails and no cut of `known` has.
  Estimate estimate(const Vector<Stage>& stages, const Cuts& known);

  // The share of the states that do fail.
  double failed_share();
  const Lanes& states() const { return states_; }

 private:
  bool weighed(int element) const { return how_ == Fails::kSurely && logic_.binate(element); }
  double suspicion(int element, double time) const;
  int shakes() const;
  double advance(double time);
  double evenness() const;
  void branch();
  double shake(double share);

  Ternary& logic_;
  double start_;
  Fails how_;
  Random random_;
  Lanes states_, trial_;
  Words passed_;
  // Of each lane of the step last tried; zero unless it passed.
  Vector<double> weights_;
  double time_ = 0, trial_time_ = 0;
};

// The start for binate elements at which the system fails most often; zero if it never does.
double best_start(Ternary& logic, int words, Word seed);

// The chance that the system fails and some cut of `known` has, by Karp and Luby's method.
Estimate estimate_known(Ternary& logic, const Cuts& known, int words, Word seed);

}  // namespace lvm::sampling
