"""Tables in, and tables of the same kind out."""

import importlib.util
import math
import os
from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ._columns import Incoming, Outgoing, column, library_of
from ._native import Error

TYPE_CODES = {"numbers": "d", "integers": "q"}


@dataclass
class Table:
    """A user's table: its columns or its path, and what is needed to answer in kind."""

    columns: list[Incoming] = field(default_factory=list)
    path: str | None = None
    rows: int | None = None
    # Empty if it came from none.
    library: str = ""
    index: Any = None

    def add(self, name: str, values: Any) -> str:
        """Adds a column that was given as values, and returns the name that it gets."""
        if self.rows is None:
            raise Error(f"`{name}` is given as values, so the table must be a frame; or give the name of a column")
        if len(values) != self.rows:
            raise Error(f"`{name}` has {len(values):,} values for {self.rows:,} rows; give one for each row")
        if (
            library_of(values) == "pandas"
            and self.index is not None
            and not self.index.equals(getattr(values, "index", self.index))
        ):
            raise Error(f"`{name}` has another index than the table; align the two, or pass its `.to_numpy()`")
        while any(loosely(own.name) == loosely(name) for own in self.columns):
            name = f"given_{name}"
        self.columns.append(column(name, values))
        return name


def loosely(name: str) -> str:
    """Equal for any two names that could be taken for the same column."""
    return "".join(filter(str.isalnum, name.casefold()))


def read(data: Any) -> Table:
    if isinstance(data, str | os.PathLike):
        return Table(path=os.path.abspath(os.path.expanduser(data)))
    library = library_of(data)
    if library == "pandas" and data.ndim == 2:
        named = [(str(name), values) for name, values in data.items()]
        # An index with a name serves as a column, so that it can be the id.
        levels = [(at, name) for at, name in enumerate(data.index.names) if name and name not in data.columns]
        named += [(str(name), data.index.get_level_values(at)) for at, name in levels]
        return Table([column(*pair) for pair in named], rows=len(data), library=library, index=data.index)
    if library == "polars" and hasattr(data, "collect_schema"):
        frame = data.lazy().collect()
        return Table([column(own.name, own) for own in frame.get_columns()], rows=len(frame), library=library)
    if library == "pyarrow" and hasattr(data, "schema"):
        frame = data.read_all() if hasattr(data, "read_all") else data
        columns = list(map(column, frame.schema.names, frame.columns))
        return Table(columns, rows=frame.num_rows, library=library)
    if isinstance(data, Mapping):
        lengths = {len(values) for values in data.values()}
        if len(lengths) > 1:
            raise Error(f"the columns have from {min(lengths):,} to {max(lengths):,} values; give them all one length")
        return Table(
            [column(str(name), own) for name, own in data.items()], rows=max(lengths, default=0), library="dict"
        )
    if type(data).__module__.startswith("pyspark"):
        raise TypeError("this work runs on one machine; pass a sample's `.toArrow()`, or see `benefair.spark.apply`")
    if hasattr(data, "__arrow_c_stream__") and not library:
        return Table([Incoming("", "table", data)])
    raise TypeError(
        f"a table is a pandas, polars or pyarrow frame, a dict of columns or a path, not a {type(data).__name__}"
    )


def frame(columns: list[Outgoing], library: str = "", index: Any = None) -> Any:
    """Columns as a frame of that library; by default, of the first that is installed."""
    library = library or next(filter(importlib.util.find_spec, ["pandas", "polars", "pyarrow"]), "dict")
    if library == "pandas":
        import numpy
        import pandas

        own = {
            name: cells if kind == "text" else numpy.frombuffer(cells, TYPE_CODES[kind])
            for name, kind, cells in columns
        }
        return pandas.DataFrame(own, index=None if index is None else index[own["row"]], copy=True)
    if library == "polars":
        import polars

        types = {"numbers": polars.Float64, "integers": polars.Int64, "text": polars.String}
        return polars.DataFrame(
            [polars.Series(name, as_list(kind, cells), types[kind]) for name, kind, cells in columns]
        )
    if library == "pyarrow":
        import pyarrow

        return pyarrow.table({name: as_arrow(kind, cells) for name, kind, cells in columns})
    return {name: as_list(kind, cells) for name, kind, cells in columns}


def as_list(kind: str, cells: Any) -> list[Any]:
    if kind == "text":
        return list(cells)
    return [None if math.isnan(value) else value for value in array(TYPE_CODES[kind], cells)]


def as_arrow(kind: str, cells: Any) -> Any:
    import pyarrow
    import pyarrow.compute

    if kind == "text":
        return pyarrow.array(cells, pyarrow.string())
    datatype = pyarrow.float64() if kind == "numbers" else pyarrow.int64()
    values = pyarrow.Array.from_buffers(datatype, len(cells) // 8, [None, pyarrow.py_buffer(cells)])
    return pyarrow.compute.if_else(pyarrow.compute.is_nan(values), None, values)
