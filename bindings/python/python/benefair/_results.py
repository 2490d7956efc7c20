"""What the jobs return. Each holds only plain data, so it can be pickled."""

import html
import json
import os
from functools import cached_property
from typing import Any, Literal

from . import _native, _tables
from ._calls import Finished
from ._policy import Policy


class Findings:
    def __init__(self, finished: Finished, table: _tables.Table) -> None:
        self._finished = finished
        self._path, self._library, self._index = table.path, table.library, table.index

    @cached_property
    def results(self) -> dict[str, Any]:
        """The fields of results.json, as plain dicts and lists."""
        return dict(json.loads(self._finished.files["results.json"]))

    def summary(self) -> str:
        """What the command prints, followed by the warnings."""
        warnings = (f"warning[{code}]: {message}\n" for code, message in self._finished.warnings)
        return "\n".join([self._finished.summary, *warnings])

    def save(self, folder: str | os.PathLike[str], format: Literal["parquet", "csv"] = "parquet") -> None:
        """Writes the files that the command would, together or not at all. `format` is that of the decisions."""
        files = list(self._finished.files.items())
        _native.save(os.path.expanduser(folder), files, self._finished.columns, format, self._path)

    def __repr__(self) -> str:
        return self.summary()


class Decomposition(Findings):
    """The gap in one column, split into direct, indirect and spurious effects."""


class Allocation(Findings):
    """Policies, and what each decides for the people of a table."""

    @cached_property
    def decisions(self) -> Any:
        """A frame of the kind that came in, with a row for each person who was used. pandas keeps its index."""
        return _tables.frame(self._finished.columns, self._library, self._index)


class Study(Allocation):
    """A whole study. A notebook shows its summary and its report."""

    @property
    def policy(self) -> Policy:
        """Its policies, ready to decide for new people."""
        return Policy(self._finished.files["policy.json"])

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles and the notebook's apart.
        page = _native.report(self._finished.files["results.json"]).replace("&", "&amp;").replace('"', "&quot;")
        style = "width:100%;height:48rem;border:1px solid #8884"
        frame = f'<iframe title="Report" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'
        return f"<pre>{html.escape(self._finished.summary)}</pre>{frame}"
