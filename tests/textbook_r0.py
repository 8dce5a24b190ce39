"""Textbook models that the package does not bundle, each with the closed form of its R0."""

from dataclasses import dataclass

import sympy
from building import study_from


@dataclass(frozen=True)
class Textbook:
    model: str
    values: dict
    r0: str  # for SymPy, in the same names

    def study(self, spread=0.1, extra="", **changes):
        lines = [f"  {n}: {{baseline: {v}, spread: {spread}}}" for n, v in (self.values | changes).items()]
        return study_from("parameters:\n" + "\n".join(lines) + "\n" + extra, self.model)

    def closed_form(self):
        symbols = {name: sympy.Symbol(name, positive=True) for name in self.values}
        return sympy.parse_expr(self.r0, symbols), symbols


MODELS = {
    "closed population": Textbook(
        """
        definitions: {N: S + I + R}
        equations: {S: -beta * S * I / N, I: beta * S * I / N - gamma * I, R: gamma * I}
        infected: [I]
        new_infections: {I: beta * I * S / N}
        disease_free: {S: population}
        """,
        {"beta": 0.5, "gamma": 0.2, "population": 1000},
        "beta / gamma",
    ),
    "closed population, mass action, vaccination": Textbook(
        """
        equations:
          S: -beta * S * I - v * S + w * V
          V: v * S - w * V - e * beta * V * I
          I: beta * (S + e * V) * I - gamma * I
          R: gamma * I
        infected: [I]
        new_infections: {I: beta * S * I + e * beta * V * I}
        disease_free: {S: N - V}
        """,
        {"beta": 5e-4, "gamma": 0.2, "N": 1000, "v": 0.01, "w": 0.02, "e": 0.3},
        "beta * N * (w + e * v) / (w + v) / gamma",
    ),
    "quadratic disease-free state": Textbook(
        """
        definitions: {N_V: S_V + I_V}
        equations:
          S: Lambda - b * S * I_V - mu * S
          I: b * S * I_V - (mu + gamma) * I
          S_V: A - c * S_V * I - (d0 + d1 * N_V) * S_V
          I_V: c * S_V * I - (d0 + d1 * N_V) * I_V
        infected: [I, I_V]
        new_infections: {I: b * S * I_V, I_V: c * S_V * I}
        """,
        {"Lambda": 10, "mu": 1e-4, "gamma": 0.2, "b": 1e-6, "c": 2e-6, "A": 5e4, "d0": 0.05, "d1": 2e-7},
        "sqrt(b * Lambda / mu * c * (sqrt(d0**2 + 4 * d1 * A) - d0)**2 / (4 * d1**2 * A) / (mu + gamma))",
    ),
    "logistic vectors": Textbook(
        """
        definitions: {M: S_V + I_V}
        equations:
          S: mu * (H - S) - b * S * I_V / H
          I: b * S * I_V / H - (mu + gamma) * I
          S_V: r * M * (1 - M / K) - b * S_V * I / H - d * S_V
          I_V: b * S_V * I / H - d * I_V
        infected: [I, I_V]
        new_infections: {I: b * S * I_V / H, I_V: b * S_V * I / H}
        """,
        {"H": 1e5, "mu": 4e-5, "gamma": 0.15, "b": 0.3, "r": 0.4, "K": 3e5, "d": 0.1},
        "b * sqrt(K * (1 - d / r) / H / d / (mu + gamma))",
    ),
    "aquatic stage": Textbook(
        """
        equations:
          A: phi * (1 - A / K) * (S_V + I_V) - (s + d_A) * A
          S_V: s * A - b * S_V * I / H - d * S_V
          I_V: b * S_V * I / H - d * I_V
          S: mu * (H - S) - b * S * I_V / H
          I: b * S * I_V / H - (mu + gamma) * I
        infected: [I, I_V]
        new_infections: {I: b * S * I_V / H, I_V: b * S_V * I / H}
        """,
        {"H": 1e5, "mu": 4e-5, "gamma": 0.15, "b": 0.3, "phi": 6, "K": 3e5, "s": 0.08, "d_A": 0.25, "d": 0.1},
        "b * sqrt(s / d * K * (1 - d * (s + d_A) / (phi * s)) / H / d / (mu + gamma))",
    ),
    "Allee effect": Textbook(
        """
        equations:
          S: r * S * (S / a - 1) * (1 - S / K) - beta * S * I
          I: beta * S * I - gamma * I
        infected: [I]
        new_infections: {I: beta * S * I}
        """,
        {"r": 0.1, "a": 200, "K": 1000, "beta": 1e-3, "gamma": 0.5},
        "beta * K / gamma",
    ),
    "Ricker births": Textbook(
        """
        equations:
          S: b * (S + I) * exp(-(S + I) / K) - beta * S * I - d * S
          I: beta * S * I - (d + gamma) * I
        infected: [I]
        new_infections: {I: beta * S * I}
        """,
        {"b": 2, "K": 1e-3, "d": 0.1, "beta": 500, "gamma": 0.5},
        "beta * K * log(b / d) / (d + gamma)",
    ),
    "vertical transmission": Textbook(
        """
        equations:
          S: mu * (H - S) - b * S * I_V / H
          I: b * S * I_V / H - (mu + gamma) * I
          S_V: d * M - q * d * I_V - b * S_V * I / H - d * S_V
          I_V: b * S_V * I / H - (1 - q) * d * I_V
        infected: [I, I_V]
        new_infections: {I: b * S * I_V / H, I_V: b * S_V * I / H + q * d * I_V}
        """,
        {"H": 1e5, "mu": 4e-5, "gamma": 0.15, "b": 0.3, "M": 2e5, "q": 0.2, "d": 0.1},
        "q / 2 + sqrt(q**2 / 4 + b**2 * M / H / d / (mu + gamma))",
    ),
    "two strains with second infections": Textbook(
        """
        definitions: {L1: beta_1 * (I1 + phi * J1), L2: beta_2 * (I2 + phi * J2)}
        equations:
          S: mu - (L1 + L2 + mu) * S
          I1: L1 * S - (gamma + mu) * I1
          I2: L2 * S - (gamma + mu) * I2
          R1: gamma * I1 - (L2 + mu) * R1
          R2: gamma * I2 - (L1 + mu) * R2
          J1: L1 * R2 - (gamma + mu) * J1
          J2: L2 * R1 - (gamma + mu) * J2
        infected: [I1, I2, J1, J2]
        new_infections: {I1: L1 * S, I2: L2 * S, J1: L1 * R2, J2: L2 * R1}
        """,
        {"mu": 0.02, "gamma": 100, "beta_1": 200, "beta_2": 300, "phi": 1.5},
        "beta_2 / (gamma + mu)",
    ),
    "within a host": Textbook(
        """
        equations:
          T: s + r * T * (1 - T / T_max) - d * T - k * V * T
          I: k * V * T - delta * I - kill * Z * I
          V: p * I - c * V - k * V * T
          Z: z + g * I * Z - m * Z
        infected: [I, V]
        new_infections: {I: k * V * T}
        """,
        {"s": 10, "r": 0.03, "T_max": 1500, "d": 0.02, "k": 2.4e-5, "delta": 0.24, "p": 300, "c": 2.4}
        | {"kill": 1e-3, "z": 5, "g": 1e-4, "m": 0.1},
        "p / (delta + kill * z / m)"
        " / (1 + c / (k * T_max / (2 * r) * (r - d + sqrt((r - d)**2 + 4 * r * s / T_max))))",
    ),
    "vaccination by imitation, at rest at zero": Textbook(
        """
        equations:
          S: mu * (1 - x) - beta * (1 - x) * S * I - mu * S
          I: beta * (1 - x) * S * I - (gamma + mu) * I
          x: k * x * (1 - x) * (w * I - 1)
        infected: [I]
        new_infections: {I: beta * (1 - x) * S * I}
        """,
        {"mu": 5e-5, "beta": 1, "gamma": 0.1, "k": 0.001, "w": 5000},
        "beta / (gamma + mu)",
    ),
    "relapse": Textbook(
        """
        equations:
          S: mu - beta * S * I - mu * S
          I: beta * S * I - (gamma + mu) * I + delta * R
          R: gamma * I - (delta + mu) * R
        infected: [I, R]
        new_infections: {I: beta * S * I}
        """,
        {"mu": 0.01, "beta": 0.3, "gamma": 0.2, "delta": 0.05},
        "beta * (delta + mu) / (mu * (gamma + delta + mu))",
    ),
    "three hosts in a ring": Textbook(
        """
        equations: {X: a * Z * (1 - X) - d * X, Y: b * X * (1 - Y) - d * Y, Z: c * Y * (1 - Z) - e * Z}
        infected: [X, Y, Z]
        new_infections: {X: a * Z * (1 - X), Y: b * X * (1 - Y), Z: c * Y * (1 - Z)}
        """,
        {"a": 0.4, "b": 0.7, "c": 0.2, "d": 0.1, "e": 0.3},
        "(a * b * c / (d**2 * e))**Rational(1, 3)",
    ),
}
