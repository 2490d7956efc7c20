"""Simulation designs from the literature on treatment effects, each named after its authors.

A design gives a person's two mean outcomes and their chance of treatment. It keeps the source's form, though not
always its constants or its width. Those that take `real` covariates were published on other cohorts' columns.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from random_worlds import Array, Random, expit, standard


@dataclass(frozen=True)
class Truth:
    """`columns` has a row for each covariate. Without `noise` the outcome is yes or no, and the means are chances."""

    columns: Array
    untreated: Array
    benefit: Array | float
    chance: Array | float
    noise: float | None = 1.0


@dataclass(frozen=True)
class Source:
    """Draws covariates, with a row for each."""

    rng: Random
    rows: int
    real: Callable[[], Array]

    def normal(self, width: int, tie: float = 0.0) -> Array:
        """Each column has the correlation `tie` with the one before it."""
        z = self.rng.normal(size=(width, self.rows))
        for at in range(1, width):
            z[at] = tie * z[at - 1] + np.sqrt(1 - tie**2) * z[at]
        return z

    def uniform(self, width: int, low: float = 0.0) -> Array:
        return self.rng.uniform(low, 1, (width, self.rows))

    def flags(self, width: int, share: float = 0.5) -> Array:
        return (self.uniform(width) < share).astype(float)


def plus(values: Array) -> Array:
    return np.maximum(values, 0)


def softplus(values: Array) -> Array:
    return np.logaddexp(0, values)


def probit(values: Array) -> Array:
    """Within 0.01 of the normal distribution function."""
    return expit(1.702 * values)


def centred(z: Array, mean: Array, benefit: Array | float, chance: Array | float, noise: float = 1.0) -> Truth:
    """From the mean of the two arms."""
    return Truth(z, mean - benefit / 2, benefit, chance, noise)


def by_odds(z: Array, log_odds: Array, shift: Array | float, chance: Array | float) -> Truth:
    return Truth(z, expit(log_odds), expit(log_odds + shift) - expit(log_odds), chance, None)


def nie_wager(source: Source, setup: str) -> Truth:
    """Biometrika 2021."""
    z = source.uniform(6) if setup == "A" else source.normal(12 if setup == "B" else 6)
    three, two = z[:3].sum(axis=0), z[3] + z[4]
    match setup:
        case "A":
            wave = np.sin(np.pi * z[0] * z[1])
            mean = wave + 2 * (z[2] - 0.5) ** 2 + z[3] + z[4] / 2
            return centred(z, mean, (z[0] + z[1]) / 2, np.clip(wave, 0.1, 0.9))
        case "B":
            return centred(z, plus(np.maximum(z[0] + z[1], z[2])) + plus(two), z[0] + softplus(z[1]), 0.5)
        case "C":
            return centred(z, 2 * softplus(three), 1.0, expit(-z[1] - z[2]))
        case _:
            chance = 1 / (1 + np.exp(-z[0]) + np.exp(-z[1]))
            return centred(z, (plus(three) + plus(two)) / 2, plus(three) - plus(two), chance)


def wager_athey(source: Source, number: int) -> Truth:
    """Journal of the American Statistical Association 2018."""
    z = source.uniform((10, 6, 8)[number - 1])
    if number == 1:
        return centred(z, 2 * z[0] - 1, 0.0, (1 + 20 * z[0] * (1 - z[0]) ** 3) / 4)
    rises = 1 + expit(20 * (z[:2] - 1 / 3)) if number == 2 else 2 * expit(12 * (z[:2] - 0.5))
    return centred(z, 0 * z[0], rises[0] * rises[1], 0.5)


def athey_imbens(source: Source, number: int) -> Truth:
    """Proceedings of the National Academy of Sciences 2016, with more noise."""
    used = 2 ** (number - 1)
    z = source.normal((2, 10, 20)[number - 1])
    mean = z[:used].sum(axis=0) / 2 + z[used : 2 * used + 2].sum(axis=0)
    return centred(z, mean, z[0] / 2 if number == 1 else plus(z[:used]).sum(axis=0), 0.5)


def kunzel(source: Source, number: int) -> Truth:
    """Künzel, Sekhon, Bickel and Yu, Proceedings of the National Academy of Sciences 2019."""
    z, rng = source.normal(20, 0.3), source.rng
    match number:
        case 1:
            return Truth(z, rng.uniform(-5, 5, 20) @ z + 5 * (z[0] > 0.5), 8.0 * (z[1] > 0.1), 0.1)
        case 2:
            without, with_it = rng.uniform(1, 30, (2, 20)) @ z
            return Truth(z, without, with_it - without, 0.5, 30.0)
        case _:
            slopes = rng.uniform(-15, 15, (3, 5))
            pieces = [slopes[at] @ z[5 * at : 5 * at + 5] for at in range(3)]
            return Truth(z, np.choose(np.digitize(z[19], [-0.4, 0.4]), pieces), 0.0, 0.5)


def hahn(source: Source, curved: bool, varies: bool) -> Truth:
    """Hahn, Murray and Carvalho, Bayesian Analysis 2020. Treatment is aimed by the untreated mean."""
    level = source.rng.integers(3, size=source.rows)
    z = np.vstack([source.normal(3), level, source.flags(1)])
    mean = np.array([2, -1, -4])[level] + (6 * np.abs(z[2] - 1) - 6 if curved else 1 + z[0] * z[2])
    chance = 0.8 * probit(3 * mean / mean.std() - z[0] / 2) + 0.05 + source.uniform(1)[0] / 10
    return Truth(z, mean, 1 + 2 * z[1] * z[4] if varies else 3.0, chance)


def powers(source: Source, mean: int, benefit: int) -> Truth:
    """Powers and others, Statistics in Medicine 2018, by the numbers of their functions."""
    z = source.normal(30)
    z[1::2] = source.flags(15)
    cells = 8 - 4 * z[1] - 2 * z[3] - z[5]
    bumps = 4.0 * (z[0] > 1) * (z[2] > 0) + 4.0 * (z[4] > 1) * (z[6] > 0) + 2 * z[7] * z[8]
    linear = z[0] + z[2] + z[4] + z[6] + z[7] + z[8] - 2
    squares = ((z[0:9:2] ** 2).sum(axis=0) + z[1:8:2].sum(axis=0) - 11) / 2
    functions = {2: 5.0 * (z[0] > 1) - 5, 3: 2 * z[0] - 4, 4: cells, 5: linear, 6: bumps, 7: squares}
    functions[8] = (cells + linear) / np.sqrt(2)
    chance = np.clip(expit(standard(functions[mean] - functions[benefit] / 2)), 0.05, 0.95)
    return centred(z, functions[mean], functions[benefit], chance, 2.0)


def kennedy(source: Source) -> Truth:
    """Electronic Journal of Statistics 2023, with two idle columns."""
    z = source.uniform(3, -1)
    x = z[0]
    pieces = [(x + 2) ** 2 / 2, x / 2 + 0.875, 1.075 - 5 * (x - 0.2) ** 2, x + 0.125]
    return Truth(z, np.choose(np.digitize(x, [-0.5, 0, 0.5]), pieces), 0.0, 0.5 + 0.4 * np.sign(x), 0.2)


def kang_schafer(source: Source, slope: float) -> Truth:
    """Statistical Science 2007: only distorted columns are seen. A benefit is added, on the first of them."""
    u = source.normal(4)
    z = np.vstack(
        [np.exp(u[0] / 2), u[1] / (1 + np.exp(u[0])) + 10, (u[0] * u[2] / 25 + 0.6) ** 3, (u[1] + u[3] + 20) ** 2]
    )
    chance = expit(np.array([-1, 0.5, -0.25, -0.1]) @ u)
    return Truth(z, 210 + np.array([27.4, 13.7, 13.7, 13.7]) @ u, 10 + slope * u[0], chance, 10.0)


def tian(source: Source) -> Truth:
    """Tian, Alizadeh, Gentles and Tibshirani, Journal of the American Statistical Association 2014."""
    z = source.normal(25, 1 / 3)
    mean = (1 + z[2:10].sum(axis=0) / 2) ** 2 / 6
    return centred(z, mean, 0.8 + 1.6 * (z[0] - z[1] + z[2] - z[3] + z[0] * z[1]), 0.5, np.sqrt(2))


def zhao(source: Source, number: int) -> Truth:
    """Zhao, Zeng, Rush and Kosorok, Journal of the American Statistical Association 2012."""
    z = source.uniform(15, -1)
    radius = z[0] ** 2 + z[1] ** 2
    half = [0.442 * (1 - z[0] - z[1]), z[1] - z[0] ** 2 / 4 - 1, (0.5 - radius) * (radius - 0.3)][number - 1]
    return centred(z, 1 + 2 * z[0] + z[1] + z[2] / 2, 2 * half, 0.5)


def lu(source: Source, wavy: bool) -> Truth:
    """Lu, Sadiq, Feaster and Ishwaran, Journal of Computational and Graphical Statistics 2018."""
    z = np.vstack([source.normal(11), source.flags(9)])
    index = 0.4 * z[0] + 0.154 * z[1] - 0.152 * z[10] - 0.126 * z[11]
    without = 2.455 - (np.sin(index) if wavy else index)
    with_it = 2.455 - (0.254 * z[1] ** 2 - 0.152 * z[10] - 0.4 * z[10] ** 2 - 0.126 * z[11] > 0)
    chance = expit(-1 + 0.028 * z[0] - 0.374 * z[1] - 0.03 * z[2] + 0.118 * z[3] - 0.394 * z[10] + 0.875 * z[11])
    return Truth(z, without, with_it - without, chance, 0.3)


def caron(source: Source) -> Truth:
    """Caron, Baio and Manolopoulou, Journal of Computational and Graphical Statistics 2022."""
    z = source.normal(25, 0.3)
    z[10:] = z[10:] > 0.5
    mean = 3 + 1.5 * np.sin(np.pi * z[0]) + (z[1] - 0.5) ** 2 / 2 + 1.5 * (2 - np.abs(z[2])) + 1.5 * z[3] * (z[20] + 1)
    chance = np.clip(probit(-0.5 + 0.2 * z[0] + 0.1 * z[1] + 0.4 * z[20]), 0.05, 0.95)
    return Truth(z, mean, 0.1 + np.abs(z[0] - 1) * (z[20] + 2), chance, 1.5)


def foster(source: Source, boost: float) -> Truth:
    """Foster, Taylor and Ruberg, Statistics in Medicine 2011. One corner of the people has better odds."""
    z = source.normal(15)
    log_odds = -1 + (z[0] + z[1] - z[6] + z[1] * z[6]) / 2
    return by_odds(z, log_odds, 0.1 + boost * (z[0] > 0) * (z[1] < 0), 0.5)


def setoguchi(source: Source) -> Truth:
    """Setoguchi and others, Pharmacoepidemiology and Drug Safety 2008, with a commoner outcome."""
    z = source.normal(10)
    z[[0, 2, 4, 5, 7, 8]] = source.flags(6)
    leaning = np.array([0.8, -0.25, 0.6, -0.4, -0.8, -0.5, 0.7]) @ z[:7] - 0.25 * z[1] ** 2 + 0.4 * z[0] * z[2]
    log_odds = np.array([0.3, -0.36, -0.73, -0.2, 0, 0, 0, 0.71, -0.19, 0.26]) @ z
    return by_odds(z, 1 - 2 * log_odds, 0.8, expit(leaning))


def austin(source: Source) -> Truth:
    """Statistics in Medicine 2010: weak, middling and strong causes, and one odds ratio."""
    z = source.normal(10)
    effects = np.log([1.25, 1.5, 1.75, 1.25, 1.5, 1.75, 2])
    return by_odds(z, -1 + effects @ z[3:], 0.9, expit(-0.8 + effects @ z[:7]))


def rekkas(source: Source) -> Truth:
    """Rekkas and others, BMC Medical Research Methodology 2023: a trial with one odds ratio."""
    z = np.vstack([source.normal(4), source.flags(4, 0.2)])
    return by_odds(z, 1.8 - 0.6 * z.sum(axis=0), np.log(2.5), 0.5)


def van_klaveren(source: Source) -> Truth:
    """Van Klaveren and others, Journal of Clinical Epidemiology 2019: twelve yes-or-no risks and one odds ratio."""
    z = source.flags(12, 0.2)
    return by_odds(z, 2 - np.log(np.repeat([1, 1.5, 2, 3], 3)) @ z, np.log(2.5), 0.5)


def risk_model(source: Source, confounding: float) -> Truth:
    """A plasmode after Franklin and others, Computational Statistics and Data Analysis 2014."""
    z = source.real()
    risk, other = (standard(source.rng.normal(size=len(z)) @ z) for _ in range(2))
    return by_odds(z, 1.4 * risk - 0.6, 1.0, np.clip(expit(confounding * (risk + other)), 0.05, 0.95))


def hill(source: Source, curved: bool) -> Truth:
    """Journal of Computational and Graphical Statistics 2011, surfaces A and B."""
    z, rng = source.real(), source.rng
    chance = np.clip(expit(-1 + 0.7 * standard(z[:3].sum(axis=0))), 0.05, 0.95)
    if not curved:
        return Truth(z, rng.choice(5, len(z), p=[0.5, 0.2, 0.15, 0.1, 0.05]) @ z, 4.0, chance)
    slopes = rng.choice(5, len(z), p=[0.4, 0.15, 0.15, 0.15, 0.15]) / 10
    without = np.exp(slopes @ (z + 0.5))
    return Truth(z, without, slopes @ z - without + without.mean() + 4, chance)


def hahn_dorie_murray(source: Source, size: float) -> Truth:
    """The 2017 data challenge, arXiv:1905.09515."""
    z = source.real()
    chance = np.clip(expit(1 - 1.5 * standard(z[0] + z[1] + 0.3 * z[2])), 0.03, 0.97)
    high = (z > np.median(z, axis=1, keepdims=True)).astype(float)
    return Truth(z, z[1] - np.sin(probit(chance)), size * (high[3] * high[4] + high[5] - high[6]), chance)


def knaus(source: Source, size: float) -> Truth:
    """Knaus, Lechner and Strittmatter, Econometrics Journal 2021. The benefit is a wave in the chance of treatment."""
    z = source.real()
    chance = np.clip(expit(standard(source.rng.normal(size=len(z)) @ z) * 0.8), 0.05, 0.95)
    mean = standard(source.rng.normal(size=len(z)) @ z) + standard(chance) / 2
    return Truth(z, mean, size * standard(np.sin(1.25 * np.pi * chance / chance.max())), chance)


def carvalho(source: Source) -> Truth:
    """Carvalho, Feller, Murray, Woody and Yeager, Observational Studies 2019."""
    z = source.real()
    benefit = 0.228 + 0.05 * (z[0] < 0.07) - 0.05 * (z[1] < -0.69) - 0.08 * (z[2] > 0.5)
    mean = 0.3 * z[3] + 0.1 * z[0] - 0.1 * z[1] + 0.1 * np.abs(z[4])
    return Truth(z, mean, benefit, expit(-0.7 + 0.2 * z[3]), 0.5)


def curth(source: Source) -> Truth:
    """Curth and van der Schaar, NeurIPS 2021: a dense baseline with products, and a linear benefit in a few columns."""
    z, rng = source.real(), source.rng
    pairs = rng.integers(len(z), size=(len(z) // 2, 2))
    mean = (rng.random(len(z)) < 0.6) @ z + sum(np.clip(z[a] * z[b], -4, 4) for a, b in pairs)
    return Truth(z, mean, 1 + z[rng.permutation(len(z))[: len(z) // 3]].sum(axis=0), 0.3, 2.0)


def mediated(source: Source, length: int, shape: str) -> Truth:
    """Ordered mediators, after Daniel, De Stavola, Cousens and Vansteelandt, Biometrics 2015.

    The first column is the group. Each mediator follows from it, from three confounders and from the one before.
    """
    rng, confounders = source.rng, source.normal(3)
    group = (source.uniform(1)[0] < expit(confounders[0] / 2)).astype(float)
    chain = [confounders[1]]
    for _ in range(length):
        causes = 0.8 * chain[-1] + rng.normal(0, 0.5) * group + rng.normal(0, 0.25, 3) @ confounders
        chain.append(standard(causes + 0.6 * source.normal(1)[0]))
    z = np.vstack([group, confounders, *chain[1:]])
    along, last = standard(rng.uniform(0.3, 1, length) @ z[4:]), chain[-1]
    mean, chance = along + confounders[0] + 0.4 * chain[1] ** 2, np.clip(expit(0.7 * along - group / 2), 0.05, 0.95)
    benefits = {
        "sum": 0.5 + 0.5 * along + 0.3 * group,
        "saturating": 2 * expit(1.5 * along + confounders[2] / 2),
        "peak": 1.5 * np.exp(-(along**2) / 2),
        "product": 0.5 + 0.4 * last + 0.3 * chain[1] * last,
        "by group": 0.4 + (0.3 + 0.5 * group) * along,
        "growing": 0.5 * np.exp(0.4 * (last + chain[-2])),
    }
    return Truth(z, mean, benefits[shape], chance)
