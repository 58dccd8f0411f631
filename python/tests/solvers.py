"""Sound solvers, in each of which a name plants one fault."""

import itertools

import numpy as np

import driftless


def bogacki_shampine(fault=None):
    """Order 3, with an estimate of order 2 and cubic Hermite interpolation."""
    kept = {}

    def attempt(f, t, x, k1, h):
        reach = abs(h) if fault == "stage times only forward" else h
        k2 = f(t + reach / 2, x + h / 2 * k1)
        k3 = f(t + (2 if fault == "wrong stage time" else 3) * reach / 4, x + 3 * h / 4 * k2)
        y = x + h * (2 * k1 + 3 * k2 + 4 * k3) / 9
        k4 = f(t + reach, y)
        weights = (-5, 6, 8, -9) if fault != "wrong error weight" else (-5, 8, 6, -9)
        return y, k4, h * sum(w * k for w, k in zip(weights, (k1, k2, k3, k4))) / 72

    def norm(error, x, rtol, atol):
        size = x if fault == "no magnitude in the scale" else np.abs(x)
        if fault == "one scale for all":
            size = size.max()
        ratios = error / (atol + rtol * size)
        if fault == "first component only":
            return abs(ratios[0])
        if fault == "errors cancel":
            return abs(ratios.sum())
        if fault == "no magnitude in the scale":
            return np.max(np.abs(error) / (atol + rtol * size))
        return np.max(np.nan_to_num(np.abs(ratios)) if fault == "NaN lost" else np.abs(ratios))

    def interpolate(u, h, x, y, k1, k4):
        if fault == "nearest step":
            return x if u < 0.5 else y
        line = x + u * (y - x)
        bend = u * (u - 1) * ((1 - 2 * u) * (y - x) + (u - 1) * h * k1 + u * h * k4)
        return line if fault == "linear interpolation" else line + bend

    def solve(f, times, x, rtol, atol, first_step=None, max_step=np.inf):
        if fault == "as if from 0":
            times = times - times[0]
        if fault == "tolerances exchanged":
            rtol, atol = atol, rtol
        if fault == "floor on the tolerance":
            rtol, atol = max(rtol, 1e-6), max(atol, 1e-6)
        if fault == "rtol ignored":
            rtol = 1e-8
        if fault == "max_step ignored":
            max_step = np.inf
        t, end, wanted, states = times[0], times[-1], list(times[1:]), []
        way = 1 if end >= t else -1
        h = first_step if first_step and fault != "first_step ignored" else 1e-3
        if fault == "step kept between runs":
            h = first_step or kept.get("h", h)
        k1 = f(t, x)
        if fault == "slope kept between runs" and np.shape(kept.get("slope")) == k1.shape:
            k1 = kept["slope"]
        for count in itertools.count():
            if not wanted:
                break
            if (fault == "ends early" and abs(end - t) < 1e-8) or (
                fault == "silent limit on the steps" and count == 1000
            ):
                return states + [x] * len(wanted)
            h = min(h, max_step)
            if fault == "rejection undone near the end" and h > abs(end - t) - 1e-6:
                h = abs(end - t)
            later = end if h >= abs(end - t) and fault != "passes the end" else t + way * h
            if h < 10 * np.spacing(abs(t)) or later == t:
                if fault == "success with the last state":
                    return states + [x] * len(wanted)
                raise driftless.StepFailed("the step size underflows")
            s = later - t
            y, k4, error = attempt(f, t, x, k1, s)
            size = norm(error, x, rtol, atol)
            if size <= 1 or fault == "no rejection":
                while wanted and (abs(later) >= abs(wanted[0]) if fault == "times by magnitude"
                                  else way * (later - wanted[0]) >= 0):
                    states.append(interpolate((wanted.pop(0) - t) / s, s, x, y, k1, k4))
                    if fault == "one output a step" and wanted:
                        break
                t, x, k1 = later, y, k4
            elif fault == "slope of a rejected step" and np.isfinite(size):
                k1 = k4
            if fault == "divides by the error":
                size = 1 / (1 / float(size))
            factor = 0.9 / max(size, 1e-9) ** (1 / 3) if np.isfinite(size) else 0
            h = abs(s) * min(1 if fault == "step never grows" else 5, max(0.2, factor))
        kept.update(h=h, slope=k1)
        return states

    return solve


def adams_bashforth3(start):
    """With a fixed step, after two steps of `start(f, t, x, h)`."""

    def solve(f, times, x, step):
        states, slopes = [x], []
        for n in range(round((times[-1] - times[0]) / step)):
            t = times[0] + n * step
            slopes.append(f(t, x))
            if n < 2:
                x = start(f, t, x, step)
            else:
                x = x + step * (23 * slopes[-1] - 16 * slopes[-2] + 5 * slopes[-3]) / 12
            states.append(x)
        return [states[round((t - times[0]) / step)] for t in times[1:]]

    return solve
