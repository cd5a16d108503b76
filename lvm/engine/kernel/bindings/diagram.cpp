// Building decision diagrams.
#include "bindings/common.hpp"
#include "diagram/builder.hpp"

namespace lvm {

void bind_diagram(nb::module_& module) {
  nb::class_<Builder>(module, "Builder")
      .def(nb::new_([](Level variables, GateRows rows, Vector<std::shared_ptr<Tables>> sweeps) {
        return new Builder(variables, gates_of(std::move(rows)), std::move(sweeps));
      }))
      .def("advance", &Builder::advance, Unlocked())
      .def_prop_ro("progress", &Builder::progress);
  module.def(
      "advance_all",
      [](const Vector<Builder*>& builders, const Vector<std::int64_t>& steps, bool threads) {
        std::vector<int> starved;
        const int winner = advance_all(builders, steps, threads, starved);
        return std::tuple(winner, starved);
      },
      Unlocked());
}

}  // namespace lvm
