import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from SALib.sample import latin
from SALib.sample import sobol as salib_sampler

import dengue_gsa as dg
from dengue_gsa.tables import from_csv, table, to_csv

SIS = {
    "equations": {"I": "beta * (1 - I) * I - gamma * I"},
    "infected": ["I"],
    "new_infections": {"I": "beta * (1 - I) * I"},
}


@pytest.fixture
def study():
    parameters = {"beta": {"baseline": np.float64(0.5), "range": (0.3, 0.9)}, "gamma": {"range": [0.1, 0.3]}}
    return dg.load_study(
        {"model": dg.load_model(SIS), "parameters": parameters, "initial": {"I": 0.01}, "horizon": 50}
    )


def test_importing_loads_no_heavy_library():
    code = "import sys, dengue_gsa; print(*{'numpy', 'pandas', 'numba', 'snakemake'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_every_public_name_resolves():
    assert all(getattr(dg, name) for name in dg.__all__)
    assert not hasattr(dg, "nothing")


def test_a_study_built_in_python(study):
    assert dg.r0(study) == pytest.approx(2.5)
    assert dg.r0(study, {"gamma": 0.1}) == pytest.approx(5)
    assert dg.elasticities(study).elasticity.tolist() == pytest.approx([1, -1])
    run = dg.simulate(study, times=[0, 5, 50])
    np.testing.assert_allclose(run.I, 0.6 / (1 + 59 * np.exp(-0.3 * run.index)), rtol=1e-5)
    with pytest.raises(dg.InputError, match="Did you mean 'beta'"):
        dg.r0(study, {"betta": 1})
    with pytest.raises(dg.InputError, match="rising order"):
        dg.simulate(study, times=[5, 1])


def test_runs_that_are_not_the_design_are_refused(study):
    x = dg.sobol_design(study)
    y = x.beta / x.gamma
    hypercube = latin.sample(dg.salib_problem(study), 400)
    shuffled = x.sample(frac=1, random_state=0)
    for runs, results in [
        (hypercube, hypercube[:, 0]),
        (shuffled, shuffled.beta),
        (x[1:], y[1:]),
        (x, y[1:]),
        (x, y[::-1]),
        (study, y),
    ]:
        with pytest.raises(dg.InputError):
            dg.sobol(runs, results)
    with pytest.warns(UserWarning, match="round-off"):
        assert dg.sobol(x, np.sin(x.beta) ** 2 + np.cos(x.beta) ** 2).ST.isna().all()


def test_salib_samples_the_exported_problem_as_we_do():
    parameters = {
        "a": {"range": [1, 9], "distribution": "loguniform"},
        "b": {"baseline": 2, "range": [1, 9], "distribution": "triangular"},
        "c": {"distribution": "normal", "mean": 3, "sd": 2},
        "d": {"distribution": "normal", "mean": 3, "sd": 2, "range": [0, 5]},
        "e": {"distribution": "lognormal", "mean": 3, "sd": 2},
    }
    study = dg.load_study({"parameters": parameters, "outcomes": {"y": "a+b+c+d+e"}, "sobol_samples": 16})
    theirs = salib_sampler.sample(dg.salib_problem(study), 16, calc_second_order=False, seed=1)
    np.testing.assert_allclose(dg.sobol_design(study), theirs, rtol=1e-9)
    gamma = dg.load_study(
        {"parameters": {"a": {"distribution": "gamma", "mean": 1, "sd": 1}}, "outcomes": {"y": "a"}}
    )
    with pytest.raises(dg.InputError, match="SALib has no gamma"):
        dg.salib_problem(gamma)


def test_text_stays_text_in_a_csv_and_comes_back_whole():
    texts = ["=1+1", "+a", "-b", "@c", " =d", "'=e", "'plain", "NA", "1", 'a,"b"\nc', "é"]
    frame = table("scenarios", [(text, "y", -1 / 3, "", np.nan, "ok") for text in texts])
    content = to_csv("scenarios", frame)
    assert not any(line.lstrip('" ')[:1] in "=+-@" for line in content.splitlines())
    pd.testing.assert_frame_equal(from_csv("scenarios", content), frame, check_dtype=False, check_exact=True)
