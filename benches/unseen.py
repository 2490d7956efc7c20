"""Scores Benefair against the peers on worlds whose benefit is known.

The peers are slow, so their scores are kept in peer_scores.csv, each with a digest of the cohort that it is for.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import peers
import published_worlds
import random_worlds
from peers import Array
from random_worlds import World

HERE = Path(__file__).parent
KEPT = HERE / "peer_scores.csv"
BAYESIAN = "Bayesian forest"
MOST_BAYESIAN_ROWS = 10_000
BUDGET = 0.3
# Each family, with the number of worlds in a half.
FAMILIES = {"published": (published_worlds.world, 42), "random": (random_worlds.world, 48)}


def digest(world: World) -> str:
    return f"{len(world.cohort)}x{world.cohort.shape[1]}:{world.cohort.y.mean():.6f}"


def error(found: Array, truth: Array) -> float:
    return float(np.sqrt(np.mean((found - truth) ** 2)))


def ranked(benefits: Array) -> Array:
    """Treats those who benefit most, within the budget."""
    return np.asarray((pd.Series(-benefits).rank(method="first") <= BUDGET * len(benefits)) & (benefits > 0), float)


def share_of_oracle(chances: Array, truth: Array) -> float:
    """A policy's gain over that of ranking by the true benefit. It has none where nobody benefits."""
    best = ranked(truth) @ truth
    return float(chances @ truth / best) if best > 0 else np.nan


def judge(found: Array, truth: Array) -> dict[str, float]:
    return {"error": error(found, truth), "gain": share_of_oracle(ranked(found), truth)}


def judge_intervals(low: Array, high: Array, truth: Array) -> dict[str, float]:
    """The share of people held, and the interval score: the width, plus 40 times any miss."""
    miss = np.maximum(low - truth, 0) + np.maximum(truth - high, 0)
    return {"held": float(np.mean(miss == 0)), "interval_score": float(np.mean(high - low + 40 * miss))}


def kept_scores() -> pd.DataFrame:
    return pd.read_csv(KEPT) if KEPT.exists() else pd.DataFrame(columns=["seed", "cohort", "peer"])


def score_peers(world: World) -> None:
    """Runs the peers whose scores for this world are not yet kept."""
    truth, rivals = world.cohort.true_benefit.to_numpy(), peers.installed()
    for name in [*rivals, BAYESIAN] if len(truth) <= MOST_BAYESIAN_ROWS else rivals:
        kept = kept_scores()
        if ((kept.seed == world.seed) & (kept.cohort == digest(world)) & (kept.peer == name)).any():
            continue
        start = time.perf_counter()
        if name == BAYESIAN:
            draws = peers.bayesian_forest(world.cohort)
            low, high = np.quantile(draws, [0.025, 0.975], axis=1)
            scores = judge(draws.mean(axis=1), truth) | judge_intervals(low, high, truth)
        else:
            scores = judge(peers.benefits(rivals[name], world.cohort), truth)
        print(f"seed {world.seed}, {digest(world)}, {name}: {time.perf_counter() - start:.0f} s", flush=True)
        row = pd.DataFrame([{"seed": world.seed, "cohort": digest(world), "peer": name, **scores}])
        pd.concat([kept_scores(), row]).sort_values(["seed", "peer"]).to_csv(KEPT, index=False, float_format="%.5g")


