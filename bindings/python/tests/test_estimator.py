import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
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
