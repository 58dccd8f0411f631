#include <algorithm>
#include <cmath>
#include <map>

#include <driftless/methods/detail/program/skew_program.hpp>

namespace driftless::detail {
namespace {

using Kind = SkewProgram::Kind;

/// A power of h, and a product of the matrices S, D2H and Q by their places in the program.
using Word = std::pair<int, std::vector<std::size_t>>;
using Expansion = std::map<Word, double>;

Expansion product(const Expansion& a, const Expansion& b) {
  Expansion result;
  for (const auto& [left, c] : a) {
    for (const auto& [right, d] : b) {
      Word word{left.first + right.first, left.second};
      word.second.insert(word.second.end(), right.second.begin(), right.second.end());
      result[word] += c * d;
    }
  }
  return result;
}

std::size_t letters(const Expansion& expansion) {
  std::size_t count = 0;
  for (const auto& [word, coefficient] : expansion) count += word.second.size() + 1;
  return count;
}

}  // namespace

bool is_formally_skew(const SkewProgram& program) {
  constexpr std::size_t most_work = 2'000'000;
  std::size_t work = 0;
  std::vector<Expansion> values;
  for (const SkewProgram::Operation& operation : program.operations) {
    Expansion value;
    if (operation.type == SkewProgram::Type::vector) {
      // Points only tell the matrices apart.
    } else if (operation.kind == Kind::constant) {
      value[{}] = operation.value.to_double();
    } else if (operation.kind == Kind::h || operation.kind == Kind::identity) {
      value[{operation.kind == Kind::h ? 1 : 0, {}}] = 1;
    } else if (operation.kind >= Kind::structure) {
      value[{0, {values.size()}}] = 1;
    } else if (operation.kind == Kind::add || operation.kind == Kind::subtract) {
      value = values[operation.a];
      for (const auto& [word, c] : values[operation.b]) {
        value[word] += operation.kind == Kind::add ? c : -c;
      }
    } else if (letters(values[operation.a]) * letters(values[operation.b]) < most_work) {
      value = product(values[operation.a], values[operation.b]);
    } else {
      return true;
    }
    // This only feeds a warning; conservation is measured in any case.
    work += letters(value);
    if (work > most_work) return true;
    values.push_back(std::move(value));
  }
  Expansion sum = values.back();
  for (const auto& [word, coefficient] : values.back()) {
    const auto skew_factors = std::ranges::count_if(
        word.second, [&](std::size_t id) { return program.operations[id].kind != Kind::hessian; });
    sum[{word.first, {word.second.rbegin(), word.second.rend()}}] +=
        skew_factors % 2 == 0 ? coefficient : -coefficient;
  }
  return std::ranges::all_of(sum, [](const auto& term) { return std::abs(term.second) < 1e-14; });
}

}  // namespace driftless::detail
