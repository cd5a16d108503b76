// Probabilities about the failed minimal cuts, found a module at a time and without listing any.
// Every module of the program must be a decision diagram.
#pragma once

#include "program/program.hpp"

namespace lvm {

// For each point and element, the chance that some minimal cut that holds the element has
// failed. `p`, `q` and `out` have a row a point and a column an element.
void cut_coverage(const Program& program, bool monotone, std::size_t points, const double* p,
                  const double* q, double* out);

// The moments E[N], ... E[N^count] of the number N of minimal cuts that have failed.
Vector<double> cut_moments(const Program& program, bool monotone, const double* q, int count);

}  // namespace lvm
