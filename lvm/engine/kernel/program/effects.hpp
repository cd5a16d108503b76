// Which way each element acts on the system, decided exactly from the decision diagrams.
#pragma once

#include "program/program.hpp"

namespace lvm {

// For each element: 1 if its working helps in some state, plus 2 if it harms in some state.
Vector<int> effects(const Program& program);

}  // namespace lvm
