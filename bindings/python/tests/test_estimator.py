import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import benefair

RNG = np.random.default_rng(0)
X = RNG.normal(size=(2000, 3))
D = RNG.random(2000) < 1 / (1 + np.exp(-X[:, 1]))
BENEFIT = 1 + X[:, 0]
Y = X[:, 1] + D * BENEFIT + RNG.normal(0, 0.5, 2000)


def test_it_learns_a_known_benefit_and_survives_clone_and_pickle():
    fitted = benefair.BenefitEstimator(seed=3).fit(X, Y, treatment=D)
    found = fitted.predict(X)
    assert np.sqrt(np.mean((found - BENEFIT) ** 2)) < 0.1
    assert np.array_equal(pickle.loads(pickle.dumps(fitted)).predict(X), found)
    twin = clone(fitted)
    with pytest.raises(NotFittedError):
        twin.predict(X)
    assert np.array_equal(twin.fit(X, Y, treatment=D).predict(X), found)


def test_it_ends_a_pipeline():
    pipeline = make_pipeline(StandardScaler(), benefair.BenefitEstimator(learner="linear"))
    assert np.corrcoef(pipeline.fit(X, Y, benefitestimator__treatment=D).predict(X), BENEFIT)[0, 1] > 0.99


def test_a_frames_columns_are_found_by_name():
    frame = pd.DataFrame(X, columns=["y", "half", "c"])
    fitted = benefair.BenefitEstimator(learner="linear").fit(frame, Y, treatment=D)
    assert np.array_equal(fitted.predict(frame[["c", "y", "half"]]), fitted.predict(frame))
    with pytest.raises(benefair.Error, match="3"):
        fitted.predict(X[:, :2])


def test_its_intervals_hold_most_benefits():
    low, high = benefair.BenefitEstimator().fit(X, Y, treatment=D).predict_interval(X)
    assert np.mean((low <= BENEFIT) & (high >= BENEFIT)) > 0.85
    assert np.mean(high - low) < 0.5


def test_its_score_is_the_fall_in_squared_error():
    fitted = benefair.BenefitEstimator(learner="linear").fit(X[:1000], Y[:1000], treatment=D[:1000])
    truth = np.mean(BENEFIT[1000:] ** 2 - (fitted.predict(X[1000:]) - BENEFIT[1000:]) ** 2)
    assert fitted.score(X[1000:], Y[1000:], treatment=D[1000:]) == pytest.approx(truth, abs=0.35)
    with pytest.raises(benefair.Error, match="enable_metadata_routing"):
        fitted.score(X, Y)


def test_the_treatment_is_routed_through_searches_and_pipelines():
    with sklearn.config_context(enable_metadata_routing=True):
        pipeline = make_pipeline(StandardScaler(), benefair.BenefitEstimator())
        search = GridSearchCV(pipeline, {"benefitestimator__learner": ["constant", "linear"]}, cv=2)
        assert search.fit(X, Y, treatment=D).best_params_ == {"benefitestimator__learner": "linear"}
        # The benefit's mean is 1 and its variance is 1.
        assert search.cv_results_["mean_test_score"] == pytest.approx([1, 2], abs=0.35)

        weighted = benefair.BenefitEstimator(learner="constant").set_fit_request(sample_weight=True)
        given = {"treatment": D, "sample_weight": 1.0 * (X[:, 0] > 0)}
        found = cross_val_score(weighted.set_score_request(sample_weight=True), X, Y, params=given, cv=2)
        assert found.mean() == pytest.approx((1 + np.sqrt(2 / np.pi)) ** 2, abs=0.5)
