"""Compares Benefair with the installed Python peers, on the same cohorts in one run.

A cohort is a Parquet file with a 0/1 decision d, an outcome y, a 0/1 protected column and,
for accuracy, true_benefit. Every other column not named true_* is a covariate.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import peers

HERE = Path(__file__).parent
WORLDS = {"surgery": 5_000, "icu": 20_000, "flat": 5_000}
WORLDS |= {str(path): 5_000 for path in sorted((HERE / "worlds").glob("*.toml"))}
SEEDS = (1, 2, 3)


class Benefair:
    """The built binary, working in a scratch folder."""

    def __init__(self, binary: Path, scratch: Path) -> None:
        self.binary = binary
        self.scratch = scratch

    def call(self, *arguments: object) -> tuple[float, float]:
        """Runs a command, and returns its seconds and its peak memory in MB."""
        # A child's peak starts at its parent's size, so a small launcher stands between.
        launcher = (
            "import resource, subprocess, sys, time; start = time.perf_counter();"
            "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
            "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
        )
        command = [sys.executable, "-S", "-c", launcher, str(self.binary), *map(str, arguments), "--quiet"]
        seconds, peak = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split()
        return float(seconds), float(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6

    def simulate(self, model: str, rows: int, seed: int, *flags: str) -> Path:
        path = self.scratch / f"{Path(model).stem}-{rows}-{seed}.parquet"
        self.call("simulate", model, "--rows", rows, "--seed", seed, "--out", path, *flags)
        return path

    def study(self, path: Path, *flags: str) -> tuple[float, float]:
        return self.call("run", path, "--decision", "d", "--outcome", "y", "--out", self.scratch, *flags)

    def benefits(self, path: Path, protected: str, learner: str) -> peers.Array:
        names = [name for name in pd.read_parquet(path).filter(regex="^(?!true_)") if name not in (protected, "d", "y")]
        roles = ["--protected", protected, "--confounders", ",".join(map(str, names))]
        self.study(path, *roles, "--learner", learner, "--bootstrap", "0")
        return np.asarray(pd.read_parquet(self.scratch / "decisions.parquet").benefit)


def errors(benefair: Benefair, path: Path, protected: str) -> dict[str, float]:
    cohort = pd.read_parquet(path)
    estimates = {f"`{learner}`": benefair.benefits(path, protected, learner) for learner in ("auto", "forest")}
    estimates |= {name: peers.benefits(peer, cohort) for name, peer in peers.installed().items()}
    return {name: float(np.sqrt(np.mean((found - cohort.true_benefit) ** 2))) for name, found in estimates.items()}


def accuracy(benefair: Benefair, folders: list[Path], protected: str) -> None:
    """Prints each estimator's root mean squared error, averaged over each case's cohorts."""
    cases = {folder.name: sorted(folder.glob("*.parquet")) for folder in folders} or {
        Path(model).stem: [benefair.simulate(model, rows, seed, "--truth") for seed in SEEDS]
        for model, rows in WORLDS.items()
    }
    rivals = list(peers.installed())
    print("| case | rows | `auto` | `forest` |", " | ".join(rivals), "| `auto` ÷ best peer |")
    print("|---" + "|--:" * (len(rivals) + 4) + "|")
    ratios = []
    for case, paths in cases.items():
        if not paths:
            sys.exit(f"{case} holds no .parquet file")
        means = pd.DataFrame([errors(benefair, path, protected) for path in paths]).mean()
        ratios.append(means["`auto`"] / means[rivals].min())
        cells = " | ".join(f"{error:#.3g}" for error in means)
        print(f"| {case} | {len(pd.read_parquet(paths[0])):,} | {cells} | {ratios[-1]:.2f} |", flush=True)
    print(f"\nGeometric mean of the ratios: {np.exp(np.mean(np.log(ratios))):.2f}")


def forest_seconds(path: Path) -> float:
    cohort = pd.read_parquet(path)
    peers.load("econml.dml")
    start = time.perf_counter()
    peers.benefits(peers.installed()["EconML forest"], cohort)
    return time.perf_counter() - start


def wide(benefair: Benefair, rows: int, columns: int) -> tuple[Path, list[str]]:
    """A cohort and its roles. Three of the many columns confound a treatment that does nothing."""
    rng = np.random.default_rng(0)
    cohort = pd.DataFrame(rng.normal(size=(rows, columns + 2)).round(2)).add_prefix("c")
    names, cause = ",".join(cohort.columns), cohort.iloc[:, :3].sum(axis=1) / 1.7
    treated = (rng.logistic(size=rows) < cause).astype(int)
    path = benefair.scratch / f"wide-{rows}-{columns}.parquet"
    cohort.assign(x=rng.integers(2, size=rows), d=treated, y=cause + rng.normal(size=rows)).to_parquet(path)
    return path, ["--protected", "x", "--confounders", names]


def speed(benefair: Benefair, large: bool) -> None:
    """Times the whole default study. The two that are set beside a causal forest take the least of three runs."""

    def show(work: str, seconds: float, peak: float, against: str = "") -> None:
        print(f"| {work} | {seconds:.1f} | {peak:,.0f} | {against} |", flush=True)

    def beside_forest(work: str, path: Path, roles: list[str]) -> float:
        forest, (seconds, peak) = forest_seconds(path), min(benefair.study(path, *roles) for _ in range(3))
        show(work, seconds, peak, f"{seconds / forest:.2f} of one causal forest's {forest:.1f} s")
        return seconds

    print(f"On {os.cpu_count()} cores:\n\n| work | seconds | peak MB | that is |\n|---|--:|--:|---|")
    beside_forest("3,000 rows by 100 covariates", *wide(benefair, 3_000, 100))
    tables = [wide(benefair, 600, columns) for columns in (100, 1_000)]
    narrow, broad = (benefair.study(path, *roles) for path, roles in tables)
    show("600 rows by 100", *narrow)
    show("600 rows by 1,000", *broad, f"{broad[0] / narrow[0]:.1f} times the line above")

    roles = ["--protected", "x", "--confounders", "age", "--mediators", "sepsis,organ_score,breathing_rate,saturation"]
    usual = beside_forest("`icu`, 50,827 rows", benefair.simulate("icu", 50_827, 1), roles)
    for rows in [508_270, 5_000_000][: 2 if large else 1]:
        seconds, peak = benefair.study(benefair.simulate("icu", rows, 1), *roles)
        show(f"`icu`, {rows:,} rows", seconds, peak, f"{seconds / usual:.1f} times 50,827 rows")
    if large:
        people, policy = benefair.simulate("icu", 10_000_000, 2), benefair.scratch / "policy.json"
        show("`apply`, 10 million", *benefair.call("apply", policy, people, "--out", benefair.scratch / "to.parquet"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=HERE.parent / "target/release/benefair")
    commands = parser.add_subparsers(dest="command", required=True)
    scores = commands.add_parser("accuracy", help="the error of each estimate of the benefit")
    scores.add_argument("folders", nargs="*", type=Path, help="one folder of cohorts per case (default: our worlds)")
    scores.add_argument("--protected", default="x")
    times = commands.add_parser("speed", help="time and peak memory")
    times.add_argument("--large", action="store_true", help="also study 5 million rows and apply to 10 million")
    arguments = parser.parse_args()

    if not arguments.binary.exists():
        sys.exit(f"{arguments.binary} does not exist; run `cargo build --release`, or give --binary")
    if not peers.installed() or (arguments.command == "speed" and "EconML forest" not in peers.installed()):
        sys.exit("the peers are not installed; run `pip install econml lightgbm xgboost-cpu`")
    with tempfile.TemporaryDirectory() as scratch:
        benefair = Benefair(arguments.binary, Path(scratch))
        if arguments.command == "accuracy":
            accuracy(benefair, arguments.folders, arguments.protected)
        else:
            speed(benefair, arguments.large)


if __name__ == "__main__":
    main()
