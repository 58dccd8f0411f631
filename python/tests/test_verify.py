import numpy as np
import pytest
from steppers import heun

import driftless


def theta_method(theta):
    def step(f, t, x, h):
        y = x
        for _ in range(20):
            middle = t + theta * h, x + theta * (y - x)
            matrix = np.eye(len(x)) - theta * h * f.jacobian(*middle)
            change = np.linalg.solve(matrix, x + h * f(*middle) - y)
            y = y + change
            if np.abs(change).max() <= 1e-14 * np.abs(y).max():
                return y
        raise driftless.StepFailed("Newton's method does not converge")

    return step


def test_returns_the_checks():
    checks = driftless.verify(heun, order=2, symmetric=False)
    assert checks["order"].exact == "2"
    assert [check.status for check in checks if check.expected] == ["pass", "pass"]


def test_verdicts_are_typed():
    checks = driftless.verify(heun, order=2, symmetric=False)
    order, symmetric = checks["order"].verdict, checks["symmetric"].verdict
    assert (order.claimed.order, order.found.order) == (2, 2)
    assert (order.exact.source, order.measured.source) == ("series-from-steps", "fit")
    assert "failed-condition" in order.reasons
    assert (symmetric.claimed.holds, symmetric.claimed.order) == (False, None)
    # The local error of a method of even order p cancels in Phi(-h) after Phi(h).
    assert (symmetric.found.holds, symmetric.found.order) == (False, 3)
    assert "no; holds to order 3" in repr(checks)


def test_a_wrong_claim_fails_with_the_table():
    with pytest.raises(AssertionError, match=r"(?s)order +3 +2 .*fail.*needed 1/"):
        driftless.verify(heun, order=3)


def test_outside_pytest_a_failure_is_returned(monkeypatch):
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    assert not driftless.verify(heun, order=3)


def test_a_closure_that_asks_for_the_jacobian():
    driftless.verify(theta_method(0.5), order=2, symmetric=True, symplectic=True)
    driftless.verify(theta_method(1.0), order=1, symmetric=False, symplectic=False)


def test_a_stepper_that_uses_the_energy(tmp_path):
    def projected(f, t, x, h):
        y = heun(f, t, x, h)
        normal = f.gradient(t, y)
        level = f.energy(t, x)
        for _ in range(4):
            y = y - (f.energy(t, y) - level) / (f.gradient(t, y) @ normal) * normal
        return y

    checks = driftless.verify(projected, order=2, conserves="energy", quick=False, out=tmp_path)
    assert checks["drift"].status == "pass"
    assert "no-series" in checks["order"].verdict.reasons
    assert (tmp_path / "index.html").exists()


def test_the_steppers_own_exception_comes_out():
    with pytest.raises(ZeroDivisionError):
        driftless.verify(lambda f, t, x, h: 1 // 0)
    with pytest.raises(ValueError, match="the new state has the shape"):
        driftless.verify(lambda f, t, x, h: x[:-1])


def test_a_bad_option_is_named():
    with pytest.raises(driftless.DriftlessError, match="did you mean 'separable'"):
        driftless.verify(heun, needs="seperable")
