"""Batches of runs of one model: which solver takes each run, and which runs deserve a second, finer pass."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache

import numpy as np

from dengue_gsa.engine import driver
from dengue_gsa.engine.elimination import Elimination, plan_elimination
from dengue_gsa.engine.kernels import Kernels
from dengue_gsa.language.calculus import gradients
from dengue_gsa.language.expression import ONE, TIME, ZERO, Array, Expr, names, total
from dengue_gsa.model.model import Model, Values, select
from dengue_gsa.model.status import Status

RTOL = 5e-7
FINE_RTOL = 1e-11
PLATEAU = 1e-6
# Floors under a state's size, as shares of its largest so far: the usual one; for a state whose last value
# is an outcome; and for infected states that come back from a trough.
_FLOOR, _FINAL_FLOOR, _TROUGH_FLOOR = 1e-3, 1e-30, 1e-250
_STATUS = np.array([Status.OK, Status.DIVERGED, Status.TOO_MANY_STEPS, Status.TOO_MANY_STEPS], np.uint8)
_NO_PLAN = plan_elimination(0, [])


@dataclass(frozen=True)
class Runs:
    """`states` is (N, times, Simulator.order); `peaks` is (N, watched, 4).

    A peak is its height, its time, the curvature there, and the last value of the watched expression.
    """

    states: Array
    peaks: Array
    report: Array

    @property
    def status(self) -> Array:
        return _STATUS[self.report[:, driver.ENDING]]

    @property
    def deep_trough(self) -> Array:
        return self.report[:, driver.TROUGH] == 2

    @property
    def negative(self) -> Array:
        """The index in `Simulator.order` of a state that went negative, or -1."""
        return self.report[:, driver.NEGATIVE]

    def put(self, rows: Array, other: "Runs", kept: Array | slice = slice(None)) -> None:
        for field in fields(self):
            getattr(self, field.name)[rows[kept]] = getattr(other, field.name)[kept]


class Simulator:
    """Solves a model, with the peaks of `watched` and the integrals of `integrands`.

    `finals` are expressions whose last value matters even when it is tiny.
    """

    def __init__(
        self,
        model: Model,
        watched: Sequence[Expr] = (),
        integrands: Sequence[Expr] = (),
        finals: Sequence[Expr] = (),
    ) -> None:
        self.model = model
        needed = {*names(*model.equations.values(), *integrands), *model.infected}
        self.order = sorted(model.states, key=lambda s: (s not in model.infected, s not in needed))
        self._read = len(needed.intersection(model.states))
        self._columns = [model.states.index(state) for state in self.order]
        self._rates = [*(model.equations[state] for state in self.order), *integrands]
        self._forced = TIME in names(*self._rates, *watched)
        flow = [*self._rates[: len(self.order)], ONE]
        self._watch = [
            expr
            for value, slopes in zip(watched, gradients(watched, [*self.order, TIME]), strict=True)
            for expr in (value, total(slope * flow[j] for j, slope in slopes.items()))
        ]
        self._explicit = Kernels([self._rates, self._watch], self.order)
        self._floors = np.full(len(self._rates), _FLOOR)
        self._floors[[self.order.index(name) for name in names(*finals) if name in self.order]] = _FINAL_FLOOR

    @cached_property
    def _stiff(self) -> tuple[Kernels, Elimination]:
        n = len(self.order)
        rows = gradients(self._rates, [*self.order, TIME])
        entries = {(i, j): -slope for i, row in enumerate(rows) for j, slope in row.items() if j < n}
        plan = plan_elimination(len(rows), entries)
        matrix = [ZERO] * plan.size
        for entry, expr in entries.items():
            matrix[plan.slot[entry]] = expr
        return Kernels(
            [self._rates, self._watch, matrix + [row.get(n, ZERO) for row in rows]], self.order
        ), plan

    def solve(
        self, values: Values, start: Array, times: Array, rtol: float, floors: Array | None, stiff: bool
    ) -> Runs:
        """One pass with one solver. `start` is (N, model.states); `times` rise from above 0."""
        kernels, plan = self._stiff if stiff else (self._explicit, _NO_PLAN)
        task = driver.Task(
            rates=kernels.addresses[0],
            watch=kernels.addresses[1],
            jacobian=kernels.addresses[2] if stiff else 0,
            infected=len(self.model.infected),
            read=self._read,
            states=len(self.order),
            rtol=float(rtol),
            floors=self._floors if floors is None else floors,
            times=np.array(times, float),
            # A quiet spell must not let the solver stride over a pulse of forcing.
            longest_step=float(times[-1]) / (200 if self._forced else 10),
            most_steps=len(times) + (400_000 if stiff else 100_000),
        )
        starts = np.zeros((len(start), len(self._rates)))
        starts[:, : len(self.order)] = start[:, self._columns]
        runs = Runs(
            np.full((len(start), len(times), len(self._rates)), np.nan),
            np.empty((len(start), len(self._watch) // 2, 4)),
            np.empty((len(start), 4), np.int32),
        )
        constants = np.ascontiguousarray(kernels.constants(values))
        driver.integrate(task, plan, starts, constants, runs.states, runs.peaks, runs.report)
        return runs

    def _either(self, values: Values, start: Array, times: Array, rtol: float, floors: Array) -> Runs:
        runs = self.solve(values, start, times, rtol, floors, stiff=False)
        if len(rows := np.flatnonzero(runs.status)):
            runs.put(rows, self.solve(select(values, rows), start[rows], times, rtol, floors, stiff=True))
        return runs

    def run(self, values: Values, start: Array, times: Array, rtol: float = RTOL) -> Runs:
        """Every run by the solver that suits it, and again more finely where its first result is in doubt."""
        runs = self._either(values, start, times, rtol, self._floors)

        def again(doubtful: Array, rtol: float, floors: Array) -> None:
            if len(rows := np.flatnonzero(doubtful)):
                finer = self._either(select(values, rows), start[rows], times, rtol, floors)
                runs.put(rows, finer, finer.status == 0)

        if (self._floors < _FLOOR).any():  # round-off can put a tiny floor out of reach
            again(runs.status != 0, rtol, np.full_like(self._floors, _FLOOR))
        relative = np.where(
            np.arange(len(self._floors)) < len(self.model.infected), _TROUGH_FLOOR, self._floors
        )
        negative_cases = (runs.negative >= 0) & (runs.negative < len(self.model.infected))
        lost = (runs.report[:, driver.TROUGH] > 0) | (runs.status == Status.DIVERGED) | negative_cases
        again(lost, min(rtol, 1e-9), relative)
        if rtol > FINE_RTOL:
            flat = _flat_peak(runs, times[-1])
            again(flat & ~lost, FINE_RTOL, self._floors)
            again(flat & lost, FINE_RTOL, relative)
        runs.peaks[runs.status != 0] = np.nan
        return runs


def _flat_peak(runs: Runs, horizon: float) -> Array:
    """An error in height moves a peak further in time the flatter it is.

    As measured, the time's relative error is up to the tolerance over `sharpness`; and six times that for a
    slight overshoot of the final level, where steps are long. The limits keep it to a few times 1e-6.
    """
    height, when, curvature, last = np.moveaxis(runs.peaks, 2, 0)
    with np.errstate(all="ignore"):
        sharpness, overshoot = curvature * when**2 / np.abs(height), (height - last) / np.abs(height)
    inside = (when > 0) & (when < horizon) & (overshoot > 0.3 * PLATEAU)
    return (inside & (sharpness < np.where(overshoot < 0.02, 1, 0.2))).any(axis=1)


def trajectories(model: Model, values: Values, start: Array, times: Array) -> tuple[Array, Array]:
    """States of shape (N, times, model.states), NaN from where a run failed; and each run's Status."""
    simulator = _plain_simulator(model)
    later = np.asarray(times) > 0
    runs = simulator.run(values, start, np.asarray(times)[later])
    states = np.repeat(np.asarray(start, float)[:, None], len(times), axis=1)
    states[:, later] = runs.states[..., [simulator.order.index(state) for state in model.states]]
    return states, np.where(np.isfinite(start).all(axis=1), runs.status, Status.NO_START).astype(np.uint8)


_plain_simulator = lru_cache(maxsize=4)(Simulator)
