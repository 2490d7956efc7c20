"""One column of any library, in the form that the compiled part takes."""

import datetime
import math
import numbers
from array import array
from collections.abc import Iterable
from typing import Any, NamedTuple

LARGEST_INTEGER = 2**63 - 1

# A name, a kind, and the bytes of 64-bit "numbers" or "integers", or else a list of "text".
Outgoing = tuple[str, str, Any]


class Incoming(NamedTuple):
    name: str
    kind: str
    # The bytes of 64-bit values, or an Arrow stream. Those of "text" and a "category" are positions among the words.
    values: Any = b""
    # A byte for each row, unless none is missing.
    missing: bytes = b""
    words: tuple[str, ...] = ()


def library_of(thing: object) -> str:
    """The frame library that an object's class, or one that it extends, comes from. Nothing is imported."""
    packages = (kind.__module__.partition(".")[0] for kind in type(thing).__mro__)
    return next((package for package in packages if package in ("pandas", "polars", "pyarrow", "numpy")), "")


def column(name: str, values: Any) -> Incoming:
    match library_of(values):
        case "pandas":
            return from_pandas(name, values)
        case "polars" if str(values.dtype) != "Object":
            return Incoming(name, "arrow", values)
        case "pyarrow":
            import pyarrow

            return Incoming(name, "arrow", pyarrow.chunked_array(values))
        case "numpy" if values.ndim == 1 and values.dtype.kind == "f" and not hasattr(values, "mask"):
            return Incoming(name, "numbers", values.astype("float64").tobytes())
        case "numpy" if values.dtype.kind == "M":
            return from_objects(name, values.astype("datetime64[s]").tolist())
        case "numpy":
            return from_objects(name, values.tolist())
        case _:
            return from_objects(name, values)


def from_pandas(name: str, values: Any) -> Incoming:
    import pandas

    series = pandas.Series(values)
    kind, missing = series.dtype.kind, series.isna().to_numpy(bool).tobytes()
    if isinstance(series.dtype, pandas.PeriodDtype):
        # A timestamp in nanoseconds would overflow at an open end such as 9999-12-31.
        return Incoming(name, "moments", series.dt.asfreq("s", how="start").array.asi8.tobytes(), missing)
    if kind == "m":
        series, kind = series.dt.total_seconds() / 86_400, "f"
    if kind == "f":
        return Incoming(name, "numbers", series.to_numpy("float64", na_value=math.nan).tobytes())
    if kind == "i" or (kind == "u" and not (series > LARGEST_INTEGER).any()):
        return Incoming(name, "integers", series.to_numpy("int64", na_value=0).tobytes(), missing)
    if kind == "M":
        moments = pandas.to_datetime(series, utc=True).dt.tz_localize(None)
        return Incoming(name, "moments", moments.to_numpy("datetime64[s]").tobytes(), missing)
    is_category = isinstance(series.dtype, pandas.CategoricalDtype)
    try:
        positions, distinct = series.factorize()
    except (TypeError, NotImplementedError):
        return Incoming(name, "unreadable")
    if not is_category and series.dtype == object and all(is_number(value) for value in distinct):
        return from_objects(name, series.where(series.notna(), None).tolist())
    words = tuple(word(value) for value in distinct)
    return Incoming(name, "category" if is_category else "text", positions.astype("int64").tobytes(), words=words)


def from_objects(name: str, given: Iterable[Any]) -> Incoming:
    values = [None if is_missing(value) else value for value in given]
    present = [value for value in values if value is not None]
    if all(is_number(value) for value in present):
        if not all(isinstance(value, numbers.Integral) for value in present):
            return Incoming(name, "numbers", array("d", [math.nan if v is None else v for v in values]).tobytes())
        if all(abs(value) <= LARGEST_INTEGER for value in present):
            missing = bytes(value is None for value in values)
            return Incoming(name, "integers", array("q", [value or 0 for value in values]).tobytes(), missing)
    if any(isinstance(value, list | dict | set) for value in present):
        return Incoming(name, "unreadable")
    places: dict[str, int] = {}
    positions = [-1 if value is None else places.setdefault(word(value), len(places)) for value in values]
    return Incoming(name, "text", array("q", positions).tobytes(), words=tuple(places))


def is_missing(value: object) -> bool:
    return value is None or type(value).__name__ in ("NAType", "NaTType") or (is_number(value) and value != value)


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def word(value: object) -> str:
    """A value as a file would hold it."""
    if type(value).__name__ in ("bool", "bool_"):
        return "true" if value else "false"
    if isinstance(value, datetime.datetime):
        moment = value.astimezone(datetime.timezone.utc) if value.tzinfo else value
        return moment.strftime("%Y-%m-%d %H:%M:%S").removesuffix(" 00:00:00")
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    text = value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)
    return text.encode(errors="backslashreplace").decode()
