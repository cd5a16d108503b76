#include "sampling/splitting.hpp"

#include <numeric>

namespace lvm::sampling {
namespace {

// The shares of states that should pass a stage, and accept a shake.
constexpr double kFewestPassing = 0.25, kMostPassing = 0.42, kAccepted = 0.4;
constexpr int kShakes = 2, kBisections = 60;
constexpr double kNegligible = 1e-300, kLeastStart = 1e-4;

double chance(double cost, double time) { return cost < kInfinity ? std::exp(-cost * time) : 0; }

double share_of(const Words& row) {
  double count = 0;
  for (Word word : row) for_each_bit(word, [&](int) { ++count; });
  return count / (row.size() * kLanes);
}

double sum(const Vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

// For each lane in which the system fails, calls `visit` with it and how many cuts have failed.
template <class Visit>
void each_failure(Ternary& logic, const Lanes& states, const Cuts& cuts, Visit visit) {
  const Words fails = logic.failing(states, Fails::kSurely);
  for (int at = 0; at < states.words; ++at) {
    int counts[kLanes] = {};
    for (const Vector<int>& cut : cuts) {
      Word all = fails[at];
      for (auto member = cut.begin(); all && member != cut.end(); ++member) {
        all &= states.row(*member)[at];
      }
      for_each_bit(all, [&](int lane) { ++counts[lane]; });
    }
    for_each_bit(fails[at], [&](int lane) { visit(at * kLanes + lane, counts[lane]); });
  }
}

}  // namespace

Population::Population(Ternary& logic, int words, double start, Word seed)
    : logic_(logic),
      start_(start),
      how_(start > 0 ? Fails::kSurely : Fails::kPossibly),
      random_(seed),
      states_(logic.elements(), words),
      trial_(states_) {
  for (int element = 0; element < logic.elements(); ++element) {
    random_.sprinkle(states_.row(element), words, suspicion(element, 0));
  }
}

// The chance that an element is suspect at some time.
double Population::suspicion(int element, double time) const {
  return chance(logic_.cost(element), time) * (weighed(element) ? std::pow(start_, 1 - time) : 1);
}

// Weights favour some states for no good reason, which takes more shaking to forget.
int Population::shakes() const { return how_ == Fails::kSurely ? 2 * kShakes : kShakes; }

double Population::failed_share() { return share_of(logic_.failing(states_, Fails::kSurely)); }

// Tries the step to a later time. Returns the mean weight: without weighing, the share that pass.
double Population::advance(double time) {
  trial_ = states_;
  trial_time_ = time;
  Vector<double> logs(trial_.size());
  double common = 0;
  for (int element = 0; element < logic_.elements(); ++element) {
    Word* row = trial_.row(element);
    if (!weighed(element)) {
      random_.thin(row, trial_.words, chance(logic_.cost(element), time - time_));
    } else if (const double before = suspicion(element, time_); before > 0) {
      const double after = suspicion(element, time);
      const double if_normal = std::log1p(-after) - std::log1p(-before);
      const double if_suspect = std::log(after / before) - if_normal;
      common += if_normal;
      for (int at = 0; at < trial_.words; ++at) {
        for_each_bit(row[at], [&](int lane) { logs[at * kLanes + lane] += if_suspect; });
      }
    }
  }
  passed_ = logic_.failing(trial_, how_);
  weights_.assign(trial_.size(), 0);
  for (int at = 0; at < trial_.words; ++at) {
    for_each_bit(passed_[at], [&](int lane) {
      weights_[at * kLanes + lane] = std::exp(common + logs[at * kLanes + lane]);
    });
  }
  return sum(weights_) / trial_.size();
}

// The effective share of the states that the step last tried leaves, squared if they are weighed.
double Population::evenness() const {
  const double total = sum(weights_);
  if (total == 0) return 0;
  double squares = 0;
  for (double weight : weights_) squares += (weight / total) * (weight / total);
  return std::pow(squares * trial_.size(), how_ == Fails::kSurely ? -2 : -1);
}

// Takes the step last tried. The states that passed share the lanes, by systematic resampling.
void Population::branch() {
  const int lanes = states_.size();
  const double total = sum(weights_), offset = random_.uniform();
  // The children of a parent are adjacent, so it is enough to mark where each family starts and
  // ends: a running parity then fills it in.
  Vector<int> starts(lanes + 1);
  double so_far = 0;
  for (int lane = 0; lane < lanes; ++lane) {
    so_far += weights_[lane];
    starts[lane + 1] = std::min(lanes, static_cast<int>(so_far / total * lanes + offset));
  }
  Words edges(states_.words + 1);
  for (int element = 0; element < logic_.elements(); ++element) {
    std::fill(edges.begin(), edges.end(), 0);
    for (int at = 0; at < states_.words; ++at) {
      for_each_bit(trial_.row(element)[at] & passed_[at], [&](int lane) {
        const int* family = &starts[at * kLanes + lane];
        for (unsigned edge : {family[0], family[1]})
          edges[edge / kLanes] ^= Word{1} << edge % kLanes;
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
    const double suspect = suspicion(element, time_);
    Word *before = states_.row(element), *after = trial_.row(element);
    std::fill(raised.begin(), raised.end(), 0);
    random_.sprinkle(raised.data(), words, share * suspect);
    random_.thin(after, words, 1 - share * (1 - suspect));
    for (int at = 0; at < words; ++at) after[at] |= raised[at] & ~before[at];
  }
  const Words accepted = logic_.failing(trial_, how_);
  for (int element = 0; element < logic_.elements(); ++element) {
    Word *before = states_.row(element), *after = trial_.row(element);
    for (int at = 0; at < words; ++at) before[at] ^= (before[at] ^ after[at]) & accepted[at];
  }
  return share_of(accepted);
}

Vector<Stage> Population::explore() {
  Vector<Stage> stages;
  if (share_of(logic_.failing(states_, how_)) == 0) return stages;
  double step = 1, share = 0.5;
  for (double left = 1; time_ < 1 && left > kNegligible;) {
    double early = time_, late = kInfinity, time = std::min(1.0, time_ + step), passing;
    for (int turn = 0;; ++turn) {
      passing = advance(time);
      const double even = evenness();
      const bool too_few = even < kFewestPassing;
      const bool too_many = even > kMostPassing && time < 1;
      if ((!too_few && !too_many) || (turn >= kBisections && passing > 0)) break;
      (too_few ? late : early) = time;
      time = std::min({1.0, (early + late) / 2, 2 * time - time_});
    }
    step = time - time_;
    left *= passing;
    branch();
    for (int turn = 0; turn < shakes(); ++turn) {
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
    for (int turn = 0; turn < shakes(); ++turn) shake(stage.shake);
  }
  double failures = 0;
  each_failure(logic_, trial_, known,
               [&](int lane, int cuts) { failures += cuts ? 0 : weights_[lane]; });
  return {failures * grain, grain * *std::max_element(weights_.begin(), weights_.end())};
}

double best_start(Ternary& logic, int words, Word seed) {
  double best = 0, most = 0;
  for (double start = 0.5; start > kLeastStart; start /= 2) {
    const double failed = Population(logic, words, start, seed).failed_share();
    if (failed > most) best = start, most = failed;
  }
  return best;
}

Estimate estimate_known(Ternary& logic, const Cuts& known, int words, Word seed) {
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
  each_failure(logic, states, known, [&](int, int cuts) { shares += 1.0 / cuts; });
  const double grain = total / states.size();
  return {shares * grain, grain};
}

}  // namespace lvm::sampling
