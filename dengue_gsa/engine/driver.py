"""The loop that takes a queue of runs through either solver, WIDTH at a time.

Each lane has its own time and step size, and takes the next run from the queue when its own ends.
A state's error is measured against its size plus a `floor` times the largest size that it has had, so
counts and proportions are solved alike.
"""

from typing import NamedTuple

import numpy as np

from dengue_gsa.engine import peaks as peak
from dengue_gsa.engine.cache import compiled_once
from dengue_gsa.engine.elimination import Elimination
from dengue_gsa.engine.explicit import explicit_step
from dengue_gsa.engine.kernels import WIDTH
from dengue_gsa.engine.lanes import (
    Lanes,
    Rows,
    after,
    bits,
    compiled,
    everywhere,
    lane,
    larger,
    rough_power,
    rows_at,
    run_kernel,
    smaller,
    where,
)
from dengue_gsa.engine.stiff import STAGES, stiff_step
from dengue_gsa.language.expression import Array

# How a run ended, and the columns of its report.
DONE, DIVERGED, OUT_OF_STEPS, STIFF = range(4)
ENDING, STEPS, TROUGH, NEGATIVE = range(4)
# TROUGH is 1 where infection came back from a level at which its relative error is no longer held to the
# tolerance, and 2 where that level was below the ordinary absolute tolerance.
_SHALLOW, _DEEP = 1e-4, 1e-10


class Task(NamedTuple):
    """States come in the order: infected, others that the rates read, tallies, integrals."""

    rates: int  # the addresses of kernels
    watch: int
    jacobian: int  # 0 for the explicit solver
    infected: int  # how many states lead up to the end of each kind
    read: int
    states: int
    rtol: float
    floors: Array
    times: Array  # at which states are recorded; the last is the horizon
    longest_step: float
    most_steps: int


class _Work(NamedTuple):
    """Rows with one entry for each state, but for `p` (constants), `k` (stages) and the last three."""

    x: Rows
    y: Rows
    z: Rows
    error: Rows
    top: Rows  # the largest size so far
    slack: Rows  # the floor under the size
    dip: Rows  # the lowest value since the top
    lowest: Rows
    k: Rows
    p: Rows
    watched: Rows
    peaks: Rows
    matrix: Rows


@compiled
def _load(task: Task, w: _Work, index: int, start: Array, constants: Array) -> None:
    seed = np.inf  # the scale of a state that starts at zero, until it has one of its own
    for i in range(task.states):
        if start[i] != 0:
            seed = min(seed, 1e-4 * abs(start[i]))
    seed = seed if seed < np.inf else 1e-12
    for i in range(len(start)):
        size = abs(start[i]) if start[i] != 0 else seed
        lane(w.x, index)[i * WIDTH] = lane(w.lowest, index)[i * WIDTH] = start[i]
        lane(w.top, index)[i * WIDTH] = lane(w.dip, index)[i * WIDTH] = size
        lane(w.slack, index)[i * WIDTH] = size * (task.floors[i] if start[i] != 0 else 1e-3)
    for i in range(len(constants)):
        lane(w.p, index)[i * WIDTH] = constants[i]


@compiled
def _first_negative(task: Task, w: _Work, index: int) -> int:
    for i in range(task.states):
        if lane(w.lowest, index)[i * WIDTH] < -1e-6 * lane(w.top, index)[i * WIDTH]:
            return i
    return -1


@compiled
def _first_step(task: Task, w: _Work) -> Lanes:
    pace = everywhere(1.0 / task.times[-1])
    for i in range(task.read):
        pace = larger(abs(w.k[i]) / where(w.x[i] == 0.0, 1e4 * w.top[i], abs(w.x[i])), pace)
    return 0.01 / pace


@compiled
def _squared_error(task: Task, w: _Work, n: int, h: Lanes) -> tuple[Lanes, Lanes]:
    """In units of the tolerance; and whether the explicit step is held back by stability, not accuracy."""
    total = change = distance = everywhere(0.0)
    for i in range(n):
        weight = 1.0 / (larger(abs(w.x[i]), abs(w.y[i])) + w.slack[i])
        term = w.error[i] * weight + 0.0 * w.y[i]
        if i >= task.states:  # an undefined integral spoils only itself
            term = where(term == term, term, 0.0)
        total += term * term
        if i < task.read and not task.jacobian:  # Hairer and Wanner (1996), section IV.2
            rate, step = (w.k[6 * n + i] - w.k[5 * n + i]) * weight, (w.y[i] - w.z[i]) * weight
            change += rate * rate
            distance += step * step
    return total * (1 / task.rtol**2), h * h * change > distance


@compiled
def _accept(task: Task, w: _Work, n: int, taken: Lanes, trough: Lanes) -> Lanes:
    for i in range(task.infected):
        y, dip = w.y[i], w.dip[i]
        returns = taken & (dip < _SHALLOW * w.top[i]) & (y > 30.0 * larger(dip, task.rtol * w.slack[i]))
        if bits(returns):
            trough = where(returns, larger(where(dip < _DEEP * w.top[i], 2.0, 1.0), trough), trough)
        w.dip[i] = where(taken & ((y > w.top[i]) | ((y < w.x[i]) & (y < dip))), y, dip)
    for i in range(n):
        x = where(taken, w.y[i], w.x[i])
        w.x[i] = x
        w.k[i] = where(taken, w.k[6 * n + i], w.k[i])
        w.lowest[i] = smaller(x, w.lowest[i])
        w.slack[i] = where(abs(x) > w.top[i], task.floors[i] * abs(x), w.slack[i])
        w.top[i] = larger(abs(x), w.top[i])
    return trough


