"""SciPy's solvers, as their users call them. Run with pytest."""

import numpy as np
import pytest
from scipy.integrate import ode, solve_ivp

import driftless


def with_solve_ivp(method):
    def solve(f, times, x, rtol, atol, first_step=None, max_step=np.inf):
        run = solve_ivp(f, (times[0], times[-1]), x, method, times[1:], rtol=rtol, atol=atol,
                        first_step=first_step, max_step=max_step)
        if not run.success:
            raise driftless.StepFailed(run.message)
        return run.y.T

    return solve


def with_ode(name):
    def solve(f, times, x, rtol, atol, first_step=0.0, max_step=0.0):
        run = ode(f).set_integrator(name, rtol=rtol, atol=atol, nsteps=100_000, max_step=max_step,
                                    first_step=np.copysign(first_step, times[-1] - times[0]))
        run.set_initial_value(x, times[0])
        states = []
        for t in times[1:]:
            states.append(run.integrate(t).copy())
            if not run.successful():
                raise driftless.StepFailed(f"{name} returns {run.get_return_code()}")
        return states

    return solve


SOLVERS = {
    "RK23": (with_solve_ivp, dict(order=3, dense_order=3, embedded_order=2)),
    "RK45": (with_solve_ivp, dict(order=5, dense_order=4, embedded_order=4, stiff=False)),
    "DOP853": (with_solve_ivp, dict(order=8, dense_order=7, embedded_order=5)),
    "Radau": (with_solve_ivp, dict(order=5, dense_order=3, stiff=True)),
    "BDF": (with_solve_ivp, dict(stiff=True)),
    "LSODA": (with_solve_ivp, dict(stiff=True)),
    "dopri5": (with_ode, dict(order=5, embedded_order=4)),
    "dop853": (with_ode, dict(order=8)),
    "vode": (with_ode, {}),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", SOLVERS)
def test_solver(name):
    wrap, claims = SOLVERS[name]
    driftless.verify_solver(wrap(name), name=name, **claims)
