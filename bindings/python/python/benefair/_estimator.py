from __future__ import annotations

import inspect
from collections import Counter
from collections.abc import Sequence
from typing import Any

from . import _tables
from ._calls import perform, plain
from ._columns import column, library_of, word
from ._native import Error


class BenefitEstimator:
    """Each person's benefit from a yes-or-no treatment, with scikit-learn's conventions. It needs numpy.

    `X` is a frame or a matrix, and may hold text and missing values. The parameters are the settings of `run`.
    """

    def __init__(
        self,
        *,
        learner: str = "auto",
        folds: int = 5,
        propensity: float | None = None,
        categorical: Sequence[str] | None = None,
        keep_wild: Sequence[str] | None = None,
        seed: int = 0,
        threads: int | None = None,
    ) -> None:
        self.learner = learner
        self.folds = folds
        self.propensity = propensity
        self.categorical = categorical
        self.keep_wild = keep_wild
        self.seed = seed
        self.threads = threads

    def fit(self, X: Any, y: Any, treatment: Any, sample_weight: Any = None, groups: Any = None) -> BenefitEstimator:
        """Learns from past cases, in which a higher `y` is better. Rows with the same `groups` form a cluster."""
        import numpy

        table = covariates(X)
        names = [own.name for own in table.columns]
        settings = self.get_params() | add_cases(table, y, treatment, sample_weight, groups)
        threads = settings.pop("threads")
        self.model_ = perform({"job": "fit"}, table, settings, threads, None).files["model"]
        self._half, self._names = settings["protected"], names
        self.n_features_in_ = len(names)
        vars(self).pop("feature_names_in_", None)
        if table.library != "matrix":
            self.feature_names_in_ = numpy.array(names, dtype=object)
        return self

    def predict(self, X: Any) -> Any:
        """Each row's benefit. A frame's columns are found by name, and a matrix's by position."""
        return self._predict(X)["benefit"]

    def predict_interval(self, X: Any) -> tuple[Any, Any]:
        """The low and the high ends of intervals that should hold the true benefit for about 95% of people."""
        found = self._predict(X)
        return found["benefit_low"], found["benefit_high"]

    def score(self, X: Any, y: Any, treatment: Any = None, sample_weight: Any = None, groups: Any = None) -> float:
        """How far its benefits cut the squared error on these cases, against a benefit of zero. Higher is better.

        Nobody's benefit is ever seen, so the error is taken against doubly robust scores of the cases. Those do not
        depend on `learner`, `folds` or `seed`, so estimators can be compared.
        """
        import numpy

        if treatment is None:
            raise Error(
                "`score` needs `treatment`; for scikit-learn to pass it on, "
                "call `sklearn.set_config(enable_metadata_routing=True)`"
            )
        benefits, table = self.predict(X), self._named(X)
        shared = {name: getattr(self, name) for name in ("propensity", "categorical", "keep_wild")}
        settings = {**shared, **add_cases(table, y, treatment, sample_weight, groups), "learner": "linear"}
        found = _tables.frame(perform({"job": "score"}, table, settings, self.threads, None).columns, "dict")
        benefits = benefits[found["row"]]
        return float(numpy.average(benefits * (2 * numpy.array(found["score"]) - benefits), weights=found["weight"]))

    def get_metadata_routing(self) -> Any:
        """`fit` and `score` ask for `treatment`. They take `sample_weight` and `groups` once those are requested."""
        from sklearn.base import clone
        from sklearn.utils.metadata_routing import MetadataRequest

        # scikit-learn's `clone` carries over an attribute of this name.
        if hasattr(self, "_metadata_request"):
            return clone(self._metadata_request)
        request = MetadataRequest(owner=type(self).__name__)
        for method in (request.fit, request.score):
            for name, alias in {"treatment": True, "sample_weight": None, "groups": None}.items():
                method.add_request(param=name, alias=alias)
        return request

    def set_fit_request(self, **requests: bool | str | None) -> BenefitEstimator:
        """Says which of `treatment`, `sample_weight` and `groups` are routed to `fit`, and under what name."""
        return self._request("fit", requests)

    def set_score_request(self, **requests: bool | str | None) -> BenefitEstimator:
        """The same for `score`."""
        return self._request("score", requests)

    def _request(self, method: str, requests: dict[str, bool | str | None]) -> BenefitEstimator:
        routing = self.get_metadata_routing()
        for name, alias in requests.items():
            if name not in getattr(routing, method).requests:
                raise TypeError(f"`{method}` takes no {name!r}; choose from treatment, sample_weight and groups")
            getattr(routing, method).add_request(param=name, alias=alias)
        self._metadata_request: Any = routing
        return self

    def _named(self, X: Any) -> _tables.Table:
        """The covariates under the names that they had in `fit`."""
        if not self.__sklearn_is_fitted__():
            raise not_fitted()
        table = covariates(X)
        if table.library == "matrix" or not hasattr(self, "feature_names_in_"):
            if len(table.columns) != self.n_features_in_:
                raise Error(
                    f"X has {len(table.columns)} features, but the estimator was fitted with {self.n_features_in_}"
                )
            table.columns = [own._replace(name=name) for own, name in zip(table.columns, self._names, strict=True)]
        return table

    def _predict(self, X: Any) -> dict[str, Any]:
        import numpy

        table = self._named(X)
        table.columns = [own for own in table.columns if own.name != self._half]
        table.columns.append(column(self._half, numpy.zeros(table.rows or 0)))
        finished = perform(
            {"job": "predict", "model": self.model_}, table, {"keep_wild": self.keep_wild}, self.threads, None
        )
        return {name: numpy.frombuffer(cells).copy() for name, _, cells in finished.columns}

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> BenefitEstimator:
        for name, value in params.items():
            if name not in self.get_params():
                raise ValueError(f"there is no parameter {name!r}; choose from {', '.join(self.get_params())}")
            setattr(self, name, value)
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "model_")

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags

        inputs = InputTags(allow_nan=True, categorical=True, string=True)
        return Tags(estimator_type=None, target_tags=TargetTags(required=True), input_tags=inputs)

    def __repr__(self) -> str:
        defaults = inspect.signature(type(self)).parameters
        given = [f"{name}={own!r}" for name, own in self.get_params().items() if plain(own) != defaults[name].default]
        return f"{type(self).__name__}({', '.join(given)})"


