"""Files and results of a release must open in every later one. Nothing under format_1/ is ever edited."""

import shutil

import numpy as np
import pytest
from building import ROOT

import dengue_gsa

STORED = ROOT / "tests/format_1"


def test_format_1_files_still_give_their_stored_results():
    study = dengue_gsa.load_study(STORED / "study.yaml")
    assert dengue_gsa.r0(study) == pytest.approx(2.5)
    stored, fresh = dengue_gsa.read_results(STORED / "results"), dengue_gsa.analyse(study, tables_only=True)
    assert stored.tables.keys() == {path.stem for path in STORED.glob("results/tables/*.csv")}
    for name, frame in stored.tables.items():
        assert set(frame) <= set(fresh[name])
    runs = stored["lhs_runs"]
    np.testing.assert_allclose(runs.prevalence, 1 - 1 / (5 * runs.beta))
    assert dengue_gsa.r0(dengue_gsa.load_study(stored.study)) == pytest.approx(2.5)


def test_results_of_a_later_format_or_none_are_refused(tmp_path):
    with pytest.raises(dengue_gsa.InputError, match="not the results folder"):
        dengue_gsa.read_results(tmp_path)
    shutil.copytree(STORED / "results", tmp_path, dirs_exist_ok=True)
    (tmp_path / "study.json").write_text('{"format": 2}')
    with pytest.raises(dengue_gsa.InputError, match="Upgrade"):
        dengue_gsa.read_results(tmp_path)
