"""Times the Python package against the program, in one run. Needs SciPy."""

from __future__ import annotations

import timeit
from pathlib import Path
from typing import Any, Callable

from scipy.integrate import DOP853

import driftless


def scipy_step(f: driftless.System, t: float, x: Any, h: float) -> Any:
    run = DOP853(f, t, x, t + h, first_step=abs(t + h - t), rtol=1e9, atol=1e9)
    run.step()
    return run.y


def best_time(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=3))


table = Path(__file__).parents[1] / "tests" / "cases" / "dop853.toml"
as_table = best_time(lambda: driftless.verify(table, check=True))
as_code = best_time(lambda: driftless.verify(scipy_step, order=8, check=True))
print(f"DOP853: {as_code:.2f} s as code, {as_table:.2f} s as a table, {as_code / as_table:.1f} x")
orbit = best_time(lambda: driftless.run("rk4", "kepler", h=0.001, steps=10**6))
print(f"a trajectory of 10^6 steps in NumPy: {orbit:.2f} s")
