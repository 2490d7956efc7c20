from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from . import _native, _tables
from ._calls import perform, with_settings
from ._columns import word
from ._findings import Evaluation, Explanation
from ._progress import Progress

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._settings import ApplySettings, EvaluateSettings


class Policy:
    """A study's policies with their models. Get one from `Study.policy` or `Policy.load`."""

    def __init__(self, text: str) -> None:
        self._text = text

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Policy:
        """Reads the policy.json that any release wrote, from the command, Python or R."""
        return cls(_native.read_policy(os.path.expanduser(path)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it, as a study's policy.json."""
        folder, name = os.path.split(os.path.expanduser(path))
        _native.save(folder, [(name, self._text)], [], [], "parquet", None)

    @with_settings("apply")
    def apply(
        self, data: Any, *, threads: int | None = None, progress: Progress = None, **settings: Unpack[ApplySettings]
    ) -> Any:
        """Decides for new people, and returns a frame of the kind that came in.

        By default each person is decided alone, by the saved thresholds. With `budget`, `places`, `spend` or
        `spend_per_person` the people are ranked afresh, and the limit is firm.
        """
        table = _tables.read(data)
        finished = perform({"job": "apply", "policy": self._text}, table, settings, threads, progress)
        return _tables.frame(finished.columns, table.library, table.index)

    @with_settings("apply")
    def explain(
        self,
        data: Any,
        *,
        person: object = None,
        row: int | None = None,
        threads: int | None = None,
        progress: Progress = None,
        **settings: Unpack[ApplySettings],
    ) -> Explanation:
        """Explains what `apply` decides for one person, given the same table and settings.

        Name them by their id, as `person`, or by their position in the table, from 0, as `row`.
        """
        table = _tables.read(data)
        request = {
            "job": "explain",
            "policy": self._text,
            "person": None if person is None else word(person),
            "row": row,
        }
        return Explanation(perform(request, table, settings, threads, progress), table)

    @with_settings("evaluate")
    def evaluate(
        self, data: Any, *, threads: int | None = None, progress: Progress = None, **settings: Unpack[EvaluateSettings]
    ) -> Evaluation:
        """Judges the policies on people who were not in the study, from what they were given and how they fared."""
        table = _tables.read(data)
        return Evaluation(perform({"job": "evaluate", "policy": self._text}, table, settings, threads, progress), table)

    def __repr__(self) -> str:
        return perform({"job": "describe", "policy": self._text}, _tables.Table(), {}, 1, False).summary
