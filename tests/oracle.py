"""Outcomes by SciPy at a tight tolerance, from the model file's own text and none of the engine."""

import numpy as np
import sympy
from scipy.integrate import solve_ivp
from scipy.optimize import brentq


def reference(study, values, start, watched, integrand, method="LSODA", atol=1e-14):
    """The peak of `watched` and its time, the integral of `integrand`, and the last states."""
    model = study.source["model"]
    names = [*model["equations"], *model.get("definitions", {}), *values, "t"]
    symbols = {name: sympy.Symbol(name) for name in names}

    def parsed(text):
        return sympy.parse_expr(text.replace("^", "**"), symbols | {"max": sympy.Max, "min": sympy.Min})

    definitions = {symbols[name]: parsed(text) for name, text in model.get("definitions", {}).items()}

    def read(text):
        expr = parsed(text)
        for _ in definitions:
            expr = expr.subs(definitions)
        return expr.subs({symbols[name]: value for name, value in values.items()})

    t, x = symbols["t"], [symbols[state] for state in model["equations"]]
    rates, g = [read(text) for text in model["equations"].values()], read(watched)
    slope = g.diff(t) + sum(g.diff(s) * rate for s, rate in zip(x, rates, strict=True))
    rhs, g, slope = (
        sympy.lambdify([t, [*x, sympy.Dummy()]], e) for e in ([*rates, read(integrand)], g, slope)
    )
    run = solve_ivp(rhs, (0, study.horizon), [*start, 0], method, rtol=1e-12, atol=atol, dense_output=True)
    assert run.success
    slopes = np.array([slope(time, y) for time, y in zip(run.t, run.y.T, strict=True)])
    times = [0, study.horizon]
    for i in np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] < 0)):
        ends = [slope(time, run.sol(time)) for time in run.t[i : i + 2]]
        times.append(
            brentq(lambda s: slope(s, run.sol(s)), *run.t[i : i + 2]) if ends[0] * ends[1] < 0 else run.t[i]
        )
    heights = [g(time, run.sol(time)) for time in times]
    peak = max(heights)
    when = study.horizon if peak - heights[1] <= 1e-6 * abs(peak) else times[int(np.argmax(heights))]
    return peak, when, run.y[-1, -1], run.y[:-1, -1]
