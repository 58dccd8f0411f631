#include <array>
#include <map>
#include <mutex>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/core/probe_variant.hpp>
#include <driftless/methods/detail/core/probes.hpp>
#include <driftless/methods/detail/core/scheme_facts.hpp>

namespace driftless::detail {
namespace {

/// They have every remainder modulo 4, lie on both sides of the usual lengths of buffers and vector
/// registers, and end at the 99 that the protocol promises.
constexpr std::array<std::size_t, 11> variant_dimensions{1, 2, 3, 5, 6, 8, 16, 33, 64, 98, 99};

/// 2^20 is about 1e6. A power of 2 scales a step without changing its rounding errors.
constexpr int extreme_scale = 20;

/// They are exact in float, and are those of q1, q2, p1 and p2 for an oscillator.
constexpr std::array initial_values{"7/16", "-11/32", "19/32", "-3/16"};

/// A sum of digits has no period, so that no wrong stride copies the right value.
std::size_t digit_sum(std::size_t number, std::size_t base) {
  return number == 0 ? 0 : (number + digit_sum(number / base, base)) % base;
}

/// Every property and every scheme meets the same few dozen problems.
Problem cached_problem(const std::string& text) {
  static std::mutex mutex;
  static std::map<std::string, Problem> problems;
  const std::scoped_lock lock(mutex);
  const auto found = problems.find(text);
  return found != problems.end() ? found->second
                                 : problems.emplace(text, parse_problem(text)).first->second;
}

}  // namespace

ProbeVariant ProbeVariant::base() const {
  return {
      .is_hamiltonian = is_hamiltonian, .is_linear = is_linear, .depends_on_time = depends_on_time};
}

std::size_t ProbeVariant::original_of(std::size_t i) const {
  if (!is_hamiltonian) return digit_sum(i, 4);
  const std::size_t half = dimension / 2;
  return digit_sum(i % half, 2) + (i < half ? 0 : 2);
}

Problem ProbeVariant::problem() const {
  const std::string scale = fmt::format("2^({})", scale_exponent);
  const std::string time = depends_on_time ? fmt::format("(t - ({}))", time_shift) : "(1/4)";
  std::vector<std::string> names;
  std::vector<std::string> start;
  std::vector<std::string> terms;
  for (std::size_t i = 0; i < dimension; ++i) {
    const std::string& x = names.emplace_back(fmt::format("x{}", i + 1));
    const bool is_momentum = is_hamiltonian && 2 * i >= dimension;
    const bool is_shifted = starts_at_zero && !is_momentum;
    const char* value = initial_values.at(original_of(i));
    start.push_back(is_shifted ? "0" : fmt::format("{}*{}", value, scale));
    const std::string z = fmt::format("({}/{} + ({}))", x, scale, is_shifted ? value : "0");
    const std::string nonlinear =
        is_linear ? "0" : fmt::format("({0} + {1})/(2 + ({0} - {1})^2)", z, time);
    if (is_momentum) {
      terms.push_back(x + "^2/2");
    } else {
      terms.push_back(is_hamiltonian ? fmt::format("({})^2*({}^2/2 + {})", scale, z, nonlinear)
                                     : fmt::format("{}*(3/4 - {} + {})", scale, z, nonlinear));
    }
  }
  const auto list = [](const std::vector<std::string>& items) {
    return "['" + joined(items, "', '") + "']";
  };
  return cached_problem(fmt::format(
      "name = 'a probe with {}'\nvariables = {}\nstart = {}\nt_start = '{} + 1/4'\n{}", name,
      list(names), list(start), time_shift,
      is_hamiltonian ? "hamiltonian = '" + joined(terms, " + ") + "'" : "field = " + list(terms)));
}

std::vector<ProbeVariant> variants_for(const Scheme& scheme) {
  if (!scheme.facts().step.may_branch || !std::ranges::all_of(scheme.probes(), is_generic_probe))
    return {};
  const auto fits = [&](const ProbeVariant& variant) { return scheme.fits(variant.problem()); };
  ProbeVariant oscillators{.is_hamiltonian = true};
  oscillators.is_linear = !fits(oscillators);
  ProbeVariant scalars{.is_linear = oscillators.is_linear};
  const bool takes_any_field = !sees_invariants(scheme) && fits(scalars);

  std::vector<ProbeVariant> all;
  const auto add = [&](ProbeVariant variant, std::string name) -> ProbeVariant& {
    variant.name = std::move(name);
    return all.emplace_back(std::move(variant));
  };
  for (const std::size_t n : variant_dimensions) {
    if (n % 2 == 0 || takes_any_field)
      add(n % 2 == 0 ? oscillators : scalars, fmt::format("{} variable{}", n, n == 1 ? "" : "s"))
          .dimension = n;
  }
  add(oscillators, "states of size 1e6").scale_exponent = extreme_scale;
  add(oscillators, "states of size 1e-6").scale_exponent = -extreme_scale;
  add(takes_any_field ? scalars : oscillators, "states at 0").starts_at_zero = true;

  ProbeVariant forced = oscillators;
  forced.depends_on_time = true;
  forced.depends_on_time = !oscillators.is_linear && !sees_invariants(scheme) && fits(forced);
  for (const long shift : {1'000L, -1'000L, 1'000'000L, -1'000'000L})
    add(forced, fmt::format("t near {}", shift)).time_shift = shift;
  return all;
}

}  // namespace driftless::detail
