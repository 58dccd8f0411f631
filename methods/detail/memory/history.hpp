#pragma once

#include <optional>
#include <vector>

#include <driftless/methods/detail/memory/parasite_watch.hpp>
#include <driftless/numerics/big_float.hpp>

namespace driftless::detail {

/// The memory of a stepper, with its scalar type hidden.
class History {
 public:
  /// The increments that have led to x, the latest first.
  using Past = std::vector<std::vector<BigFloat>>;

  struct Conserved {
    BigFloat value;
    /// The size of the largest number in its formula.
    long double scale;
  };

  History() = default;
  History(const History&) = delete;
  History& operator=(const History&) = delete;
  virtual ~History() = default;

  /// How many increments a past has.
  [[nodiscard]] virtual std::size_t depth() const = 0;
  /// False for a one-step method that only has a formula `conserved`.
  [[nodiscard]] virtual bool has_memory() const = 0;

  /// The next step is the first of a run. From now on the caller tells of each new run.
  virtual void restart() = 0;
  /// The next step is the scheme's own, from this past. Carried stages take their initial values,
  /// with `displacement` added to each entry.
  virtual void set_past(const Past& past, const BigFloat& displacement) = 0;

  /// That of the last step; empty if the starter took it.
  virtual std::optional<Conserved> conserved() = 0;
  [[nodiscard]] virtual std::optional<Parasite> parasite() const = 0;
};

}  // namespace driftless::detail
