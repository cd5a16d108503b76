#include "program/effects.hpp"

namespace lvm {
namespace {

constexpr int kHelps = 1, kHarms = 2, kBoth = kHelps | kHarms;

int reversed_if(bool reverse, int effect) {
  return reverse && effect % kBoth ? effect ^ kBoth : effect;
}

// The effect of each input on a diagram. `fixed` is kTrue or kFalse for an input that is a
// constant, else kNoRef; the second result says the same of the diagram.
std::pair<Vector<int>, Ref> local_effects(const Diagram& diagram, const Vector<Ref>& fixed) {
  const Vector<Node>& nodes = diagram.nodes;
  const auto options = [&](Ref ref, Level level) {
    const Halves both = halves(nodes[ref >> 1], ref, level);
    if (fixed[level] == kNoRef) return both;
    return fixed[level] == kTrue ? Halves{both.high, both.high} : Halves{both.low, both.low};
  };
  Pace pace;
  Memo<int> memo;
  // Whether `a` is ever true while `b` is false, and whether the reverse.
  const auto known = [&](Call& call, int& effect) {
    if (call.a == call.b) return effect = 0, true;
    if ((call.a | call.b) <= kFalse) return effect = call.a == kTrue ? kHelps : kHarms, true;
    const int* found = memo.find(pack(call.a, call.b));
    return found && (effect = *found, true);
  };
  const auto split = [&](const Call& call, Call& high, Call& low) {
    const Level top = std::min(nodes[call.a >> 1].level, nodes[call.b >> 1].level);
    const Halves x = options(call.a, top), y = options(call.b, top);
    high = {x.high, y.high, 0};
    low = {x.low, y.low, 0};
    return pace(), top;
  };
  const auto combine = [&](const Call& call, Level, int high, int low) {
    return memo.remember(pack(call.a, call.b), high | low);
  };
  Vector<int> effects(fixed.size());
  Vector<Frame<int>> stack;
  Vector<char> reached(2 * nodes.size());
  reached[diagram.root] = true;
  for (Ref ref = diagram.root; ref > kFalse; --ref) {
    if (!reached[ref]) continue;
    const Level level = nodes[ref >> 1].level;
    const auto [high, low] = options(ref, level);
    reached[high] = reached[low] = true;
    if (effects[level] == kBoth) continue;
    effects[level] |= descend(stack, {high, low, 0}, known, split, combine);
  }
  return {effects, !reached[kFalse] ? kTrue : !reached[kTrue] ? kFalse : kNoRef};
}

}  // namespace

Vector<int> effects(const Program& program) {
  Vector<Ref> constants(program.elements, kNoRef);
  Vector<Vector<int>> local;
  for (const Program::Module& module : program.modules) {
    Vector<Ref> fixed;
    for (Ref literal : module.inputs) {
      const Ref value = constants[literal >> 1];
      fixed.push_back(value == kNoRef ? value : value ^ (literal & 1));
    }
    auto [effects, constant] = local_effects(std::get<Diagram>(module.body), fixed);
    local.push_back(std::move(effects));
    constants.push_back(constant);
  }
  Vector<int> result(constants.size());
  result[program.output >> 1] = reversed_if(program.output & 1, kHelps);
  for (std::size_t at = local.size(); at--;) {
    const int outer = result[program.elements + at];
    for (std::size_t input = 0; input < local[at].size(); ++input) {
      const Ref literal = program.modules[at].inputs[input];
      const int inner = reversed_if(literal & 1, local[at][input]);
      result[literal >> 1] =
          (outer & kHelps ? inner : 0) | (outer & kHarms ? reversed_if(true, inner) : 0);
    }
  }
  result.resize(program.elements);
  return result;
}

}  // namespace lvm
