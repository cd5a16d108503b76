// The kernel as Python sees it. `_kernel.pyi` describes each call.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "builder.hpp"
#include "coverage.hpp"
#include "effects.hpp"
#include "minimal.hpp"
#include "search.hpp"

namespace nb = nanobind;
using namespace lvm;

namespace lvm::sampling {
void bind(nb::module_& module);
}

namespace lvm {
void bind_partial(nb::module_& module);
void bind_power(nb::module_& module);
}  // namespace lvm

namespace {

using Unlocked = nb::call_guard<nb::gil_scoped_release>;
template <class T, std::size_t Dimensions>
using Array = nb::ndarray<T, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;
using Row = Array<const double, 1>;
using Rows = Array<const double, 2>;

Graph make_graph(const Vector<int>& vertex_inputs,
                 const Vector<std::tuple<int, int, bool, int>>& links, int source,
                 const Vector<int>& targets, int need) {
  Graph graph;
  for (int input : vertex_inputs) graph.vertices.push_back({input, false, {}});
  for (const auto& [tail, head, two_way, input] : links) {
    for (int end : {tail, head}) graph.vertices.at(end).links.push_back(graph.links.size());
    graph.links.push_back({tail, head, two_way, input});
  }
  for (int target : targets) graph.vertices.at(target).target = true;
  graph.source = source;
  graph.targets = static_cast<int>(targets.size());
  graph.need = need;
  return graph;
}

void bind_networks(nb::module_& module) {
  nb::class_<Graph>(module, "Graph")
      .def(nb::new_(&make_graph))
      .def_rw("row_cost", &Graph::row_cost)
      .def(
          "plan",
          [](const Graph& graph, bool sweep_only) {
            return Plan(graph, search(graph, sweep_only));
          },
          Unlocked())
      .def(
          "sweep",
          [](const Graph& graph, const Vector<int>& links) {
            return Plan(graph, Tree::sweep(graph, links));
          },
          Unlocked());
  nb::class_<Plan>(module, "Plan")
      .def_ro("cost", &Plan::cost)
      .def_ro("width", &Plan::width)
      .def_ro("link_order", &Plan::link_order);
  nb::class_<Tables>(module, "Tables").def(nb::init<const Plan&>(), Unlocked());
}

void bind_builder(nb::module_& module) {
  using Gates = Vector<std::tuple<int, int, Vector<Ref>>>;
  nb::class_<Builder>(module, "Builder")
      .def(nb::new_([](Level variables, Gates rows, Vector<std::shared_ptr<Tables>> sweeps) {
        Vector<Gate> gates;
        for (auto& [kind, parameter, operands] : rows) {
          gates.push_back({static_cast<Kind>(kind), parameter, std::move(operands)});
        }
        return new Builder(variables, std::move(gates), std::move(sweeps));
      }))
      .def("advance", &Builder::advance, Unlocked())
      .def_prop_ro("progress", &Builder::progress)
      .def_prop_ro("steps", &Builder::steps)
      .def_prop_ro("size", &Builder::size);
  module.def(
      "advance_all",
      [](const Vector<Builder*>& builders, const Vector<std::int64_t>& steps, bool threads) {
        std::vector<int> starved;
        const int winner = advance_all(builders, steps, threads, starved);
        return std::tuple(winner, starved);
      },
      Unlocked());
}

void conditionals(const Program& program, Rows p, Rows q, Array<double, 3> out) {
  const auto columns = out.view();
  for (std::size_t point = 0; point < p.shape(0); ++point) {
    const std::size_t row = point * program.elements;
    std::size_t element = 0;
    for (const Conditional& given : program.conditionals(p.data() + row, q.data() + row)) {
      std::size_t column = 0;
      for (double value : {given.up.works, given.up.fails, given.down.works, given.down.fails,
                           given.significance}) {
        columns(column++, point, element) = value;
      }
      ++element;
    }
    poll();
  }
}

auto diagrams(const Program& program) {
  using Triples = Vector<std::tuple<Level, Ref, Ref>>;
  Vector<std::tuple<Vector<Ref>, Triples, Ref>> result;
  for (const Program::Module& module : program.modules) {
    const Diagram& diagram = std::get<Diagram>(module.body);
    Triples nodes;
    for (std::size_t at = 1; at < diagram.nodes.size(); ++at) {
      nodes.emplace_back(diagram.nodes[at].level, diagram.nodes[at].high, diagram.nodes[at].low);
    }
    result.emplace_back(module.inputs, std::move(nodes), diagram.root);
  }
  return result;
}

void bind_program(nb::module_& module) {
  nb::class_<Program>(module, "Program")
      .def(nb::init<std::size_t>())
      .def_rw("output", &Program::output)
      .def_prop_ro("size", &Program::size)
      .def("add_conjunction",
           [](Program& program, Vector<Ref> inputs) {
             Diagram diagram = Diagram::conjunction(static_cast<Level>(inputs.size()));
             return program.add({std::move(inputs), std::move(diagram)});
           })
      .def(
          "add_diagram",
          [](Program& program, Vector<Ref> inputs, const Builder& builder) {
            return program.add({std::move(inputs), builder.diagram()});
          },
          Unlocked())
      .def(
          "add_network",
          [](Program& program, Vector<Ref> inputs, const Plan& plan, bool routes) {
            return program.add({std::move(inputs), Tables(plan, routes)});
          },
          Unlocked())
      .def(
          "evaluate",
          [](const Program& program, Rows p, Rows q, Array<double, 2> out, int threads) {
            program.evaluate(p.shape(0), p.data(), q.data(), out.data(), out.data() + p.shape(0),
                             threads);
          },
          Unlocked())
      .def("conditionals", &conditionals, Unlocked())
      .def(
          "weights",
          [](const Program& program, const Vector<Ref>& binate) {
            Vector<char> marks(program.elements + program.modules.size());
            for (Ref signal : binate) marks.at(signal) = true;
            return program.weights(marks);
          },
          Unlocked())
      .def(
          "shape",
          [](const Program& program) {
            const Shape shape = program.shape();
            return std::tuple(shape.least, shape.greatest, shape.bits);
          },
          Unlocked())
      .def("residues", &Program::residues, nb::arg(), nb::arg(), nb::arg() = 1, Unlocked())
      .def("minimal_sets", &minimal_sets, Unlocked())
      .def("diagrams", &diagrams);
}

void bind_importance(nb::module_& module) {
  module.def("effects", &effects, Unlocked());
  module.def(
      "cut_coverage",
      [](const Program& program, bool monotone, Rows p, Rows q, Array<double, 2> out) {
        cut_coverage(program, monotone, p.shape(0), p.data(), q.data(), out.data());
      },
      Unlocked());
  module.def(
      "cut_moments",
      [](const Program& program, bool monotone, Row q, int count) {
        return cut_moments(program, monotone, q.data(), count);
      },
      Unlocked());
}

void bind_family(nb::module_& module) {
  nb::class_<Family>(module, "Family")
      .def_prop_ro("least_order", &Family::least_order)
      .def_prop_ro("greatest_order", &Family::greatest_order)
      .def(
          "total", [](const Family& family, Row weights) { return family.total(weights.data()); },
          Unlocked())
      .def("count", &Family::count, Unlocked())
      .def("count_by_order", &Family::count_by_order, Unlocked())
      .def("contains", &Family::contains)
      .def("containing", &Family::containing, Unlocked())
      .def("of_orders", &Family::of_orders, Unlocked())
      .def(
          "best",
          [](const Family& family, std::size_t count, Row scores) {
            return family.best(count, scores.data());
          },
          Unlocked());
  nb::class_<Family::Cursor>(module, "Cursor")
      .def(nb::init<const Family&>(), nb::keep_alive<1, 2>())
      .def("take", &Family::Cursor::take);
}

}  // namespace

NB_MODULE(_kernel, module) {
  // Compiled forms are cached on systems, which may well live until the interpreter ends.
  nb::set_leak_warnings(false);
  check_signals = [] {
    nb::gil_scoped_acquire lock;
    if (PyErr_CheckSignals()) throw nb::python_error();
  };
  nb::register_exception_translator([](const std::exception_ptr& error, void*) {
    try {
      std::rethrow_exception(error);
    } catch (const OutOfTime&) {
      PyErr_SetNone(PyExc_TimeoutError);
    }
  });
  module.def("set_budget", [](double seconds, double bytes) {
    budget.deadline = now() + seconds;
    budget.bytes = bytes;
  });
  bind_networks(module);
  sampling::bind(module);
  bind_builder(module);
  bind_program(module);
  bind_family(module);
  bind_importance(module);
  bind_partial(module);
  bind_power(module);
}
