#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include <driftless/numerics/detail/arithmetic.hpp>
#include <driftless/numerics/detail/compiled/machine_code.hpp>
#include <driftless/numerics/detail/compiled/recording.hpp>
#include <driftless/numerics/detail/removable.hpp>
#include <driftless/numerics/matrix.hpp>
#include <driftless/problems/detail/tape/tape.hpp>

namespace driftless::detail {

/// The points at which this thread has evaluated a tape: the work in work-precision diagrams.
inline thread_local std::uint64_t evaluation_count = 0;

/// How many points to evaluate at once. Only hardware arithmetic is cheaper than dispatch.
template <class Real>
inline constexpr std::size_t batch_size =
    std::is_floating_point_v<Real> || std::same_as<Real, Traced> ? 4 : 1;

/// Runs an instruction that is not plain arithmetic.
template <class Real>
[[gnu::noinline]] void call_function(const Instruction& i, Real& result, const Real& a,
                                     const Real& b) {
  using std::pow;
  if (i.opcode == Opcode::function) {
    set_function(result, static_cast<Function>(i.kind), a);
  } else if (i.opcode == Opcode::power) {
    result = pow(a, b);
  } else if (i.opcode == Opcode::quotient_or_zero) {
    result = is_zero(b) ? b : Real(a / b);
  } else {
    result = removable(static_cast<Removable>(i.kind), i.opcode != Opcode::removable, a);
  }
}

/// A recording keeps the opcode and the kind in one number.
template <>
inline void call_function(const Instruction& i, Traced& result, const Traced& a, const Traced& b) {
  const auto in_double = [](std::uint32_t both, double x, double y) {
    double value = 0;
    call_function(
        {static_cast<Opcode>(both >> 8U), static_cast<std::uint8_t>(both), false, 0, 0, 0}, value,
        x, y);
    return value;
  };
  result = Traced::call(in_double, static_cast<std::uint32_t>(i.opcode) << 8U | i.kind, a, b);
}

/// Runs a tape in place, at `Lanes` points at once.
template <class Real, std::size_t Lanes = 1>
class Evaluator {
 public:
  Evaluator() = default;
  explicit Evaluator(std::shared_ptr<const Tape> tape)
      : tape_(std::move(tape)), registers_(tape_->registers) {
    for (std::size_t i = 0; i < tape_->constants.size(); ++i) {
      registers_[tape_->inputs + i].fill(to_real<Real>(tape_->constants[i]));
    }
  }

  explicit operator bool() const { return tape_ != nullptr; }
  [[nodiscard]] const Tape& tape() const { return *tape_; }
  /// The same tape on the type that records its arithmetic.
  [[nodiscard]] Evaluator<Traced, Lanes> traced() const { return Evaluator<Traced, Lanes>(tape_); }

  Real& input(std::size_t i, std::size_t lane = 0) { return registers_[i][lane]; }
  [[nodiscard]] const Real& output(std::size_t i, std::size_t lane = 0) const {
    return registers_[tape_->outputs[i]][lane];
  }

  /// Sets the inputs from number `first` on.
  void set(std::span<const Real> values, std::size_t first = 0) {
    for (std::size_t i = 0; i < values.size(); ++i) input(first + i) = values[i];
  }

  /// Runs the tape. Its outputs are then in `values`, and not to be had from output().
  void evaluate(std::span<Real> values) {
    if constexpr (Lanes == 1 && std::same_as<Real, double>) {
      if (values.size() == tape_->outputs.size() &&
          code_.is_ready(tape_->code.size(), [this](Recording& recording) { record(recording); })) {
        ++evaluation_count;
        return code_(&input(0), values.data());
      }
    }
    run(1);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = output(i);
  }

  /// The same for a tape with a pattern. Entries outside it are left as they are.
  void evaluate(Matrix<Real>& matrix) {
    run(1);
    for (std::size_t i = 0; i < tape_->pattern.size(); ++i) {
      matrix(tape_->pattern[i].first, tape_->pattern[i].second) = output(i);
    }
  }

