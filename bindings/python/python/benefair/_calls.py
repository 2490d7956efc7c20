"""A call into the compiled part: its keywords, its progress and its warnings."""

import inspect
import json
import keyword
import math
import operator
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from . import _native
from ._columns import Outgoing, word
from ._progress import Progress, showing
from ._tables import Table

Function = TypeVar("Function", bound=Callable[..., Any])


class StudyWarning(UserWarning):
    """A reason to distrust or qualify a result. Its `code` is that of `results["warnings"]`."""

    code: str = ""


class Finished(NamedTuple):
    files: dict[str, str]
    summary: str
    warnings: list[tuple[str, str]]
    columns: list[Outgoing]
    # Results that an earlier release pickled have none.
    scores: Sequence[Outgoing] = ()


def plain(value: Any) -> Any:
    """A keyword's value in the types of JSON."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if value is None or isinstance(value, str | bool | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, Mapping):
        return {word(key): plain(own) for key, own in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=str)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [plain(own) for own in value]
    return word(value)


def as_json(keywords: Mapping[str, Any]) -> str:
    return json.dumps(plain(keywords))


def warn(found: Iterable[tuple[str, str]]) -> None:
    """Raises each warning against the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    for code, message in found:
        warning = StudyWarning(f"[{code}] {message}")
        warning.code = code
        warnings.warn(warning, stacklevel=level)


def perform(
    request: Mapping[str, Any], table: Table, keywords: Mapping[str, Any], threads: int | None, progress: Progress
) -> Finished:
    threads = None if threads is None else max(operator.index(threads), 0)
    with showing(progress) as show:
        files, summary, found, columns, scores = _native.perform(
            as_json(request), as_json(keywords), table.path or table.columns, threads, show
        )
    warn(found)
    return Finished(dict(files), summary, found, columns, scores)


def as_parameter(name: str) -> str:
    """`from` is a word of Python's own, so that setting is `from_`."""
    return f"{name}_" if keyword.iskeyword(name) else name


def with_settings(job: str) -> Callable[[Function], Function]:
    """Lists a job's settings in a function's signature and help, from their one declaration."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [given for given in signature.parameters.values() if given.kind != given.VAR_KEYWORD]
        keys = [key for key in json.loads(_native.describe_keywords()) if job in key["jobs"]]
        keys = [key | {"name": as_parameter(key["name"])} for key in keys]
        keys = [key for key in keys if key["name"] not in signature.parameters]
        more = [inspect.Parameter(key["name"], inspect.Parameter.KEYWORD_ONLY, default=None) for key in keys]
        function.__signature__ = signature.replace(parameters=own + more)  # type: ignore[attr-defined]
        lines = [f"    {key['name']}: {key['help']}{choices(key['choices'])}" for key in keys]
        function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", "Settings:", *lines])
        return function

    return decorate


def choices(words: list[str]) -> str:
    return f" [one of: {', '.join(words)}]" if words else ""
