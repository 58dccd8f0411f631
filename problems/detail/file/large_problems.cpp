#include <array>

#include <fmt/format.h>

#include <driftless/files/detail/limits.hpp>
#include <driftless/files/detail/text.hpp>
#include <driftless/problems/detail/file/large_problems.hpp>

namespace driftless::detail {
namespace {

struct Parts {
  std::string description;
  std::vector<std::string> positions = {}, momenta = {};
  std::string potential = "0";
  std::string parameters = {};
};

/// Fermi, Pasta, Ulam and Tsingou's beta chain with fixed ends, in its lowest mode and a short one.
Parts fput(long n) {
  Parts parts{"Fermi-Pasta-Ulam-Tsingou chain of n masses"};
  const auto q = [&](long i) { return i < 1 || i > n ? "0" : fmt::format("q{}", i); };
  for (long i = 1; i <= n + 1; ++i) {
    parts.potential += fmt::format(" + ({0} - {1})^2/2 + beta*({0} - {1})^4/4", q(i), q(i - 1));
    if (i > n) break;
    parts.positions.push_back(fmt::format("sin({0}*pi/{1}) + sin({0})/2", i, n + 1));
    parts.momenta.emplace_back("0");
  }
  parts.parameters = "beta = 1";
  return parts;
}

/// Central differences on a periodic grid, from a breather at rest.
Parts sine_gordon(long n) {
  Parts parts{"Sine-Gordon equation on n points of a periodic interval"};
  for (long i = 1; i <= n; ++i) {
    parts.potential +=
        fmt::format(" + ((q{} - q{})*{}/length)^2/2 + 1 - cos(q{})", i % n + 1, i, n, i);
    parts.positions.push_back(fmt::format("4*atan(3/4/cosh(3/5*length*({}/{} - 1/2)))", i, n));
    parts.momenta.emplace_back("0");
  }
  parts.parameters = "length = 40";
  return parts;
}

/// Equal masses with total mass 1 and softened gravity, on a turning spiral in the plane.
Parts n_body(long n) {
  Parts parts{"Softened gravitation of n bodies in the plane"};
  for (long i = 1; i <= n; ++i) {
    const std::string radius = fmt::format("sqrt({}/{})", i, n);
    const std::string angle = fmt::format("(2.4*{})", i);
    parts.positions.insert(parts.positions.end(), {fmt::format("{}*cos{}", radius, angle),
                                                   fmt::format("{}*sin{}", radius, angle)});
    parts.momenta.insert(parts.momenta.end(), {fmt::format("-{}*sin{}", radius, angle),
                                               fmt::format("{}*cos{}", radius, angle)});
    for (long j = 1; j < i; ++j) {
      parts.potential += fmt::format(" - ((q{} - q{})^2 + (q{} - q{})^2 + softening^2)^(-1/2)/{}",
                                     2 * i - 1, 2 * j - 1, 2 * i, 2 * j, n);
    }
  }
  parts.parameters = "softening = 0.2";
  return parts;
}

}  // namespace

const std::vector<std::string>& large_problem_names() {
  static const std::vector<std::string> names{"fput", "sine-gordon", "n-body"};
  return names;
}

Entry large_problem(const std::string& name, Specification& options) {
  constexpr long most_bodies = 500;
  const std::size_t which = choose("problem", name, large_problem_names());
  const std::optional<Entry> size = options.take("n");
  const long n = size ? size->integer(2, which == 2 ? most_bodies : limits::dimension / 2)
                      : std::array{16, 32, 5}.at(which);
  Parts parts = std::array{fput, sine_gordon, n_body}.at(which)(n);
  std::vector<std::string> variables;
  for (const char letter : {'q', 'p'}) {
    for (std::size_t i = 1; i <= parts.positions.size(); ++i)
      variables.push_back(fmt::format("{}{}", letter, i));
  }
  for (std::size_t i = 1; i <= parts.positions.size(); ++i)
    parts.potential += fmt::format(" + p{}^2/2", i);
  return parse_document(
      fmt::format("description = '{}'\nvariables = ['{}']\nstart = ['{}', '{}']\nt_end = "
                  "10\nhamiltonian = '{}'\n[parameters]\n{}",
                  parts.description, joined(variables, "', '"), joined(parts.positions, "', '"),
                  joined(parts.momenta, "', '"), parts.potential, parts.parameters),
      name);
}

}  // namespace driftless::detail
