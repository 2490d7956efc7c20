"""A policy in use: whether `evaluate` and a ledger's alarms hold, what pacing gains, and how fast the server is."""

import argparse
import http.client
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

ROLES = "--id id --protected x --confounders age,lab --mediators sev --decision d --outcome y"
QUARTER = "--from 2027-01-01 --until 2027-03-31"
LOOKS = 24


def people_of(rows: int, rng: np.random.Generator, shift: float = 0) -> pd.DataFrame:
    """The benefit has a standard deviation of 0.5, and `shift` moves it by so many. The sicker were treated more."""
    people = pd.DataFrame(rng.normal(size=(rows, 3)), columns=["age", "lab", "sev"]).assign(id=range(rows))
    people = people.assign(x=rng.integers(2, size=rows), sev=people.sev + shift)
    people["came"] = pd.Timestamp("2027-01-01") + pd.to_timedelta(np.sort(rng.random(rows)) * 89.99, "D").floor("s")
    people = people.assign(gain=0.5 + 0.5 * people.sev, y0=np.sin(people.lab) - people.sev + rng.normal(size=rows))
    people["d"] = (rng.random(rows) < 1 / (1 + np.exp(-0.5 * (people.sev - shift)))).astype(int)
    return people.assign(y=people.y0 + people.d * people.gain)


class Desk:
    """A folder of its own, beside a study's."""

    def __init__(self, binary: Path, study: Path, seed: int) -> None:
        self.binary, self.study, self.rng = binary, study, np.random.default_rng(seed)
        self.folder = Path(tempfile.mkdtemp(dir=study))

    def run(self, line: str, table: pd.DataFrame | None = None) -> Any:
        """The table is written as `in.parquet`."""
        if table is not None:
            table.to_parquet(self.folder / "in.parquet")
        words = [str(self.binary), *line.split(), "--json", "--threads", "1"]
        return json.loads(subprocess.run(words, check=True, capture_output=True, cwd=self.folder).stdout)

    def open(self, terms: str) -> None:
        (self.folder / "q.db").unlink(missing_ok=True)
        self.run(f"ledger open q.db ../policy.json --like ../cases.parquet --policy bf {terms}")

    def decide(self, people: pd.DataFrame, flags: str = "") -> pd.DataFrame:
        return pd.DataFrame(self.run(f"ledger decide q.db in.parquet {flags}", people)["decisions"])


def evaluate(desk: Desk) -> dict[str, float]:
    people = people_of(2_000, desk.rng, shift=0.3)
    policies = desk.run("evaluate ../policy.json in.parquet", people)["policies"]
    everyone = people_of(50_000, desk.rng, shift=0.3)
    desk.run("apply ../policy.json in.parquet --policy bf --out to.parquet", everyone)
    own = pd.read_parquet(desk.folder / "to.parquet").bf_probability
    truths = {"gain": own, "gain_over_current": own - everyone.d, "gain_over_random": own - own.mean()}
    return {
        f"{field} held": float(
            policies["bf"][field]["low"] <= (change * everyone.gain).mean() <= policies["bf"][field]["high"]
        )
        for field, change in truths.items()
    }


def pace(desk: Desk) -> dict[str, float]:
    """As a share of the best in hindsight, by the estimated benefits and by the true ones."""
    found = {}
    for rows, shift in [(1_000, 0), (1_500, 0), (600, 0), (1_000, 0.6), (1_000, -0.6)]:
        desk.open(f"--places 300 --expect 1000 {QUARTER}")
        people = people_of(rows, desk.rng, shift)
        decided = desk.decide(people, "--arrived came")
        assert decided.treated.sum() <= 300
        for kind, benefit in {"estimated": decided.benefit, "true": people.gain}.items():
            found[f"{rows} shifted {shift}, {kind}"] = (
                benefit[decided.treated].sum() / benefit.nlargest(300).clip(0).sum()
            )
    return found


