"""Coverage and width of the Sobol' intervals, beside SALib's bootstrap: python benchmarks/intervals.py"""

import numpy as np
from SALib.analyze import sobol

import dengue_gsa

A = np.array([0, 1, 4.5, 9, 99, 99])
PARTIAL = 1 / (3 * (1 + A) ** 2)
V1, V2, V13 = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
FUNCTIONS = {
    "Ishigami": (
        lambda x: np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2,
        [-np.pi, np.pi],
        np.array([[V1, V2, 0], [V1 + V13, V2, V13]]) / (V1 + V2 + V13),
    ),
    "g-function": (
        lambda x: ((np.abs(4 * x - 2) + A) / (1 + A)).prod(axis=1),
        [0, 1],
        np.array([PARTIAL, PARTIAL * (1 + PARTIAL).prod() / (1 + PARTIAL)]) / ((1 + PARTIAL).prod() - 1),
    ),
}


def measure(name, n, seeds):
    """For each seed and index, whether the truth is covered; and the mean width as a share of SALib's."""
    function, ends, truth = FUNCTIONS[name]
    parameters = {f"x{i}": {"range": ends} for i in range(truth.shape[1])}
    covered, widths, theirs = [], [], []
    for seed in range(seeds):
        outcomes = {"y": " + ".join(parameters)}
        study = dengue_gsa.load_study(
            {"parameters": parameters, "outcomes": outcomes, "sobol_samples": n, "seed": seed}
        )
        x = dengue_gsa.sobol_design(study)
        found = dengue_gsa.sobol(x, y := function(x.to_numpy()))
        low, high = (found[[f"S1_{end}", f"ST_{end}"]].to_numpy().T for end in ("low", "high"))
        covered.append((low <= truth) & (truth <= high))
        widths.append(high - low)
        if seed < 5:
            peer = sobol.analyze(dengue_gsa.salib_problem(study), y, calc_second_order=False, seed=1)
            theirs.append([2 * peer["S1_conf"], 2 * peer["ST_conf"]])
    return np.array(covered), np.mean(widths) / np.mean(theirs)


if __name__ == "__main__":
    print("| function | N | coverage | of the worst index | width, against SALib's |\n" + "| --- " * 5 + "|")
    for function_name in FUNCTIONS:
        for size in (1024, 4096, 16384):
            hits, width = measure(function_name, size, 200)
            worst = hits.mean(axis=0).min()
            print(f"| {function_name} | {size} | {hits.mean():.0%} | {worst:.0%} | {width:.2f} |")
