// Simulation as Python sees it. `_kernel.pyi` describes each call.
#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "scouting.hpp"

namespace nb = nanobind;

namespace lvm::sampling {
namespace {

using Unlocked = nb::call_guard<nb::gil_scoped_release>;
using Gates = Vector<std::tuple<int, int, Vector<Ref>>>;
using Pairs = Vector<std::pair<double, double>>;

// Below this share of true failures among the possible ones, weighing does better.
constexpr double kFewestTrueAlarms = 1.0 / 32;

auto graph_arguments(const Graph& graph) {
  Vector<int> inputs, targets;
  Vector<std::tuple<int, int, bool, int>> links;
  for (const Vertex& vertex : graph.vertices) {
    if (vertex.target) targets.push_back(static_cast<int>(inputs.size()));
    inputs.push_back(vertex.input);
  }
  for (const Link& link : graph.links) {
    links.emplace_back(link.tail, link.head, link.two_way, link.input);
  }
  return std::tuple(inputs, links, graph.source, targets, graph.need);
}

Ternary* make_logic(const Vector<double>& p, const Vector<double>& q, Gates rows,
                    const Vector<Net>& nets, Ref output) {
  Vector<Gate> gates;
  for (auto& [kind, parameter, operands] : rows) {
    gates.push_back({static_cast<Kind>(kind), parameter, std::move(operands)});
  }
  return new Ternary(p, q, std::move(gates), nets, output);
}

std::tuple<Pairs, double, Cuts> explore(Ternary& logic, int words, Word seed) {
  Random seeds(seed);
  Population plain(logic, words, 0, seeds.next());
  const Vector<Stage> stages = plain.explore();
  const auto outcome = [&](const Vector<Stage>& found, double start, const Population& last) {
    Pairs rows;
    for (const Stage& stage : found) rows.emplace_back(stage.time, stage.shake);
    return std::tuple(rows, start,
                      rows.size() > 1 ? scout(logic, last.states(), seeds.next()) : Cuts());
  };
  if (!stages.empty() && plain.failed_share() < kFewestTrueAlarms) {
    if (const double start = best_start(logic, words, seeds.next()); start > 0) {
      Population weighed(logic, words, start, seeds.next());
      if (const auto found = weighed.explore(); !found.empty())
        return outcome(found, start, weighed);
    }
  }
  return outcome(stages, 0, plain);
}

std::pair<double, double> estimate(Ternary& logic, const Pairs& rows, double start,
                                   const Cuts& known, int words, Word seed) {
  Random seeds(seed);
  Vector<Stage> stages;
  for (const auto& [time, shake] : rows) stages.push_back({time, shake});
  const Estimate listed = estimate_known(logic, known, words, seeds.next());
  const Estimate rest = Population(logic, words, start, seeds.next()).estimate(stages, known);
  return {listed.value + rest.value, std::max(listed.grain, rest.grain)};
}

}  // namespace

void bind(nb::module_& module) {
  module.def("graph_arguments", &graph_arguments);
  nb::class_<Ternary>(module, "Sampler")
      .def(nb::new_(&make_logic))
      .def_prop_ro("size", &Ternary::size)
      .def("cost", &Ternary::cost)
      .def("explore", &explore, Unlocked())
      .def("estimate", &estimate, Unlocked());
}

}  // namespace lvm::sampling
