"""Code that is right on small problems near t = 0, and wrong elsewhere."""

import numpy as np
import pytest
from steppers import heun, rk4

import driftless


def first_variables_only(count):
    return lambda f, t, x, h: np.r_[rk4(f, t, x, h)[: count(len(x))], x[count(len(x)):]]


def heun_if(condition):
    return lambda f, t, x, h: (heun if condition(t, x) else rk4)(f, t, x, h)


def largest(x):
    return np.abs(x).max()


FAULTS = {
    "a buffer of 4": (first_variables_only(lambda n: 4), 0, "5 variables"),
    "a buffer of 64": (first_variables_only(lambda n: 64), 0, "98 variables"),
    "no remainder": (first_variables_only(lambda n: n // 2 * 2), 0, "1 variable"),
    "a scalar branch": (heun_if(lambda t, x: len(x) == 1), 2, "1 variable"),
    "negative times": (heun_if(lambda t, x: t < -10), 2, "t near -1000"),
    "|t| for t": (lambda f, t, x, h: rk4(f, abs(t), x, h), 0, "t near -1000"),
    "tiny states": (heun_if(lambda t, x: 0 < largest(x) < 1e-5), 2, "1e-6"),
    "clipping": (lambda f, t, x, h: np.clip(rk4(f, t, x, h), -1e5, 1e5), 0, "1e6"),
    "zeros are skipped": (lambda f, t, x, h: np.where(x == 0, 0, rk4(f, t, x, h)), 0, "at 0"),
    "only large sparse systems": (heun_if(lambda t, x: len(x) > 4 and not x.any()), 2, ""),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_beyond_the_probes_is_found(fault):
    step, order, place = FAULTS[fault]
    row = driftless.verify(step, order=4, check=False)["order"]
    assert (row.status, row.verdict.found.order) == ("fail", order)
    assert place in row.note


def test_the_end_of_the_step_is_taken_for_its_length():
    step = lambda f, t, x, h: rk4(f, t, x, t + h)  # noqa: E731
    row = driftless.verify(step, order=4, needs="autonomous", check=False)["order"]
    assert (row.status, row.verdict.found.order) == ("fail", 0)


def test_a_time_in_float_does_not_pass():
    step = lambda f, t, x, h: rk4(f, t if abs(t) < 10 else float(np.float32(t + 1e-3)), x, h)  # noqa
    assert driftless.verify(step, order=4, check=False)["order"].status != "pass"


def test_symmetry_is_lost_in_large_systems():
    def step(f, t, x, h):
        y = x
        for _ in range(60 if len(x) < 50 else 2):
            y = x + h * f(t + h / 2, (x + y) / 2)
        return y

    checks = driftless.verify(step, order=2, symmetric=True, check=False)
    assert (checks["order"].status, checks["symmetric"].status) == ("pass", "fail")


def test_a_claim_is_measured_even_in_a_quick_run():
    def projected(f, t, x, h):
        y, energy = rk4(f, t, x, h), f.energy(t, x)
        normal = f.gradient(t, y)
        for _ in range(4):
            y = y - (f.energy(t, y) - energy) / (normal @ f.gradient(t, y)) * normal
        return y

    checks = driftless.verify(projected, order=4, conjugate_symplectic_order="every", check=False)
    assert checks["order"].status == "pass"
    assert checks["conjugate-symplectic order"].status in ("fail", "inconclusive")
