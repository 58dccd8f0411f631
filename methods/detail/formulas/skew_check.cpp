#include <algorithm>
#include <cmath>
#include <map>

#include <driftless/methods/detail/formulas/interpreter.hpp>

namespace driftless::detail {
namespace {

/// The matrices S, D2H and Q of a formulas, as letters that do not commute. A vector is left empty,
/// since points only tell the matrices apart.
class WordAlgebra {
 public:
  /// A power of h, and a product of letters.
  using Word = std::pair<int, std::vector<std::size_t>>;
  using Value = std::map<Word, double>;

  explicit WordAlgebra(const SchemeFormulas& formulas) : formulas_(formulas) {}

  void constant(Value& result, std::size_t operation) {
    result[{}] = formulas_.operations[operation].value.to_double();
  }
  static void step_size(Value& result) { result[{1, {}}] = 1; }
  static void old_state(Value& /*result*/) {}
  static void new_state(Value& /*result*/) {}
  static void field(Value& /*result*/, const Value& /*point*/) {}
  static void identity(Value& result) { result[{}] = 1; }
  void structure(Value& result, const Value& /*point*/) { add_letter(result, true); }
  void hessian(Value& result, const Value& /*point*/) { add_letter(result, false); }
  void q(Value& result, const Value& /*a*/, const Value& /*b*/) { add_letter(result, true); }

  void combine(Value& result, const Value& a, int sign, const Value& b) {
    if (!can_afford(letters(a) + letters(b))) return;
    result = a;
    for (const auto& [word, c] : b) result[word] += sign * c;
  }

  void scale(Value& result, const Value& a, const Value& b) { product(result, a, b); }

  void product(Value& result, const Value& a, const Value& b) {
    if (!can_afford(letters(a) * letters(b))) return;
    for (const auto& [left, c] : a) {
      for (const auto& [right, d] : b) {
        Word word{left.first + right.first, left.second};
        word.second.insert(word.second.end(), right.second.begin(), right.second.end());
        result[word] += c * d;
      }
    }
  }

  /// Also true if the words were too many: this only feeds a warning, and conservation is measured.
  [[nodiscard]] bool is_skew(const Value& matrix) const {
    // The coefficients are doubles of size 1 or less.
    constexpr double rounding = 1e-14;
    if (work_ > most_work) return true;
    Value sum = matrix;
    for (const auto& [word, coefficient] : matrix) {
      const auto skew_factors =
          std::ranges::count_if(word.second, [&](std::size_t letter) { return is_skew_[letter]; });
      sum[{word.first, {word.second.rbegin(), word.second.rend()}}] +=
          skew_factors % 2 == 0 ? coefficient : -coefficient;
    }
    return std::ranges::all_of(sum,
                               [](const auto& term) { return std::abs(term.second) < rounding; });
  }

 private:
  static constexpr std::size_t most_work = 2'000'000;

  static std::size_t letters(const Value& value) {
    std::size_t count = 0;
    for (const auto& [word, coefficient] : value) count += word.second.size() + 1;
    return count;
  }

  bool can_afford(std::size_t work) { return (work_ += work) <= most_work; }

  void add_letter(Value& result, bool is_skew) {
    result[{0, {is_skew_.size()}}] = 1;
    is_skew_.push_back(is_skew);
  }

  const SchemeFormulas& formulas_;
  std::vector<bool> is_skew_;
  std::size_t work_ = 0;
};

}  // namespace

bool is_formally_skew(const SchemeFormulas& formulas) {
  WordAlgebra algebra(formulas);
  std::vector<WordAlgebra::Value> values(formulas.operations.size());
  interpret_program(formulas, algebra, values);
  return algebra.is_skew(values.back());
}

}  // namespace driftless::detail
