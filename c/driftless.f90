! The line protocol of driftless, for steppers and solvers in Fortran 2008. It binds driftless.h:
!   cc -x c -DDRIFTLESS_EXPORT -c driftless.h -o driftless_c.o
!   gfortran driftless.f90 my_solver.f90 driftless_c.o -o my_solver
!
! If driftless has no answer to a question, the result is NaN and the step or solve has failed.
module driftless
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: driftless_system, driftless_options, driftless_stepper, driftless_solver
  public :: driftless_serve_steps, driftless_serve_solves, driftless_give_up
  public :: driftless_f, driftless_jacobian, driftless_dfdt, driftless_energy, driftless_gradient
  public :: driftless_part

  !> The problem of one step or solve. A copy is valid until the callback returns.
  type :: driftless_system
    private
    type(c_ptr) :: handle = c_null_ptr
    integer :: n = 0
  end type driftless_system

  !> An option is 0 if it is not given. The step sizes are magnitudes, also if the times decrease.
  type, bind(c) :: driftless_options
    real(c_double) :: rtol, atol, first_step, max_step, step
  end type driftless_options

  abstract interface
    !> Replaces x, the state at t, by the state at t + h.
    subroutine driftless_stepper(system, t, h, x)
      import :: driftless_system, c_double
      type(driftless_system), intent(in) :: system
      real(c_double), intent(in) :: t, h
      real(c_double), intent(inout) :: x(:)
    end subroutine driftless_stepper

    !> Starts from x at times(0), and writes the state at times(j) into states(:, j).
    subroutine driftless_solver(system, times, x, options, states)
      import :: driftless_system, driftless_options, c_double
      type(driftless_system), intent(in) :: system
      real(c_double), intent(in) :: times(0:), x(:)
      type(driftless_options), intent(in) :: options
      real(c_double), intent(out) :: states(:, :)
    end subroutine driftless_solver
  end interface

  ! This passes through C as the user pointer, so that callbacks need not be interoperable.
  type :: callback
    procedure(driftless_stepper), pointer, nopass :: stepper => null()
    procedure(driftless_solver), pointer, nopass :: solver => null()
  end type callback

  interface
    subroutine c_serve_steps(serve, user) bind(c, name='driftless_serve_steps')
      import :: c_funptr, c_ptr
      type(c_funptr), value :: serve
      type(c_ptr), value :: user
    end subroutine c_serve_steps

    subroutine c_serve_solves(serve, user) bind(c, name='driftless_serve_solves')
      import :: c_funptr, c_ptr
      type(c_funptr), value :: serve
      type(c_ptr), value :: user
    end subroutine c_serve_solves

    subroutine c_give_up(handle, reason) bind(c, name='driftless_give_up')
      import :: c_ptr, c_char
      type(c_ptr), value :: handle
      character(kind=c_char), intent(in) :: reason(*)
    end subroutine c_give_up

    integer(c_int) function c_f(handle, t, x, answer) bind(c, name='driftless_f')
      import :: c_int, c_ptr, c_double
      type(c_ptr), value :: handle
      real(c_double), value :: t
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(out) :: answer(*)
    end function c_f

    integer(c_int) function c_jacobian(handle, t, x, answer) bind(c, name='driftless_jacobian')
      import :: c_int, c_ptr, c_double
      type(c_ptr), value :: handle
      real(c_double), value :: t
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(out) :: answer(*)
    end function c_jacobian

    integer(c_int) function c_dfdt(handle, t, x, answer) bind(c, name='driftless_dfdt')
      import :: c_int, c_ptr, c_double
      type(c_ptr), value :: handle
      real(c_double), value :: t
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(out) :: answer(*)
    end function c_dfdt

    integer(c_int) function c_energy(handle, t, x, answer) bind(c, name='driftless_energy')
      import :: c_int, c_ptr, c_double
      type(c_ptr), value :: handle
      real(c_double), value :: t
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(out) :: answer
    end function c_energy

    integer(c_int) function c_gradient(handle, t, x, answer) bind(c, name='driftless_gradient')
      import :: c_int, c_ptr, c_double
      type(c_ptr), value :: handle
      real(c_double), value :: t
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(out) :: answer(*)
    end function c_gradient

    integer(c_int) function c_part(handle, k, t, x, answer) bind(c, name='driftless_part')
      import :: c_int, c_ptr, c_double
      type(c_ptr), value :: handle
      integer(c_int), value :: k
      real(c_double), value :: t
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(out) :: answer(*)
    end function c_part
  end interface

