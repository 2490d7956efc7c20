"""The value and the time of a tree of depth 3, beside EconML's PolicyTree and pystreed. It needs both installed.

Each gets the same true benefits. The peers take no budget, so they get the benefits less the price at which it runs
out. Every tree's leaves are then served in order within the budget.
"""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pandas as pd
from econml.policy import PolicyTree
from pystreed import STreeDInstanceCostSensitiveClassifier

Numbers = npt.NDArray[np.float64]

ROWS, COLUMNS, BUDGET = 50_000, 20, 0.3
WORLDS: dict[str, Callable[[Numbers], Numbers]] = {
    "steps and slopes": lambda v: 0.9 * (v[0] > 0.6) + 0.4 * v[1] + 0.7 * (v[2] > 0.25) * (v[3] > 0.3) + 0.5,
    "a product": lambda v: 0.6 * (v[0] < -0.7) + 0.5 * v[1] + 0.4 * v[1] * v[2] + 0.5,
    "two questions": lambda v: 1.2 * ((v[0] > 0) != (v[1] > 0)) + 0.2 * v[2] + 0.5,
}


def share_of_the_best(tiers: pd.Series, benefits: Numbers) -> float:
    """The gain over a lottery when tiers are served in order, against that of treating the best."""
    means = pd.Series(benefits).groupby(tiers.to_numpy()).transform("mean").to_numpy()
    found, best = (np.sort(own)[-int(BUDGET * len(own)) :].mean() - benefits.mean() for own in (means, benefits))
    return float(found / best)


def ours(binary: Path, people: pd.DataFrame, benefits: Numbers) -> tuple[pd.Series, float]:
    """The time is what the command takes with a tree, less what it takes with a policy that needs no search."""
    with tempfile.TemporaryDirectory() as scratch:
        people.assign(b=benefits, x=np.arange(ROWS) % 2).to_parquet(Path(scratch, "people.parquet"))
        line = f"allocate people.parquet --protected x --confounders {','.join(people)} --benefit b --budget {BUDGET}"

        def seconds(more: str) -> float:
            start = time.perf_counter()
            subprocess.run([binary, *f"{line} --out . {more}".split()], check=True, capture_output=True, cwd=scratch)
            return time.perf_counter() - start

        without = seconds("--compare v0")
        added = seconds("--add tree") - without
        return pd.read_parquet(Path(scratch, "decisions.parquet")).tree_score, added


def econml(people: pd.DataFrame, surplus: Numbers) -> tuple[pd.Series, float]:
    start = time.perf_counter()
    tree = PolicyTree(max_depth=3, honest=False, random_state=0).fit(people, np.c_[0 * surplus, surplus])
    seconds = time.perf_counter() - start
    return pd.Series(tree.apply(people)), seconds


def pystreed(people: pd.DataFrame, surplus: Numbers) -> tuple[pd.Series, float]:
    start = time.perf_counter()
    search = STreeDInstanceCostSensitiveClassifier(max_depth=3, n_thresholds=9, time_limit=60)
    search.fit(people, np.c_[surplus.clip(0), (-surplus).clip(0)])
    seconds = time.perf_counter() - start
    answers = np.asarray(search.binarizer_.transform(people))
    leaves, waiting = np.zeros(ROWS), [(search.get_tree(), np.arange(ROWS))]
    while waiting:
        node, rows = waiting.pop()
        if node.is_leaf_node():
            leaves[rows] = leaves.max() + 1
        else:
            says_yes = answers[rows, node.feature] > 0
            waiting += [(node.left_child, rows[~says_yes]), (node.right_child, rows[says_yes])]
    return pd.Series(leaves), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=Path("target/release/benefair"))
    binary = parser.parse_args().binary.resolve()
    print("| world | search | share of the best gain over a lottery | seconds |\n|---|---|--:|--:|")
    for seed, (world, benefit_of) in enumerate(WORLDS.items()):
        values = np.random.default_rng(seed).normal(size=(COLUMNS, ROWS))
        people, benefits = pd.DataFrame(values.T).add_prefix("v"), benefit_of(values)
        surplus = benefits - np.quantile(benefits, 1 - BUDGET)
        found = {
            "Benefair": ours(binary, people, benefits),
            "EconML": econml(people, surplus),
            "pystreed": pystreed(people, surplus),
        }
        for name, (tiers, seconds) in found.items():
            print(f"| {world} | {name} | {share_of_the_best(tiers, benefits):.3f} | {seconds:.2f} |", flush=True)


if __name__ == "__main__":
    main()