def alarms(desk: Desk) -> dict[str, float]:
    """The benefit is as predicted, or at the very edge of a quarter of that, or has turned to harm."""
    found: dict[str, float] = {}
    for name, rows, times, looks in [
        ("working", 2_400, 1, LOOKS),
        ("edge", 2_400, 0.25, LOOKS),
        ("harmful", 4_000, -0.3, 4),
    ]:
        desk.open(f"--budget 30% --expect {rows} --explore 30%")
        people = people_of(rows, desk.rng)
        decided = desk.decide(people)
        gain, is_compared = times * decided.benefit, decided.probability.between(0.005, 0.995)
        outcomes, alarmed, missed = people[["id"]].assign(y=people.y0 + decided.treated * gain), False, False
        for end in range(rows // looks, rows + 1, rows // looks):
            desk.run("ledger record q.db in.parquet", outcomes[end - rows // looks : end])
            status = desk.run("ledger status q.db")
            alarmed |= any(warning["code"] == "stopped-working" for warning in status["warnings"])
            if own := status["average_benefit"]:
                missed |= not own["low"] <= gain[:end][is_compared[:end]].mean() <= own["high"]
        others = any(warning["code"] != "stopped-working" for warning in status["warnings"])
        found |= {
            f"{name}: alarm": float(alarmed),
            f"{name}: missed at a look": float(missed),
            f"{name}: other warning": float(others),
        }
    return found


def speed(desk: Desk) -> dict[str, float]:
    """One client, which waits for each answer."""
    desk.open("--budget 30% --expect 110000 --explore 10%")
    people, found = people_of(104_000, desk.rng)[["id", "x", "age", "lab", "sev"]], {}
    words = [str(desk.binary), "ledger", "serve", "q.db", "--port", "0"]
    with subprocess.Popen(
        words, cwd=desk.folder, env=os.environ | {"BENEFAIR_TOKEN": "t"}, stdout=subprocess.PIPE, text=True
    ) as server:
        assert server.stdout
        connection = http.client.HTTPConnection(server.stdout.readline().strip().split("//")[1])

        def seconds(method: str, route: str, bodies: list[str]) -> float:
            start = time.perf_counter()
            for body in bodies:
                connection.request(method, route, body, {"Authorization": "Bearer t"})
                response = connection.getresponse()
                assert response.read() and response.status == 200
            return time.perf_counter() - start

        try:
            for before in [0, 102_000]:
                desk.decide(people[: max(before, 1)])
                bodies = [json.dumps(person) for person in people[before : before + 2_000].to_dict("records")]
                found[f"decisions a second after {before}"] = 2_000 / seconds("POST", "/v1/decisions", bodies)
                found[f"seconds for the status after {before}"] = seconds("GET", "/v1/status", [""])
        finally:
            server.terminate()
    return found


MEASURES: dict[str, tuple[Callable[[Desk], dict[str, float]], int]] = {
    "evaluate": (evaluate, 200),
    "pace": (pace, 20),
    "alarms": (alarms, 100),
    "speed": (speed, 1),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measures", nargs="+", choices=MEASURES)
    parser.add_argument("--binary", type=Path, default=Path("target/release/benefair"))
    parser.add_argument("--cohorts", type=int)
    arguments = parser.parse_args()
    binary = arguments.binary.resolve()
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        people_of(5_000, np.random.default_rng(10**6)).to_parquet(Path(scratch, "cases.parquet"))
        line = f"run cases.parquet {ROLES} --budget 30% --out ."
        subprocess.run([binary, *line.split()], check=True, capture_output=True, cwd=scratch)
        for name in arguments.measures:
            measure, cohorts = MEASURES[name]
            desks = [Desk(binary, Path(scratch), seed) for seed in range(arguments.cohorts or cohorts)]
            print(pd.DataFrame(pool.map(measure, desks)).mean().to_string(float_format="%.3f"), flush=True)


if __name__ == "__main__":
    main()
