#pragma once

#include <optional>

#include <driftless/conjugacy/detail/stage_algebra.hpp>

namespace driftless::detail {

/// For Runge-Kutta and continuous-stage methods and their compositions.
std::optional<StabilityFunction> stability_function(const Coefficients& coefficients);

/// The simplifying assumptions and, for a matrix M, its symmetry and the eigenvalues of E.
StageFacts stage_facts(StageAlgebra& algebra);

}  // namespace driftless::detail
