#include <array>

#include <fmt/format.h>

#include <driftless/files/detail/text.hpp>
#include <driftless/reports/detail/commands/backward_output.hpp>
#include <driftless/reports/detail/escape.hpp>
#include <driftless/reports/detail/method_text.hpp>

namespace driftless::detail {
namespace {

std::string heading_of(const FreeConditions& result) {
  constexpr std::array properties{"order", "symmetry to order", "energy preservation to order",
                                  "symplecticity to order", "conjugate symplecticity to order"};
  return one_line(fmt::format("conditions on {} for {} {} of {}", joined(result.names),
                              properties.at(static_cast<std::size_t>(result.property)),
                              result.order, result.method));
}

}  // namespace

Json to_json(const FreeConditions& result) {
  constexpr std::array properties{"order", "symmetric", "energy", "symplectic",
                                  "conjugate-symplectic"};
  Json json{{"method", result.method},
            {"for", properties.at(static_cast<std::size_t>(result.property))},
            {"order", result.order},
            {"conditions", Json::array()}};
  json["free"] = result.names;
  json["digits"] = or_null(result.digits);
  for (const auto& [order, tree, polynomial] : result.conditions)
    json["conditions"].push_back(
        {{"tree", tree}, {"formula", replaced(polynomial, "^", "**")}, {"order", order}});
  return json;
}

std::string to_text(const FreeConditions& result) {
  std::string text = heading_of(result) + ":\n";
  std::size_t width = 0;
  for (const FreeConditions::Condition& each : result.conditions)
    width = std::max(width, each.tree.size());
  for (const auto& [order, tree, polynomial] : result.conditions)
    text += fmt::format("  order {}  {:<{}}  {} = 0\n", order, tree, width, polynomial);
  if (result.conditions.empty()) text += "  none: they hold for all values\n";
  if (result.digits)
    text += fmt::format(
        "The method has numbers that are not rational, or are rounded, so decimals have {} "
        "digits.\n",
        *result.digits);
  return text;
}

std::string to_latex(const FreeConditions& result) {
  std::string text = fmt::format("% {}\n\\begin{{flushleft}}\\baselineskip=1.3\\baselineskip\n",
                                 heading_of(result));
  for (const auto& [order, tree, polynomial] : result.conditions)
    text += fmt::format("\\texttt{{{}}}:\\quad ${} = 0$\\par\n", latex_text(tree),
                        formula_latex(polynomial));
  if (result.conditions.empty()) text += "The conditions hold for all values.\\par\n";
  return text + "\\end{flushleft}\n";
}

}  // namespace driftless::detail
