import os
import subprocess

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import benefair

CASES = benefair.simulate("surgery", 1500, library="pandas")
ROLES = {"protected": "x", "mediators": ["w"], "decision": "d", "outcome": "y", "learner": "linear"}
STUDY = benefair.run(CASES, **ROLES, splits=3, scores=True)


def test_the_tables_and_the_scores_are_the_commands(tmp_path):
    CASES.to_parquet(tmp_path / "cases.parquet")
    line = "run cases.parquet --protected x --mediators w --decision d --outcome y --learner linear"
    line += " --splits 3 --scores --tables"
    subprocess.run([os.environ["BENEFAIR_COMMAND"], *line.split()], cwd=tmp_path, check=True, capture_output=True)
    for name in ["policies", "gaps", "groups", "options", "curves", "balance", "warnings"]:
        written = pd.read_csv(tmp_path / f"results/tables/{name}.csv", dtype=STUDY.table(name).dtypes.to_dict())
        pd.testing.assert_frame_equal(written, STUDY.table(name), check_index_type=False)
    STUDY.save(tmp_path / "own")
    assert (tmp_path / "own/scores.parquet").read_bytes() == (tmp_path / "results/scores.parquet").read_bytes()


def test_a_regression_on_the_scores_gives_the_estimate():
    (mean,), *_ = np.linalg.lstsq(np.ones((1500, 1)), STUDY.scores["score"])
    assert mean == pytest.approx(STUDY.results["average_benefit"]["estimate"])
    with pytest.raises(benefair.Error, match="scores=True"):
        _ = benefair.run(CASES, **ROLES, bootstrap=0).scores


def test_other_jobs_have_the_tables_that_fit_them():
    gap = benefair.decompose(CASES, protected="x", mediators=["w"], target="d")
    assert gap.table()["estimate"][0] == gap.results["gap"]["total"]["estimate"]
    with pytest.raises(benefair.Error, match="choose from gaps, warnings"):
        gap.table("policies")
    allocation = benefair.allocate(CASES, protected="x", benefit="w", budget=0.2)
    assert allocation.table().query("quantity == 'rate'")["estimate"].tolist() == pytest.approx([0.2])
    later = STUDY.policy.evaluate(benefair.simulate("surgery", 1500, seed=4))
    assert "predicted_gain" in later.table()["quantity"].tolist()


def test_the_figures_draw_the_results():
    line = STUDY.plot(ax=Figure().subplots()).lines[0]
    assert list(line.get_ydata()) == [point["bf"]["estimate"] for point in STUDY.results["curves"]["budget"]]
    policies = STUDY.results["policies"].values()
    for kind, expected in [
        ("policies", [own["gain"]["estimate"] for own in policies]),
        ("gaps", [own["gap"]["total"]["estimate"] for own in policies]),
    ]:
        assert list(STUDY.plot(kind, Figure().subplots()).lines[-1].get_xdata()) == pytest.approx(expected)


def test_a_policy_says_what_it_is():
    assert "bf treats those who benefit most" in repr(STUDY.policy)
    assert STUDY.results["provenance"]["run"] in repr(STUDY.policy)
