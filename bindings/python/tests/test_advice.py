"""The advice can be carried out, and a study's switches turned off."""

import pytest
from conftest import SURGERY

import benefair


def test_the_advised_policy_decides_alone(study, surgery):
    name = study.results["recommendation"]["policy"]
    decided = study.policy.apply(surgery, policy="advised")
    assert [column for column in decided if "probability" in column] == [f"{name}_probability"]
    assert decided[f"{name}_probability"].equals(study.decisions[f"{name}_probability"])
    assert list(study.policy.explain(surgery, row=0, policy="advised").results["policies"]) == [name]


def test_added_policies_are_in_the_results_and_the_decisions(surgery):
    study = benefair.run(surgery, **SURGERY, add=["lottery", "graded"])
    for name in ("lottery", "graded"):
        assert study.results["policies"][name]["rate"] == pytest.approx(study.decisions[f"{name}_probability"].mean())


def test_false_turns_a_switch_off_and_none_leaves_it(surgery):
    policy = benefair.run(surgery, **SURGERY, maxmin=True).policy
    assert "mm" in policy.apply(surgery, maxmin=None) and "mm" not in policy.apply(surgery, maxmin=False)


def test_options_named_low_and_high_keep_the_intervals_columns(courses):
    renamed = courses.assign(course=courses.course.replace({"short": "low", "long": "high"}))
    roles = {"protected": "sex", "decision": "course", "outcome": "earnings", "mediators": "schooling"}
    study = benefair.run(renamed, **roles, untreated="none", options=["low", "high"], learner="linear", bootstrap=0)
    assert {"benefit_low", "benefit_high", "benefit_of_low", "benefit_of_high"} <= set(study.decisions)
