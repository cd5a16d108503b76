// Binary decision diagrams. The flag of a `Ref` is negation.
#pragma once

#include "nodes.hpp"

namespace lvm {

constexpr Ref kTrue = 0, kFalse = 1;

struct Halves {
  Ref high, low;
};

// The function `ref`, whose node is `node`, with the variable of `level` true and false.
inline Halves halves(const Node& node, Ref ref, Level level) {
  if (node.level != level) return {ref, ref};
  return {node.high ^ (ref & 1), node.low ^ (ref & 1)};
}

// Thrown when the allowance of steps is used up. The cache keeps most of the work.
struct Paused {};

class Bdd {
 public:
  std::size_t size() const { return nodes_.size(); }
  const Vector<Node>& nodes() const { return nodes_.all(); }
  Level level(Ref ref) const { return nodes_[ref].level; }
  void allow(std::int64_t steps) { steps_left_ = steps; }
  std::int64_t steps_left() const { return steps_left_; }

  void keep_only(const Vector<Ref*>& roots) {
    nodes_.keep_only(roots);
    cache_.clear();
  }

  Ref branch(Level level, Ref high, Ref low) {
    if (high == low) return high;
    const Ref negated = high & 1;
    return nodes_.unique(level, high ^ negated, low ^ negated) | negated;
  }

  Ref both(Ref a, Ref b) {
    const auto known = [this](Call& call, Ref& result) {
      if (call.a > call.b) std::swap(call.a, call.b);
      if (call.a == kTrue || call.a == call.b) return result = call.b, true;
      if (call.a == kFalse || call.a == (call.b ^ 1)) return result = kFalse, true;
      prefetch(&nodes_[call.a]), prefetch(&nodes_[call.b]);
      return cache_.find(call, result);
    };
    const auto split = [this](const Call& call, Call& high, Call& low) {
      const Node &a = nodes_[call.a], &b = nodes_[call.b];
      const Level top = std::min(a.level, b.level);
      const Halves x = halves(a, call.a, top), y = halves(b, call.b, top);
      high = {x.high, y.high, kFalse};
      low = {std::min(x.low, y.low), std::max(x.low, y.low), kFalse};
      cache_.prepare(low);
      return top;
    };
    return descend(and_stack_, {a, b, kFalse}, known, split, Combine{this});
  }

  Ref choose(Ref condition, Ref then, Ref otherwise) {
    const auto known = [this](Call& call, Ref& result) {
      auto& [a, b, c] = call;
      if (a & 1) a ^= 1, std::swap(b, c);
      if (a == kTrue || b == c) return result = b, true;
      if (b >> 1 == a >> 1) b &= 1;
      if (c >> 1 == a >> 1) c = (c & 1) ^ 1;
      if (c <= kFalse) return result = both(a, b ^ c ^ 1) ^ c ^ 1, true;
      if (b <= kFalse) return result = both(a ^ 1, c ^ b ^ 1) ^ b ^ 1, true;
      const Node node = nodes_[a];
      if (node.high == kTrue && node.low == kFalse && node.level < std::min(level(b), level(c))) {
        return count_step(), result = branch(node.level, b, c), true;
      }
      return cache_.find(call, result);
    };
    const auto split = [this](const Call& call, Call& high, Call& low) {
      const Node &a = nodes_[call.a], &b = nodes_[call.b], &c = nodes_[call.c];
      const Level top = std::min({a.level, b.level, c.level});
      const Halves x = halves(a, call.a, top), y = halves(b, call.b, top),
                   z = halves(c, call.c, top);
      high = {x.high, y.high, z.high};
      low = {x.low, y.low, z.low};
      return top;
    };
    return descend(choice_stack_, {condition, then, otherwise}, known, split, Combine{this});
  }

 private:
  struct Combine {
    Bdd* bdd;
    Ref operator()(const Call& call, Level level, Ref high, Ref low) const {
      bdd->count_step();
      return bdd->cache_.store(call, bdd->branch(level, high, low));
    }
  };

  void count_step() {
    if (--steps_left_ < 0) throw Paused{};
    pace_();
  }

  Nodes nodes_;
  Cache cache_;
  Vector<Frame<Ref>> and_stack_, choice_stack_;
  std::int64_t steps_left_ = 0;
  Pace pace_;
};

}  // namespace lvm
