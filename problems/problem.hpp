#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <driftless/numerics/constant.hpp>

namespace driftless {

namespace detail {
struct ProblemData;
}

/// An initial value problem x' = f(t, x) with its invariants. Immutable, cheap to copy, and safe
/// to share between threads.
class Problem {
 public:
  explicit Problem(std::shared_ptr<const detail::ProblemData> data) : data_(std::move(data)) {}

  [[nodiscard]] const std::string& name() const;
  [[nodiscard]] const std::string& description() const;
  [[nodiscard]] std::size_t dimension() const;
  [[nodiscard]] const std::vector<std::string>& variables() const;
  [[nodiscard]] const std::vector<Constant>& start() const;
  [[nodiscard]] const Constant& t_start() const;
  [[nodiscard]] const std::optional<Constant>& t_end() const;
  /// The Hamiltonian, named H, comes first; the others are in the order of their declaration.
  [[nodiscard]] std::vector<std::string> invariants() const;
  /// The Hamiltonian of a dissipative problem is no invariant, and comes first here.
  [[nodiscard]] std::vector<std::string> observables() const;

  [[nodiscard]] bool is_autonomous() const;
  /// Whether the field was given as S grad H.
  [[nodiscard]] bool has_hamiltonian() const;
  /// Whether it was given as (S - R) grad H, with an R that is not 0.
  [[nodiscard]] bool is_dissipative() const;
  [[nodiscard]] bool has_constant_structure() const;

  [[nodiscard]] const detail::ProblemData& data() const { return *data_; }

 private:
  std::shared_ptr<const detail::ProblemData> data_;
};

/// A file, or a catalogue name, with values for its parameters: "kepler:e=0.9". Throws InputError.
Problem load_problem(std::string_view specification);

/// From the text of a problem file; `file` is for messages and the default name.
Problem parse_problem(std::string_view text, const std::string& file = "problem");

std::vector<std::string> catalogue_problems();

}  // namespace driftless
