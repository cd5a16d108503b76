#include "program/coverage.hpp"

#include <bitset>

#include "program/minimal.hpp"

namespace lvm {
namespace {

constexpr Ref kNoSet = 0, kEmptySet = 1;

// For each point, the chances that each input is covered: that one of its sets has failed.
using Chances = Vector<Vector<Pair<double>>>;

// What a module passes up and down, by point.
struct Coverage {
  Vector<Pair<double>> whole;
  // For each input, the chance that the other members of some set that holds it are covered.
  Vector<Vector<double>> rest;
};

// Turns a module's sets into decision diagrams over "this input is covered".
class Coverer {
 public:
  explicit Coverer(const ModuleSets& sets) : sets_(sets), any_(sets.nodes.size(), kFalse) {
    for (std::size_t at = 1; at < any_.size(); ++at, pace_()) {
      const auto [level, with, without] = sets.nodes[at];
      any_[at] = branch(level, any(with), any(without));
    }
    kept_ = bdd_.size();
  }

  Diagram whole() const { return diagram(any(sets_.root)); }

  Diagram holding(Level input) {
    if (bdd_.size() > 2 * kept_ + 1024) collect();
    Vector<Ref> held(any_.size(), kFalse);
    for (std::size_t at = 1; at < held.size(); ++at, pace_()) {
      const auto [level, with, without] = sets_.nodes[at];
      if (level == input) held[at] = any(with);
      if (level < input) held[at] = branch(level, held[with >> 1], held[without >> 1]);
    }
    return diagram(held[sets_.root >> 1]);
  }

 private:
  Ref any(Ref sets) const { return sets == kEmptySet ? kTrue : any_[sets >> 1]; }

  // The sets without an input count whether or not it is covered.
  Ref branch(Level level, Ref with, Ref without) {
    return bdd_.branch(level, bdd_.both(with ^ 1, without ^ 1) ^ 1, without);
  }

  Diagram diagram(Ref root) const {
    Diagram result;
    result.root = root;
    result.nodes = reachable(bdd_.nodes(), {&result.root});
    return result;
  }

  void collect() {
    Vector<Ref*> roots;
    for (Ref& ref : any_) roots.push_back(&ref);
    bdd_.keep_only(roots);
  }

  const ModuleSets& sets_;
  Bdd bdd_;
  Vector<Ref> any_;
  std::size_t kept_ = 0;
  Pace pace_;
};

// A plain gate has each input as a set, or all as one. It may be too wide for a diagram an input.
bool cover_gate(const ModuleSets& sets, const Chances& chances, Coverage& coverage) {
  const auto first = sets.nodes.begin() + 1, end = sets.nodes.end();
  const bool singles = std::all_of(first, end, [](const Node& n) { return n.high == kEmptySet; });
  const bool one = std::all_of(first, end, [](const Node& n) { return n.low == kNoSet; });
  if (!singles && !one) return false;
  for (std::size_t point = 0; point < chances.size(); ++point) {
    double below = 1, above = 1;
    for (auto node = first; node != end; ++node) {
      coverage.rest[node->level][point] = below;
      if (!singles) below *= chances[point][node->level].works;
    }
    for (auto node = end; !singles && node-- != first;) {
      coverage.rest[node->level][point] *= above;
      above *= chances[point][node->level].works;
    }
  }
  return true;
}

Coverage cover(const ModuleSets& sets, std::size_t inputs, const Chances& chances) {
  Pace pace;
  const auto evaluated = [&](const Diagram& diagram) {
    Vector<Pair<double>> values;
    for (const auto& point : chances)
      values.push_back(diagram.evaluate(Reals<double>(), point, pace));
    return values;
  };
  Coverer coverer(sets);
  Coverage coverage{evaluated(coverer.whole()), {inputs, Vector<double>(chances.size())}};
  if (cover_gate(sets, chances, coverage)) return coverage;
  for (Level input = 0; input < inputs; ++input) {
    const Vector<Pair<double>> values = evaluated(coverer.holding(input));
    for (std::size_t at = 0; at < values.size(); ++at) coverage.rest[input][at] = values[at].works;
  }
  return coverage;
}

// Sums, over all tuples of a module's sets, the weight of their union. The tuples go down the
// diagram together, a level at a time, and those that stand on the same nodes merge.
class Unions {
 public:
  // `moments[input][k]` is the weight of an input that `k` sets of the tuple hold.
  Unions(const ModuleSets& sets, const Vector<Vector<double>>& moments, std::size_t size)
      : nodes_(sets.nodes), layers_(moments.size()), size_(size) {
    Vector<Ref> tuple(size, sets.root);
    add(tuple, 1);
    for (Level level = 0; level < layers_.size(); ++level) {
      const Layer layer = std::move(layers_[level]);
      for (std::size_t at = 0; at < layer.weights.size(); ++at) {
        split(&layer.tuples[at * size], layer.weights[at], level, moments[level], tuple);
      }
    }
  }

