// Hash tables with open addressing.
#pragma once

#include "support/bits.hpp"
#include "support/budget.hpp"

namespace lvm {

// Finds the number of an item that is stored elsewhere. Numbers start at 1.
class Index {
 public:
  explicit Index(std::size_t expected = 0) { clear(expected); }

  void clear(std::size_t expected) {
    std::size_t size = 16;
    while (size < 2 * expected) size *= 2;
    slots_.assign(size, Slot{});
    mask_ = size - 1;
    count_ = 0;
  }

  void prepare(std::uint32_t code) const { prefetch(&slots_[code & mask_]); }

  // The number that `matches` accepts, or 0.
  template <class Matches>
  std::uint32_t find(std::uint32_t code, Matches matches) const {
    return slots_[probe(code, matches)].number;
  }

  // The number that `matches` accepts, or else the one that `add` returns.
  template <class Matches, class Add>
  std::uint32_t find_or_add(std::uint32_t code, Matches matches, Add add) {
    Slot& slot = slots_[probe(code, matches)];
    if (slot.number) return slot.number;
    const auto number = static_cast<std::uint32_t>(add());
    slot = {code, number};
    if (++count_ * 8 > mask_ * 5) grow();
    return number;
  }

 private:
  struct Slot {
    std::uint32_t code = 0, number = 0;
  };

  template <class Matches>
  std::size_t probe(std::uint32_t code, Matches matches) const {
    std::size_t at = code & mask_;
    while (slots_[at].number && !(slots_[at].code == code && matches(slots_[at].number))) {
      at = (at + 1) & mask_;
    }
    return at;
  }

  void grow() {
    // Numbers, with a flag bit beside them, must fit 32 bits.
    if (count_ >= std::size_t{1} << 30) throw std::bad_alloc();
    Vector<Slot> old(2 * slots_.size());
    old.swap(slots_);
    mask_ = slots_.size() - 1;
    for (const Slot& slot : old) {
      if (slot.number) slots_[probe(slot.code, [](std::uint32_t) { return false; })] = slot;
    }
  }

  Vector<Slot> slots_;
  std::size_t mask_ = 0, count_ = 0;
};

// A map from a word to a value.
template <class Value>
class Memo {
 public:
  const Value* find(std::uint64_t key) const {
    const std::uint32_t number = index_.find(hash(key), has(key));
    return number ? &items_[number - 1].value : nullptr;
  }

  Value remember(std::uint64_t key, Value value) {
    const std::uint32_t number = index_.find_or_add(hash(key), has(key), [&] {
      items_.push_back({key, value});
      return items_.size();
    });
    return items_[number - 1].value = value;
  }

 private:
  struct Item {
    std::uint64_t key;
    Value value;
  };

  auto has(std::uint64_t key) const {
    return [this, key](std::uint32_t number) { return items_[number - 1].key == key; };
  }

  Index index_;
  Vector<Item> items_;
};

}  // namespace lvm
