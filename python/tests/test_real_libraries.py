"""What a gate on a real library needs: loose solvers, float, and no negative steps."""

import numpy as np
import pytest
from steppers import heun, rk4

import driftless


def collocation(nodes):
    c = np.array(nodes, dtype=float)
    powers = np.arange(1, len(c) + 1)
    inverse = np.linalg.inv(c[:, None] ** (powers - 1))
    return c[:, None] ** powers / powers @ inverse, 1 / powers @ inverse, c


def gauss(s):
    return collocation((np.polynomial.legendre.leggauss(s)[0] + 1) / 2)


def implicit(tableau, tolerance, newton):
    a, b, c = tableau

    def step(f, t, x, h):
        k = np.tile(f(t, x), (len(b), 1))
        matrix = np.eye(k.size) - (h * np.kron(a, f.jacobian(t, x)) if newton else 0)
        for _ in range(100):
            slopes = np.array([f(t + ci * h, x + h * row @ k) for ci, row in zip(c, a)])
            change = np.linalg.solve(matrix, (slopes - k).ravel()).reshape(k.shape)
            k = k + change
            if np.abs(change).max() <= tolerance:
                return x + h * b @ k
        raise driftless.StepFailed("no convergence")

    return step


@pytest.mark.parametrize(
    "tableau, order, newton",
    [(gauss(2), 4, False), (gauss(3), 6, True), (collocation([1 / 3, 1]), 3, True)],
)
def test_an_order_is_conclusive_under_a_tolerance(tableau, order, newton):
    checks = driftless.verify(implicit(tableau, 1e-10, newton), order=order, tolerance=1e-10)
    assert checks["order"].verdict.found.order == order


def in_float(step):
    def rounded(f, t, x, h):
        single = np.float32
        return step(lambda s, y: f(s, y).astype(single), single(t), x.astype(single), single(h))

    return rounded


def test_code_in_float():
    row = driftless.verify(in_float(rk4), order=4, check=False)["order"]
    assert row.status == "inconclusive" and 'arithmetic = "float"' in row.note
    driftless.verify(in_float(rk4), order=4, symmetric=False, arithmetic="float")
    assert not driftless.verify(in_float(heun), order=3, arithmetic="float", check=False)


def forwards_only(step):
    def guarded(f, t, x, h):
        if h < 0:
            raise driftless.StepFailed("dt must be positive")
        return step(f, t, x, h)

    return guarded


def leapfrog(f, t, x, h):
    q, p = np.split(x, 2)
    p = p + h / 2 * f(t, x)[len(q):]
    q = q + h * p
    return np.r_[q, p + h / 2 * f(t + h, np.r_[q, p])[len(q):]]


def rosenbrock(f, t, x, h):
    matrix = np.eye(len(x)) - h / 2 * f.jacobian(t, x)
    return x + np.linalg.solve(matrix, h * f(t, x) + h * h / 2 * f.dfdt(t, x))


def test_code_that_cannot_step_backwards():
    row = driftless.verify(forwards_only(rk4), order=4, check=False)["order"]
    assert row.status == "inconclusive"
    assert "dt must be positive" in row.note and "backward = false" in row.note
    driftless.verify(forwards_only(rk4), order=4, symmetric=False, backward=False)
    driftless.verify(forwards_only(rosenbrock), order=2, backward=False)
    claims = {"order": 2, "symmetric": True, "symplectic": True}
    driftless.verify(forwards_only(leapfrog), needs="unit-mass", backward=False, **claims)


def test_lower_bounds_and_known_failures():
    driftless.verify(rk4, order=">=3")
    checks = driftless.verify(heun, order=3, known_failures=["order"])
    assert (checks["order"].status, checks["order"].known) == ("fail", True)
    with pytest.raises(AssertionError, match="take it out of `known_failures`"):
        driftless.verify(heun, order=2, known_failures=["order"])


def test_claims_on_one_problem():
    planar = lambda f, t, x, h: (rk4 if len(x) == 2 else heun)(f, t, x, h)  # noqa: E731
    driftless.verify(planar, order=4, problem="pendulum")
    assert not driftless.verify(planar, order=4, problem="kepler", check=False)


def test_a_job_that_fails_as_a_whole_answers_for_every_row():
    checks = driftless.verify(lambda f, t, x, h: h * f(t, x), order=1, check=False)
    assert checks["order"].status == "fail"
    assert "the new state" in checks["order"].note


def test_the_table_shows_the_note_of_a_row_that_passes():
    checks = driftless.verify(heun, order=2)
    assert checks["order"].note in repr(checks)


def test_a_newton_iteration_that_stops_early_refutes_no_order():
    integrate = pytest.importorskip("scipy.integrate")

    def step(f, t, x, h):
        run = integrate.Radau(f, t, x, t + h, first_step=abs(t + h - t), rtol=1e9, atol=1e9)
        run.step()
        return run.y

    row = driftless.verify(step, order=5, check=False)["order"]
    assert row.status == "inconclusive"
    assert "verify_solver" in row.verdict.reasons["unconverged-iteration"]
