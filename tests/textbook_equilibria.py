"""Textbook models whose equilibria have closed forms."""

import numpy as np
from building import study_from


def textbook(name, **values):
    equations, infected, new_infections, parameters, *rest = MODELS[name]
    model = f"equations: {{{equations}}}\ninfected: [{infected}]\nnew_infections: {{{new_infections}}}\n"
    given = ", ".join(f"{key}: {float(value)!r}" for key, value in (parameters | values).items())
    return study_from(f"parameters: {{{given}}}", model + "".join(f"disease_free: {{{r}}}" for r in rest))


def design(study, n=3000, decades=1.0, **fixed):
    """Every parameter log-uniform about its baseline, but for those given."""
    rng = np.random.default_rng(1)
    values = {p: study.baseline(p) * 10 ** rng.uniform(-decades, decades, n) for p in study.parameters}
    return values | {p: np.broadcast_to(value, n) for p, value in fixed.items()} | {"t": np.zeros(n)}


def roots(a, b, c):
    """Of a x² + b x + c with a > 0, the larger first; NaN unless real and positive."""
    with np.errstate(all="ignore"):
        q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
        return [np.where(x > 0, x, np.nan) for x in (np.maximum(q / a, c / q), np.minimum(q / a, c / q))]


def vaccination_roots(beta, gamma, mu, phi, theta, sigma, N, **_):
    """The endemic I of Kribs-Zaleta and Velasco-Hernández's SIS model with a leaky vaccine."""
    k = mu + gamma
    forces = roots(
        sigma,
        mu + theta + sigma * phi + sigma * k - sigma * beta,
        k * (mu + theta + phi) - beta * (mu + theta + sigma * phi),
    )
    return [force * N / beta for force in forces]


def reinfection_roots(beta, gamma, mu, sigma, N, **_):
    """The endemic I of an SIR model in which the recovered are sigma times as susceptible."""
    k = mu + gamma
    return [x * N / beta for x in roots(sigma, sigma * mu + k - sigma * beta, mu * (k - beta))]


