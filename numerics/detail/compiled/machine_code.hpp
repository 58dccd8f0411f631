#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace driftless::detail {

class Recording;

/// A piece of arithmetic in double, which is compiled for the processor once it has been asked for
/// often. Its owner does the work itself until then, and wherever that cannot be done: on another
/// processor than x86-64, without AsmJit, in a shared object, or if the variable
/// DRIFTLESS_INTERPRET is set.
class MachineCode {
 public:
  /// Call this before each run. `record` is given a Recording to fill, of about `operations`.
  template <class Record>
  bool is_ready(std::size_t operations, const Record& record) {
    if (entry_ == nullptr && ++requests_ == requests_to_pay && operations <= most_operations)
      compile(record);
    return entry_ != nullptr;
  }

  /// How many pieces this thread has compiled.
  static inline thread_local std::size_t compiled_count = 0;

  /// The arguments are the arrays of the recording, by their numbers.
  void operator()(const double* a0, const double* a1 = nullptr, const double* a2 = nullptr,
                  const double* a3 = nullptr, const double* a4 = nullptr,
                  const double* a5 = nullptr) const {
    entry_(a0, a1, a2, a3, a4, a5);
  }

 private:
  using Entry = void (*)(const double*, const double*, const double*, const double*, const double*,
                         const double*);

  /// Compiling takes about as long as this many interpreted runs.
  static constexpr std::size_t requests_to_pay = 2000;
  /// Longer code no longer fits the processor's cache, and is no quicker than the interpreter.
  static constexpr std::size_t most_operations = 4000;

  void compile(const std::function<void(Recording&)>& record);

  std::size_t requests_ = 0;
  Entry entry_ = nullptr;
  /// Frees the code.
  std::shared_ptr<void> memory_;
};

}  // namespace driftless::detail