def add_cases(table: _tables.Table, y: Any, treatment: Any, sample_weight: Any, groups: Any) -> dict[str, Any]:
    """Adds what happened to a table of covariates, and gives the settings that name each column's role."""
    # The study's reader wants two groups with both arms in each. The model never sees them.
    seen: Counter[str] = Counter()
    halves = []
    for arm in map(word, plain(treatment)):
        seen[arm] += 1
        halves.append(seen[arm] % 2)
    return {
        "confounders": [own.name for own in table.columns],
        "outcome": table.add("y", y),
        "decision": table.add("treatment", treatment),
        "protected": table.add("half", halves),
        "weights": None if sample_weight is None else table.add("sample_weight", sample_weight),
        "cluster": None if groups is None else table.add("groups", groups),
    }


def covariates(X: Any) -> _tables.Table:
    """A matrix's columns are named x0, x1 and so on. An index is never a covariate."""
    import numpy

    if library_of(X) in ("pandas", "polars", "pyarrow") or isinstance(X, dict):
        table = _tables.read(X)
        table.columns = table.columns[: X.shape[1]] if table.library == "pandas" else table.columns
        return table
    matrix = X.toarray() if hasattr(X, "toarray") else numpy.asarray(X, dtype=None if hasattr(X, "dtype") else object)
    if matrix.ndim != 2:
        raise Error(f"X has the shape {matrix.shape}; give a row for each person and a column for each covariate")
    table = _tables.read({f"x{at}": values for at, values in enumerate(matrix.T)})
    table.library = "matrix"
    return table


def not_fitted() -> Exception:
    message = "this BenefitEstimator is not fitted yet; call `fit` first"
    try:
        from sklearn.exceptions import NotFittedError
    except ImportError:
        return Error(message)
    error: Exception = NotFittedError(message)
    return error
