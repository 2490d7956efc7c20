"""Random cohorts whose true benefit is known. A seed decides everything about one.

Even seeds are for developing the learners, and odd seeds are for reporting: nothing may be tuned on those.
Each run of 48 seeds holds every kind of benefit in every band of size, once in each half.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pandas as pd

Array = npt.NDArray[np.float64]
Random = np.random.Generator

KINDS = ("flat", "linear", "steps", "threshold", "product", "link")
BANDS = ((300, 1_000), (1_000, 3_000), (3_000, 10_000), (10_000, 50_000))
OUTCOMES = ("normal", "heavy", "binary", "count")
CONFOUNDING = {"none": 0.0, "weak": 0.4, "strong": 1.2}


@dataclass(frozen=True)
class RealCohort:
    file: str
    rows: int
    protected: str
    covariates: str


REAL = (
    RealCohort("nhefs.csv", 1_629, "sex", "age,race,education,smokeintensity,smokeyrs,exercise,active,wt71,ht,income"),
    RealCohort("actg175.txt", 2_139, "race", "age,gender,wtkg,karnof,cd40,cd80,symptom,preanti,hemo,drugs"),
    RealCohort(
        "rhc.csv",
        5_735,
        "sex",
        "age,edu,income,ninsclas,cat1,ca,aps1,scoma1,meanbp1,hrt1,resp1,temp1,pafi1,paco21,ph1,wblc1,hema1,alb1,bili1,crea1",
    ),
    RealCohort(
        "jobcorps.csv",
        9_240,
        "female",
        "age,black,hispanic,english,educ,hsdegree,geddegree,haschild,cohabmarried,everwkd,mwearn,health",
    ),
    RealCohort("ist.csv.gz", 19_435, "SEX", "AGE,RCONSC,RSBP,RDELAY,RATRIAL,STYPE,RSLEEP,RCT,RVISINF"),
)


@dataclass(frozen=True)
class World:
    seed: int
    kind: str
    band: tuple[int, int]
    outcome: str
    source: str
    cohort: pd.DataFrame


def log_uniform(rng: Random, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def standard(values: Array) -> Array:
    spread = values.std()
    return (values - values.mean()) / spread if spread > 1e-9 else np.zeros_like(values)


def expit(values: Array) -> Array:
    return np.asarray(1 / (1 + np.exp(-values)))


def simulated_covariates(rng: Random, rows: int) -> pd.DataFrame:
    """Each covariate leans on the group and on one before it, so that they form chains."""
    group = (rng.random(rows) < rng.uniform(0.25, 0.6)).astype(int)
    tie, with_gaps = rng.uniform(0, 0.8), rng.random() < 0.3
    hidden: list[Array] = []
    columns: dict[str, object] = {"x": group}
    for at in range(round(log_uniform(rng, 3, 100))):
        parent = hidden[rng.integers(max(0, at - 3), at)] if hidden else rng.normal(size=rows)
        hidden.append(standard(tie * parent + np.sqrt(1 - tie**2) * rng.normal(size=rows) + rng.normal(0, 0.3) * group))
        column = pd.Series(with_margin(rng, hidden[-1]))
        columns[f"z{at + 1}"] = column.mask(rng.random(rows) < 0.15) if with_gaps and rng.random() < 0.3 else column
    return pd.DataFrame(columns)


def with_margin(rng: Random, normal: Array) -> npt.NDArray[np.generic]:
    match rng.choice(["normal", "skewed", "bounded", "flag", "count", "category"], p=[0.3, 0.2, 0.1, 0.2, 0.1, 0.1]):
        case "normal":
            return normal
        case "skewed":
            return np.exp(rng.uniform(0.4, 1) * normal)
        case "bounded":
            return expit(1.7 * normal)
        case "flag":
            return (normal > rng.uniform(-1, 1)).astype(float)
        case "count":
            return np.floor(np.exp(0.8 + 0.6 * normal))
        case _:
            cuts = np.sort(rng.normal(0, 0.8, rng.integers(2, 7)))
            return rng.permutation(list("abcdefg"))[np.searchsorted(cuts, normal)]


def real_covariates(rng: Random, source: RealCohort, rows: int, data: Path) -> pd.DataFrame:
    table = pd.read_csv(
        data / source.file, sep=" " if source.file.endswith(".txt") else ",", encoding="latin-1", low_memory=False
    )
    table = table.iloc[rng.permutation(len(table))[:rows]].reset_index(drop=True)
    columns = {f"z{at + 1}": table[name] for at, name in enumerate(source.covariates.split(","))}
    return pd.DataFrame({"x": (table[source.protected] == table[source.protected].max()).astype(int), **columns})


def signals(rng: Random, covariates: pd.DataFrame) -> list[Array]:
    """The covariates as standard scores, in a random order. A missing value counts as the mean."""

    def score(column: pd.Series) -> Array:
        if not pd.api.types.is_numeric_dtype(column):
            column = column.map({level: rng.normal() for level in sorted(column.dropna().unique())})
        return np.clip(standard(column.fillna(column.mean()).to_numpy(float)), -4, 4)

    scores = [score(covariates[name]) for name in covariates]
    return [scores[at] for at in rng.permutation(len(scores))]


def pick(rng: Random, scores: list[Array], least: int, most: int) -> list[Array]:
    """A few of the first ten, so that the outcome, the benefit and the decision share some of their causes."""
    pool = scores[:10]
    return [pool[at] for at in rng.permutation(len(pool))[: rng.integers(least, most + 1)]]


def weighted_sum(rng: Random, terms: list[Array]) -> Array:
    weights = rng.choice([-1, 1], len(terms)) * rng.uniform(0.3, 1, len(terms))
    return standard(np.asarray(weights @ np.array([standard(term) for term in terms])))


def above(rng: Random, score: Array) -> Array:
    """A step that leaves people on both sides."""
    cut = np.quantile(score, rng.uniform(0.25, 0.75))
    return (score > cut if cut < score.max() else score >= cut).astype(float)


def prognosis(rng: Random, scores: list[Array]) -> Array:
    bends: list[Callable[[Array], Array]] = [
        lambda score: score,
        lambda score: score,
        lambda score: np.sin(rng.uniform(1, 2) * score),
        lambda score: np.abs(score - rng.normal(0, 0.5)),
        lambda score: score + 0.4 * score**2,
        lambda score: above(rng, score),
        lambda score: score * pick(rng, scores, 1, 1)[0],
    ]
    return weighted_sum(rng, [bends[rng.integers(len(bends))](score) for score in pick(rng, scores, 3, 8)])


def benefit_shape(rng: Random, kind: str, scores: list[Array]) -> Array:
    match kind:
        case "flat":
            return np.zeros_like(scores[0])
        case "steps":
            steps = [above(rng, score) for score in pick(rng, scores, 1, 3)]
            return weighted_sum(rng, steps + [steps[0] * steps[-1]] * int(rng.random() < 0.5))
        case "threshold":
            index = weighted_sum(rng, pick(rng, scores, 1, 3))
            cut = np.quantile(index, rng.uniform(0.2, 0.6))
            return standard(np.maximum(index - (cut if cut < index.max() else index.min()), 0))
        case "product":
            factor = (
                (lambda score: expit(2.5 * score)) if rng.random() < 0.5 else (lambda score: score + rng.uniform(0, 1))
            )
            return standard(np.prod([factor(score) for score in pick(rng, scores, 2, 3)], axis=0))
        case _:
            return weighted_sum(rng, pick(rng, scores, 1, 5))


def means(rng: Random, kind: str, outcome: str, base: Array, shift: Array) -> tuple[Array, Array]:
    """The mean outcome without and with treatment. Only for `link` is the shift made before the link."""
    links: dict[str, Callable[[Array], Array]] = {"binary": expit, "count": lambda index: np.exp(1 + 0.35 * index)}
    if kind == "link":
        link = links.get(outcome) or (
            (lambda index: 2 * np.logaddexp(0, index)) if rng.random() < 0.5 else (lambda index: 6 * expit(index))
        )
        return link(base), link(base + shift)
    if outcome == "binary":
        untreated = 0.15 + 0.6 * expit(base)
        return untreated, np.clip(untreated + 0.2 * shift, 0.01, 0.99)
    if outcome == "count":
        untreated = 2 + links["count"](base)
        return untreated, np.maximum(untreated + 2 * shift, 0.05)
    return base, base + shift


def observe(rng: Random, outcome: str, mean: Array, scores: list[Array]) -> Array:
    match outcome:
        case "binary":
            return (rng.random(len(mean)) < mean).astype(float)
        case "count":
            return rng.poisson(mean * rng.gamma(10, 0.1, len(mean))).astype(float)
        case "heavy":
            spread = np.exp(rng.uniform(0, 0.4) * pick(rng, scores, 1, 1)[0])
            noise = (
                rng.standard_t(3, len(mean)) if rng.random() < 0.5 else rng.lognormal(0, 0.9, len(mean)) - np.exp(0.405)
            )
            return np.asarray(mean + 0.6 * spread * noise)
        case _:
            return mean + rng.normal(size=len(mean))


def world(seed: int, data: Path) -> World:
    """`data` is the folder of real cohorts, whose covariates about one world in four takes."""
    rng = np.random.default_rng(seed)
    kind, band = KINDS[seed // 2 % len(KINDS)], BANDS[seed // 2 // len(KINDS) % len(BANDS)]
    rows = round(log_uniform(rng, *band))
    outcome, confounding = str(rng.choice(OUTCOMES)), str(rng.choice(list(CONFOUNDING), p=[0.2, 0.4, 0.4]))
    large_enough = [source for source in REAL if source.rows >= rows]
    source = large_enough[rng.integers(len(large_enough))] if large_enough and rng.random() < 0.3 else None
    covariates = real_covariates(rng, source, rows, data) if source else simulated_covariates(rng, rows)

    scores = signals(rng, covariates)
    base = prognosis(rng, scores)
    leaning = standard(rng.uniform(0.3, 1.5) * base + weighted_sum(rng, pick(rng, scores, 1, 4)))
    chance = np.clip(expit(rng.uniform(-1.2, 0.5) + CONFOUNDING[confounding] * leaning), 0.02, 0.98)
    treated = rng.random(rows) < chance
    shift = rng.uniform(0, 0.9) + log_uniform(rng, 0.25, 1.1) * benefit_shape(rng, kind, scores)
    without, with_it = means(rng, kind, outcome, log_uniform(rng, 0.6, 2.2) * base, shift)
    observed = observe(rng, outcome, np.where(treated, with_it, without), scores)
    cohort = covariates.assign(d=treated.astype(int), y=observed, true_benefit=with_it - without)
    return World(seed, kind, band, outcome, source.file.split(".")[0] if source else "simulated", cohort)
