"""What the jobs return. Each holds only plain data, so it can be pickled."""

import html
from functools import cached_property
from typing import Any, Literal

from . import _native, _plots, _tables
from ._findings import Savable
from ._policy import Policy


class Decomposition(Savable):
    """The gap in one column, split into direct, indirect and spurious effects."""

    def table(self, name: str = "gaps") -> Any:
        """A frame with a row for each estimate: gaps or warnings."""
        return super().table(name)


class Allocation(Savable):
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

    @cached_property
    def scores(self) -> Any:
        """With `scores=True`, a frame of each row's fold, chance of treatment, outcome means and score."""
        if not self._finished.scores:
            raise _native.Error("this study kept no scores; run it with `scores=True`")
        return _tables.frame(list(self._finished.scores), self._library, self._index)

    def plot(self, kind: Literal["budget", "policies", "gaps"] = "budget", ax: Any = None) -> Any:
        """Draws the gain by budget, each policy's gain, or its gap in treatment. Returns the matplotlib axes."""
        return _plots.draw(kind, lambda name: self._table(name, "dict"), self.results, ax)

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles and the notebook's apart.
        page = _native.report(self._finished.files["results.json"]).replace("&", "&amp;").replace('"', "&quot;")
        style = "width:100%;height:48rem;border:1px solid #8884"
        frame = f'<iframe title="Report" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'
        return f"<pre>{html.escape(self._finished.summary)}</pre>{frame}"
