// Simulation as Python sees it. `_kernel.pyi` describes each call.
#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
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

Logic* make_logic(const Vector<double>& p, const Vector<double>& q, Gates rows,
                  const Vector<Graph>& graphs, Ref output) {
  Vector<Gate> gates;
  for (auto& [kind, parameter, operands] : rows) {
    gates.push_back({static_cast<Kind>(kind), parameter, std::move(operands)});
  }
  return new Logic(p, q, std::move(gates), graphs, output);
}

std::tuple<Pairs, bool, Cuts> explore(Logic& logic, int words, Word seed) {
  Random seeds(seed);
  Population plain(logic, words, Fails::kPossibly, seeds.next());
  Population weighed(logic, words, Fails::kSurely, seeds.next());
  Vector<Stage> stages = plain.explore(), others;
  if (!stages.empty() && plain.failed_share() < kFewestTrueAlarms) others = weighed.explore();
  const bool weighing = !others.empty();
  Pairs rows;
  for (const Stage& stage : weighing ? others : stages) rows.emplace_back(stage.time, stage.shake);
  const Lanes& typical = (weighing ? weighed : plain).states();
  return {rows, weighing, rows.size() > 1 ? scout(logic, typical, seeds.next()) : Cuts()};
}

std::pair<double, double> estimate(Logic& logic, const Pairs& rows, bool weighing,
                                   const Cuts& known, int words, Word seed) {
  const Fails how = weighing ? Fails::kSurely : Fails::kPossibly;
  Random seeds(seed);
  Vector<Stage> stages;
  for (const auto& [time, shake] : rows) stages.push_back({time, shake});
  const Estimate listed = estimate_known(logic, known, words, seeds.next());
  const Estimate rest = Population(logic, words, how, seeds.next()).estimate(stages, known);
  return {listed.value + rest.value, std::max(listed.grain, rest.grain)};
}

}  // namespace

void bind(nb::module_& module) {
  module.def("graph_arguments", &graph_arguments);
  nb::class_<Logic>(module, "Sampler")
      .def(nb::new_(&make_logic))
      .def_prop_ro("size", &Logic::size)
      .def("cost", &Logic::cost)
      .def("explore", &explore, Unlocked())
      .def("estimate", &estimate, Unlocked());
}

}  // namespace lvm::sampling