contains

  !> Serves `family = "program"`, and returns when the input ends.
  subroutine driftless_serve_steps(stepper)
    procedure(driftless_stepper) :: stepper
    type(callback), target :: user
    user%stepper => stepper
    call c_serve_steps(c_funloc(serve_step), c_loc(user))
  end subroutine driftless_serve_steps

  !> Serves `family = "solver"`, and returns when the input ends.
  subroutine driftless_serve_solves(solver)
    procedure(driftless_solver) :: solver
    type(callback), target :: user
    user%solver => solver
    call c_serve_solves(c_funloc(serve_solve), c_loc(user))
  end subroutine driftless_serve_solves

  !> Marks this step or solve as failed; the callback should then return.
  subroutine driftless_give_up(system, reason)
    type(driftless_system), intent(in) :: system
    character(len=*), intent(in) :: reason
    call c_give_up(system%handle, trim(reason)//c_null_char)
  end subroutine driftless_give_up

  !> The field.
  subroutine driftless_f(system, t, x, rate)
    type(driftless_system), intent(in) :: system
    real(c_double), intent(in) :: t, x(system%n)
    real(c_double), intent(out) :: rate(system%n)
    if (c_f(system%handle, t, x, rate) /= 0) return
  end subroutine driftless_f

  !> The Jacobian: matrix(i, j) is the derivative of f(i) by x(j).
  subroutine driftless_jacobian(system, t, x, matrix)
    type(driftless_system), intent(in) :: system
    real(c_double), intent(in) :: t, x(system%n)
    real(c_double), intent(out) :: matrix(system%n, system%n)
    if (c_jacobian(system%handle, t, x, matrix) /= 0) return
    ! C stores a matrix row by row.
    matrix = transpose(matrix)
  end subroutine driftless_jacobian

  !> The partial derivative of the field by t.
  subroutine driftless_dfdt(system, t, x, dfdt)
    type(driftless_system), intent(in) :: system
    real(c_double), intent(in) :: t, x(system%n)
    real(c_double), intent(out) :: dfdt(system%n)
    if (c_dfdt(system%handle, t, x, dfdt) /= 0) return
  end subroutine driftless_dfdt

  !> The Hamiltonian.
  subroutine driftless_energy(system, t, x, energy)
    type(driftless_system), intent(in) :: system
    real(c_double), intent(in) :: t, x(system%n)
    real(c_double), intent(out) :: energy
    if (c_energy(system%handle, t, x, energy) /= 0) return
  end subroutine driftless_energy

  !> The gradient of the Hamiltonian.
  subroutine driftless_gradient(system, t, x, gradient)
    type(driftless_system), intent(in) :: system
    real(c_double), intent(in) :: t, x(system%n)
    real(c_double), intent(out) :: gradient(system%n)
    if (c_gradient(system%handle, t, x, gradient) /= 0) return
  end subroutine driftless_gradient

  !> Part k of a split field, where k is 1 or 2.
  subroutine driftless_part(system, k, t, x, rate)
    type(driftless_system), intent(in) :: system
    integer, intent(in) :: k
    real(c_double), intent(in) :: t, x(system%n)
    real(c_double), intent(out) :: rate(system%n)
    if (c_part(system%handle, int(k, c_int), t, x, rate) /= 0) return
  end subroutine driftless_part

  subroutine serve_step(handle, n, t, h, x, address) bind(c, name='driftless_detail_fortran_step')
    type(c_ptr), value :: handle, address
    integer(c_int), value :: n
    real(c_double), value :: t, h
    real(c_double), intent(inout) :: x(n)
    type(callback), pointer :: user
    call c_f_pointer(address, user)
    call user%stepper(driftless_system(handle, n), t, h, x)
  end subroutine serve_step

  subroutine serve_solve(handle, n, m, times, x, options, states, address) &
    bind(c, name='driftless_detail_fortran_solve')
    type(c_ptr), value :: handle, address
    integer(c_int), value :: n, m
    real(c_double), intent(in) :: times(0:m), x(n)
    type(driftless_options), intent(in) :: options
    real(c_double), intent(inout) :: states(n, m)
    type(callback), pointer :: user
    call c_f_pointer(address, user)
    call user%solver(driftless_system(handle, n), times, x, options, states)
  end subroutine serve_solve

end module driftless
