# The families of methods, in the order in which `driftless list` shows them. The folder runge_kutta
# holds the type RungeKutta in family.hpp, and its stepper in stepper.hpp.
set(driftless_families
  runge_kutta
  splitting
  partitioned
  nystrom
  additive
  rosenbrock
  continuous_stage
  cohen_hairer
  composition
  adjoint
  processed
  discrete_gradient
  norton_quispel
  linearly_implicit
  projection
  multiplier
  multistep
  stages
  equations
  program
  solver
)
