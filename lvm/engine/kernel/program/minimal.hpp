// Minimal paths and cuts, from a program whose modules are decision diagrams or routes.
#pragma once

#include "program/family.hpp"
#include "program/program.hpp"

namespace lvm {

// Start with every element in state `rest`. These are the minimal sets of at most `max_order`
// elements whose flipping takes the system out of that state: cuts if `rest` is working.
Family minimal_sets(const Program& program, bool rest, bool monotone, int max_order);

// The minimal sets of inputs that flip one module, as a zero-suppressed diagram over its levels.
// `Ref` 0 is no set at all, and 1 the empty set alone.
struct ModuleSets {
  Vector<Node> nodes;
  Ref root;
};

// The minimal cuts before the modules are joined. At rest every element works.
struct ProgramCuts {
  Vector<ModuleSets> modules;
  bool works_at_rest;
};

ProgramCuts module_cuts(const Program& program, bool monotone);

}  // namespace lvm
