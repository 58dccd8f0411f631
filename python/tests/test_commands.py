"""Every command as a function."""

import inspect
import math
import os
import re
import signal
import subprocess
import sys
import time
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from steppers import heun

import driftless

SPRING = driftless.Problem(
    variables=["q", "p"], start=[1, 0], hamiltonian="(q^2 + p^2)/2", observables={"twice": "2*q"}
)


def help_of(*words):
    command = [os.environ["DRIFTLESS"], *words, "--help"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_every_command_and_flag_has_a_counterpart():
    listing = re.split("(?i)subcommands:", help_of())[1].split("\n\n")[0]
    commands = re.findall(r"^  (\w+) ", listing, re.M)
    assert {"verify", "list", "conditions"} <= set(commands)
    for command in commands:
        signature = inspect.signature(getattr(driftless, command))
        keywords = {name.rstrip("_") for name in signature.parameters}
        flags = set(re.findall(r"^ +(?:-h, *)?--([a-z-]+)", help_of(command), re.M))
        assert {"help", "json"} <= flags
        assert {flag.replace("-", "_") for flag in flags - {"help", "json"}} <= keywords, command


def test_a_method_from_arrays_and_fractions():
    method = driftless.Method(
        family="runge-kutta", A=np.array([[0, 0], [1, 0]]), b=[Fraction(1, 2)] * 2
    )
    assert driftless.verify(method, order=2)["order"].status == "pass"
    assert driftless.series(method).order == 2
    assert driftless.order(method, SPRING).order == 2
    twice = driftless.Method(family="composition", of=method, weights=[0.5, 0.5])
    norms = [driftless.series(each).error_norm for each in (method, twice)]
    assert norms[1] == pytest.approx(norms[0] / 4)
    with pytest.raises(driftless.VerificationError):
        driftless.verify("heun", order=3)


def test_floats_are_printed_doubles():
    root = math.sqrt(3) / 6
    a = np.array([[0.25, 0.25 - root], [0.25 + root, 0.25]])
    gauss = driftless.Method(family="runge-kutta", A=a, b=np.full(2, 0.5))
    assert driftless.verify(gauss, order=4, symplectic=True)
    assert repr(float(a[0, 1])) in driftless.show(gauss, toml=True).text


def test_sympy_and_mpmath_arrive_unchanged():
    sympy = pytest.importorskip("sympy")
    import mpmath

    x, y, rate = sympy.symbols("x y lambda_1")
    with mpmath.workdps(60):
        third = mpmath.mpf(1) / 3
    problem = driftless.Problem(
        variables=sympy.Matrix([x, y]), start=[sympy.sqrt(2), third],
        field=[rate * x, sympy.E * y**2 / 2], parameters={rate: sympy.Rational(-3, 7)},
    )
    orbit = driftless.run("euler", problem, h=1, steps=1, precision=50)
    with mpmath.workdps(60):
        assert abs(orbit.x[1, 0] - mpmath.sqrt(2) * 4 / 7) < 1e-49
        assert abs(orbit.x[1, 1] - (third + mpmath.e / 18)) < 1e-49
    u, i = sympy.IndexedBase("u"), sympy.Symbol("i")
    chain = driftless.Problem(
        variables=["u[1..3]"], start=[i], field=[u[i + 1] - u[i]],
        invariants={"mass": sympy.Sum(u[i], (i, 1, 3))},
    )
    assert driftless.run("rk4", chain, h=0.5, steps=2).observables["mass"] == pytest.approx(6)


def test_trajectories_are_arrays():
    orbit = driftless.run("gauss:s=4", SPRING, h=0.1, steps=25, every=2)
    assert orbit.t == pytest.approx([*np.arange(0, 2.5, 0.2), 2.5])
    assert orbit.x == pytest.approx(np.transpose([np.cos(orbit.t), -np.sin(orbit.t)]), abs=1e-13)
    assert orbit.observables["H"] == pytest.approx(0.5)
    assert (orbit.observables["twice"] == 2 * orbit.x[:, 0]).all()
    assert (orbit.steps, orbit.variables) == (25, ["q", "p"])
    exact = driftless.reference(SPRING, times=orbit.t)
    assert (exact.t == orbit.t).all()
    assert exact.x[:, 0] == pytest.approx(np.cos(orbit.t), abs=2e-16)


def test_a_float_step_size_suits_a_method_with_memory():
    assert driftless.run("bdf:k=2", SPRING, h=1 / 3, t_end=1).steps == 3


def test_digits_beyond_double_are_kept():
    cosine = Decimal("0.5403023058681397174009366074429766037323")
    exact = driftless.reference(SPRING, times=[Fraction(1)], digits=40)
    assert abs(Decimal(str(exact.x[0, 0])) - cosine) < Decimal("1e-39")


def test_a_failed_run_keeps_its_steps():
    growing = driftless.Problem(variables=["y"], start=[1], field=["y^2"])
    with pytest.raises(driftless.NumericalError, match="not finite") as caught:
        driftless.run("euler", growing, h=1, steps=100)
    assert caught.value.result.x[:4, 0].tolist() == [1, 2, 6, 42]
    assert len(caught.value.result.t) == caught.value.result.steps + 1


def test_bad_input_has_the_message_of_the_program():
    with pytest.raises(driftless.InputError, match=r"^error: problem\.toml:\d: field: .*'z'"):
        driftless.reference(driftless.Problem(variables=["y"], start=[1], field=["z"]), t_end=1)
    with pytest.raises(driftless.DriftlessError, match="did you mean 'rk4'"):
        driftless.series("rk5")
    with pytest.raises(TypeError, match="b: 1j is no real number"):
        driftless.series(driftless.Method(family="runge-kutta", A=[[0]], b=[1j]))
    with pytest.warns(driftless.DriftlessWarning):
        driftless.series(driftless.Method(family="runge-kutta", A=[[0]], b=[2]))


def test_code_goes_into_any_command():
    assert driftless.series(heun).order == 2
    ours, theirs = (driftless.run(each, "kepler", h=0.01, steps=9).x for each in (heun, "heun"))
    assert ours == pytest.approx(theirs, abs=1e-14)


def test_a_field_in_this_process_has_the_values_and_the_count_of_the_program():
    problem = driftless.Problem(
        variables=["x", "y"], start=[0.3, 0.7], t_end=1,
        field=["sin(t*x)^2 - exp(-y)/sqrt(2 + x^2)", "-tanh(x)*(1 + y^2)^(1/3) + log(2 + atan(y))"],
    )

    def euler(f, t, x, h):
        assert (f(t, x) == f._ask("f", t, x)).all()
        assert np.isnan(f(t, [math.inf, 0])).any()
        return x + h * f(t, x)

    # So many steps take the field both interpreted and compiled.
    assert driftless.run(euler, problem, h=1 / 64).steps == 64
    figure = dict(kind="evaluations", methods=[heun], problem=problem, h=[0.1])
    curve = driftless.study({"figure": [figure]}).jobs[0]["plots"][0]["curves"][0]
    assert curve["points"][0][0] == 20


def test_a_notebook_gets_tables_and_figures():
    entry = dict(methods=["rk4"], labels=["<b>"], problem=SPRING, t_end=1, name="one")
    table = dict(entry, kind="convergence", h=[0.1, 0.05])
    figure = dict(entry, kind="curve", h=0.1, y="q")
    result = driftless.study({"table": [table], "figure": [figure]})
    assert float(result.tables["one"].rows[1][2]) == pytest.approx(4, abs=0.05)
    assert result.figures["one"].pdf.startswith(b"%PDF")
    page = result._repr_html_()
    assert "<svg" in page and "&lt;b&gt; error" in page and "<b>" not in page
    assert ">stage_order<" in driftless.series("rk4")._repr_html_()
    checks = driftless.verify("euler", "heun")
    assert checks["heun: order"].exact == "2"
    assert ">heun: order<" in checks._repr_html_()


def test_long_work_shows_progress_and_an_interrupt_leaves_no_process():
    code = "import driftless; driftless.drift('rk4', 'kepler', h=0.01, steps=10**12)"
    child = subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE, text=True,
                             start_new_session=True)
    try:
        assert child.stderr.readline().startswith("drift")
        child.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in child.communicate(timeout=60)[1]
        time.sleep(0.1)
        with pytest.raises(ProcessLookupError):
            os.killpg(child.pid, 0)
    finally:
        child.kill()
