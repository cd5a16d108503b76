#include "builder.hpp"

namespace lvm {
namespace {

constexpr std::size_t kFewNodes = 1 << 17;

}  // namespace

Builder::Builder(Level variables, Vector<Gate> gates, Vector<std::shared_ptr<Tables>> sweeps)
    : gates_(std::move(gates)),
      sweeps_(std::move(sweeps)),
      uses_(variables + gates_.size()),
      crowded_(kFewNodes) {
  for (Level level = 0; level < variables; ++level) {
    signals_.push_back(bdd_.branch(level, kTrue, kFalse));
  }
  for (const Gate& gate : gates_) {
    for (Ref operand : gate.operands) ++uses_[operand >> 1];
    operand_count_ += gate.kind == Kind::kNetwork ? sweeps_[gate.parameter]->stages().size() - 1
                                                  : gate.operands.size();
  }
}

bool Builder::advance(std::int64_t steps) {
  bdd_.allow(steps);
  try {
    for (; gate_ < gates_.size(); ++gate_) {
      const Gate& gate = gates_[gate_];
      if (partial_.empty()) open(gate);
      while (turns_) {
        work_in(gate);
        --turns_, ++operands_done_;
        if (bdd_.size() > crowded_) collect_garbage();
      }
      signals_.push_back(partial_.back());
      partial_.clear();
    }
  } catch (const Paused&) {
    return false;
  }
  return true;
}

void Builder::open(const Gate& gate) {
  operands_.clear();
  for (Ref operand : gate.operands) {
    operands_.push_back(signals_[operand >> 1] ^ (operand & 1));
    if (--uses_[operand >> 1] == 0) signals_[operand >> 1] = kTrue;
  }
  if (gate.kind == Kind::kNetwork) {
    const Tables& sweep = *sweeps_[gate.parameter];
    turns_ = sweep.stages().size() - 1;
    partial_.assign(sweep.stages().back().rows + 1, kFalse);
    if (sweep.working_row()) partial_[sweep.working_row()] = kTrue;
    return;
  }
  // From the bottom up, an operand mostly just goes on top of what is there.
  std::stable_sort(operands_.begin(), operands_.end(),
                   [this](Ref a, Ref b) { return bdd_.level(a) < bdd_.level(b); });
  turns_ = operands_.size();
  partial_.assign(gate.kind == Kind::kAtLeast ? gate.parameter + 1 : 1, kFalse);
  if (gate.kind != Kind::kXor) partial_[0] = kTrue;
}

// One turn. If it is paused, it leaves the partial results as they were, or notes its place.
void Builder::work_in(const Gate& gate) {
  if (gate.kind == Kind::kNetwork) return work_in_stage(sweeps_[gate.parameter]->stages()[turns_]);
  const Ref operand = operands_[turns_ - 1];
  if (gate.kind == Kind::kAnd) {
    partial_[0] = bdd_.both(operand, partial_[0]);
  } else if (gate.kind == Kind::kXor) {
    partial_[0] = bdd_.choose(operand, partial_[0] ^ 1, partial_[0]);
  } else {
    // Entry j is "at least j of those so far". Only some can be true and still matter.
    const std::size_t k = gate.parameter, seen = operands_.size() - turns_ + 1;
    const std::size_t least = k >= turns_ ? k - turns_ + 1 : 1, most = std::min(k, seen);
    for (std::size_t j = least + fresh_.size(); j <= most; ++j) {
      fresh_.push_back(bdd_.choose(operand, partial_[j - 1], partial_[j]));
    }
    std::copy(fresh_.begin(), fresh_.end(), partial_.begin() + least);
    fresh_.clear();
  }
}

// From the function of each row after the stage to that of each row before it.
void Builder::work_in_stage(const Tables::Stage& stage) {
  const Ref condition = stage.input == kNoInput ? kTrue : operands_[stage.input];
  if (fresh_.empty()) fresh_.push_back(kFalse);
  for (std::size_t at = 2 * (fresh_.size() - 1); at < stage.next.size(); at += 2) {
    fresh_.push_back(
        bdd_.choose(condition, partial_[stage.next[at]], partial_[stage.next[at + 1]]));
  }
  partial_.swap(fresh_);
  fresh_.clear();
}

void Builder::collect_garbage() {
  Vector<Ref*> roots;
  for (Vector<Ref>* refs : {&signals_, &operands_, &partial_}) {
    for (Ref& ref : *refs) roots.push_back(&ref);
  }
  bdd_.keep_only(roots);
  crowded_ = std::max(kFewNodes, 3 * bdd_.size());
}

Diagram Builder::diagram() const {
  Diagram diagram;
  diagram.root = signals_.back();
  diagram.nodes = reachable(bdd_.nodes(), {&diagram.root});
  return diagram;
}

}  // namespace lvm
