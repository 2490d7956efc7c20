"""Python gives what the command gives."""

import json
import pickle

import pandas as pd
import pytest
from conftest import COURSES, SURGERY

import benefair


@pytest.mark.parametrize(("cases", "made", "settings"), [("surgery", "study", SURGERY), ("courses", "costed", COURSES)])
def test_a_study_saves_the_commands_files(request, command, tmp_path, cases, made, settings):
    request.getfixturevalue(cases).to_csv(tmp_path / "cases.csv", index=False)
    command("run", tmp_path / "cases.csv", out=tmp_path / "command", **settings)
    pickle.loads(pickle.dumps(request.getfixturevalue(made))).save(tmp_path / "python")
    for name in ("results.json", "policy.json", "report.html", "decisions.parquet"):
        assert (tmp_path / "python" / name).read_bytes() == (tmp_path / "command" / name).read_bytes(), name


def test_a_loaded_policy_decides_as_the_command_does(study, command, tmp_path):
    waiting = benefair.simulate("surgery", 500, seed=2)[["x", "w"]]
    waiting.to_parquet(tmp_path / "waiting.parquet")
    study.policy.save(tmp_path / "policy.json")
    command("apply", tmp_path / "policy.json", tmp_path / "waiting.parquet", places=40, out=tmp_path / "out.parquet")
    decided = benefair.Policy.load(tmp_path / "policy.json").apply(waiting, places=40)
    assert decided.bf.sum() == 40
    pd.testing.assert_frame_equal(
        decided, pd.read_parquet(tmp_path / "out.parquet"), check_dtype=False, check_index_type=False
    )


def test_a_decomposition_is_the_commands(surgery, command, tmp_path):
    settings = {"protected": "x", "mediators": ["w"], "target": "d"}
    surgery.to_parquet(tmp_path / "cases.parquet")
    command("decompose", tmp_path / "cases.parquet", out=tmp_path / "out", **settings)
    assert benefair.decompose(surgery, **settings).results == json.loads((tmp_path / "out/results.json").read_text())


def test_allocate_takes_another_tools_benefits(surgery):
    decided = benefair.allocate(surgery, protected="x", benefit=(surgery.w / 3).to_numpy(), places=100).decisions
    assert set(decided.index[decided.bf == 1]) == set(surgery.w.nlargest(100).index)


def test_allocate_takes_a_matrix_for_several_options(surgery):
    matrix = surgery.assign(a=surgery.w, b=1 - surgery.w)[["a", "b"]]
    decided = benefair.allocate(surgery, protected="x", benefit=matrix, places=[10, 20]).decisions
    assert set(decided.index[decided.bf_option == "a"]) == set(surgery.w.nlargest(10).index)
    assert set(decided.index[decided.bf_option == "b"]) == set(surgery.w.nsmallest(20).index)


def test_a_notebook_shows_the_summary_and_the_charts(study):
    shown = study._repr_html_()
    assert shown.startswith("<pre>") and "<svg" in shown.partition("srcdoc=")[2]
