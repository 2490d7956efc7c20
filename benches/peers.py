"""The estimators that Benefair is compared with, at their default settings."""

import importlib
import importlib.util
import shutil
import subprocess
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

Array = npt.NDArray[np.float64]
Peer = Callable[[Array, Array, Array], Array]


def load(name: str) -> Any:
    """Peers are optional, so each is imported only when it runs."""
    return importlib.import_module(name)


def lightgbm(kind: str) -> Any:
    return getattr(load("lightgbm"), f"LGBM{kind}")(random_state=0, verbose=-1)


def paper(covariates: Array, treated: Array, outcome: Array) -> Array:
    """One XGBoost model of the outcome, with its rounds chosen by 10-fold cross-validation."""
    xgboost = load("xgboost")

    def matrix(decision: Array) -> Any:
        return xgboost.DMatrix(np.column_stack([covariates, decision]), label=outcome)

    settings = {"learning_rate": 0.1}
    history = xgboost.cv(settings, matrix(treated), num_boost_round=100, nfold=10, early_stopping_rounds=5)
    booster = xgboost.train(settings, matrix(treated), num_boost_round=len(history))
    return np.asarray(booster.predict(matrix(np.ones_like(treated))) - booster.predict(matrix(np.zeros_like(treated))))


def from_econml(module: str, name: str, arguments: Callable[[], dict[str, Any]]) -> Peer:
    def estimate(covariates: Array, treated: Array, outcome: Array) -> Array:
        estimator = getattr(load(f"econml.{module}"), name)(**arguments())
        estimator.fit(outcome, treated.astype(int), X=covariates)
        return np.asarray(estimator.effect(covariates))

    return estimate


def double_ml() -> dict[str, Any]:
    models = {"model_y": lightgbm("Regressor"), "model_t": lightgbm("Classifier")}
    return {**models, "discrete_treatment": True, "cv": 5, "random_state": 0}


def x_learner() -> dict[str, Any]:
    return {"models": lightgbm("Regressor"), "propensity_model": lightgbm("Classifier")}


def doubly_robust() -> dict[str, Any]:
    outcome = {"model_regression": lightgbm("Regressor"), "model_final": lightgbm("Regressor")}
    return {**outcome, "model_propensity": lightgbm("Classifier"), "min_propensity": 0.02, "cv": 5, "random_state": 0}


def grf(covariates: Array, treated: Array, outcome: Array) -> Array:
    """grf's causal forest, in R, with its out-of-bag estimates."""
    script = (
        "cells <- as.matrix(read.csv(file('stdin')));"
        "forest <- grf::causal_forest(cells[, -(1:2)], cells[, 1], cells[, 2], seed = 1);"
        "cat(predict(forest)$predictions)"
    )
    table = pd.DataFrame(np.column_stack([outcome, treated, covariates])).to_csv(index=False)
    ran = subprocess.run(["Rscript", "-e", script], input=table, stdout=subprocess.PIPE, text=True, check=True)
    return np.array(ran.stdout.split(), float)


@cache
def has_grf() -> bool:
    asks = ["Rscript", "-e", "library(grf)"]
    return bool(shutil.which("Rscript")) and subprocess.run(asks, capture_output=True, check=False).returncode == 0


def installed() -> dict[str, Peer]:
    """The peers whose packages are present, by name."""
    peers: dict[str, Peer] = {}
    if importlib.util.find_spec("xgboost"):
        peers["XGBoost"] = paper
    if importlib.util.find_spec("econml") and importlib.util.find_spec("lightgbm"):
        peers["EconML forest"] = from_econml("dml", "CausalForestDML", double_ml)
        peers["EconML linear"] = from_econml("dml", "LinearDML", double_ml)
        peers["EconML X"] = from_econml("metalearners", "XLearner", x_learner)
        peers["EconML DR"] = from_econml("dr", "DRLearner", doubly_robust)
    if has_grf():
        peers["grf"] = grf
    return peers


def arrays(cohort: pd.DataFrame) -> tuple[Array, Array, Array]:
    """Every column but the decision d, the outcome y and the answers; then d; then y.

    Categories become indicators. A missing number becomes the mean, with an indicator.
    """
    covariates = pd.get_dummies(cohort.drop(columns=["d", "y"]).filter(regex="^(?!true_)")).astype(float)
    gaps = covariates.isna().loc[:, covariates.isna().any()]
    filled = np.column_stack([covariates.fillna(covariates.mean()), gaps]).astype(float)
    return filled, cohort.d.to_numpy(float), cohort.y.to_numpy(float)


def benefits(peer: Peer, cohort: pd.DataFrame) -> Array:
    with warnings.catch_warnings(action="ignore"):
        return peer(*arrays(cohort))


def bayesian_forest(cohort: pd.DataFrame) -> Array:
    """Draws of everyone's benefit from stochtree's Bayesian causal forest, with a row for each person."""
    covariates, treated, outcome = arrays(cohort)
    model = load("stochtree").BCFModel()
    with warnings.catch_warnings(action="ignore"):
        model.sample(covariates, treated, outcome, num_gfr=10, num_mcmc=200, general_params={"random_seed": 0})
    return np.asarray(model.tau_hat_train).reshape(len(cohort), -1)
