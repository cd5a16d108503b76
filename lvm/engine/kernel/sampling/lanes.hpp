// Many random states of a system side by side: a row of words an element, a bit a state.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "support/bits.hpp"
#include "support/budget.hpp"

namespace lvm::sampling {

using Word = Mask;
using Words = Vector<Word>;
constexpr int kLanes = 64;
constexpr Word kAll = ~Word{0};

// A bit is set while the element is *suspect*: in the state that could fail the system.
struct Lanes {
  Lanes(int elements, int words, Word fill = 0)
      : words(words), bits(static_cast<std::size_t>(elements) * words, fill) {}

  int size() const { return words * kLanes; }
  Word* row(int element) { return &bits[static_cast<std::size_t>(element) * words]; }
  const Word* row(int element) const { return &bits[static_cast<std::size_t>(element) * words]; }
  bool test(int element, int lane) const {
    return row(element)[lane / kLanes] >> lane % kLanes & 1;
  }
  void set(int element, int lane) { row(element)[lane / kLanes] |= Word{1} << lane % kLanes; }

  int words;
  Words bits;
};

// Steele, Lea and Flood's SplitMix64. The standard distributions differ between libraries.
class Random {
 public:
  explicit Random(Word seed) : state_(seed) {}

  Word next() {
    Word mixed = state_ += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
    return mixed ^ mixed >> 31;
  }

  // In [0, 1).
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  double exponential() { return -std::log(1 - uniform()); }

  // Keeps each set bit with the given chance, by comparing all their draws with it digit by digit.
  void thin(Word* row, int words, double chance) {
    if (chance >= 1) return;
    const auto digits = static_cast<Word>(chance * 0x1p64);
    for (int at = 0; at < words; ++at) row[at] = kept(row[at], digits);
  }

  // Sets each bit with the given chance. Rare bits are reached by skipping.
  void sprinkle(Word* row, int words, double chance) {
    if (chance >= 1) {
      std::fill_n(row, words, kAll);
    } else if (chance > kRare) {
      const auto digits = static_cast<Word>(chance * 0x1p64);
      for (int at = 0; at < words; ++at) row[at] |= kept(~row[at], digits);
    } else if (chance > 0) {
      const double rate = -std::log1p(-chance);
      for (double at = exponential() / rate; at < words * kLanes; at += exponential() / rate) {
        const int lane = static_cast<int>(at);
        row[lane / kLanes] |= Word{1} << lane % kLanes;
        at = lane + 1;
      }
    }
  }

 private:
  static constexpr double kRare = 1.0 / 64;

  Word kept(Word undecided, Word digits) {
    Word below = 0;
    for (; undecided && digits; digits <<= 1) {
      const Word decided = undecided & next();
      below |= decided & (0 - (digits >> 63));
      undecided ^= decided;
    }
    return below;
  }

  Word state_;
};

}  // namespace lvm::sampling
