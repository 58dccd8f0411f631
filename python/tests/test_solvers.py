"""Each planted fault of a whole solver fails the row that points at its cause."""

import numpy as np
import pytest
from solvers import adams_bashforth3, bogacki_shampine
from steppers import heun, rk4

import driftless

CLAIMS = dict(order=3, dense_order=3, embedded_order=2, stays_inside=True, stiff=False)

ROWS = {
    "slope of a rejected step": "order after rejection",
    "wrong error weight": "embedded order",
    "wrong stage time": "stage times",
    "floor on the tolerance": "accuracy",
    "rtol ignored": "scaling",
    "silent limit on the steps": "long run",
    "nearest step": "output times",
    "linear interpolation": "output times",
    "one output a step": "close outputs",
    "as if from 0": "start time",
    "times by magnitude": "start time",
    "stage times only forward": "backward",
    "tolerances exchanged": "scaling",
    "no magnitude in the scale": "scaling",
    "first component only": "error norm",
    "errors cancel": "error norm",
    "one scale for all": "error norm",
    "divides by the error": "zero state",
    "no rejection": "step rejection",
    "step never grows": "step growth",
    "rejection undone near the end": "time scales",
    "ends early": "short intervals",
    "success with the last state": "singularity",
    "NaN lost": "NaN in the field",
    "max_step ignored": "max_step",
    "first_step ignored": "first_step",
    "slope kept between runs": "repeatability",
    "step kept between runs": "repeatability",
    "passes the end": "stays inside",
}


def failed(checks):
    return [row.property for row in checks if row.status == "fail"]


def test_the_sound_solver_passes():
    checks = driftless.verify_solver(bogacki_shampine(), **CLAIMS)
    assert all(checks[row].status == "pass" for row in ROWS.values())


@pytest.mark.parametrize("fault", ROWS)
def test_a_fault_fails_its_row(fault):
    checks = driftless.verify_solver(bogacki_shampine(fault), **CLAIMS, check=False)
    assert ROWS[fault] in failed(checks)


def test_one_more_than_each_order_does_not_pass():
    with pytest.raises(driftless.VerificationError) as error:
        driftless.verify_solver(bogacki_shampine(), order=4, dense_order=4, embedded_order=3)
    assert failed(error.value.checks) == ["order", "embedded order", "dense order"]


def test_the_failing_call_can_be_pasted():
    solve = bogacki_shampine("as if from 0")
    row = driftless.verify_solver(solve, check=False)["start time"]
    call, rest = row.verdict.reasons["failing-call"].split(" returns ")
    obtained = eval(rest.split(" at t = ")[0])
    assert eval(call, {"solve": solve, "np": np})[-1] == pytest.approx(obtained, rel=1e-9)


def euler(f, t, x, h):
    return x + h * f(t, x)


@pytest.mark.parametrize("start, order", [(rk4, 3), (heun, 3), (euler, 2)])
def test_a_starter_of_order_q_leaves_the_order_q_plus_1(start, order):
    row = driftless.verify_solver(adams_bashforth3(start), order=order)["order"]
    assert ("limited-by-start" in row.verdict.reasons) == (order < 3)


def spin(f, x):
    while True:
        pass


def call_for_ever(f, x):
    while True:
        f(0, x)


@pytest.mark.parametrize("fault, words", [
    (spin, "made no call for 1 s"),
    (call_for_ever, "has not ended after"),
    (lambda f, x: 1 / 0, "ZeroDivisionError"),
    (lambda f, x: [x] * 9, "returns 9 states"),
])
def test_a_solve_without_an_answer_fails_its_row_only(fault, words):
    def solve(f, times, x, rtol, atol):
        if len(x) == 99:
            return fault(f, x)
        return bogacki_shampine()(f, times, x, rtol, atol)

    checks = driftless.verify_solver(solve, timeout=1, check=False)
    assert failed(checks) == ["dimensions"]
    assert words in checks["dimensions"].note


def test_states_by_columns_are_named():
    def solve(f, times, x, rtol, atol):
        return np.transpose(bogacki_shampine()(f, times, x, rtol, atol))

    checks = driftless.verify_solver(solve, check=False)
    assert "shape (1, 2), not (2, 1)" in checks["output times"].note


def test_an_unknown_parameter_is_named():
    with pytest.raises(TypeError, match="'tol' has no default"):
        driftless.verify_solver(lambda f, times, x, tol: x)


def test_a_baseline_guards_the_work(tmp_path):
    def wasteful(f, times, x, rtol, atol, first_step=None, max_step=np.inf):
        def twice(t, y):
            return (f(t, y) + f(t, y)) / 2

        return bogacki_shampine()(twice, times, x, rtol, atol, first_step, max_step)

    driftless.verify_solver(bogacki_shampine(), name="bs", out=tmp_path)
    checks = driftless.verify_solver(wasteful, name="bs", baseline=tmp_path, check=False)
    assert "times the calls" in checks["bs: work"].note
