"""Writes the tests' cohort in the formats that only other programs write.

pip install pandas pyarrow pyreadstat xlwt odfpy
python make.py
"""

from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import xlwt

HERE = Path(__file__).parent
ROWS = range(60)
CITIES = {1: "Zürich", 2: "São Paulo", 3: "Bern"}


def cohort():
    """The values of `grid` in common.rs, with a date."""
    return pd.DataFrame(
        {
            "id": [f"{row:04}" for row in ROWS],
            "sex": ["MF"[row % 2] for row in ROWS],
            "age": [None if row % 7 == 3 else 20.0 + row for row in ROWS],
            "income": [900 + 250.25 * row for row in ROWS],
            "city": [CITIES[1 + row % 3] for row in ROWS],
            "treated": [int(row % 4 < 2) for row in ROWS],
            "score": [row / 2 - 10 for row in ROWS],
            "seen": [date(1970, 1, 1) + timedelta(100 * row) for row in ROWS],
        }
    )


def write_labelled():
    coded = cohort().assign(sex=[row % 2 for row in ROWS], city=[1 + row % 3 for row in ROWS])
    labels = {"sex": {0: "M", 1: "F"}, "city": CITIES, "treated": {0: "Waited", 1: "Operated"}}
    shared = {"column_labels": {"age": "Age at entry", "score": "Final score"}, "variable_value_labels": labels}

    # A text of several segments lies before the other columns.
    spss = coded.fillna({"age": -5.0})
    spss.insert(0, "a_long_note", ["é" * 150 + str(row % 3) + "x" * 300 for row in ROWS])
    spss["ward"] = [
        ["north wing of the old house", "south wing", "no answer"][row % 3][: 8 if row % 3 == 2 else 40] for row in ROWS
    ]
    missing = {"age": [{"lo": -9, "hi": -1}], "ward": ["no answe"]}
    for name, packing in [("cohort.sav", {"row_compress": True}), ("cohort.zsav", {"compress": True})]:
        pyreadstat.write_sav(spss, HERE / name, missing_ranges=missing, **shared, **packing)
    pyreadstat.write_sav(coded, HERE / "plain.sav", **shared)

    stata = coded.astype({"age": object}).fillna({"age": "a"})
    pyreadstat.write_dta(stata, HERE / "cohort.dta", missing_user_values={"age": ["a"]}, **shared)
    old = coded.assign(seen=pd.to_datetime(coded.seen))
    old.to_stata(HERE / "old.dta", write_index=False, version=114, value_labels=labels, convert_dates={"seen": "td"})
    pyreadstat.write_xport(cohort(), HERE / "cohort.xpt", column_labels=shared["column_labels"])


def write_workbooks():
    cohort().to_excel(HERE / "cohort.ods", index=False, engine="odf")
    book = xlwt.Workbook()
    sheet, as_date = book.add_sheet("Cases"), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for row, cells in enumerate([cohort().columns, *cohort().itertuples(index=False)]):
        for column, value in enumerate(cells):
            if not pd.isna(value):
                sheet.write(row, column, value, as_date if isinstance(value, date) else xlwt.XFStyle())
    book.save(str(HERE / "cohort.xls"))


def write_parquet():
    table = pa.Table.from_pandas(cohort())
    table = table.set_column(2, "age", table["age"].cast(pa.float32()).cast(pa.float16()))
    for at, name in [(3, "income"), (6, "score")]:
        table = table.set_column(at, name, pa.array([Decimal(f"{value:.2f}") for value in cohort()[name]]))
    table = table.set_column(7, "seen", table["seen"].cast(pa.timestamp("s")))
    pq.write_table(
        table,
        HERE / "rare.parquet",
        store_schema=False,
        use_dictionary=False,
        use_deprecated_int96_timestamps=True,
        compression={"id": "gzip", "sex": "brotli", "age": "lz4", "income": "zstd"},
        column_encoding={"income": "BYTE_STREAM_SPLIT", "score": "DELTA_BYTE_ARRAY"},
    )
    cohort().set_index(pd.RangeIndex(1000, 1120, 2, name="number")).to_parquet(HERE / "indexed.parquet")


write_labelled()
write_workbooks()
write_parquet()
