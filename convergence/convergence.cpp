#include <algorithm>
#include <array>
#include <limits>

#include <fmt/format.h>

#include <driftless/convergence/convergence.hpp>
#include <driftless/files/detail/text.hpp>

namespace driftless {

Sample& Sample::exclude(Exclusion reason) {
  constexpr std::array words{"", "rounding level", "as large as the solution", "a step failed"};
  exclusion = reason;
  left_out = words.at(static_cast<std::size_t>(reason));
  return *this;
}

std::string Convergence::table() const {
  std::string text = fmt::format("{:>10}  {:>11}  {:>8}  {}\n", "h", t_end ? "error" : "error/h",
                                 "slope", "precision");
  for (const Sample& sample : samples) {
    text += fmt::format(
        "{:>10.3e}  {:>11}  {:>8}  {}{}\n", sample.h, detail::scientific(sample.error),
        sample.slope ? fmt::format("{:.4f}", *sample.slope) : "", sample.precision.name(),
        sample.left_out.empty() ? "" : "; left out: " + sample.left_out);
  }
  return text;
}

const Convergence& Measurement::decisive() const {
  const bool is_refuted = std::ranges::any_of(problems, &Convergence::is_nonzero);
  return *std::ranges::min_element(problems, {}, [&](const Convergence& c) {
    constexpr int last = std::numeric_limits<int>::max();
    if (c.vanishes || (is_refuted && !c.is_nonzero)) return last;
    return c.order.value_or(is_refuted ? last - 1 : -1);
  });
}

}  // namespace driftless
