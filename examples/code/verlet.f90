! Velocity Verlet. The state is the positions and then the momenta.
module verlet_method
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use driftless
  implicit none

contains

  subroutine step(system, t, h, x)
    type(driftless_system), intent(in) :: system
    real(dp), intent(in) :: t, h
    real(dp), intent(inout) :: x(:)
    real(dp) :: rate(size(x))
    integer :: half

    half = size(x)/2
    call driftless_f(system, t, x, rate)
    x(half + 1:) = x(half + 1:) + h/2*rate(half + 1:)
    call driftless_f(system, t, x, rate)
    x(:half) = x(:half) + h*rate(:half)
    call driftless_f(system, t + h, x, rate)
    x(half + 1:) = x(half + 1:) + h/2*rate(half + 1:)
  end subroutine step

end module verlet_method

program verlet
  use driftless, only: driftless_serve_steps
  use verlet_method, only: step
  implicit none
  call driftless_serve_steps(step)
end program verlet
