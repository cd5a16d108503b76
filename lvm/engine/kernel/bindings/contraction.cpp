// The search for an order of joins.
#include "bindings/common.hpp"
#include "contraction/order.hpp"

namespace lvm {

void bind_contraction(nb::module_& module) {
  module.def("contraction_order", &contraction_order, Unlocked());
}

}  // namespace lvm
