"""The study, as the rest of the package sees it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from dengue_gsa.language import expression
from dengue_gsa.language.errors import Problem, listed
from dengue_gsa.language.expression import TIME, Array, Expr, Program, substitute, symbol, walk
from dengue_gsa.model.disease_free import DiseaseFree
from dengue_gsa.model.model import Meaning, Model
from dengue_gsa.model.next_generation import NextGeneration
from dengue_gsa.study.distributions import Distribution

R0 = "R0"
DERIVED_R0 = "the R0"  # its name in expressions, where a state or a parameter may be called R0 too
SIMULATED = ("peak", "time_of_peak", "integral", "final")
MEASURES = (*SIMULATED, "equilibrium")


@dataclass(frozen=True)
class Parameter:
    """A fixed parameter, or with a distribution an uncertain one."""

    name: str
    baseline: float
    distribution: Distribution | None = None


@dataclass(frozen=True)
class Sampling:
    lhs_samples: int = 2000
    sobol_samples: int = 4096
    seed: int = 1


@dataclass(frozen=True)
class PrintedFigure:
    scenario: str
    parameter: str | None  # of an elasticity; None for R0 itself
    value: float
    last_digit: float  # what one unit of the last digit typed is worth
    comparable: bool


@dataclass(frozen=True)
class Control:
    bounds: Mapping[str, tuple[float, float]]
    cost: Expr
    horizon: float
    initial: Mapping[str, Expr]


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """One set of questions asked of one model, or of formulas.

    Its expressions may name derived parameters. `bind` writes those out, and `model` has them written out,
    so that everything is computed from the fixed and uncertain `parameters` alone.
    """

    name: str
    title: str
    source: Mapping[str, Any]  # a study file's content with its model, ranges and defaults filled in
    declared_model: Model | None
    parameters: Mapping[str, Parameter]
    formulas: Mapping[str, Expr]  # the derived parameters, each after those that it reads
    meanings: Mapping[str, Meaning]
    outcomes: Mapping[str, Expr]
    initial: Mapping[str, Expr]
    horizon: float | None
    sampling: Sampling
    over_time: Mapping[str, Expr] = field(default_factory=dict)
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    methods: tuple[str, ...] = ()
    sweeps: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    scenarios: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    published: tuple[PrintedFigure, ...] = ()
    control: Control | None = None
    warnings: tuple[Problem, ...] = ()

    @cached_property
    def uncertain(self) -> dict[str, Distribution]:
        return {name: p.distribution for name, p in self.parameters.items() if p.distribution}

    @property
    def runs_per_block(self) -> int:
        """Of the Sobol' design."""
        return len(self.uncertain) * (2 if "second_order" in self.methods else 1) + len(self.groups) + 2

    @cached_property
    def derived(self) -> dict[str, Expr]:
        done: dict[str, Expr] = {}
        for name, formula in self.formulas.items():
            [done[name]] = substitute([formula], done)
        return done

    def bind(self, exprs: Sequence[Expr]) -> list[Expr]:
        return substitute(exprs, self.derived)

    @cached_property
    def model(self) -> Model:
        """Only for a study that has a `declared_model`."""
        assert self.declared_model
        return self.declared_model.with_parameters(self.derived)

    @cached_property
    def disease_free(self) -> DiseaseFree:
        return DiseaseFree(self.model, self.values())

    @cached_property
    def next_generation(self) -> NextGeneration:
        return NextGeneration(self.disease_free)

    @cached_property
    def why_no_r0(self) -> str:
        """Empty where the model defines R0."""
        if not self.declared_model:
            return "The study has no model."
        remedy = "For the R0 of the model without it, set its parameter to 0 under disease_free in the model."
        if self.next_generation.forced:
            return f"Transmission changes with t, and no one instant gives a threshold. {remedy}"
        point, status = self.disease_free.solve(self.values())
        if not status[0] and (fed := np.abs(self.next_generation.imports(point)[0]) > 0).any():
            states = listed(np.array(self.model.infected)[fed])
            return (
                f"Infection is imported into {states}, so there is no disease-free state. {remedy} "
                "If that state is not infected, take it off the list."
            )
        return ""

    @cached_property
    def outputs(self) -> dict[str, Expr]:
        """R0 where the model defines it, then the outcomes, with derived parameters written out."""
        exprs = self.bind(list(self.outcomes.values()))
        if R0 not in self.parameters:
            measures = {node: node for node in walk(exprs) if node.op in MEASURES}
            exprs = expression.replace(exprs, {symbol(R0): symbol(DERIVED_R0), **measures})
        first = {} if self.why_no_r0 else {R0: symbol(DERIVED_R0)}
        return first | dict(zip(self.outcomes, exprs, strict=True))

    def values(self, rows: Array | None = None, names: Sequence[str] | None = None) -> dict[str, Array]:
        """A batch at the baseline, but for the columns of `rows` (by default, the uncertain parameters)."""
        n = 1 if rows is None else len(rows)
        values = {name: np.broadcast_to(p.baseline, n) for name, p in self.parameters.items()}
        if rows is not None:
            varied = self.uncertain if names is None else names
            values |= zip(varied, np.ascontiguousarray(rows.T, float), strict=True)
        return values | {TIME: np.zeros(n)}

    def baseline(self, name: str) -> float:
        """The baseline value of any parameter, derived ones too."""
        if name in self.parameters:
            return self.parameters[name].baseline
        return float(Program([self.derived[name]])(self.values())[0, 0])

    def start(self, initial: Mapping[str, Expr] | None = None) -> list[Expr]:
        """Each state's initial value. A state's own name stands for its disease-free value."""
        given = {**self.disease_free.zeros, **(self.initial if initial is None else initial)}
        return self.bind([given.get(state, symbol(state)) for state in self.model.states])

    def variant(self, values: Mapping[str, float]) -> "Study":
        """The study with other baselines. A derived parameter that is given a value becomes a fixed one."""
        changed = {name: Parameter(name, value, self.uncertain.get(name)) for name, value in values.items()}
        formulas = {name: formula for name, formula in self.formulas.items() if name not in values}
        variant = replace(self, parameters={**self.parameters, **changed}, formulas=formulas)
        vars(variant)["why_no_r0"] = self.why_no_r0  # it keeps the same outputs; a missing R0 gets a Status
        return variant
