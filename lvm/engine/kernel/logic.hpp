// Works out a circuit in an algebra of approximate functions. A network is the least solution
// of "a vertex is fed if a fed neighbour has a working link to it", so its width is no obstacle.
#pragma once

#include <algorithm>
#include <utility>

#include "builder.hpp"
#include "outward.hpp"

namespace lvm {

// Signals and literals are as for a `Builder`, but a network gate names a graph, not a sweep.
struct Logic {
  Level variables;
  Vector<Gate> gates;
  Vector<Graph> graphs;
};

// An algebra has a `Value`, and `constant`, `variable`, `negated` and `both` to make one.
// `absorb(value, more)` is a disjunction in place that says whether it has to be passed on.
// `tidy(lists)` may forget all values that are not in the lists.
template <class Algebra>
class Interpreter {
 public:
  using Value = typename Algebra::Value;

  Interpreter(const Logic& logic, Algebra& algebra) : logic_(logic), algebra_(algebra) {}

  Value run() {
    Vector<int> uses(logic_.variables + logic_.gates.size());
    for (const Gate& gate : logic_.gates) {
      for (Ref operand : gate.operands) ++uses[operand >> 1];
    }
    for (Level at = 0; at < logic_.variables; ++at) signals_.push_back(algebra_.variable(at));
    for (const Gate& gate : logic_.gates) {
      operands_.clear();
      for (Ref operand : gate.operands) {
        Value& signal = signals_[operand >> 1];
        operands_.push_back(operand & 1 ? algebra_.negated(signal) : signal);
        if (--uses[operand >> 1] == 0) signal = algebra_.constant(true);
      }
      signals_.push_back(output(gate));
    }
    return signals_.back();
  }

 private:
  Value output(const Gate& gate) {
    if (gate.kind == Kind::kNetwork) return network(logic_.graphs[gate.parameter]);
    if (gate.kind == Kind::kXor) return parity();
    return at_least(gate.kind == Kind::kAnd ? operands_.size() : gate.parameter);
  }

  Value either(Value a, Value b) {
    return algebra_.negated(algebra_.both(algebra_.negated(a), algebra_.negated(b)));
  }

  void tidy() { algebra_.tidy({&signals_, &operands_, &partial_}), pace_(); }

  // From the bottom up, an operand mostly just goes on top of what is there.
  void sort_operands() {
    std::stable_sort(operands_.begin(), operands_.end(),
                     [this](Value a, Value b) { return algebra_.level(a) > algebra_.level(b); });
  }

  Value parity() {
    sort_operands();
    partial_.assign(1, algebra_.constant(false));
    for (const Value& operand : operands_) {
      const Value odd = partial_[0];
      partial_[0] = either(algebra_.both(odd, algebra_.negated(operand)),
                           algebra_.both(algebra_.negated(odd), operand));
      tidy();
    }
    return partial_[0];
  }

  // Entry j is "at least j of those so far". Only some can be true and still matter.
  Value at_least(std::size_t k) {
    sort_operands();
    partial_.assign(k + 1, algebra_.constant(false));
    partial_[0] = algebra_.constant(true);
    for (std::size_t seen = 1; seen <= operands_.size(); ++seen) {
      const std::size_t left = operands_.size() - seen, least = k > left ? k - left : 1;
      for (std::size_t j = std::min(k, seen); j >= least; --j) {
        partial_[j] = either(partial_[j], algebra_.both(operands_[seen - 1], partial_[j - 1]));
        tidy();
      }
      if (k > left) partial_[least - 1] = algebra_.constant(false);
    }
    return partial_[k];
  }

  Value network(const Graph& graph) {
    Vector<int> order = outward(graph, Growth::kBreadthFirst);
    Vector<char> changed(graph.vertices.size());
    partial_.assign(graph.vertices.size(), algebra_.constant(false));
    partial_[graph.source] = algebra_.constant(true);
    changed[graph.source] = true;
    while (std::count(changed.begin(), changed.end(), true)) {
      for (int vertex : order) {
        if (std::exchange(changed[vertex], false)) feed_from(graph, vertex, changed);
      }
      std::reverse(order.begin(), order.end());
    }
    operands_.clear();
    for (int vertex : order) {
      if (graph.vertices[vertex].target) operands_.push_back(partial_[vertex]);
    }
    return at_least(graph.need);
  }

  void feed_from(const Graph& graph, int vertex, Vector<char>& changed) {
    const auto condition = [this](int input) {
      return input == kNoInput ? algebra_.constant(true) : operands_[input];
    };
    for (int at : graph.vertices[vertex].links) {
      const Link& link = graph.links[at];
      const int other = graph.across(at, vertex);
      if (!link.two_way && link.tail != vertex) continue;
      const Value open =
          algebra_.both(condition(link.input), condition(graph.vertices[other].input));
      changed[other] |= algebra_.absorb(partial_[other], algebra_.both(open, partial_[vertex]));
      tidy();
    }
  }

  const Logic& logic_;
  Algebra& algebra_;
  Vector<Value> signals_, operands_, partial_;
  Pace pace_;
};

}  // namespace lvm
