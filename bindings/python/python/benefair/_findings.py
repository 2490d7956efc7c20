import json
import os
from functools import cached_property
from typing import Any, Literal

from . import _native, _tables
from ._calls import Finished, perform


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

    def __repr__(self) -> str:
        return self.summary()


class Savable(Findings):
    def save(self, folder: str | os.PathLike[str], format: Literal["parquet", "csv"] = "parquet") -> None:
        """Writes the files that the command would, together or not at all. `format` is that of the decisions."""
        files, _, _, decisions, scores = self._finished
        _native.save(os.path.expanduser(folder), list(files.items()), decisions, list(scores), format, self._path)

    def table(self, name: str = "policies") -> Any:
        """A frame with a row for each estimate: policies, gaps, groups, options, curves, balance or warnings."""
        return self._table(name, self._library)

    def _table(self, name: str, library: str) -> Any:
        request = {"job": "table", "results": self._finished.files["results.json"], "name": name}
        return _tables.frame(perform(request, _tables.Table(), {}, 1, False).columns, library)


class Evaluation(Savable):
    """A saved policy, judged on other people's outcomes."""


class Explanation(Findings):
    """Why the policies decide as they do for one person."""

    def notice(self, *, html: bool = False) -> str:
        """The decision in words for the person, as text or as a page that prints on one sheet."""
        if "notice.txt" not in self._finished.files:
            raise _native.Error("the study advised no policy; name the one in use with `policy`")
        return self._finished.files["notice.html" if html else "notice.txt"]