MODELS = {
    "vaccination": (
        "S: mu*N - beta*S*I/N - (mu + phi)*S + gamma*I + theta*V,"
        "I: beta*(S + sigma*V)*I/N - (mu + gamma)*I, V: phi*S - sigma*beta*V*I/N - (mu + theta)*V",
        "I",
        "I: beta*(S + sigma*V)*I/N",
        {"beta": 5.5, "gamma": 1, "mu": 0.01, "phi": 0.3, "theta": 0.01, "sigma": 0.1, "N": 1e6},
    ),
    "reinfection": (
        "S: mu*N - beta*S*I/N - mu*S, I: beta*(S + sigma*R)*I/N - (mu + gamma)*I,"
        "R: gamma*I - sigma*beta*R*I/N - mu*R",
        "I",
        "I: beta*(S + sigma*R)*I/N",
        {"beta": 0.2, "gamma": 0.25, "mu": 0.01, "sigma": 3, "N": 1000},
    ),
    "closed_sirs": (
        "S: omega*R - beta*S*I/N, I: beta*S*I/N - gamma*I, R: gamma*I - omega*R, C: beta*S*I/N",
        "I",
        "I: beta*S*I/N",
        {"beta": 0.5, "gamma": 0.2, "omega": 0.01, "N": 1e5},
        "S: N",
    ),
    "closed_sir": (
        "S: -beta*S*I/N, I: beta*S*I/N - gamma*I, R: gamma*I",
        "I",
        "I: beta*S*I/N",
        {"beta": 0.5, "gamma": 0.2, "N": 1000},
        "S: N",
    ),
    "closed_si": ("S: -beta*S*I, I: beta*S*I", "I", "I: beta*S*I", {"beta": 0.001, "N": 1000}, "S: N"),
    "births_equal_deaths": (
        "S: b*(S + I + R) - beta*S*I/(S + I + R) - mu*S, I: beta*S*I/(S + I + R) - (gamma + mu)*I,"
        "R: gamma*I - mu*R",
        "I",
        "I: beta*S*I/(S + I + R)",
        {"beta": 0.5, "gamma": 0.2, "mu": 5e-5, "b": 5e-5, "N": 1e7},
        "S: N",
    ),
    "mixed_units": (  # S counts people, and i is their share
        "S: gamma*N*i - beta*S*i, i: beta*S*i/N - gamma*i",
        "i",
        "i: beta*S*i/N",
        {"beta": 0.5, "gamma": 0.2, "N": 1e6},
        "S: N",
    ),
    "imports": (
        "S: mu - beta*S*I - mu*S, I: m + beta*S*I - (gamma + mu)*I",
        "I",
        "I: beta*S*I",
        {"beta": 0.3, "gamma": 0.2, "mu": 0.001, "m": 1e-6},
        "m: 0",
    ),
    "two_strains": (
        "S: mu - (b1*I + b2*J + mu)*S, I: b1*S*I - (g1 + mu)*I, J: b2*S*J - (g2 + mu)*J",
        "I, J",
        "I: b1*S*I, J: b2*S*J",
        {"b1": 0.6, "b2": 0.2, "g1": 0.19, "g2": 0.09, "mu": 0.01},
    ),
    "superinfection": (
        "S: g1*I + g2*J - (b1*I + b2*J)*S, I: b1*(S + J)*I - g1*I, J: b2*S*J - b1*I*J - g2*J",
        "I, J",
        "I: b1*(S + J)*I, J: b2*S*J",
        {"b1": 0.3, "b2": 1, "g1": 0.2, "g2": 0.1},
        "S: 1",
    ),
    "logistic_vector": (
        "S: mu*N - a*S*Y/N - mu*S, I: a*S*Y/N - (gamma + mu)*I, R: gamma*I - mu*R,"
        "A: eggs*(X + Y)*(1 - A/K) - (m + d)*A, X: m*A - c*X*I/N - nu*X, Y: c*X*I/N - nu*Y",
        "I, Y",
        "I: a*S*Y/N, Y: c*X*I/N",
        {"mu": 4e-5, "N": 1e5, "a": 0.3, "c": 0.3, "gamma": 0.15, "eggs": 2, "K": 3e5}
        | {"m": 0.08, "d": 0.2, "nu": 0.1},
    ),
    "twin_patches": (  # alike, so that each rests where it would alone
        ",".join(
            f"S{i}: mu*N - a*S{i}*Y{i}/(S{i} + I{i} + R{i}) - mu*S{i} + m*(S{j} - S{i}),"
            f"I{i}: a*S{i}*Y{i}/(S{i} + I{i} + R{i}) - (gamma + mu)*I{i} + m*(I{j} - I{i}),"
            f"R{i}: gamma*I{i} - mu*R{i} + m*(R{j} - R{i}),"
            f"X{i}: nu*M - c*X{i}*I{i}/(S{i} + I{i} + R{i}) - nu*X{i},"
            f"Y{i}: c*X{i}*I{i}/(S{i} + I{i} + R{i}) - nu*Y{i}"
            for i, j in ((1, 2), (2, 1))
        ),
        "I1, Y1, I2, Y2",
        ",".join(
            f"I{i}: a*S{i}*Y{i}/(S{i} + I{i} + R{i}), Y{i}: c*X{i}*I{i}/(S{i} + I{i} + R{i})" for i in (1, 2)
        ),
        {"mu": 4e-5, "N": 1e5, "M": 5e5, "a": 0.2, "c": 0.2, "gamma": 0.14, "nu": 0.1, "m": 0.005},
    ),
    "deadly_host_vector": (  # deaths raise the bites on each survivor, and the bifurcation is backward
        "S: A - C*(L + Y)*S/(S + E + I + R) - mu*S, E: C*(L + Y)*S/(S + E + I + R) - (s + mu)*E,"
        "I: s*E - (tau + mu + d)*I, R: tau*I - mu*R, X: B - C*(E + I)*X/(S + E + I + R) - nu*X,"
        "L: C*(E + I)*X/(S + E + I + R) - (q + nu)*L, Y: q*L - nu*Y",
        "E, I, L, Y",
        "E: C*(L + Y)*S/(S + E + I + R), L: C*(E + I)*X/(S + E + I + R)",
        {"A": 10, "mu": 0.02, "s": 0.5, "tau": 0.2, "d": 2, "B": 60, "nu": 0.02, "q": 0.2, "C": 0.03},
    ),
    "logistic_host": (
        "S: r*(S + I)*(1 - (S + I)/K) - beta*S*I - mu*S, I: beta*S*I - (mu + d)*I",
        "I",
        "I: beta*S*I",
        {"r": 0.1, "K": 1e4, "beta": 1e-4, "mu": 0.01, "d": 0.3},
    ),
    "campaign": (  # R0 is defined without the vaccination
        "S: mu - beta*S*I - (mu + phi)*S, I: beta*S*I - (gamma + mu)*I",
        "I",
        "I: beta*S*I",
        {"beta": 0.6, "gamma": 0.19, "mu": 0.01, "phi": 0.03},
        "phi: 0",
    ),
    "cholera": (
        "S: mu - a*S*B/(K + B) - mu*S, I: a*S*B/(K + B) - (gamma + mu)*I, B: e*I - d*B",
        "I, B",
        "I: a*S*B/(K + B)",
        {"mu": 5e-5, "a": 0.5, "K": 1e12, "gamma": 0.2, "e": 1e12, "d": 0.33},
    ),
    "ross_macdonald": (
        "x: m*a*y*(1 - x) - r*x, y: a*x*(1 - y) - g*y",
        "x, y",
        "x: m*a*y*(1 - x), y: a*x*(1 - y)",
        {"m": 2, "a": 0.1, "r": 0.05, "g": 0.1},
    ),
    "waves": (  # Hethcote, Stech and van den Driessche: a long, sharp period of immunity
        "S: w*E - beta*S*I, I: beta*S*I - I, A: I - w*A, B: w*(A - B), C: w*(B - C), D: w*(C - D),"
        "E: w*(D - E)",
        "I",
        "I: beta*S*I",
        {"beta": 1.45, "w": 0.1},
        "S: 1",
    ),
    "squared_incidence": (  # R0 is 0, and yet the infection can persist
        "S: mu - beta*S*I^2 - mu*S, I: beta*S*I^2 - (gamma + mu)*I",
        "I",
        "I: beta*S*I^2",
        {"beta": 20, "gamma": 0.2, "mu": 0.5},
    ),
    "limited_treatment": (
        "I: beta*(1 - I)*I - gamma*I - r*I/(1 + k*I)",
        "I",
        "I: beta*(1 - I)*I",
        {"beta": 1, "gamma": 0.2, "r": 1, "k": 20},
    ),
    "seasonal": (
        "S: mu - beta*(1 + sin(t)/2)*S*I - mu*S, I: beta*(1 + sin(t)/2)*S*I - (gamma + mu)*I",
        "I",
        "I: beta*(1 + sin(t)/2)*S*I",
        {"beta": 0.3, "gamma": 0.2, "mu": 0.001},
    ),
}
