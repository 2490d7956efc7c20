"""Frames keep their meaning."""

import datetime
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import SURGERY

import benefair

QUICK = {**SURGERY, "learner": "linear", "splits": 1, "bootstrap": 0}


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.table, lambda frame: frame.to_dict("list")])
def test_each_library_gets_the_same_answer_in_its_own_kind(surgery, study, convert):
    given = convert(surgery)
    found = benefair.run(given, **SURGERY)
    assert found.results == study.results
    assert type(found.decisions) is type(given)
    assert np.array_equal(np.asarray(found.decisions["benefit"]), study.decisions.benefit)


def test_pandas_keeps_its_index_when_rows_are_left_out(surgery):
    cases = surgery.set_axis([f"p{row}" for row in range(len(surgery))][::-1])
    cases.loc["p7", "y"] = np.nan
    assert list(benefair.run(cases, **QUICK).decisions.index) == list(cases.index.drop("p7"))


def test_a_named_index_can_be_the_id(surgery):
    cases = surgery.set_axis(pd.Index(np.arange(len(surgery)) + 1000, name="patient"))
    decided = benefair.run(cases, id="patient", **QUICK).decisions
    assert [int(own) for own in decided["patient"]] == list(cases.index)


def forms_of(values):
    with_gaps = [None if row % 50 == 0 else value for row, value in enumerate(values)]
    return pd.Series(with_gaps, dtype=object)


ROWS = np.arange(3000)
DAYS = forms_of([datetime.date(2020, 1, 1) + datetime.timedelta(int(row * 7 % 900)) for row in ROWS])


@pytest.mark.parametrize(
    ("column", "as_text", "categorical"),
    [
        (forms_of(ROWS % 17).astype("Int64"), None, None),
        (forms_of(ROWS % 17 / 4).astype("Float64"), None, None),
        (forms_of(ROWS % 3 == 0).astype("boolean"), None, None),
        (forms_of(ROWS % 17).astype("int32[pyarrow]"), None, None),
        (forms_of(ROWS % 5).astype("Int64").astype("category"), None, "z"),
        (forms_of([(1, "1.5", 2.5)[row % 3] for row in ROWS]), None, None),
        (DAYS, None, None),
        (pd.to_datetime(DAYS).dt.to_period("D"), DAYS, None),
        (pd.to_datetime(DAYS), DAYS, None),
        (pd.to_datetime(DAYS).dt.tz_localize("UTC"), DAYS, None),
    ],
)
def test_a_column_means_what_it_would_in_a_file(surgery, tmp_path, column, as_text, categorical):
    surgery.assign(z=column if as_text is None else as_text).to_csv(tmp_path / "cases.csv", index=False)
    from_file = benefair.run(tmp_path / "cases.csv", confounders="z", categorical=categorical, **QUICK)
    from_frame = benefair.run(surgery.assign(z=column), confounders="z", **QUICK)
    assert from_frame.results["average_benefit"] == from_file.results["average_benefit"]
    assert np.array_equal(from_frame.decisions.benefit, from_file.decisions.benefit)


def test_an_unused_column_never_stops_a_study(surgery, study):
    cases = surgery.assign(notes=[[row] for row in range(len(surgery))], until=pd.Period("9999-12-31", "D"))
    assert benefair.run(cases, **SURGERY).results["policies"] == study.results["policies"]
    with pytest.raises(benefair.Error, match="notes"):
        benefair.run(cases, confounders="notes", **SURGERY)


def test_no_frame_library_is_needed():
    program = """
import sys
sys.modules.update(dict.fromkeys(["numpy", "pandas", "polars", "pyarrow"]))
import benefair
cases = benefair.simulate("surgery", 500)
print(len(benefair.run(cases, protected="x", mediators="w", decision="d", outcome="y").decisions["bf"]))
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "500\n"
