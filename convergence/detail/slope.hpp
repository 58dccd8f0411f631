#pragma once

#include <optional>
#include <vector>

#include <driftless/convergence/convergence.hpp>

namespace driftless::detail {

using Exclusion = Sample::Exclusion;

/// A slope counts as an integer within this distance. The next term of the error moves it by less
/// once it is a hundredth of the leading one.
inline constexpr double slope_tolerance = 0.02;
/// It must stay there while h shrinks by this factor, since a slope on its way from one order to
/// another passes the integers between.
inline constexpr double settled_range = 2.5;

/// Sorts the samples by falling h, fills in their slopes, and sets the order if the last two or
/// more, over steps that span `settled_range`, are within the tolerance of one integer. Errors that
/// grow have no order.
void fit_order(Convergence& convergence);

/// For samples that fit_order has seen. The next term of an error moves the slope by a multiple of
/// h, or of h^2. This is the fit with that removed, if the slopes then settle on an integer that
/// they were approaching all along.
std::optional<Convergence> with_extrapolated_slopes(Convergence convergence);

/// Whether the last slopes have passed the order that fit_order has set, or move away from it.
bool is_leaving_its_order(const Convergence& convergence);

}  // namespace driftless::detail
