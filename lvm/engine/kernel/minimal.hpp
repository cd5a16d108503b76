// Minimal paths and cuts, from a program whose modules are all decision diagrams.
#pragma once

#include "family.hpp"
#include "program.hpp"

namespace lvm {

// Start with every element in state `rest`. These are the minimal sets of at most `max_order`
// elements whose flipping takes the system out of that state: cuts if `rest` is working.
Family minimal_sets(const Program& program, bool rest, bool monotone, int max_order);

}  // namespace lvm
