"""Spark decides as one machine does, however the rows are parted."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from conftest import COURSES, SURGERY, with_towns

import benefair


@pytest.fixture(scope="module")
def waiting():
    """Rounding makes many people tie."""
    people = benefair.simulate("surgery", 4000, seed=5)[["x", "w"]]
    return people.assign(w=people.w.round(2), person=np.arange(len(people)))


def on_spark(spark, policy, people, partitions, **settings):
    frame = spark.createDataFrame(people).repartition(partitions)
    return benefair.spark.apply(policy, frame, **settings).toPandas().sort_values("person", ignore_index=True)


def assert_same_chances(found, expected):
    columns = [name for name in expected if "probability" in name or "benefit" in name]
    assert len(columns) > 3
    pd.testing.assert_frame_equal(found[columns], expected[columns].reset_index(drop=True), atol=1e-9, rtol=0)


@pytest.mark.parametrize("limit", [{"places": 777}, {"budget": 0.25}])
def test_a_limit_is_exact_on_any_partitioning(spark, study, waiting, limit):
    one, seven = (on_spark(spark, study.policy, waiting, parts, id="person", **limit) for parts in (1, 7))
    pd.testing.assert_frame_equal(one, seven, check_exact=True)
    assert_same_chances(seven, study.policy.apply(waiting, id="person", **limit))
    assert seven.bf_probability.between(0.01, 0.99).any()
    assert [seven[policy].sum() for policy in ("bf", "cf", "ut")] == [limit.get("places", 1000)] * 3


def test_saved_thresholds_give_the_same_decisions(spark, study, waiting):
    found, expected = on_spark(spark, study.policy, waiting, 7, id="person"), study.policy.apply(waiting, id="person")
    assert_same_chances(found, expected)
    assert np.array_equal(found[["bf", "cf", "ut"]], expected[["bf", "cf", "ut"]])


def test_a_name_may_hold_a_dot(spark, surgery, waiting):
    dotted = {"w": "score.1"}
    policy = benefair.run(surgery.rename(columns=dotted), **{**SURGERY, "mediators": "score.1"}).policy
    people = waiting.rename(columns=dotted).assign(**{"a.note": "kept"})
    found = on_spark(spark, policy, people, 3, places=777)
    assert_same_chances(found, policy.apply(people, places=777))
    assert set(found["a.note"]) == {"kept"}


def test_people_without_an_id_get_exactly_the_places(spark, study, waiting):
    frame = spark.createDataFrame(waiting[["x", "w"]])
    counts = [
        benefair.spark.apply(study.policy, frame.repartition(parts), places=777).toPandas().groupby(["x", "w"]).bf.sum()
        for parts in (1, 7)
    ]
    assert counts[0].equals(counts[1]) and counts[0].sum() == 777


def test_groups_options_and_money(spark, costed):
    people = with_towns(benefair.simulate("courses", 2000, seed=5)).assign(person=np.arange(2000))
    found = on_spark(spark, costed.policy, people, 7, id="person", spend=900)
    assert_same_chances(found, costed.policy.apply(people, id="person", spend=900))
    spent = (found.bf_option == "short") + (found.bf_option == "evening") * found.fee + (found.bf_option == "long") * 3
    assert 890 < spent.sum() <= 900


def test_percentiles_within_groups(spark, surgery, waiting):
    policy = benefair.run(surgery, **SURGERY, percentiles=True).policy
    found = on_spark(spark, policy, waiting, 7, id="person", places=500)
    assert_same_chances(found, policy.apply(waiting, id="person", places=500))


def test_the_lotteries_give_the_chances_of_one_machine(spark, study, waiting):
    people = waiting.assign(lottery=7)
    found = on_spark(spark, study.policy, people, 7, id="person", places=500, add=["lottery", "graded"])
    assert_same_chances(found, study.policy.apply(waiting, id="person", places=500, add=["lottery", "graded"]))
    assert (found.lottery == 7).all() and found.lottery_.sum() == found.graded.sum() == 500


def test_policy_is_the_setting_only_after_a_saved_policy(spark, study, waiting):
    frame = spark.createDataFrame(waiting)
    assert "cf" in benefair.spark.apply(policy=study.policy, frame=frame).columns
    assert "cf" not in benefair.spark.apply(study.policy, frame, policy="bf").columns


def without_spark(policy, people, parts, **settings):
    """The exchange between the driver and the workers, quick enough to try on many cohorts."""
    work = benefair.spark.Work(policy._text, json.dumps(settings))
    batches = [pa.record_batch(people.iloc[part::parts].reset_index(drop=True)) for part in range(parts)]
    driver, scored = work.start(), list(work.score(batches))
    while True:
        for part in scored:
            (answer,) = replace(work, stage=driver.stage()).answer([part])
            driver.hear_answer(answer[0][0].as_py())
        if driver.advance() is not None:
            decided = pa.Table.from_batches(list(replace(work, stage=driver.stage()).decide(batches)))
            return decided.to_pandas().sort_values("person", ignore_index=True)


@pytest.mark.parametrize("seed", range(30))
def test_random_cohorts_and_limits_get_the_chances_of_one_machine(study, costed, seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.choice([12, 90, 1500]))
    if seed % 2:
        policy, people = costed.policy, with_towns(benefair.simulate("courses", rows, seed=seed))
        limit = {"spend": float(rng.uniform(0, 2.5 * rows))}
    else:
        policy, people = study.policy, benefair.simulate("surgery", rows, seed=seed).round(int(rng.integers(1, 5)))
        limit = {"places": int(rng.integers(1, rows))}
    people, limit = people.assign(person=np.arange(rows)), {**limit, "add": ["lottery", "graded"]}
    found = without_spark(policy, people, int(rng.integers(1, 6)), id="person", **limit)
    assert_same_chances(found, policy.apply(people, id="person", **limit))


@pytest.fixture(scope="module")
def blind():
    cases = with_towns(benefair.simulate("courses", 3000, seed=2))
    limits = {"blind": True, "max_spend_gap": 0.01, "add": ["tree", "points", "need"], "compare": "age:low"}
    return benefair.run(cases, **{**COURSES, **limits, "learner": "linear", "folds": 2, "splits": 2, "bootstrap": 0})


@pytest.mark.parametrize("limit", [{}, {"spend": 700}])
def test_every_policy_with_a_score_of_its_own_gets_the_chances_of_one_machine(blind, limit):
    people = with_towns(benefair.simulate("courses", 1000, seed=6)).assign(person=np.arange(1000))
    found = without_spark(blind.policy, people, 4, id="person", **limit)
    assert_same_chances(found, blind.policy.apply(people, id="person", **limit))
    assert {"limited_ut_score", "tree_score", "by_age_score", "expected_untreated"} < set(found)


@pytest.mark.parametrize("policy", ["limited_ut", "tree"])
def test_a_blind_policy_needs_no_protected_column(spark, blind, policy):
    people = benefair.simulate("courses", 1000, seed=6)[["age", "schooling", "months_out", "fee"]]
    people, limit = people.assign(person=np.arange(1000)), {"id": "person", "policy": policy, "spend": 500}
    found = benefair.spark.apply(blind.policy, spark.createDataFrame(people).repartition(3), **limit)
    assert "benefit" not in found.columns
    assert_same_chances(found.toPandas().sort_values("person", ignore_index=True), blind.policy.apply(people, **limit))


def test_a_cap_that_leaves_places_unused_is_named(spark, surgery, waiting):
    """Treatment harms the group x = 0, so a strict cap holds the other to 2%."""
    cases = surgery.assign(y=surgery.y + surgery.d * (4 * surgery.x - 2))
    policy = benefair.run(cases, **SURGERY, learner="linear").policy
    limit = {"id": "person", "budget": 0.5, "max_gap": 0.02, "strict_gap": True}
    with pytest.warns(benefair.StudyWarning, match="leaves unused"):
        found = on_spark(spark, policy, waiting, 3, **limit)
    assert found.groupby("x").ut_probability.mean().tolist() == pytest.approx([0, 0.02])


def with_limits(people):
    row = np.arange(len(people))
    return people.assign(
        person=row,
        site=np.array(["east", "west", "mid"])[row // 4 % 3],
        ward=row // 4,
        may=row % 7 != 0,
        must=(row % 7 != 0) & (row % 61 == 1),
        urgency=1 + row % 3,
    )


@pytest.fixture(scope="module")
def uncosted(courses):
    settings = {key: value for key, value in COURSES.items() if key not in ("cost", "spend_per_person")}
    return benefair.run(
        courses, **{**settings, "budget": 0.3, "learner": "linear", "folds": 2, "splits": 2, "bootstrap": 0}
    )


SITES = {"places_by": "site", "places": {"east": 120, "west": 40, "mid": 75}}


@pytest.mark.parametrize(
    "limits",
    [
        {"places": [90, 60, 30]},
        {"places": 200, "eligible": "may"},
        {"places": 200, "priority": "urgency"},
        {"budget": 0.3, "eligible": "may", "required": "must"},
        {"budget": 0.3, "unit": "ward"},
        {"budget": 0.25, "places_by": "site"},
        {**SITES, "eligible": "may", "required": "must", "priority": "urgency", "unit": "ward"},
        {"places_by": "site", "places": {**SITES["places"], "short": 100, "evening": 80, "long": 20}},
    ],
    ids=lambda limits: "+".join(limits),
)
def test_an_institutions_limits_give_the_chances_of_one_machine(uncosted, limits):
    people = with_limits(with_towns(benefair.simulate("courses", 900, seed=7)))
    found = without_spark(uncosted.policy, people, 4, id="person", **limits)
    assert_same_chances(found, uncosted.policy.apply(people, id="person", **limits))


def test_spark_keeps_sites_and_units(spark, study, waiting):
    people, limits = with_limits(waiting), {**SITES, "eligible": "may", "unit": "ward", "id": "person"}
    found = on_spark(spark, study.policy, people, 7, **limits)
    assert_same_chances(found, study.policy.apply(people, **limits))
    assert found.groupby("site").bf.sum().le(pd.Series(SITES["places"]).sort_index()).all()
    assert found.bf.sum() > 220 and not found.bf[~found.may].any()
    assert (found[found.may].groupby("ward").bf.nunique() == 1).all()


def test_saved_limits_hold_on_spark(surgery):
    cases = with_limits(surgery)
    limits = {"places_by": "site", "eligible": "may", "required": "must", "priority": "urgency"}
    policy = benefair.run(cases, **{**SURGERY, **limits, "bootstrap": 0}).policy
    people = with_limits(benefair.simulate("surgery", 900, seed=8))
    found, expected = without_spark(policy, people, 3, id="person"), policy.apply(people, id="person")
    assert_same_chances(found, expected)
    assert np.array_equal(found.cf, expected.cf)


@pytest.mark.parametrize("limits", [{}, {"spend": 120}], ids=["saved", "afresh"])
def test_an_offers_use_and_the_worst_case_hold_on_spark(surgery, limits):
    cases = surgery.assign(took=surgery.d * (surgery.index % 4 > 0))
    settings = {"take_up": "took", "gamma": 1.2, "budget": None, "spend_per_person": 0.2, "bootstrap": 0}
    policy = benefair.run(cases, **{**SURGERY, **settings}).policy
    people = benefair.simulate("surgery", 900, seed=8).reset_index(names="person")
    found, expected = (
        without_spark(policy, people, 3, id="person", **limits),
        policy.apply(people, id="person", **limits),
    )
    assert_same_chances(found, expected)
    for column in ["take_up", "benefit_worst", "safe_probability"]:
        assert np.allclose(found[column], expected[column])
