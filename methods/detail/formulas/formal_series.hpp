#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include <driftless/methods/detail/formulas/scheme_formulas.hpp>
#include <driftless/series/detail/trees/differentials.hpp>

namespace driftless::detail {

enum class GradientClass : std::uint8_t { avf, symmetric, general };

/// Runs a discrete gradient scheme on formal series in h. With constant S and the AVF gradient they
/// are B-series; varying S makes them P-series, another gradient G-series, and both V-series.
class FormalSeries {
 public:
  /// The coefficient of each power of h and elementary differential.
  using Series = std::map<std::pair<int, TermId>, Number>;

  /// `constants` has the value of each operation of `formulas` that is a constant.
  FormalSeries(SchemeFormulas formulas, std::vector<Number> constants, bool varying_structure,
               GradientClass gradients);

  /// x(h) - x, up to h^order.
  Series exact_increment(int order);

  /// h Sbar(x, y, h) dg(x, y) up to h^order, for y = x + `increment`. `reversed` takes
  /// Sbar(y, x, -h) instead.
  Series image(const Series& increment, int order, bool reversed = false);

  [[nodiscard]] const Differentials& differentials() const { return terms_; }
  /// The terms without h in z - x, for the points z of the last image. The series is right only if
  /// they vanish.
  [[nodiscard]] const std::vector<Number>& offsets() const { return offsets_; }

 private:
  /// The terms of Taylor's formula about x: products of those of z - x, over their factorials.
  using Monomials = std::map<std::pair<int, Arguments>, Number>;
  using Term = Differentials::Term;

  Monomials monomials(const Series& offset);
  /// The point must stay where it is until the image is done.
  const Monomials& monomials_at(const Series& point);
  Series contract(const Monomials& derivatives, const Series& v,
                  const std::function<Term(const Arguments&, TermId)>& make);
  Series times_structure(const Monomials& point, const Series& v);
  Series times_q(const Monomials& shift, const Monomials& along, const Series& v);
  Series field(const Monomials& point);
  Series discrete_gradient(const Series& increment);
  struct Algebra;

  SchemeFormulas formulas_;
  std::vector<Number> constants_;
  bool varying_;
  GradientClass gradients_;
  Differentials terms_;
  int order_ = 0;
  long work_ = 0;
  std::vector<Number> offsets_;
  std::map<const Series*, Monomials> points_;
};

/// a += factor b
void add_series(FormalSeries::Series& a, const Number& factor, const FormalSeries::Series& b);

/// How many elementary differentials of each order the flow of x' = S(x) grad H(x) has.
std::vector<long> bicoloured_tree_counts(int order);

}  // namespace driftless::detail
