"""What the policies on fewer columns gain on new people, and whether their intervals hold."""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

Numbers = npt.NDArray[np.float64]

BUDGET, CAP, SHARE = 0.3, 0.03, 0.4
FLAGS = (
    "--protected x --confounders age,ward,lab,u1,u2,unseen --mediators sev,flag --decision d --outcome y "
    f"--decide-by age,ward,lab,u1,u2,sev,flag --budget {BUDGET} --bootstrap 0"
)
# The part of the benefit that the allowed columns give. The group and `unseen` add to it.
WORLDS: dict[str, Callable[[pd.DataFrame], pd.Series]] = {
    "steps": lambda p: 0.9 * (p.age > 67) + 0.4 * p.sev + 0.7 * p.flag * (p.lab > 0.3) + 0.4 * (p.ward == "c"),
    "slopes": lambda p: 0.3 + 0.5 * p.sev - 0.03 * (p.age - 60) + 0.5 * (p.lab > -0.4) + 0.5 * p.flag * p.sev,
    "a product": lambda p: 0.4 + 0.6 * (p.age < 52) + 0.5 * p.sev + 0.4 * p.sev * p.lab,
    "two questions": lambda p: 1.2 * ((p.age > 60) != (p.lab > 0)),
    "constant": lambda p: 0.5 + 0 * p.sev,
    "only by other columns": lambda p: 0.5 + 0.8 * (p.unseen - 0.5 * p.x),
}
VARIED = ["steps", "slopes", "a product"]


def people_of(world: str, rows: int, rng: np.random.Generator) -> pd.DataFrame:
    x = rng.random(rows) < SHARE
    people = pd.DataFrame(rng.normal(size=(rows, 5)), columns=["lab", "u1", "u2", "sev", "unseen"])
    people = people.assign(x=x.astype(int), sev=people.sev + 0.9 * x - 0.4, unseen=people.unseen + 0.5 * x)
    people = people.assign(age=rng.normal(60, 12, rows).round(), ward=rng.choice(list("abcd"), rows))
    people["flag"] = (rng.random(rows) < 0.4).astype(int)
    hidden = float(world in VARIED)
    people["chance_of_x"] = 1 / (1 + (1 - SHARE) / SHARE * np.exp(0.405 - 0.9 * (people.sev + 0.4)))
    people["benefit"] = WORLDS[world](people) + hidden * (0.3 * people.unseen + 0.2 * people.x)
    people["by_allowed"] = WORLDS[world](people) + hidden * 0.35 * people.chance_of_x
    treated = rng.random(rows) < 1 / (1 + np.exp(-0.7 * people.unseen - 0.4 * people.sev + 0.4 * people.x))
    untreated = people.unseen + 0.5 * people.x - 0.5 * people.sev + 0.3 * np.sin(2 * people.lab)
    return people.assign(d=treated.astype(int), y=untreated + treated * people.benefit + rng.normal(size=rows))


def study(binary: Path, world: str, rows: int, seed: int, flags: str) -> tuple[Any, pd.DataFrame]:
    """A study's policies, and new people with each policy's chances for them."""
    rng = np.random.default_rng([seed, list(WORLDS).index(world)])
    with tempfile.TemporaryDirectory() as scratch:
        people_of(world, rows, rng).to_parquet(Path(scratch, "cases.parquet"))
        new = people_of(world, 5 * rows, rng)
        new.to_parquet(Path(scratch, "new.parquet"))
        for line in [f"run cases.parquet {FLAGS} {flags} --out .", "apply policy.json new.parquet --out to.parquet"]:
            subprocess.run([binary, *line.split(), "--threads", "1"], check=True, capture_output=True, cwd=scratch)
        chances = pd.read_parquet(Path(scratch, "to.parquet")).filter(like="_probability")
        return json.loads(Path(scratch, "results.json").read_text())["policies"], new.join(chances)


def top(score: pd.Series, rate: float) -> pd.Series:
    return (score.rank(method="first", ascending=False) <= rate * len(score)).astype(float)


def best_within_cap(people: pd.DataFrame, rate: float) -> pd.Series:
    lean = people.chance_of_x / SHARE - (1 - people.chance_of_x) / (1 - SHARE)
    low, high = 0.0, 20.0
    for _ in range(40):
        price = (low + high) / 2
        chances = top(people.by_allowed - price * lean, rate)
        low, high = (price, high) if (chances * lean).mean() > CAP else (low, price)
    return chances


def shares(binary: Path, world: str, seed: int) -> dict[str, float]:
    flags = f"--add tree,points --max-gap {CAP}" if world in VARIED else "--add tree --depth 2"
    _, new = study(binary, world, 8_000, seed, flags)

    def share(name: str) -> float:
        """Of the gain over a lottery, against the best policy that treats as many."""
        own = new[f"{name}_probability"]
        best = best_within_cap(new, own.mean()) if name == "limited_ut" else top(new.by_allowed, own.mean())
        return float(own.cov(new.by_allowed) / best.cov(new.by_allowed))

    if world not in VARIED:
        return {"tree": share("tree")}
    rates = new.groupby("x").limited_ut_probability.mean()
    found = {name: share(name) for name in ["limited", "limited_ut", "points", "tree"]}
    return found | {"gap under limited_ut": rates[1] - rates[0]}


def held(binary: Path, world: str, seed: int, rows: int, flags: str) -> dict[str, float]:
    policies, new = study(binary, world, rows, seed, f"--add tree,points,need --compare sev --max-gap {CAP} {flags}")

    def holds(name: str) -> float:
        gain = policies[name]["gain"]
        return float(gain["low"] <= (new[f"{name}_probability"] * new.benefit).mean() <= gain["high"])

    return {name: holds(name) for name in ["limited", "limited_ut", "tree", "points", "need", "by_sev"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=["gains", "intervals"])
    parser.add_argument("--binary", type=Path, default=Path("target/release/benefair"))
    parser.add_argument("--cohorts", type=int, help="in each world: by default 5 for gains and 200 for intervals")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--rows", type=int, default=2_000, help="of a cohort, for intervals")
    parser.add_argument("--flags", default="", help="more for each study, for intervals")
    parser.add_argument("--worlds", nargs="+", choices=WORLDS, default=["steps", "constant"], help="for intervals")
    arguments = parser.parse_args()
    binary, of_gains = arguments.binary.resolve(), arguments.measure == "gains"
    seeds = range(arguments.first_seed, arguments.first_seed + (arguments.cohorts or (5 if of_gains else 200)))

    def mean(world: str) -> pd.Series:
        def one(seed: int) -> dict[str, float]:
            return (
                shares(binary, world, seed) if of_gains else held(binary, world, seed, arguments.rows, arguments.flags)
            )

        with ThreadPoolExecutor(2) as pool:
            return pd.DataFrame(pool.map(one, seeds)).mean()

    worlds = [*VARIED, "two questions"] if of_gains else arguments.worlds
    print(pd.DataFrame({world: mean(world) for world in worlds}).T.to_string(float_format="%.3f", na_rep=""))


if __name__ == "__main__":
    main()
