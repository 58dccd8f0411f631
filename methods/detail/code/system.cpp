#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/methods/detail/code/guarded_call.hpp>
#include <driftless/methods/detail/code/system_data.hpp>
#include <driftless/problems/detail/parts.hpp>

namespace driftless {
namespace detail {
namespace {

/// Fills in part k of the field. A problem that has no parts gets each rate split in a ratio of its
/// own, so that the coupling conditions of an additive method are still put to the test.
void evaluate_part(SystemData& data, std::size_t k, double t, std::span<const double> x,
                   std::span<double> rate) {
  if (!has_parts(data.problem, Split::declared)) {
    data.field(t, x, rate);
    for (std::size_t i = 0; i < rate.size(); ++i) {
      const double first = static_cast<double>(8 + (5 + 7 * i) % 17) / 32;
      rate[i] *= k == 0 ? first : 1 - first;
    }
    return;
  }
  require_dimension(data.problem, x.size(), "the state");
  Evaluator<double>& part = data.parts.at(k);
  if (!part) part = Evaluator<double>(part_tape(data.problem, Split::declared, k));
  part.set(x);
  part.input(x.size()) = t;
  part.evaluate(rate);
}

/// One call of the field, or of a part of it, as the code sees the problem.
template <class Evaluate>
void call_field(SystemData& data, double t, std::span<const double> x, std::span<double> rate,
                Evaluate evaluate) {
  data.count_question();
  data.habits.asks_for_field = true;
  if (data.on_evaluation) data.on_evaluation(t, x);
  if (data.is_mirrored) {
    evaluate(-t, data.reflected(x), rate);
    data.reflect(rate, -1);
  } else {
    evaluate(t, x, rate);
  }

  if (!std::ranges::all_of(rate, [](double value) { return std::isfinite(value); }))
    data.has_met_nan = true;
  if (evaluation_count > evaluation_limit || data.is_over_budget())
    std::ranges::fill(rate, std::numeric_limits<double>::quiet_NaN());
}

}  // namespace

void SystemData::count_question() {
  // A solver that halves its step on NaN has reached its smallest step size by then.
  constexpr std::uint64_t grace = 300;
  ++questions;
  if (budget != std::numeric_limits<std::uint64_t>::max()) note_progress();
  if (is_over_budget() && questions - budget > grace) throw CallsExhausted();
}

void SystemData::reflect(std::span<double> x, double factor) const {
  for (std::size_t i = 0; is_mirrored && i < x.size(); ++i) x[i] *= factor * sign(i);
}

System::Vector SystemData::reflected(std::span<const double> x) const {
  System::Vector z(x.begin(), x.end());
  reflect(z);
  return z;
}

}  // namespace detail

std::size_t System::dimension() const { return data_->dimension; }

void System::operator()(double t, std::span<const double> x, std::span<double> rate) const {
  data_->calls += 1;
  detail::call_field(*data_, t, x, rate, std::ref(data_->field));
}

System::Vector System::part(int which, double t, std::span<const double> x) const {
  if (which != 1 && which != 2)
    throw InputError(fmt::format("a field has the parts 1 and 2, not {}", which));
  data_->calls += 0.5;
  Vector rate(dimension());
  detail::call_field(*data_, t, x, rate,
                     std::bind_front(detail::evaluate_part, std::ref(*data_), which - 1));
  return rate;
}

System::Vector System::operator()(double t, std::span<const double> x) const {
  Vector rate(dimension());
  (*this)(t, x, rate);
  return rate;
}

Matrix<double> System::jacobian(double t, std::span<const double> x) const {
  if (dimension() > detail::limits::dense_dimension)
    throw InputError(fmt::format("a dense Jacobian is limited to {} variables",
                                 detail::limits::dense_dimension));
  data_->count_question();
  data_->has_asked_for_jacobian = true;
  Matrix<double> matrix(dimension(), dimension());
  data_->field.jacobian(data_->time(t), data_->reflected(x), matrix);
  for (std::size_t i = 0; i < dimension(); ++i) data_->reflect(matrix.row(i), -data_->sign(i));
  return matrix;
}

System::Vector System::dfdt(double t, std::span<const double> x) const {
  data_->count_question();
  Vector slope(dimension());
  data_->field.time_derivative(data_->time(t), data_->reflected(x), slope);
  data_->reflect(slope);
  return slope;
}

double System::energy(double t, std::span<const double> x) const {
  data_->count_question();
  data_->habits.asks_for_energy = true;
  return data_->energy_sign() * data_->field.energy(data_->time(t), data_->reflected(x));
}

System::Vector System::gradient(double t, std::span<const double> x) const {
  data_->count_question();
  data_->habits.asks_for_energy = true;
  Vector slope(dimension());
  data_->field.gradient(data_->time(t), data_->reflected(x), slope);
  data_->reflect(slope, data_->energy_sign());
  return slope;
}

}  // namespace driftless
