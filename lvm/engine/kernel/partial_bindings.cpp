// The calls that answer without the whole function. `_kernel.pyi` describes each.
#include <nanobind/nanobind.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "ball.hpp"
#include "bracket.hpp"
#include "program.hpp"

namespace nb = nanobind;

namespace lvm {
namespace {

using Unlocked = nb::call_guard<nb::gil_scoped_release>;
using Points = Vector<std::pair<double, double>>;

Logic make_logic(Level variables, Vector<std::tuple<int, int, Vector<Ref>>> rows,
                 Vector<Net> nets) {
  Logic logic{variables, {}, std::move(nets)};
  for (auto& [kind, parameter, operands] : rows) {
    logic.gates.push_back({static_cast<Kind>(kind), parameter, std::move(operands)});
  }
  return logic;
}

Vector<Chances> unpacked(const Points& points) {
  Vector<Chances> inputs;
  for (const auto& [works, fails] : points) inputs.push_back({works, fails});
  return inputs;
}

auto packed(const Bracket& bracket) {
  return std::tuple(std::pair(bracket.best.works, bracket.best.fails),
                    std::pair(bracket.worst.works, bracket.worst.fails), bracket.roundings);
}

Vector<int> outward_inputs(const Graph& graph, int growth) {
  Vector<int> inputs;
  Vector<char> taken(graph.vertices.size());
  for (int vertex : outward(graph, static_cast<Growth>(growth))) {
    taken[vertex] = true;
    for (int link : graph.vertices[vertex].links) {
      if (taken[graph.across(link, vertex)]) inputs.push_back(graph.links[link].input);
    }
    inputs.push_back(graph.vertices[vertex].input);
  }
  inputs.erase(std::remove(inputs.begin(), inputs.end(), kNoInput), inputs.end());
  return inputs;
}

}  // namespace

void bind_partial(nb::module_& module) {
  module.def("outward_inputs", &outward_inputs, Unlocked());
  module.def(
      "sweep_bracket",
      [](const Graph& graph, int growth, const Points& inputs, std::size_t width, bool hopeful,
         std::size_t corridor) {
        return packed(sweep_bracket(graph, static_cast<Growth>(growth), unpacked(inputs), width,
                                    hopeful, corridor));
      },
      Unlocked());
  nb::class_<Logic>(module, "Logic")
      .def(nb::new_(&make_logic))
      .def(
          "bracket",
          [](const Logic& logic, const Points& inputs, std::size_t width, std::size_t most) {
            return packed(diagram_bracket(logic, unpacked(inputs), width, most));
          },
          Unlocked());
  nb::class_<Ball>(module, "Ball")
      .def(nb::new_([](const Vector<int>& rest, Ref radius) {
        return new Ball({rest.begin(), rest.end()}, radius);
      }))
      .def(
          "add_to",
          [](Ball& ball, Program& program, Vector<Ref> inputs, const Logic& logic) {
            program.add({std::move(inputs), ball.diagram(logic)});
            return ball.at_rest;
          },
          Unlocked());
}

}  // namespace lvm
