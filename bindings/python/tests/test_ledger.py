"""A policy in use."""

import datetime
import json

import numpy as np
import pytest

import benefair


def test_an_evaluation_is_the_commands(study, command, tmp_path):
    later = benefair.simulate("surgery", 3000, seed=2)
    later.to_parquet(tmp_path / "later.parquet")
    study.save(tmp_path / "study")
    command("evaluate", tmp_path / "study/policy.json", tmp_path / "later.parquet", out=tmp_path / "command")
    evaluation = study.policy.evaluate(later)
    evaluation.save(tmp_path / "python")
    assert (tmp_path / "python/report.html").read_text() == (tmp_path / "command/report.html").read_text()
    assert evaluation.results == json.loads((tmp_path / "command/results.json").read_text())


def test_a_period_starts_at_from(study, surgery, tmp_path):
    period = {"from_": datetime.date(2020, 1, 1), "until": "2020-03-31"}
    ledger = benefair.Ledger.open(tmp_path / "q.db", study.policy, like=surgery, places=30, expect=100, **period)
    assert ledger.status()["settings"]["from"] == "2020-01-01"
    with pytest.raises(benefair.Error, match="ended on 2020-03-31"):
        ledger.decide({"id": 1, "x": 0, "w": 0.5})


def test_one_person_and_a_table_get_the_same_answers_and_the_export_refits(study, surgery, tmp_path):
    terms = {"like": surgery, "policy": "bf", "places": 600, "expect": 2000, "explore": 0.5}
    ledger = benefair.Ledger.open(tmp_path / "q.db", study.policy, **terms)
    assert 0 < ledger.opening["cost_of_exploring"] < 0.5
    people = benefair.simulate("surgery", 2000, seed=3).reset_index(names="id")
    first = ledger.decide({"id": np.int64(0), "x": people.x[0], "w": people.w[0], "arrived": datetime.date(2027, 1, 2)})
    decided = ledger.decide(people)
    assert (first["treated"], first["arrived"]) == (decided.treated[0], decided.arrived[0])
    assert ledger.decide(people.iloc[5])["probability"] == decided.probability[5] == ledger.find(5)["probability"]
    with pytest.raises(benefair.Error, match="decided before"):
        ledger.decide({"id": 0, "x": people.x[0], "w": float("nan")})

    assert ledger.record(people[["id", "y"]])["recorded"] == 2000
    assert benefair.Ledger(tmp_path / "q.db").status()["places_left"] == 600 - decided.treated.sum()
    settings = ledger.export(tmp_path / "cases.parquet")
    assert benefair.run(tmp_path / "cases.parquet", **settings).results["cohort"]["rows_read"] == 2000
    with pytest.raises(benefair.Error, match="not a ledger"):
        benefair.Ledger(tmp_path / "cases.parquet")
