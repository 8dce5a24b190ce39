"""One step of the stiff solver: the Rosenbrock method Rodas5P of Steinebach (2023), BIT 63, 27."""

import numpy as np

from dengue_gsa.engine.elimination import Elimination
from dengue_gsa.engine.lanes import Lanes, Rows, after, compiled, everywhere, run_kernel, where

STAGES = 8
_GAMMA = 0.21193756319429014
_TIMES = np.array(
    [0, 0.6358126895828704, 0.4095798393397535, 0.9769306725060716, 0.4288403609558664, 1, 1, 1]
)
_DRIFT = np.array(
    [_GAMMA, -0.42387512638858027, -0.3384627126235924, 1.8046452872882734, 2.325825639765069, 0, 0, 0]
)
# fmt: off
_LAST = [-7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256,
         0.030198172008377946]
_A, _C = (np.array([row + [0.0] * (STAGES - len(row)) for row in rows]) for rows in (
    [
        [],
        [3.0],
        [2.849394379747939, 0.45842242204463923],
        [-6.954028509809101, 2.489845061869568, -10.358996098473584],
        [2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641],
        _LAST,
        [*_LAST, 1.0],
        [*_LAST, 1.0, 1.0],
    ],
    [
        [],
        [-14.155112264123755],
        [-17.97296035885952, -2.859693295451294],
        [147.12150275711716, -1.41221402718213, 71.68940251302358],
        [165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306],
        [24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125,
         -0.6610691825249471],
        [30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783,
         -19.097331116725623, -28.087943162872662],
        [37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047,
         -40.06618937091002, -54.66780262877968, -9.48861652309627],
    ],
))
# fmt: on


@compiled
def _factorise(plan: Elimination, matrix: Rows) -> Lanes:
    """In place, with each pivot inverted. Returns 0, or NaN in a lane that met a pivot that is not positive.

    Such a pivot means that the step is too long for a growing mode, which the method would wrongly damp.
    The step is then retried shorter, which makes the diagonal dominate: no exchange of rows is ever needed.
    """
    trouble = everywhere(0.0)
    first_lower = first_upper = np.int64(0)
    for step in range(len(plan.order)):
        k = plan.order[step]
        last_lower, last_upper = np.int64(plan.ends[step, 0]), np.int64(plan.ends[step, 1])
        trouble = where(matrix[k] > 0.0, trouble, np.nan)
        inverse = 1.0 / matrix[k]
        matrix[k] = inverse
        for a in range(first_lower, last_lower):
            factor = matrix[plan.lower[a, 1]] * inverse
            matrix[plan.lower[a, 1]] = factor
            for b in range(first_upper, last_upper):
                matrix[plan.slot[plan.lower[a, 0], plan.upper[b, 2]]] -= factor * matrix[plan.upper[b, 1]]
        for b in range(first_upper, last_upper):
            matrix[plan.upper[b, 1]] *= inverse
        first_lower, first_upper = last_lower, last_upper
    return trouble


@compiled
def _solve(plan: Elimination, matrix: Rows, b: Rows) -> None:
    for a in range(len(plan.lower)):
        b[plan.lower[a, 0]] -= matrix[plan.lower[a, 1]] * b[plan.lower[a, 2]]
    for i in range(len(plan.order)):
        b[i] *= matrix[i]
    for a in range(len(plan.upper) - 1, -1, -1):
        b[plan.upper[a, 0]] -= matrix[plan.upper[a, 1]] * b[plan.upper[a, 2]]


@compiled
def stiff_step(
    rates: int,
    jacobian: int,
    plan: Elimination,
    t: Lanes,
    end: Lanes,
    x: Rows,
    p: Rows,
    k: Rows,
    y: Rows,
    z: Rows,
    matrix: Rows,
    error: Rows,
) -> None:
    """From x to y at time `end`. The kernel `jacobian` gives -∂f/∂x by slot, and then ∂f/∂t."""
    n, h = len(plan.order), end - t
    per_time = 1.0 / h
    run_kernel(jacobian, t, x, p, matrix)
    drift = after(matrix, plan.size)
    for i in range(n):
        matrix[i] += per_time * (1 / _GAMMA)
    trouble = _factorise(plan, matrix)
    for s in range(STAGES):
        for i in range(n):
            state, past = x[i], everywhere(0.0)
            for j in range(s):
                state += _A[s, j] * k[j * n + i]
                past += _C[s, j] * k[j * n + i]
            y[i] = state
            z[i] = per_time * past + (_DRIFT[s] * h) * drift[i]
        stage = after(k, s * n)
        run_kernel(rates, t + _TIMES[s] * h, y, p, stage)
        for i in range(n):
            stage[i] += z[i]
        _solve(plan, matrix, stage)
    for i in range(n):
        y[i] += k[(STAGES - 1) * n + i]
        error[i] = k[(STAGES - 1) * n + i] + trouble
