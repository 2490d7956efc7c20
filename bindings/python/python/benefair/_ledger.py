from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sized
from typing import TYPE_CHECKING, Any

from . import _tables
from ._calls import Finished, perform, plain, with_settings
from ._columns import is_missing, word
from ._policy import Policy
from ._progress import Progress

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._settings import DecideSettings, OpenSettings, RecordSettings


class Ledger:
    """A policy in use. The file holds everything, so any number of programs can share it.

    Make one with `Ledger.open`, and come back to it with `Ledger(path)`.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.path.abspath(os.path.expanduser(path))
        self.opening: dict[str, Any] | None = None
        self._ask({"task": "connect"})

    @classmethod
    @with_settings("open")
    def open(
        cls, path: str | os.PathLike[str], saved: Policy, /, *, like: Any, **settings: Unpack[OpenSettings]
    ) -> Ledger:
        """Makes a new file for a saved policy. `like` is a table of people like those expected.

        It needs a limit and `expect`. A period is `from_` and `until`. The ledger's `opening` says what exploring will
        cost and tell.
        """
        if not isinstance(saved, Policy):
            raise TypeError("give the ledger a study's `.policy`, or one from `Policy.load`")
        asked = {"task": "open", "policy": saved._text}
        request = {"job": "ledger", "path": os.path.abspath(os.path.expanduser(path)), "asked": asked}
        keywords = {"from" if name == "from_" else name: value for name, value in settings.items()}
        finished = perform(request, _tables.read(like), keywords, None, False)
        ledger = cls(path)
        ledger.opening = results_of(finished)
        return ledger

    @with_settings("decide")
    def decide(
        self, people: Any, *, confirm: bool = False, progress: Progress = None, **settings: Unpack[DecideSettings]
    ) -> Any:
        """Decides for one person, given as a dict of values, or for a table. It answers in kind.

        One person can have a time under "arrived". An implausible value of theirs is an error unless you `confirm`.
        """
        if is_one(people):
            refuse_settings(settings)
            return results_of(self._ask({"task": "decide_one", "person": cells(people), "confirm": confirm}))
        if confirm:
            raise TypeError("`confirm` is for one person; for a table, list columns in `keep_wild`")
        table = _tables.read(people)
        return _tables.frame(self._ask({"task": "decide"}, table, settings, progress).columns, table.library)

    @with_settings("record")
    def record(self, records: Any, **settings: Unpack[RecordSettings]) -> dict[str, Any]:
        """Records what was given, outcomes or both, beside the id: for one person as a dict, or from a table."""
        if is_one(records):
            refuse_settings(settings)
            return results_of(self._ask({"task": "record_one", "person": cells(records)}))
        return results_of(self._ask({"task": "record"}, _tables.read(records), settings))

    def find(self, id: object) -> dict[str, Any]:
        """An earlier decision, with its explanation and its records."""
        return results_of(self._ask({"task": "find", "id": word(id)}))

    def status(self) -> dict[str, Any]:
        """The places left, and whether the policy still works."""
        return results_of(self._ask({"task": "status"}))

    def export(self, path: str | os.PathLike[str]) -> dict[str, Any]:
        """Writes the cases, with a study file beside them. Gives its settings, for `benefair.run(path, **settings)`."""
        settings = results_of(self._ask({"task": "export", "out": os.path.expanduser(path)}))
        return {key.replace("-", "_"): value for key, value in settings.items() if value is not False and value != []}

    def _ask(
        self,
        asked: Mapping[str, Any],
        table: _tables.Table | None = None,
        settings: Mapping[str, Any] | None = None,
        progress: Progress = False,
    ) -> Finished:
        request = {"job": "ledger", "path": self.path, "asked": asked}
        return perform(request, table or _tables.Table(), settings or {}, None, progress)

    def __repr__(self) -> str:
        return f"benefair.Ledger({self.path!r})"


def results_of(finished: Finished) -> dict[str, Any]:
    return dict(json.loads(finished.files["results.json"]))


def is_one(data: Any) -> bool:
    """Whether it is a dict of single values, or a row of a pandas frame."""
    if not (isinstance(data, Mapping) or getattr(data, "ndim", None) == 1) or not hasattr(data, "items"):
        return False
    return all(isinstance(value, str) or not isinstance(value, Sized) for _, value in data.items())


def cells(person: Any) -> dict[str, Any]:
    return {str(name): None if is_missing(value) else plain(value) for name, value in person.items()}


def refuse_settings(settings: Mapping[str, Any]) -> None:
    if settings:
        raise TypeError(f"`{next(iter(settings))}` is for reading a table, and not one person")
