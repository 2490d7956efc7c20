"""The functions that match the command's."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

from . import _tables
from ._calls import perform, with_settings
from ._native import Error
from ._progress import Progress
from ._results import Allocation, Decomposition, Study

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._settings import AllocateSettings, DecomposeSettings, RunSettings


@with_settings("run")
def run(data: Any, *, threads: int | None = None, progress: Progress = None, **settings: Unpack[RunSettings]) -> Study:
    """Runs the whole study on a table of past cases. It needs `protected`, `decision` and `outcome`.

    `threads` is one per core by default, and never changes a result. `progress` is True, False, or a function that
    takes a line of text; by default a long job shows it in a terminal or a notebook.
    """
    table = _tables.read(data)
    return Study(perform({"job": "run"}, table, settings, threads, progress), table)


@with_settings("decompose")
def decompose(
    data: Any, *, threads: int | None = None, progress: Progress = None, **settings: Unpack[DecomposeSettings]
) -> Decomposition:
    """Splits the gap in the column `target`, between `protected` groups, into direct, indirect and spurious effects."""
    table = _tables.read(data)
    return Decomposition(perform({"job": "decompose"}, table, settings, threads, progress), table)


@with_settings("allocate")
def allocate(
    data: Any,
    *,
    benefit: Any,
    counterfactual_benefit: Any = None,
    threads: int | None = None,
    progress: Progress = None,
    **settings: Unpack[AllocateSettings],
) -> Allocation:
    """Builds the policies from benefits that were estimated elsewhere.

    `benefit` is a column's name, or one value for each row, such as what EconML's `effect` returns. For several
    options it is a list of names, or a matrix with a column for each. `counterfactual_benefit` takes the same forms,
    and holds the benefits with the unfair pathway removed.
    """
    table = _tables.read(data)
    columns = {
        "benefit": benefit_columns(table, "benefit", benefit),
        "counterfactual_benefit": benefit_columns(table, "counterfactual_benefit", counterfactual_benefit),
    }
    return Allocation(perform({"job": "allocate"}, table, {**settings, **columns}, threads, progress), table)


def benefit_columns(table: _tables.Table, keyword: str, given: Any) -> Any:
    """The names of the columns, after adding any that were given as values."""
    if (
        given is None
        or isinstance(given, str)
        or (isinstance(given, list | tuple) and all(isinstance(own, str) for own in given))
    ):
        return given
    shape: tuple[int, ...] = getattr(given, "shape", ())
    if len(shape) > 2:
        raise Error(f"`{keyword}` has the shape {shape}; give a row for each person and a column for each option")
    if len(shape) < 2:
        return table.add(keyword, given)
    if hasattr(given, "columns"):
        return [table.add(str(name), given[name]) for name in given.columns]
    return [
        table.add(f"option_{at + 1}" if keyword == "benefit" else f"{keyword}_{at + 1}", given[:, at])
        for at in range(shape[1])
    ]


def simulate(
    model: str | os.PathLike[str],
    rows: int,
    *,
    seed: int = 0,
    truth: bool = False,
    do: Mapping[str, float] | None = None,
    baseline: str | None = None,
    library: Literal["pandas", "polars", "pyarrow", "dict"] | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> Any:
    """Samples people from a causal model: surgery, icu, flat, regions, courses, survey, relapse, or a model file.

    `truth` adds each person's true benefit, potential outcomes and type, with `baseline` as the group of the
    counterfactual ones. `do` sets variables for everyone. The frame is of `library`, or of the first that is installed.
    """
    if library not in (None, "pandas", "polars", "pyarrow", "dict"):
        raise Error(f"`library` must be pandas, polars, pyarrow or dict, not {library!r}")
    values = {name: float(value) for name, value in (do or {}).items()}
    request = {"job": "simulate", "model": os.fspath(model), "rows": rows, "truth": truth, "set": values}
    finished = perform(request, _tables.Table(), {"seed": seed, "baseline": baseline}, threads, progress)
    return _tables.frame(finished.columns, library or "")
