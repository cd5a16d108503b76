#include "splitting.hpp"

namespace lvm::sampling {
namespace {

// The shares of states that should pass a stage, and accept a shake.
constexpr double kFewestPassing = 0.25, kMostPassing = 0.42, kAccepted = 0.4;
constexpr int kShakes = 2, kBisections = 60;
constexpr double kNegligible = 1e-300;

double chance(double cost, double time) { return cost < kInfinity ? std::exp(-cost * time) : 0; }

// For each lane in which the system fails, calls `visit` with how many of the cuts have failed.
template <class Visit>
void each_failure(Logic& logic, const Lanes& states, const Cuts& cuts, Visit visit) {
  const Words fails = logic.failing(states, Fails::kSurely);
  for (int at = 0; at < states.words; ++at) {
    int counts[kLanes] = {};
    for (const Vector<int>& cut : cuts) {
      Word all = fails[at];
      for (auto member = cut.begin(); all && member != cut.end(); ++member) {
        all &= states.row(*member)[at];
      }
      each_lane(all, [&](int lane) { ++counts[lane]; });
    }
    each_lane(fails[at], [&](int lane) { visit(counts[lane]); });
  }
}

}  // namespace

Population::Population(Logic& logic, int words, Word seed)
    : logic_(logic), random_(seed), states_(logic.elements(), words), trial_(states_) {
  for (int element = 0; element < logic.elements(); ++element) {
    if (logic.cost(element) < kInfinity) std::fill_n(states_.row(element), words, kAll);
  }
}

// Tries the step to a later time. Returns the share of the states that may still fail.
double Population::advance(double time) {
  trial_ = states_;
  trial_time_ = time;
  for (int element = 0; element < logic_.elements(); ++element) {
    random_.thin(trial_.row(element), trial_.words, chance(logic_.cost(element), time - time_));
  }
  passed_ = logic_.failing(trial_, Fails::kPossibly);
  return static_cast<double>(count_lanes(passed_)) / trial_.size();
}

// Takes the step last tried. The states that passed share the lanes, by systematic resampling.
void Population::branch() {
  const std::int64_t parents = count_lanes(passed_), lanes = states_.size();
  const auto offset = static_cast<std::int64_t>(random_.uniform() * parents);
  // The children of a parent are adjacent, so it is enough to mark where each family starts and
  // ends: a running parity then fills it in.
  Vector<std::pair<int, int>> families(lanes);
  std::int64_t rank = 0;
  for (int at = 0; at < states_.words; ++at) {
    each_lane(passed_[at], [&](int lane) {
      families[at * kLanes + lane] = {(rank * lanes + offset) / parents,
                                      ((rank + 1) * lanes + offset) / parents};
      ++rank;
    });
  }
  Words edges(states_.words + 1);
  for (int element = 0; element < logic_.elements(); ++element) {
    std::fill(edges.begin(), edges.end(), 0);
    for (int at = 0; at < states_.words; ++at) {
      each_lane(trial_.row(element)[at] & passed_[at], [&](int lane) {
        const auto [first, end] = families[at * kLanes + lane];
        for (unsigned edge : {first, end}) edges[edge / kLanes] ^= Word{1} << edge % kLanes;
      });
    }
    Word inside = 0;
    for (int at = 0; at < states_.words; ++at) {
      Word word = edges[at];
      for (int shift = 1; shift < kLanes; shift *= 2) word ^= word << shift;
      states_.row(element)[at] = word ^= inside;
      inside = 0 - (word >> 63);
    }
  }
  time_ = trial_time_;
}

// A Metropolis step: draw some elements anew, and undo that where the system can no longer fail.
double Population::shake(double share) {
  const int words = states_.words;
  Words raised(words);
  trial_ = states_;
  for (int element = 0; element < logic_.elements(); ++element) {
    const double suspect = chance(logic_.cost(element), time_);
    Word *before = states_.row(element), *after = trial_.row(element);
    std::fill(raised.begin(), raised.end(), 0);
    random_.sprinkle(raised.data(), words, share * suspect);
    random_.thin(after, words, 1 - share * (1 - suspect));
    for (int at = 0; at < words; ++at) after[at] |= raised[at] & ~before[at];
  }
  const Words accepted = logic_.failing(trial_, Fails::kPossibly);
  for (int element = 0; element < logic_.elements(); ++element) {
    Word *before = states_.row(element), *after = trial_.row(element);
    for (int at = 0; at < words; ++at) before[at] ^= (before[at] ^ after[at]) & accepted[at];
  }
  return static_cast<double>(count_lanes(accepted)) / states_.size();
}

Vector<Stage> Population::explore() {
  Vector<Stage> stages;
  if (!count_lanes(logic_.failing(states_, Fails::kPossibly))) return stages;
  double step = 1, share = 0.5;
  for (double left = 1; time_ < 1 && left > kNegligible;) {
    double early = time_, late = kInfinity, time = std::min(1.0, time_ + step), passing;
    for (int turn = 0;; ++turn) {
      passing = advance(time);
      const bool too_few = passing<kFewestPassing, too_many = passing> kMostPassing && time < 1;
      if ((!too_few && !too_many) || (turn >= kBisections && passing > 0)) break;
      (too_few ? late : early) = time;
      time = std::min({1.0, (early + late) / 2, 2 * time - time_});
    }
    step = time - time_;
    left *= passing;
    branch();
    for (int turn = 0; turn < kShakes; ++turn) {
      share = std::min(1.0, share * std::exp(2 * (shake(share) - kAccepted)));
    }
    stages.push_back({time, share});
  }
  if (time_ < 1) stages.push_back({1, share});
  return stages;
}

Estimate Population::estimate(const Vector<Stage>& stages, const Cuts& known) {
  double grain = 1.0 / states_.size();
  for (const Stage& stage : stages) {
    const double passing = advance(stage.time);
    if (passing == 0) return {0, grain};
    if (stage.time == 1) break;
    grain *= passing;
    branch();
    for (int turn = 0; turn < kShakes; ++turn) shake(stage.shake);
  }
  int failures = 0;
  each_failure(logic_, trial_, known, [&](int cuts) { failures += cuts == 0; });
  return {failures * grain, grain};
}

Estimate estimate_known(Logic& logic, const Cuts& known, int words, Word seed) {
  Vector<double> sums;
  double total = 0;
  for (const Vector<int>& cut : known) {
    double cost = 0;
    for (int member : cut) cost += logic.cost(member);
    sums.push_back(total += std::exp(-cost));
  }
  if (total == 0) return {0, 0};
  Random random(seed);
  Lanes states(logic.elements(), words);
  for (int element = 0; element < logic.elements(); ++element) {
    random.sprinkle(states.row(element), words, chance(logic.cost(element), 1));
  }
  for (int lane = 0; lane < states.size(); ++lane) {
    const auto drawn = std::upper_bound(sums.begin(), sums.end() - 1, random.uniform() * total);
    for (int member : known[drawn - sums.begin()]) states.set(member, lane);
  }
  double shares = 0;
  each_failure(logic, states, known, [&](int cuts) { shares += 1.0 / cuts; });
  const double grain = total / states.size();
  return {shares * grain, grain};
}

}  // namespace lvm::sampling
