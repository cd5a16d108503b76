// The calls that answer without the whole function.
#include "approximate/ball.hpp"
#include "approximate/bracket.hpp"
#include "bindings/common.hpp"
#include "program/program.hpp"

namespace lvm {
namespace {

using Points = Vector<std::pair<double, double>>;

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

void bind_approximate(nb::module_& module) {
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
      .def(nb::new_([](Level variables, GateRows rows, Vector<Net> nets) {
        return Logic{variables, gates_of(std::move(rows)), std::move(nets)};
      }))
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
