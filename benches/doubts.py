"""Whether the bounds of `--gamma` and the intervals of `--take-up` hold, and what their policies gain."""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

GAMMA, BUDGET, USED = 2.0, 0.25, 0.1
ROLES = "--protected x --confounders age,sev --decision d --outcome y --bootstrap 0 --threads 1"

# A study's results, and each policy's chances, from its cases and its own flags.
Study = Callable[[pd.DataFrame, str], tuple[Any, pd.DataFrame]]


def people_of(rows: int, rng: np.random.Generator) -> pd.DataFrame:
    return pd.DataFrame({"x": rng.integers(2, size=rows), "age": rng.normal(size=rows), "sev": rng.normal(size=rows)})


def holds(low: Any, high: Any, truth: float) -> float:
    return float(low["low"] <= truth <= high["high"])


def hidden(study: Study, rows: int, rng: np.random.Generator, everyone: bool) -> dict[str, float]:
    """A cause moves the odds by all of GAMMA either way. It lifts the outcome of the old, or of `everyone`.

    For everyone it all but decides the outcome, so the truth lies near the bound itself.
    """
    people = people_of(rows, rng)
    odds = np.exp(0.4 * people.sev)
    chance, least, most = (own / (1 + own) for own in (odds, odds / GAMMA, odds * GAMMA))
    cause = rng.random(rows) < (chance - least) / (most - least)
    treated = rng.random(rows) < np.where(cause, most, least)
    is_old = people.age > 0.6
    benefit = np.where(is_old, 0.1, 0.4 + 0.7 * (people.sev > 0.3))
    outcome = treated * benefit + 4 * cause * (is_old | everyone) + 0.5 * rng.normal(size=rows)
    results, decided = study(people.assign(d=treated.astype(int), y=outcome), f"--gamma {GAMMA} --budget {BUDGET}")
    oracle = np.sort(benefit)[-int(BUDGET * rows) :].sum() / rows
    worst, best = results["hidden_causes"]["average_benefit"].values()
    found = {"average held": holds(worst, best, benefit.mean())}
    for name in ["safe", "bf"]:
        own = decided[f"{name}_probability"]
        found[f"{name} / oracle"] = (own * benefit).mean() / oracle
        for field, other in {"gain": 0, "gain_over_current": treated, "gain_over_random": own.mean()}.items():
            bounds = results["policies"][name][f"{field}_bounds"]
            found[f"{name}: {field} held"] = holds(bounds["worst"], bounds["best"], ((own - other) * benefit).mean())
    return found


def offers(study: Study, rows: int, rng: np.random.Generator, pull: float, flags: str) -> dict[str, float]:
    """The offer does most for the young, who take it up, but a place does most for the old."""
    people = people_of(rows, rng)
    moved, if_taken = pull * np.where(people.age > 0, 0.25, 0.8), np.where(people.age > 0, 2.0, 1.0)
    offer, reluctance = rng.integers(2, size=rows), rng.random(rows)
    took = reluctance < 0.15 + offer * moved
    outcome = took * if_taken - 2 * reluctance + 0.3 * people.sev + 0.5 * rng.normal(size=rows)
    cases = people.assign(d=offer, took=took.astype(int), y=outcome)
    results, decided = study(cases, f"--take-up took --propensity 0.5 {flags}")
    estimate, places = results["take_up"].get("benefit_if_taken"), results["policies"]["bf"]["places_used"]
    gain, used = ((decided.bf_probability * moved * worth).mean() for worth in (if_taken, 1))
    truth = (moved * if_taken).mean() / moved.mean()
    found = {
        "withheld": float(estimate is None),
        "if taken held": holds(estimate, estimate, truth) if estimate else np.nan,
        "places used held": holds(places, places, used),
    }
    if "--spend" not in flags:
        return found
    return found | {"gain per place / best": gain / used / 2, "within a tenth": float(abs(used / USED - 1) <= 0.1)}


WORLDS: dict[str, Callable[[Study, int, np.random.Generator], dict[str, float]]] = {
    "misleading": lambda study, rows, rng: hidden(study, rows, rng, everyone=False),
    "tight": lambda study, rows, rng: hidden(study, rows, rng, everyone=True),
    "offer": lambda study, rows, rng: offers(study, rows, rng, 1.0, f"--budget {BUDGET}"),
    "weak": lambda study, rows, rng: offers(study, rows, rng, 0.05, f"--budget {BUDGET}"),
    "used": lambda study, rows, rng: offers(study, rows, rng, 1.0, f"--spend-per-person {USED}"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("worlds", nargs="+", choices=WORLDS)
    parser.add_argument("--binary", type=Path, default=Path("target/release/benefair"))
    parser.add_argument("--cohorts", type=int, default=200)
    parser.add_argument("--rows", type=int, default=2_000)
    parser.add_argument("--flags", default="", help="more for each study")
    arguments = parser.parse_args()

    def study(cases: pd.DataFrame, flags: str) -> tuple[Any, pd.DataFrame]:
        with tempfile.TemporaryDirectory() as scratch:
            cases.to_parquet(Path(scratch, "cases.parquet"))
            line = f"run cases.parquet {ROLES} {flags} {arguments.flags} --out . --json".split()
            ran = subprocess.run([arguments.binary.resolve(), *line], check=True, capture_output=True, cwd=scratch)
            return json.loads(ran.stdout), pd.read_parquet(Path(scratch, "decisions.parquet"))

    def mean(world: str) -> pd.Series:
        def one(seed: int) -> dict[str, float]:
            return WORLDS[world](study, arguments.rows, np.random.default_rng([seed, list(WORLDS).index(world)]))

        with ThreadPoolExecutor(2) as pool:
            return pd.DataFrame(pool.map(one, range(arguments.cohorts))).mean()

    print(pd.DataFrame({world: mean(world) for world in arguments.worlds}).to_string(float_format="%.3f", na_rep=""))


if __name__ == "__main__":
    main()
