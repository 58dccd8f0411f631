#include <fmt/format.h>

#include <driftless/methods/detail/reading/coefficient_reader.hpp>
#include <driftless/methods/families/multistep/family.hpp>
#include <driftless/numerics/detail/exact/exact_algebra.hpp>
#include <driftless/numerics/detail/exact/fractions.hpp>

namespace driftless::detail {
namespace {

/// Beyond this, the coefficients of Adams and BDF methods cancel most digits of a double.
constexpr std::size_t most_steps = 24;

void set_method(MethodReader& reader, std::vector<Constant> alpha, std::vector<Constant> beta) {
  MemoryFacts memory{alpha.size() - 1};
  read_memory_keys(reader, memory);
  reader.method.equations = {
      "the sum of alpha[j]*y[n+j] is h times that of beta[j]*f[n+j], oldest first"};
  reader.set(Multistep{std::move(alpha), std::move(beta), std::move(memory)});
}

void read_multistep(MethodReader& reader) {
  const Entry& first = reader.required_key("alpha");
  const std::size_t count = first.array().size();
  if (count < 2 || count > most_steps + 1)
    first.fail(fmt::format("a method of k steps has k + 1 entries, and k must be from 1 to {}",
                           most_steps));
  std::vector<Constant> alpha = reader.constants(first.array());
  const Entry& second = reader.required_key("beta");
  std::vector<Constant> beta = reader.constants(
      second.array(count, "one for each entry of alpha; the last is 0 in an explicit method"));
  if (alpha.back().is_zero())
    first.array().back().fail(
        "the last entry multiplies the new state, and so cannot be 0; the oldest state comes "
        "first");
  if (!adds_up(alpha, 0, reader.rounding().doubt_since(0))) {
    reader.method.warnings.push_back(
        fmt::format("{}: alpha adds up to {}, not 0, so the method is not consistent",
                    first.place(), text_beside(sum_of(alpha), 0)));
  }
  set_method(reader, std::move(alpha), std::move(beta));
}

/// Lagrange's polynomial j for the nodes 0, 1, ..., count - 1, as a function of the distance from
/// `origin`.
Polynomial<Rational> lagrange(long j, long count, long origin) {
  Polynomial<Rational> result{1};
  for (long i = 0; i < count; ++i) {
    if (i != j)
      result =
          product(result, Polynomial<Rational>{fraction(origin - i, j - i), fraction(1, j - i)});
  }
  return result;
}

long steps_option(MethodReader& reader) {
  return static_cast<long>(reader.count("k", 2, 1, most_steps));
}

/// The integral over the last step of the polynomial through the last `nodes` slopes.
void adams(MethodReader& reader, long k, long nodes) {
  std::vector<Constant> alpha(k + 1);
  std::vector<Constant> beta(k + 1);
  alpha[k - 1] = -1;
  alpha[k] = 1;
  for (long j = 0; j < nodes; ++j) beta[j] = moment(lagrange(j, nodes, k - 1));
  reader.method.claims = {.order = nodes, .further = {{"zero_stable", 1}}};
  set_method(reader, std::move(alpha), std::move(beta));
}

void adams_bashforth(MethodReader& reader) {
  const long k = steps_option(reader);
  adams(reader, k, k);
}

void adams_moulton(MethodReader& reader) {
  const long k = steps_option(reader);
  adams(reader, k, k + 1);
}

/// The polynomial through the last k + 1 states meets the equation at the new one.
void bdf(MethodReader& reader) {
  const long k = steps_option(reader);
  const Rational scale = 1 / lagrange(k, k + 1, k)[1];
  std::vector<Constant> alpha;
  std::vector<Constant> beta(k + 1);
  for (long j = 0; j <= k; ++j) alpha.emplace_back(Rational(scale * lagrange(j, k + 1, k)[1]));
  beta[k] = scale;
  reader.method.claims = {.order = k, .further = {{"zero_stable", 1}}};
  set_method(reader, std::move(alpha), std::move(beta));
}

void drop_last_zeros(std::vector<Constant>& values) {
  while (!values.empty() && values.back().is_zero()) values.pop_back();
}

}  // namespace

IncrementForm::IncrementForm(const Multistep& method)
    : of_x(-sum_of(method.alpha) / method.alpha.back()),
      of_new_slope(method.beta.back() / method.alpha.back()) {
  const std::size_t k = method.alpha.size() - 1;
  for (std::size_t i = 0; i < k; ++i) {
    of_slopes.push_back(method.beta[k - 1 - i] / method.alpha[k]);
    if (i > 0)
      of_increments.push_back(sum_of(std::span(method.alpha).first(k - i)) / method.alpha[k]);
  }
  drop_last_zeros(of_increments);
  drop_last_zeros(of_slopes);
}

FamilyEntries Multistep::entries() {
  return {
      "multistep",
      read_multistep,
      {{"adams-bashforth",
        adams_bashforth,
        "The explicit Adams method of k steps and order k (Bashforth and Adams 1883); options k, "
        "starter",
        {"k=2", "k=4"}},
       {"adams-moulton",
        adams_moulton,
        "The implicit Adams method of k steps and order k + 1 (Moulton 1926); options k, starter",
        {"k=2"}},
       {"bdf",
        bdf,
        "The backward differentiation formula of k steps and order k, zero-stable up to k = 6 "
        "(Curtiss and Hirschfelder 1952); options k, starter",
        {"k=2", "k=3"}}}};
}

FamilyFacts Multistep::facts() const {
  return {.sees_invariants = false,
          .trees_tell_all = true,
          .stages = alpha.size(),
          .underlying = std::nullopt,
          .own_probes = {},
          .variants = {},
          .memory = memory};
}

}  // namespace driftless::detail