  double total() const { return total_; }

 private:
  struct Layer {
    Vector<Ref> tuples;
    Vector<double> weights;
    Index index;
  };

  void split(const Ref* tuple, double weight, Level level, const Vector<double>& moments,
             Vector<Ref>& next) {
    unsigned here = 0;
    for (std::size_t at = 0; at < size_; ++at)
      here |= (nodes_[tuple[at] >> 1].level == level) << at;
    for (unsigned taking = here;; taking = (taking - 1) & here, pace_()) {
      for (std::size_t at = 0; at < size_; ++at) {
        const Node& node = nodes_[tuple[at] >> 1];
        next[at] = !(here >> at & 1) ? tuple[at] : taking >> at & 1 ? node.high : node.low;
      }
      add(next, weight * moments[std::bitset<32>(taking).count()]);
      if (!taking) return;
    }
  }

  void add(Vector<Ref>& tuple, double weight) {
    std::sort(tuple.begin(), tuple.end());
    if (tuple[0] == kNoSet || weight == 0) return;
    Level top = kBottom;
    std::uint64_t code = 0;
    for (Ref ref : tuple) top = std::min(top, nodes_[ref >> 1].level), code = hash(code, ref);
    if (top == kBottom) return void(total_ += weight);
    Layer& layer = layers_[top];
    const auto same = [&](std::uint32_t number) {
      return std::equal(tuple.begin(), tuple.end(), &layer.tuples[(number - 1) * size_]);
    };
    const auto append = [&] {
      layer.tuples.insert(layer.tuples.end(), tuple.begin(), tuple.end());
      return layer.weights.push_back(0), layer.weights.size();
    };
    const std::uint32_t number = layer.index.find_or_add(code, same, append);
    layer.weights[number - 1] += weight;
  }

  const Vector<Node>& nodes_;
  Vector<Layer> layers_;
  std::size_t size_;
  double total_ = 0;
  Pace pace_;
};

}  // namespace

// A cut that holds an element is a set of the element's module that holds it, joined to the rest
// of a set of the next module that holds this one, and so on up: the parts are independent.
void cut_coverage(const Program& program, bool monotone, std::size_t points, const double* p,
                  const double* q, double* out) {
  const std::size_t elements = program.elements;
  const ProgramCuts cuts = module_cuts(program, monotone);
  Vector<Coverage> modules;
  for (std::size_t at = 0; at < program.modules.size(); ++at) {
    const Vector<Ref>& inputs = program.modules[at].inputs;
    Chances chances(points);
    for (std::size_t point = 0; point < points; ++point) {
      for (Ref literal : inputs) {
        const std::size_t signal = literal >> 1, cell = point * elements + signal;
        chances[point].push_back(signal < elements ? Pair<double>{q[cell], p[cell]}
                                                   : modules[signal - elements].whole[point]);
      }
    }
    modules.push_back(cover(cuts.modules[at], inputs.size(), chances));
    poll();
  }
  for (std::size_t point = 0; point < points; ++point) {
    Vector<double> rest(elements + modules.size());
    rest[program.output >> 1] = cuts.works_at_rest;
    for (std::size_t at = modules.size(); at--;) {
      const Vector<Ref>& inputs = program.modules[at].inputs;
      for (std::size_t input = 0; input < inputs.size(); ++input) {
        rest[inputs[input] >> 1] = rest[elements + at] * modules[at].rest[input][point];
      }
    }
    for (std::size_t at = 0; at < elements; ++at) {
      out[point * elements + at] = q[point * elements + at] * rest[at];
    }
  }
}

Vector<double> cut_moments(const Program& program, bool monotone, const double* q, int count) {
  const ProgramCuts cuts = module_cuts(program, monotone);
  if (!cuts.works_at_rest) return Vector<double>(count, 1);
  // For each signal, the moments from the zeroth of the number of its sets that have failed.
  Vector<Vector<double>> signals;
  for (std::size_t at = 0; at < program.elements; ++at)
    signals.emplace_back(count + 1, q[at])[0] = 1;
  for (std::size_t at = 0; at < program.modules.size(); ++at) {
    Vector<Vector<double>> inputs;
    for (Ref literal : program.modules[at].inputs) inputs.push_back(signals[literal >> 1]);
    Vector<double>& moments = signals.emplace_back(1, 1.0);
    for (int size = 1; size <= count; ++size) {
      moments.push_back(Unions(cuts.modules[at], inputs, size).total());
    }
    poll();
  }
  const Vector<double>& moments = signals[program.output >> 1];
  return {moments.begin() + 1, moments.end()};
}

}  // namespace lvm
