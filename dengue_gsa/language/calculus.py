"""Exact derivatives of expressions, and the scale against which their round-off is judged."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dengue_gsa.language.expression import ONE, TWO, ZERO, Array, Expr, Program, apply, walk


def _derivative(node: Expr, slopes: Sequence[Expr]) -> Expr:
    """The chain rule at one node. At a kink it gives the derivative as the variable rises."""
    a, b, da, db = node.args[0], node.args[-1], slopes[0], slopes[-1]
    match node.op:
        case "+" | "-" | "neg":
            return apply(node.op, *slopes)
        case "*":
            return da * b + a * db
        case "/":
            return (da - node * db) / b
        case "^":
            by_exponent = db * apply("if_positive", a, node * apply("log", a), ZERO)
            return b * a ** (b - ONE) * da + by_exponent
        case "sqrt":
            return da / (TWO * node)
        case "exp":
            return node * da
        case "log":
            return da / a
        case "sin":
            return apply("cos", a) * da
        case "cos":
            return -(apply("sin", a) * da)
        case "tanh":
            return (ONE - node * node) * da
        case "abs":
            return apply("if_positive", a, da, apply("if_positive", -a, -da, apply("abs", da)))
        case "min" | "max":
            lead = a - b if node.op == "max" else b - a
            return apply("if_positive", lead, da, apply("if_positive", -lead, db, apply(node.op, da, db)))
    return apply("if_positive", a, *slopes[1:])


def gradients(roots: Sequence[Expr], variables: Sequence[str]) -> list[dict[int, Expr]]:
    """For each expression, its derivatives that are not identically zero, by the index of the variable."""
    index = {name: j for j, name in enumerate(variables)}
    found: dict[Expr, dict[int, Expr]] = {}
    for node in walk(roots):
        if not node.args:
            found[node] = {index[node.name]: ONE} if node.name in index else {}
        elif node.op == "+":  # long sums are common, and need no work for each term that they pass on
            left, right = (found[arg] for arg in node.args)
            found[node] = left | {j: left.get(j, ZERO) + slope for j, slope in right.items()}
        else:
            parts = [found[arg] for arg in node.args]
            found[node] = {
                j: _derivative(node, [part.get(j, ZERO) for part in parts]) for j in set().union(*parts)
            }
    return [{j: slope for j, slope in sorted(found[root].items()) if slope is not ZERO} for root in roots]


class Matrix:
    """A sparse matrix of expressions, evaluated into dense arrays of shape (..., rows, columns)."""

    def __init__(self, rows: Sequence[Mapping[int, Expr]], width: int) -> None:
        self.entries = {(i, j): entry for i, row in enumerate(rows) for j, entry in row.items()}
        self.shape = (len(rows), width)
        self._index = np.array(list(self.entries), int).reshape(-1, 2).T
        self._program = Program(list(self.entries.values()))

    def __call__(self, values: Mapping[str, Any]) -> Array:
        entries = self._program(values)
        matrix = np.zeros((*entries.shape[:-1], *self.shape))
        matrix[..., self._index[0], self._index[1]] = entries
        return matrix


def jacobian(roots: Sequence[Expr], variables: Sequence[str]) -> Matrix:
    return Matrix(gradients(roots, variables), len(variables))


def magnitudes(roots: Sequence[Expr]) -> list[Expr]:
    """Each expression as if no terms cancelled. A value far below this is zero but for round-off."""
    size: dict[Expr, Expr] = {}
    for node in walk(roots):
        if node.op in ("+", "-"):
            size[node] = size[node.args[0]] + size[node.args[1]]
        elif node.op == "*":
            size[node] = size[node.args[0]] * size[node.args[1]]
        elif node.op == "/":
            size[node] = size[node.args[0]] / apply("abs", node.args[1])
        elif node.op in ("neg", "abs"):
            size[node] = size[node.args[0]]
        elif node.op == "log":  # the logarithm of a rounded 1 is round-off
            size[node] = apply("abs", node) + ONE
        else:
            size[node] = apply("abs", node)
    return [size[root] for root in roots]