@compiled_once
def integrate(
    task: Task, plan: Elimination, starts: Array, constants: Array, states: Array, peaks: Array, report: Array
) -> None:
    """Fills `states` (runs, times, n), `peaks` (runs, watched, 4) and `report` (runs, 4)."""
    runs, n = starts.shape
    watched, horizon = peaks.shape[1], task.times[-1]
    first_watched = (8 + STAGES) * n + constants.shape[1]
    first_matrix = first_watched + (2 + peak.ROWS) * watched
    memory = np.zeros((first_matrix + plan.size + n + 6) * WIDTH)
    row_bytes = 8 * WIDTH
    own = rows_at(
        (np.int64(memory.ctypes.data) // row_bytes + 1) * row_bytes
    )  # passes values to single lanes
    rows = after(own, 4)
    w = _Work(
        rows,
        after(rows, n),
        after(rows, 2 * n),
        after(rows, 3 * n),
        after(rows, 4 * n),
        after(rows, 5 * n),
        after(rows, 6 * n),
        after(rows, 7 * n),
        after(rows, 8 * n),
        after(rows, (8 + STAGES) * n),
        after(rows, first_watched),
        after(rows, first_watched + 2 * watched),
        after(rows, first_matrix),
    )
    run, recorded = np.full(WIDTH, -1), np.zeros(WIDTH, np.int64)
    t = steps = strikes = trough = ending = everywhere(0.0)
    h = stop = last_error = everywhere(1.0)
    attention, queued, busy = 2**WIDTH - 1, 0, 0
    while True:
        if attention:  # lanes that reached a time to record, or whose run is over
            own[0], own[1], own[2], own[3] = stop, steps, trough, ending
            loaded = False
            for index in range(WIDTH):
                if not attention >> index & 1:
                    continue
                mine, r = lane(own, index), run[index]
                if r >= 0 and mine[3 * WIDTH] == DONE:
                    for i in range(n):
                        states[r, recorded[index], i] = lane(w.x, index)[i * WIDTH]
                    recorded[index] += 1
                    if recorded[index] < len(task.times):
                        mine[0] = task.times[recorded[index]]
                        continue
                if r >= 0:
                    for i in range(watched):
                        for j in range(4):
                            peaks[r, i, j] = lane(w.peaks, index)[(peak.ROWS * i + j) * WIDTH]
                    report[r, ENDING], report[r, STEPS] = mine[3 * WIDTH], mine[WIDTH]
                    report[r, TROUGH], report[r, NEGATIVE] = mine[2 * WIDTH], _first_negative(task, w, index)
                    busy -= 1
                run[index], mine[0] = -1, 0.0  # a lane with nowhere to stop is idle
                if queued < runs:
                    _load(task, w, index, starts[queued], constants[queued])
                    run[index], recorded[index], mine[0], mine[WIDTH] = queued, 0, task.times[0], 0.0
                    queued, busy, loaded = queued + 1, busy + 1, True
            if not busy:
                break
            stop, steps = own[0], own[1]
            if loaded:
                fresh = steps == 0.0
                t, strikes, trough = (
                    where(fresh, 0.0, t),
                    where(fresh, 0.0, strikes),
                    where(fresh, 0.0, trough),
                )
                run_kernel(task.rates, t, w.x, w.p, w.k)
                run_kernel(task.watch, t, w.x, w.p, w.watched)
                peak.start_peaks(watched, w.peaks, w.watched, fresh)
                h, last_error = where(fresh, _first_step(task, w), h), where(fresh, 1.0, last_error)

        end = smaller(t + smaller(h, task.longest_step), stop)
        if task.jacobian:
            stiff_step(task.rates, task.jacobian, plan, t, end, w.x, w.p, w.k, w.y, w.z, w.matrix, w.error)
        else:
            explicit_step(task.rates, task.read, n, t, end, w.x, w.p, w.k, w.y, w.z, w.error)
        tried = end - t
        run_kernel(task.watch, end, w.y, w.p, w.watched)
        error, held_back = _squared_error(task, w, n, tried)
        good = (error <= 1.0) & (stop > 0.0)
        fraction = peak.step_to_turn(watched, w.peaks, w.watched, good, t, tried, task.rtol)
        taken = good & (fraction == 1.0)
        peak.note_peaks(watched, w.peaks, w.watched, taken, t, end)
        trough = _accept(task, w, n, taken, trough)

        # Proportional-integral control (Hairer and Wanner 1996, section IV.2), on the squared error.
        error = larger(smaller(error, 1e12), 1e-12)
        factor = 0.9 * rough_power(error, -0.085) * rough_power(last_error, 0.015)
        proposed = where(good & (end == stop), larger(tried * factor, h), tried * factor)
        h = where(good & ~taken, tried * fraction, proposed)
        last_error = where(taken, larger(error, 1e-4), last_error)
        t, steps = where(taken, end, t), steps + 1.0

        long_way = horizon - t > (600.0 + n * n / 2) * tried  # more steps than the stiff solver would cost
        strikes = where(taken & held_back & long_way, strikes + 1.0, strikes)
        ending = where(strikes > 10.0, STIFF, where(steps > task.most_steps, OUT_OF_STEPS, DONE))
        ending = where(h > 1e-15 * t + 1e-40 * horizon, ending, DIVERGED)
        attention = bits((stop > 0.0) & ((t == stop) | (ending > DONE)))
    memory[0] = 0.0  # the rows are raw pointers: this last use keeps their memory alive until here
