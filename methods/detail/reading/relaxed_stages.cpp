#include <span>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/methods/detail/reading/relaxed_stages.hpp>

namespace driftless::detail {

RelaxedStages relaxed_stages(const Method& of) {
  RelaxedStages relaxed;
  const auto weighted = [&](const std::string& row, std::span<const Constant> weights) {
    std::vector<std::string> terms;
    for (std::size_t j = 0; j < weights.size(); ++j) {
      if (weights[j].is_zero()) continue;
      const std::string name = fmt::format("{}_{}", row, j + 1);
      relaxed.coefficients.emplace_back(name, weights[j]);
      terms.push_back(fmt::format("{}*k{}", name, j + 1));
    }
    return terms.empty() ? "" : "*(" + joined(terms, " + ") + ")";
  };
  const Matrix<Constant> a = of.coefficients("A");
  for (std::size_t i = 0; i < a.rows(); ++i) {
    const std::string sum = weighted(fmt::format("a{}", i + 1), a.row(i));
    relaxed.stages.push_back(fmt::format("k{} = f(x{})", i + 1, sum.empty() ? "" : " + h" + sum));
  }
  relaxed.stages.push_back(fmt::format("y = x + {}*h{}", RelaxedStages::unknown,
                                       weighted("b", of.coefficients("b").entries())));
  return relaxed;
}

}  // namespace driftless::detail