  /// The first `points` lanes are wanted; the others must repeat the first.
  void run(std::size_t points) {
    if constexpr (!std::same_as<Real, Traced>) evaluation_count += points;
    if constexpr (Lanes == 1 && std::is_floating_point_v<Real>) return run_in_hardware();
    Pack* const r = registers_.data();
    for (const Instruction& i : tape_->code) {
      Pack& result = r[i.result];
      const Pack& a = r[i.a];
      const Pack& b = r[i.b];
      if (i.opcode == Opcode::multiply) {
        each(result, a, b, [](Real& z, const Real& x, const Real& y) { set_product(z, x, y); });
      } else if (i.opcode == Opcode::add) {
        each(result, a, b, [](Real& z, const Real& x, const Real& y) { set_sum(z, x, y); });
      } else if (i.opcode == Opcode::subtract) {
        each(result, a, b, [](Real& z, const Real& x, const Real& y) { set_difference(z, x, y); });
      } else if (i.opcode == Opcode::negate) {
        each(result, a, b, [](Real& z, const Real& x, const Real&) { set_negative(z, x); });
      } else if (i.opcode == Opcode::reciprocal) {
        each(result, a, b, [](Real& z, const Real& x, const Real& y) { set_quotient(z, y, x); });
      } else if (i.opcode == Opcode::square_root) {
        each(result, a, b, [](Real& z, const Real& x, const Real&) { set_square_root(z, x); });
      } else {
        for (std::size_t lane = 0; lane < points; ++lane)
          call_function(i, result[lane], a[lane], b[lane]);
        for (std::size_t lane = points; lane < Lanes; ++lane) result[lane] = result[0];
      }
    }
  }

 private:
  using Pack = std::array<Real, Lanes>;

  void record(Recording& recording) const {
    Evaluator<Traced> copy = traced();
    copy.set(recording.read(0, tape_->inputs));
    std::vector<Traced> values(tape_->outputs.size());
    copy.evaluate(std::span(values));
    recording.write(1, values);
  }

  /// At one point, the time goes into waiting for each result to pass through memory. So the last
  /// one is also kept in a register.
  void run_in_hardware() {
    Pack* const r = registers_.data();
    Real last = 0;
    for (const Instruction& i : tape_->code) {
      if (i.opcode == Opcode::multiply) {
        last = i.chained ? last * r[i.b][0] : r[i.a][0] * r[i.b][0];
      } else if (i.opcode == Opcode::add) {
        last = i.chained ? last + r[i.b][0] : r[i.a][0] + r[i.b][0];
      } else if (i.opcode == Opcode::negate) {
        last = i.chained ? -last : -r[i.a][0];
      } else if (i.opcode == Opcode::subtract) {
        last = i.chained ? last - r[i.b][0] : r[i.a][0] - r[i.b][0];
      } else if (i.opcode == Opcode::reciprocal) {
        last = 1 / (i.chained ? last : r[i.a][0]);
      } else if (i.opcode == Opcode::square_root) [[likely]] {
        last = std::sqrt(i.chained ? last : r[i.a][0]);
      } else {
        call_function(i, r[i.result][0], r[i.a][0], r[i.b][0]);
        last = r[i.result][0];
      }
      r[i.result][0] = last;
    }
  }

  template <class Operation>
  static void each(Pack& result, const Pack& a, const Pack& b, Operation operation) {
    if constexpr (Lanes == 1) {
      operation(result[0], a[0], b[0]);
    } else {
      Pack values;  // a local, so that the compiler need not fear aliasing
      for (std::size_t lane = 0; lane < Lanes; ++lane) operation(values[lane], a[lane], b[lane]);
      result = values;
    }
  }

  std::shared_ptr<const Tape> tape_;
  std::vector<Pack> registers_;
  MachineCode code_;
};

}  // namespace driftless::detail
