"""How far the seed moves the gain over a lottery, the test of a varying benefit and the advice, on real cohorts."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import pandas as pd

HERE = Path(__file__).parent
JOB_CORPS = (
    "--decision assignment --outcome earny4 "
    "--mediators educ,hsdegree,geddegree,haschild,cohabmarried,everwkd,mwearn,health"
)
ACTG = "--protected race --confounders age,gender --mediators wtkg,karnof,cd40,cd80,symptom,preanti"
# Each study's file and roles.
STUDIES = {
    "jobcorps": ("jobcorps.csv", f"--protected female --confounders age,black,hispanic,english {JOB_CORPS}"),
    "jobcorps by sex and race": ("jobcorps.csv", f"--protected female,race --confounders age,english {JOB_CORPS}"),
    "actg175": ("actg175.txt", f"{ACTG} --decision treat --outcome cd420"),
    "actg175, options and time": (
        "actg175.txt",
        f"{ACTG} --decision arms --options 1,2,3 --time days --event cens --horizon 730",
    ),
    "nhefs": (
        "nhefs.csv",
        "--protected sex --confounders age,race --decision qsmk --outcome wt82_71 "
        "--mediators education,smokeintensity,smokeyrs,exercise,active,wt71",
    ),
    "rhc": (
        "rhc.csv",
        "--protected sex --confounders age --decision swang1 --treated RHC --outcome dth30 --good No "
        "--mediators edu,income,ninsclas,cat1,ca,aps1,scoma1,meanbp1,hrt1,resp1,temp1,pafi1,paco21,ph1,wblc1,hema1,"
        "alb1,bili1,crea1,sod1,pot1,surv2md1,das2d3pc,dnr1",
    ),
    "ist": (
        "ist.csv.gz",
        "--protected SEX --confounders AGE --mediators RCONSC,RSBP,RDELAY,RATRIAL,STYPE "
        "--decision RXASP --treated Y --outcome OCCODE --good 3,4 --bad 1,2",
    ),
    "schoolrct": (
        "schoolrct.csv",
        "--protected is.female --decision treatment --outcome outcome.test.score --cluster school "
        "--confounders mother.attended.secondary.school,family.receives.cash.transfer "
        "--mediators failed.at.least.one.school.year,intention.to.save.index,financial.autonomy.index",
    ),
    "penn": (
        "penn.csv.gz",
        "--protected race --confounders female,agelt35,agegt54 --mediators dep,recall,durable,nondurable "
        "--decision tg --untreated 0 --options 1,2,3,4,5,6 --outcome inuidur1 --lower-is-better",
    ),
}


def cohort(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, sep=" " if path.suffix == ".txt" else ",", encoding="latin-1", low_memory=False)
    if path.name == "jobcorps.csv":
        races = table[["white", "black", "hispanic"]]
        table["race"] = races.idxmax(axis=1).where(races.any(axis=1), "other")
    return table


def study(binary: Path, path: Path, flags: str) -> dict[str, object]:
    start = time.perf_counter()
    command = [str(binary), "run", str(path), *flags.split(), "--json", "--quiet", "--out", str(path.parent)]
    results = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return {
        **results["policies"]["bf"]["gain_over_random"],
        "statistic": results["heterogeneity"]["statistic"],
        "action": results["recommendation"]["action"],
        "is_close": results["recommendation"].get("is_close", False),
        "splits": results.get("splits", 1),
        "seconds": time.perf_counter() - start,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"some of: {'; '.join(STUDIES)}")
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--flags", default="", help="further flags for each study")
    parser.add_argument("--binary", type=Path, default=HERE.parent / "target/release/benefair")
    arguments = parser.parse_args()
    if "BENEFAIR_DATA" not in os.environ:
        sys.exit("set BENEFAIR_DATA to the folder of real cohorts; see docs/learners.md")
    print("| study | splits | seconds | gain: deviation ÷ its error | statistic | its deviation | advice | close |")
    print("|---|--:|--:|--:|--:|--:|---|--:|")
    for name in arguments.studies or STUDIES:
        file, roles = STUDIES[name]
        with tempfile.TemporaryDirectory() as scratch:
            path, flags = Path(scratch, "cohort.parquet"), f"{roles} --bootstrap 0 {arguments.flags}"
            cohort(Path(os.environ["BENEFAIR_DATA"], file)).to_parquet(path)
            runs = pd.DataFrame(study(arguments.binary, path, f"{flags} --seed {at}") for at in range(arguments.seeds))
        advice = ", ".join(f"{action} {count}" for action, count in Counter(runs.action).items())
        error = runs.std_error.mean()
        swing = f"{runs.estimate.std() / error:.2f}" if error > 0 else "treats nobody"
        cells = f"{runs.splits.mean():.0f} | {runs.seconds.mean():.1f} | {swing} | {runs.statistic.mean():.2f}"
        print(f"| {name} | {cells} | {runs.statistic.std():.2f} | {advice} | {runs.is_close.sum()} |", flush=True)


if __name__ == "__main__":
    main()
