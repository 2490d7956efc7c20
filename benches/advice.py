"""What the advice gains, and whether its intervals hold, in small trials that cannot tell who benefits most.

With --parts, whether the intervals of the two parts of the gain over today hold, where the records are confounded.
"""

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

PEOPLE = 2_000
FLAGS = (
    "--protected x --confounders z1,z2,z3 --mediators w1,w2,w3 --decision d --outcome y "
    "--bootstrap 0 --threads 1 --json --quiet"
)
BENEFITS: dict[str, Callable[[pd.DataFrame], pd.Series]] = {
    "constant": lambda people: 0.4 + 0 * people.z1,
    "linear in two columns": lambda people: 0.4 + 0.1 * people.z1 + 0.06 * people.z2,
    "a little in all six": lambda people: 0.4 + 0.05 * people.drop(columns="x").sum(axis=1),
    "a step": lambda people: 0.25 + 0.3 * (people.z3 > 0),
    "twice as steep in two columns": lambda people: 0.4 + 0.2 * people.z1 + 0.12 * people.z2,
}


def some_people(rng: np.random.Generator) -> pd.DataFrame:
    people = pd.DataFrame(rng.normal(size=(PEOPLE, 6)), columns=["z1", "z2", "z3", "w1", "w2", "w3"])
    people["x"] = rng.integers(0, 2, PEOPLE)
    people["z1"] += 0.3 * people.x
    return people


def study(binary: Path, cases: pd.DataFrame, flags: str) -> tuple[Any, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "cases.parquet")
        cases.to_parquet(path, index=False)
        command = [str(binary), "run", str(path), *FLAGS.split(), *flags.split(), "--out", scratch]
        results = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        return results, pd.read_parquet(Path(scratch, "decisions.parquet"))


def parts(binary: Path, seed: int) -> dict[str, bool]:
    """About a third are treated today. Even seeds have places for 60%, and odd ones for 15%."""
    rng = np.random.default_rng([seed, 4])
    people = some_people(rng)
    benefit, today = 1 + 0.5 * people.z1 + 0.3 * people.z2, 1 / (1 + np.exp(0.8 - 0.4 * people.z1 - 0.4 * people.w1))
    treated = rng.random(PEOPLE) < today
    outcome = 0.5 * people.z1 + 0.3 * np.sin(people.w1) + treated * benefit + rng.normal(size=PEOPLE)
    flags = f"--budget {[0.6, 0.15][seed % 2]} --policy bf --learner linear --splits 1"
    results, decisions = study(binary, people.assign(d=treated, y=outcome), flags)
    as_today = decisions.benefit.rank(ascending=False) <= treated.sum()
    changes = {"gain_from_choice": as_today - today, "gain_from_places": decisions.bf_probability - as_today}
    found = results["recommendation"]
    return {part: found[part]["low"] <= (own * benefit).mean() <= found[part]["high"] for part, own in changes.items()}


def trial(binary: Path, kind: str, seed: int) -> dict[str, float]:
    rng = np.random.default_rng([seed, list(BENEFITS).index(kind)])
    people = some_people(rng)
    benefit, treated = BENEFITS[kind](people), rng.integers(0, 2, PEOPLE)
    outcome = 0.5 * people.z1 + 0.3 * np.sin(people.w1) + treated * benefit + rng.normal(size=PEOPLE)
    results, decisions = study(binary, people.assign(d=treated, y=outcome), "--propensity 0.5 --budget 30%")
    name = results["recommendation"]["policy"]
    if name is None:
        return {"rejects": np.nan}
    chances = decisions[f"{name}_probability"]

    def holds(field: str, against: float, policy: str = name) -> bool:
        found, own = results["policies"][policy][field], decisions[f"{policy}_probability"]
        return bool(found["low"] <= ((own - against) * benefit).mean() <= found["high"])

    return {
        "rejects": results["heterogeneity"]["p_value"] < 0.05,
        "advice": ((chances - 0.3) * benefit).mean(),
        "bf": ((decisions.bf_probability - 0.3) * benefit).mean(),
        "gain": holds("gain", 0),
        "over today": holds("gain_over_current", 0.5),
        "bf's gain": holds("gain", 0, "bf"),
        "bf over today": holds("gain_over_current", 0.5, "bf"),
        "bf over a lottery": holds("gain_over_random", decisions.bf_probability.mean(), "bf"),
        "splits": results["splits"],
        "spread": chances.std(),
        "rises": chances[decisions.benefit.sort_values().index].is_monotonic_increasing,
    }


def line(kind: str, trials: pd.DataFrame) -> str:
    weak = trials[trials.rejects == 0]
    if weak.empty:
        return f"| {kind} | 0 |"
    kept = "" if kind == "constant" else f"{weak.advice.sum() / weak.bf.sum():.2f}"
    shares = [f"{100 * weak[column].mean():.1f}" for column in ("gain", "over today", "rises")]
    return f"| {kind} | {len(weak)} | {kept} | {' | '.join(shares)} | {100 * weak.spread.median():.1f} |"


def line_of_ranking(kind: str, trials: pd.DataFrame) -> str:
    columns = ("rejects", "bf's gain", "bf over today", "bf over a lottery")
    shares = " | ".join(f"{100 * trials[column].mean():.1f}" for column in columns)
    return f"| {kind} | {len(trials)} | {trials.splits.mean():.0f} | {shares} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=150, help="of a constant benefit; the others get a third each")
    parser.add_argument("--binary", type=Path, default=Path(__file__).parent.parent / "target/release/benefair")
    parser.add_argument("--parts", action="store_true")
    arguments = parser.parse_args()
    if arguments.parts:
        with ThreadPoolExecutor(2) as pool:
            held = pd.DataFrame(pool.map(lambda seed: parts(arguments.binary, seed), range(arguments.trials)))
        print(100 * held.mean())
        return
    print("| benefit | trials | share of the gain kept | gain held | gain over today held | chances rise | spread |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    each = {}
    for kind in BENEFITS:
        seeds = range(arguments.trials if kind == "constant" else arguments.trials // 3)
        with ThreadPoolExecutor(2) as pool:
            runs = [pool.submit(trial, arguments.binary, kind, seed) for seed in seeds]
        each[kind] = pd.DataFrame([run.result() for run in runs]).astype(float)
        print(line(kind, each[kind]), flush=True)
    each["all that vary"] = pd.concat(trials for kind, trials in each.items() if kind != "constant")
    print(line("all that vary", each["all that vary"]))
    print("\n| benefit | trials | splits | test rejects | `bf`: gain held | over today | over a lottery |")
    print("|---|--:|--:|--:|--:|--:|--:|", *(line_of_ranking(*own) for own in each.items()), sep="\n")


if __name__ == "__main__":
    main()
