// The conditions of the stiff order. On y' = lambda (y - g) + g', the term in h^k of the local
// error is a multiple of the quadrature error plus z b (I - z A)^-1 d_k, where z = h lambda and d_k
// is the defect of the stages.
#pragma once

#include <driftless/series/detail/stages/stage_algebra.hpp>

namespace driftless::detail {

/// Requires that b A^j `defect` vanishes for every j, so that the second term does for every z
/// (Ketcheson, Seibold, Shirokoff and Zhou, DIRK schemes with high weak stage order, 2020).
void require_weak_stage_order(StageAlgebra& algebra, StageAlgebra::Element defect, int k,
                              Judge& judge);

/// B(k) and the weak stage order k, for each k up to `highest`, with these stage times.
void stiff_order_conditions(StageAlgebra& algebra, const StageAlgebra::Element& times, int highest,
                            Judge& judge);

}  // namespace driftless::detail
