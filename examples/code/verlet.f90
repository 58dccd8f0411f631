! Velocity Verlet on the line protocol. The state is the positions and then the momenta.
program verlet
  use, intrinsic :: iso_fortran_env, only: dp => real64, output_unit
  implicit none
  character(len=1000000) :: line
  character(len=4) :: word
  real(dp), allocatable :: x(:), rate(:)
  real(dp) :: t, h
  integer :: i, n, half, status

  do
    read (*, '(a)', iostat=status) line
    if (status /= 0) exit
    ! The words after "step T H" tell the dimension, which changes from step to step.
    n = count([(line(i:i) == ' ', i=1, len_trim(line))]) - 2
    half = n/2
    allocate (x(n), rate(n))
    read (line, *) word, t, h, x

    call field(t)
    x(half + 1:) = x(half + 1:) + h/2*rate(half + 1:)
    call field(t)
    x(:half) = x(:half) + h*rate(:half)
    call field(t + h)
    x(half + 1:) = x(half + 1:) + h/2*rate(half + 1:)

    write (*, '(a, *(1x, es24.16e3))') 'done', x
    flush (output_unit)
    deallocate (x, rate)
  end do

contains

  subroutine field(time)
    real(dp), intent(in) :: time
    write (*, '(a, *(1x, es24.16e3))') 'f', time, x
    flush (output_unit)
    read (*, *) rate
  end subroutine field

end program verlet
