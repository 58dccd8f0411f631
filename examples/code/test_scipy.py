"""SciPy's explicit solvers, one step at a time. Run with pytest."""

import pytest
from scipy.integrate import DOP853, RK23, RK45

import driftless


def one_step(solver):
    def step(f, t, x, h):
        # With these tolerances the first step is never rejected.
        run = solver(f, t, x, t + h, first_step=abs(t + h - t), rtol=1e9, atol=1e9)
        run.step()
        return run.y

    return step


@pytest.mark.parametrize("solver, order", [(RK23, 3), (RK45, 5), (DOP853, 8)])
def test_scipy(solver, order):
    driftless.verify(one_step(solver), order=order, symmetric=False, symplectic=False)