def score_benefair(binary: Path, world: World) -> dict[str, object]:
    kept = kept_scores()
    rivals = kept[(kept.seed == world.seed) & (kept.cohort == digest(world))].set_index("peer")
    if rivals.empty:
        sys.exit(f"no peer's score is kept for seed {world.seed}; run `{sys.argv[0]} peers` first")
    with tempfile.TemporaryDirectory() as scratch:
        path, covariates = Path(scratch, "cohort.parquet"), ",".join(map(str, world.cohort.filter(regex="^z")))
        world.cohort.to_parquet(path)
        roles = ["--protected", "x", "--confounders", covariates, "--decision", "d", "--outcome", "y"]
        flags = ["--budget", f"{BUDGET:.0%}", "--bootstrap", "0", "--json", "--quiet", "--out", scratch]
        ran = subprocess.run([str(binary), "run", str(path), *roles, *flags], check=True, stdout=subprocess.PIPE)
        found = pd.read_parquet(Path(scratch, "decisions.parquet"))
    truth = world.cohort.true_benefit.to_numpy()
    advised = json.loads(ran.stdout)["recommendation"].get("policy")
    chances = found[f"{advised}_probability"].to_numpy() if advised else np.zeros_like(truth)
    intervals = judge_intervals(found.benefit_low.to_numpy(), found.benefit_high.to_numpy(), truth)
    return {
        "seed": world.seed,
        "kind": world.kind,
        "rows": "{:,} to {:,}".format(*world.band),
        "outcome": world.outcome,
        "source": world.source,
        "best peer": rivals.error.idxmin(),
        "error": error(found.benefit.to_numpy(), truth) / rivals.error.min(),
        "held": intervals["held"],
        "interval score": intervals["interval_score"] / rivals.interval_score.get(BAYESIAN, np.nan),
        "advised": advised,
        "advised gain": share_of_oracle(chances, truth),
        "bf gain": share_of_oracle(found.bf_probability.to_numpy(), truth),
        "best peer's gain": rivals.gain[rivals.error.idxmin()],
        **{f"{name}'s gain": gain for name, gain in rivals.gain.items()},
    }


def report(scores: pd.DataFrame) -> None:
    """Errors and interval scores are ratios to the peers', so their means are geometric."""

    def line(name: object, part: pd.DataFrame) -> None:
        ratios = np.exp(np.log(part[["error", "interval score"]]).mean())
        cells = [len(part), f"{ratios['error']:.2f}", (part.error > 1).sum(), f"{part.held.mean():.1%}"]
        print(f"| {name} |", " | ".join(map(str, cells)), f"| {ratios['interval score']:.2f} |".replace("nan", ""))

    print(scores.loc[:, :"best peer's gain"].round(2).to_string(index=False), end="\n\n")
    print("| worlds | count | error ÷ best peer's | lost | people held | interval score ÷ Bayesian forest's |")
    print("|---|--:|--:|--:|--:|--:|")
    line("all", scores)
    for column in ("kind", "rows"):
        for name, part in scores.groupby(column, sort=False):
            line(name, part)
    print(f"\nWorlds in which under 80% of people are held: {(scores.held < 0.8).sum()}")
    gains = scores.filter(regex=" gain$").dropna(subset="advised gain")
    is_advised = scores.advised.notna()[gains.index]
    means = {f"all {len(gains)}": gains.mean(), f"{is_advised.sum()} with a policy advised": gains[is_advised].mean()}
    print("\nMean share of the oracle's gain, in the worlds where anyone benefits:")
    print(pd.DataFrame(means).round(3).to_string())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=["peers", "score"], help="run the peers, or score Benefair against them")
    parser.add_argument("--half", choices=["develop", "report"], default="develop")
    parser.add_argument("--family", choices=list(FAMILIES), default="published")
    parser.add_argument("--worlds", type=int, help="how many to take (default: the whole half)")
    parser.add_argument("--binary", type=Path, default=HERE.parent / "target/release/benefair")
    arguments = parser.parse_args()
    if "BENEFAIR_DATA" not in os.environ:
        sys.exit("set BENEFAIR_DATA to the folder of real cohorts; see docs/learners.md")
    make, count = FAMILIES[arguments.family]
    seeds = range(int(arguments.half == "report"), 2 * (arguments.worlds or count), 2)
    worlds = (make(seed, Path(os.environ["BENEFAIR_DATA"])) for seed in seeds)
    if arguments.command == "peers":
        for world in worlds:
            score_peers(world)
    else:
        report(pd.DataFrame([score_benefair(arguments.binary, world) for world in worlds]))


if __name__ == "__main__":
    main()
