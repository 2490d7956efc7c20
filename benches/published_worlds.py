"""Cohorts from published designs, which owe nothing to the learner's own building blocks.

Even seeds are for developing the learners, and odd seeds are for reporting. The two halves share no design.
Each run of 84 seeds holds every design once in each band of size.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import published_designs as by
from random_worlds import REAL, Array, World, log_uniform, real_covariates, signals

BANDS = ((300, 1_000), (1_000, 4_000))

# Within a kind, the designs alternate between the halves.
KINDS: dict[str, list[Callable[[by.Source], by.Truth]]] = {
    "linear": [
        partial(by.kunzel, number=2),
        partial(by.powers, mean=4, benefit=5),
        partial(by.zhao, number=1),
        partial(by.athey_imbens, number=1),
        partial(by.powers, mean=5, benefit=8),
        by.curth,
    ],
    "smooth": [
        partial(by.nie_wager, setup="B"),
        partial(by.wager_athey, number=3),
        by.tian,
        partial(by.zhao, number=3),
        partial(by.hill, curved=True),
        partial(by.knaus, size=0.6),
    ],
    "chain": [
        partial(by.mediated, length=4, shape="sum"),
        partial(by.mediated, length=6, shape="saturating"),
        partial(by.mediated, length=3, shape="peak"),
        partial(by.mediated, length=3, shape="product"),
        partial(by.mediated, length=8, shape="growing"),
        partial(by.mediated, length=5, shape="by group"),
    ],
    "hard baseline": [
        partial(by.nie_wager, setup="A"),
        partial(by.hahn, curved=True, varies=True),
        partial(by.kang_schafer, slope=5.0),
        partial(by.powers, mean=7, benefit=3),
        by.caron,
        partial(by.hahn_dorie_murray, size=0.7),
    ],
    "odds": [
        by.austin,
        by.setoguchi,
        by.van_klaveren,
        by.rekkas,
        partial(by.risk_model, confounding=0.6),
        partial(by.foster, boost=0.9),
    ],
    "faint or constant": [
        partial(by.wager_athey, number=1),
        partial(by.nie_wager, setup="C"),
        partial(by.hahn, curved=False, varies=False),
        by.kennedy,
        partial(by.knaus, size=0.1),
        by.carvalho,
    ],
    "sharp": [
        partial(by.nie_wager, setup="D"),
        partial(by.wager_athey, number=2),
        partial(by.lu, wavy=True),
        partial(by.kunzel, number=1),
        partial(by.powers, mean=8, benefit=6),
        partial(by.athey_imbens, number=3),
    ],
}
DESIGNS = [(kind, design) for kind, designs in KINDS.items() for design in designs]


def world(seed: int, data: Path) -> World:
    """`data` is the folder of real cohorts, whose covariates some designs take."""
    rng = np.random.default_rng([seed, 2])
    (kind, design), band = DESIGNS[seed % len(DESIGNS)], BANDS[seed // len(DESIGNS) % len(BANDS)]
    rows = round(log_uniform(rng, *band))

    def real() -> Array:
        large_enough = [source for source in REAL if source.rows >= rows]
        return np.array(signals(rng, real_covariates(rng, large_enough[rng.integers(len(large_enough))], rows, data)))

    truth = design(by.Source(rng, rows, real))
    treated = rng.random(rows) < truth.chance
    mean = truth.untreated + treated * truth.benefit
    observed = rng.random(rows) < mean if truth.noise is None else mean + rng.normal(0, truth.noise, rows)
    columns = {f"z{at + 1}": column for at, column in enumerate(truth.columns)}
    group = columns.pop("z1") if kind == "chain" else rng.random(rows) < 0.5
    cohort = pd.DataFrame({"x": group.astype(int), **columns, "d": treated.astype(int), "y": observed.astype(float)})
    name = getattr(design, "func", design).__name__
    outcome = "binary" if truth.noise is None else "normal"
    return World(seed, kind, band, outcome, name, cohort.assign(true_benefit=truth.benefit))
