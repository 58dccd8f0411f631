! The Bogacki-Shampine pair of orders 3 and 2, with cubic Hermite interpolation for dense output.
module bogacki_shampine_method
  use, intrinsic :: ieee_arithmetic, only: ieee_is_finite
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use driftless
  implicit none

contains

  subroutine solve(system, times, x, options, states)
    type(driftless_system), intent(in) :: system
    real(dp), intent(in) :: times(0:), x(:)
    type(driftless_options), intent(in) :: options
    real(dp), intent(out) :: states(:, :)
    real(dp), parameter :: safety = 0.9_dp, least_factor = 0.2_dp, most_factor = 5
    real(dp), dimension(size(x)) :: y, y_new, k1, k2, k3, k4, weight
    real(dp) :: rtol, atol, t, t_new, t_end, direction, step, h, error, growth, s
    integer :: next

    rtol = merge(options%rtol, 1e-3_dp, options%rtol > 0)
    atol = merge(options%atol, 1e-6_dp, options%atol > 0)
    t = times(0)
    t_end = times(size(states, 2))
    if (t == t_end) then
      states(:, 1) = x
      return
    end if
    direction = sign(1.0_dp, t_end - t)
    y = x
    call driftless_f(system, t, y, k1)

    step = options%first_step
    if (step == 0) then
      ! The first step changes the state by about 1%, and is well above the resolution of t.
      weight = atol + rtol*abs(y)
      step = 1e-6_dp
      if (rms(y/weight) > 1e-5_dp .and. rms(k1/weight) > 1e-5_dp) &
        step = 0.01_dp*rms(y/weight)/rms(k1/weight)
      step = max(step, 100*spacing(t))
    end if

    growth = most_factor
    next = 1
    do while (next <= size(states, 2))
      if (options%max_step > 0) step = min(step, options%max_step)
      step = min(step, abs(t_end - t))
      t_new = t + direction*step
      ! Rounding must not carry the last stage past the end.
      if (step == abs(t_end - t) .or. direction*(t_new - t_end) > 0) t_new = t_end
      if (t_new == t) then
        call driftless_give_up(system, 'the step size is below the resolution of t')
        return
      end if
      h = t_new - t

      call driftless_f(system, t + h/2, y + h/2*k1, k2)
      call driftless_f(system, t + 3*h/4, y + 3*h/4*k2, k3)
      y_new = y + h*(2*k1 + 3*k2 + 4*k3)/9
      call driftless_f(system, t_new, y_new, k4)
      weight = atol + rtol*max(abs(y), abs(y_new))
      error = rms(h*(-5*k1 + 6*k2 + 8*k3 - 9*k4)/72/weight)
      if (.not. (ieee_is_finite(error) .and. all(ieee_is_finite(y_new)))) error = huge(error)

      step = step*min(growth, max(least_factor, safety/max(error, tiny(error))**(1.0_dp/3)))
      ! The step size does not grow right after a rejection.
      growth = merge(1.0_dp, most_factor, error > 1)
      if (error > 1) cycle

      do while (next <= size(states, 2))
        if (direction*(times(next) - t_new) > 0) exit
        s = (times(next) - t)/h
        states(:, next) = (1 - s)*y + s*y_new &
                          + s*(s - 1)*((1 - 2*s)*(y_new - y) + (s - 1)*h*k1 + s*h*k4)
        next = next + 1
      end do
      t = t_new
      y = y_new
      ! The last stage of an accepted step is the first of the next.
      k1 = k4
    end do
  end subroutine solve

  pure real(dp) function rms(v)
    real(dp), intent(in) :: v(:)
    rms = norm2(v)/sqrt(real(size(v), dp))
  end function rms

end module bogacki_shampine_method

program bogacki_shampine
  use driftless, only: driftless_serve_solves
  use bogacki_shampine_method, only: solve
  implicit none
  call driftless_serve_solves(solve)
end program bogacki_shampine
