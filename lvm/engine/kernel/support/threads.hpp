// Work on other cores, under the caller's budget.
#pragma once

#include <future>

#include "support/budget.hpp"

namespace lvm {

// Runs `work` on a thread of its own with a share of the memory. Leaving the scope stops it.
class Helper {
 public:
  template <class Work>
  Helper(double share, Work work) : bytes_(budget.bytes * share) {
    if (budget.bytes < kInfinity) budget.bytes -= bytes_;
    const auto run = [this, work, deadline = budget.deadline] {
      // Signals reach the caller's thread only.
      budget = {deadline, bytes_, kInfinity, &stop_};
      work();
      bytes_ = budget.bytes;
    };
    // Where no thread can be had, the work is done when it is waited for.
    done_ = std::async(std::launch::async | std::launch::deferred, [run] {
      const Restore restore;
      run();
    });
  }

  ~Helper() {
    stop_ = true;
    if (done_.valid()) done_.wait();
    budget.bytes += bytes_;
  }

  // Rethrows what the work threw.
  void wait() {
    while (done_.wait_for(std::chrono::milliseconds(20)) == std::future_status::timeout) poll();
    done_.get();
  }

 private:
  struct Restore {
    Budget saved = budget;
    ~Restore() { budget = saved; }
  };

  double bytes_;
  std::atomic<bool> stop_{false};
  std::future<void> done_;
};

}  // namespace lvm
