import os
import subprocess
import sys

import pytest

import benefair

SURGERY = {"protected": "x", "mediators": ["w"], "decision": "d", "outcome": "y", "budget": 0.3, "bootstrap": 20}
COURSES = {
    "protected": ["sex", "town"],
    "confounders": ["age"],
    "mediators": ["schooling", "months_out"],
    "decision": "course",
    "untreated": "none",
    "options": ["short", "evening", "long"],
    "cost": [1, "fee", 3],
    "spend_per_person": 0.8,
    "maxmin": True,
    "outcome": "earnings",
    "bootstrap": 20,
}


def flags(settings):
    for key, value in settings.items():
        yield "--" + key.replace("_", "-")
        if value is not True:
            yield ",".join(map(str, value)) if isinstance(value, list) else str(value)


@pytest.fixture(scope="session")
def command():
    """Runs the compiled command if BENEFAIR_COMMAND names it, and otherwise the wheel's own."""
    program = (
        [os.environ["BENEFAIR_COMMAND"]] if "BENEFAIR_COMMAND" in os.environ else [sys.executable, "-m", "benefair"]
    )
    return lambda *words, **settings: subprocess.run([*program, *map(str, words), *flags(settings)], check=True)


def with_towns(people):
    return people.assign(town=[("north", "south", "south")[row % 3] for row in range(len(people))])


@pytest.fixture(scope="session")
def surgery():
    return benefair.simulate("surgery", 3000, seed=1)


@pytest.fixture(scope="session")
def courses():
    return with_towns(benefair.simulate("courses", 3000, seed=1))


@pytest.fixture(scope="session")
def study(surgery):
    return benefair.run(surgery, **SURGERY)


@pytest.fixture(scope="session")
def costed(courses):
    return benefair.run(courses, **COURSES)


@pytest.fixture(scope="session")
def spark():
    from pyspark.sql import SparkSession

    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    builder = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false")
    session = builder.config("spark.sql.shuffle.partitions", "3").getOrCreate()
    yield session
    session.stop()
