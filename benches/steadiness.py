"""How many places change hands when only the seed changes, the rows are shuffled, or 1% of them are removed."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import random_worlds
import seeds

HERE = Path(__file__).parent
RUNS = 3

CHANGES: dict[str, Callable[[pd.DataFrame, int], pd.DataFrame]] = {
    "seed": lambda cohort, run: cohort,
    "shuffled": lambda cohort, run: cohort.sample(frac=1, random_state=run),
    "1% removed": lambda cohort, run: cohort.sample(frac=0.99, random_state=run).sort_index(),
}


def study(binary: Path, cohort: pd.DataFrame, roles: str, seed: int) -> tuple[pd.Series, float]:
    """Each person's chance under `bf`, and that policy's gap."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "cohort.parquet")
        cohort.to_parquet(path, index=False)
        flags = f"{roles} --budget 30% --bootstrap 0 --seed {seed} --json --quiet".split()
        ran = subprocess.run([binary, "run", path, *flags, "--out", scratch], check=True, stdout=subprocess.PIPE)
        decisions = pd.read_parquet(Path(scratch, "decisions.parquet"))
    chances = pd.Series(decisions.bf_probability.to_numpy(), cohort.index[decisions.row])
    return chances, json.loads(ran.stdout)["policies"]["bf"]["gap"]["total"]["estimate"]


def swings(binary: Path, cohort: pd.DataFrame, roles: str, change: str) -> list[tuple[float, float]]:
    """For each changed run, the share of the places that changes hands and how far the gap moves."""
    chances, gap = study(binary, cohort, roles, 0)
    runs = (study(binary, CHANGES[change](cohort, run), roles, run * (change == "seed")) for run in range(1, RUNS + 1))
    return [((chances - own).abs().mean() / 2 / 0.3, abs(gap - own_gap)) for own, own_gap in runs]


def cases(data: Path, half: int) -> dict[str, list[tuple[pd.DataFrame, str]]]:
    real = {name: seeds.STUDIES[name] for name in ("jobcorps", "actg175")}
    found = {name: [(seeds.cohort(data / file), roles)] for name, (file, roles) in real.items()}
    # These seeds hold each kind of benefit once, in worlds of over 800 rows.
    small = [random_worlds.world(seed, data).cohort.head(800) for seed in range(12 + half, 24, 2)]
    roles = "--protected x --decision d --outcome y --confounders "
    found["6 random worlds of 800 rows"] = [(own, roles + ",".join(map(str, own.filter(regex="^z")))) for own in small]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--half", choices=["develop", "report"], default="develop")
    parser.add_argument("--changes", nargs="+", choices=list(CHANGES), default=list(CHANGES))
    parser.add_argument("--binary", type=Path, default=HERE.parent / "target/release/benefair")
    arguments = parser.parse_args()
    if "BENEFAIR_DATA" not in os.environ:
        sys.exit("set BENEFAIR_DATA to the folder of real cohorts; see docs/learners.md")
    print("| cohort | change | places that change hands, mean | most | gap of `bf` moves, mean | most |")
    print("|---|---|--:|--:|--:|--:|")
    for name, cohorts in cases(Path(os.environ["BENEFAIR_DATA"]), int(arguments.half == "report")).items():
        for change in arguments.changes:
            places, gaps = np.concatenate([swings(arguments.binary, *cohort, change) for cohort in cohorts]).T
            cells = f"{places.mean():.1%} | {places.max():.1%} | {gaps.mean():.3f} | {gaps.max():.3f}"
            print(f"| {name} | {change} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
