#include "sampling/ternary.hpp"

#include <array>

namespace lvm::sampling {
namespace {

// The lanes in which `k` or more of the words are set: a counter a lane overflows at k.
Word at_least(int k, const Word* words, std::size_t count) {
  int digits = 0;
  while (Word{1} << digits < static_cast<Word>(k)) ++digits;
  std::array<Word, 32> counter;
  for (int at = 0; at < digits; ++at) counter[at] = static_cast<Word>(-k) >> at & 1 ? kAll : 0;
  Word enough = 0;
  for (std::size_t index = 0; index < count; ++index) {
    Word carry = words[index];
    for (int at = 0; at < digits; ++at) {
      counter[at] ^= carry;
      carry &= ~counter[at];
    }
    enough |= carry;
  }
  return enough;
}

// The same for weights: each word adds its weight to the counters of its lanes.
Word heavy_enough(const Threshold& gate, const Word* words) {
  const Word need = gate.need;
  int digits = 0;
  while (need >> digits) ++digits;
  std::array<Word, 64> counter;
  for (int at = 0; at < digits; ++at) counter[at] = -need >> at & 1 ? kAll : 0;
  Word enough = 0;
  for (std::size_t index = 0; index < gate.weights.size(); ++index) {
    const Word weight = std::min<Word>(gate.weights[index], need);
    Word carry = 0;
    for (int at = 0; at < digits; ++at) {
      const Word added = words[index] & -(weight >> at & 1), odd = counter[at] ^ added;
      const Word next = (counter[at] & added) | (odd & carry);
      counter[at] = odd ^ carry;
      carry = next;
    }
    enough |= carry;
  }
  return enough;
}

}  // namespace

Ternary::Network::Network(const Graph& graph) : source(graph.source), need(graph.need) {
  for (int vertex = 0; vertex < static_cast<int>(graph.vertices.size()); ++vertex) {
    first_arc.push_back(static_cast<int>(arcs.size()));
    if (graph.vertices[vertex].target) targets.push_back(vertex);
    for (int at : graph.vertices[vertex].links) {
      const Link& link = graph.links[at];
      const int head = graph.across(at, vertex);
      if (link.two_way || link.tail == vertex) {
        arcs.push_back({head, link.input, graph.vertices[head].input});
      }
    }
  }
  first_arc.push_back(static_cast<int>(arcs.size()));
}

Ternary::Ternary(const Vector<double>& p, const Vector<double>& q, Vector<Gate> gates,
                 const Vector<Net>& nets, Ref output)
    : gates_(std::move(gates)), output_(output), normal_(p.size()), costs_(p.size(), kInfinity) {
  for (const Net& net : nets) {
    if (const Graph* graph = std::get_if<Graph>(&net)) {
      nets_.emplace_back(Network(*graph));
    } else {
      nets_.emplace_back(std::get<Threshold>(net));
    }
  }
  mark_needed();
  for (std::size_t element = 0; element < p.size(); ++element) {
    const bool helps = needed_[2 * element], harms = needed_[2 * element + 1];
    const bool normally_down = harms && (!helps || p[element] < q[element]);
    normal_[element] = static_cast<Ref>(2 * element + normally_down);
    if (helps || harms) costs_[element] = -std::log(normally_down ? p[element] : q[element]);
    if (helps && harms) unate_ = false;
  }
  size_ += p.size();
}

void Ternary::mark_needed() {
  needed_.resize(2 * (elements() + gates_.size()));
  needed_[output_] = true;
  for (Ref literal = static_cast<Ref>(needed_.size()); literal-- > 2 * normal_.size();) {
    if (!needed_[literal]) continue;
    const Gate& gate = gates_[literal / 2 - elements()];
    // A search of a network goes over each link several times.
    size_ += gate.operands.size() * (gate.kind == Kind::kNetwork ? 8 : 1);
    for (Ref operand : gate.operands) {
      needed_[operand ^ (literal & 1)] = true;
      if (gate.kind == Kind::kXor) needed_[operand] = needed_[operand ^ 1] = true;
    }
  }
}

Words Ternary::failing(const Lanes& states, Fails how) {
  words_ = states.words;
  sure_.resize(needed_.size() * words_);
  const Word known = how == Fails::kSurely ? kAll : 0;
  for (int element = 0; element < elements(); ++element) {
    const Word* suspect = states.row(element);
    Word *normal = sure(normal_[element]), *other = sure(normal_[element] ^ 1);
    for (int at = 0; at < states.words; ++at) normal[at] = ~suspect[at];
    if (unate_) continue;
    for (int at = 0; at < states.words; ++at) other[at] = suspect[at] & known;
  }
  for (Ref literal = 2 * elements(); literal < needed_.size(); ++literal) {
    if (!needed_[literal]) continue;
    const Gate& gate = gates_[literal / 2 - elements()];
    if (gate.kind == Kind::kAnd) {
      conjunction(gate, literal);
    } else if (gate.kind == Kind::kXor) {
      parity(gate, literal);
    } else {
      monotone(gate, literal);
    }
  }
  pace_(size_ * words_ / 16 + 1);
  Words fails(sure(output_), sure(output_) + words_);
  for (Word& word : fails) word = ~word;
  return fails;
}

// Here and below, a gate is surely false where it is false with all unknown operands true.
void Ternary::conjunction(const Gate& gate, Ref literal) {
  const Word flip = literal & 1 ? kAll : 0;
  const int words = words_;
  Word* out = sure(literal);
  std::fill_n(out, words, kAll);
  for (Ref operand : gate.operands) {
    const Word* in = sure(operand ^ (literal & 1));
    for (int at = 0; at < words; ++at) out[at] &= in[at] ^ flip;
  }
  for (int at = 0; at < words; ++at) out[at] ^= flip;
}

void Ternary::monotone(const Gate& gate, Ref literal) {
  const Word flip = literal & 1 ? kAll : 0;
  // The word before the inputs stands for `kNoInput`.
  inputs_.assign(gate.operands.size() + 1, kAll);
  Word* inputs = inputs_.data() - kNoInput;
  for (int at = 0; at < words_; ++at) {
    Word* input = inputs;
    for (Ref operand : gate.operands) *input++ = sure(operand ^ (literal & 1))[at] ^ flip;
    sure(literal)[at] = flip ^ holds(gate, inputs);
  }
}

Word Ternary::holds(const Gate& gate, const Word* inputs) {
  if (gate.kind == Kind::kAtLeast) return at_least(gate.parameter, inputs, gate.operands.size());
  const auto& net = nets_[gate.parameter];
  const Network* network = std::get_if<Network>(&net);
  return network ? connected(*network, inputs) : heavy_enough(std::get<Threshold>(net), inputs);
}

void Ternary::parity(const Gate& gate, Ref literal) {
  for (int at = 0; at < words_; ++at) {
    Word known = kAll, odd = literal & 1 ? kAll : 0;
    for (Ref operand : gate.operands) {
      known &= sure(operand)[at] | sure(operand ^ 1)[at];
      odd ^= sure(operand)[at];
    }
    sure(literal)[at] = known & odd;
  }
}

// Floods all lanes at once. A vertex is visited again whenever it is reached in new lanes.
Word Ternary::connected(const Network& network, const Word* inputs) {
  const std::size_t vertices = network.first_arc.size() - 1;
  reached_.assign(vertices, 0);
  queued_.assign(vertices, false);
  wave_.resize(vertices + 1);
  next_wave_.resize(vertices + 1);
  reached_[wave_[0] = network.source] = kAll;
  for (int count = 1; count; wave_.swap(next_wave_)) {
    int next_count = 0;
    for (int index = 0; index < count; ++index) {
      const int vertex = wave_[index];
      const Word here = reached_[vertex];
      queued_[vertex] = false;
      for (int at = network.first_arc[vertex], end = network.first_arc[vertex + 1]; at < end;
           ++at) {
        const auto [head, link_input, head_input] = network.arcs[at];
        const Word fresh = here & inputs[link_input] & inputs[head_input] & ~reached_[head];
        // No branch: it would be a coin toss.
        const int joins = (fresh != 0) & !queued_[head];
        reached_[head] |= fresh;
        queued_[head] |= joins;
        next_wave_[next_count] = head;
        next_count += joins;
      }
    }
    pace_(count);
    count = next_count;
  }
  fed_.clear();
  for (int target : network.targets) fed_.push_back(reached_[target]);
  return at_least(network.need, fed_.data(), fed_.size());
}

}  // namespace lvm::sampling
