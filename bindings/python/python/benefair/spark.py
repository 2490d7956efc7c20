"""Decides for a Spark DataFrame of any size. Benefair must be installed on every worker."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, cast

from . import _native, _tables
from ._calls import as_json, warn, with_settings
from ._policy import Policy

if TYPE_CHECKING:
    from pyspark.sql import DataFrame
    from typing_extensions import Unpack

    from ._settings import ApplySettings

__all__ = ["apply"]

LOT = "_benefair_lot"
BLOBS = "blob binary"
RESERVED = ("benefit", "counterfactual_benefit", "bf_probability", "bf", "cf_probability", "cf", "ut_probability", "ut")


@with_settings("apply")
def apply(
    saved: Policy | str | os.PathLike[str] | None = None,
    /,
    frame: DataFrame | None = None,
    **settings: Unpack[ApplySettings],
) -> DataFrame:
    """Returns the frame with each person's decisions as further columns, which are null for a row with no group.

    The settings are those of `Policy.apply`, and a limit holds over the whole frame. The frame is read once now, and
    again whenever the result is, so it must give the same rows each time. No row goes to the driver. Everyone's
    scores do for whole units, and for a fresh ranking with sites, required people, several limits or `limited_ut`.

    Unless the saved policy comes first, the keyword `policy` is taken for it, and not for the setting of that name.
    """
    from pyspark.sql import types

    if saved is None:
        saved = cast(Any, settings.pop("policy", None))
    if saved is None or frame is None:
        raise TypeError("apply() needs a saved policy and a frame")
    work = Work((saved if isinstance(saved, Policy) else Policy.load(saved))._text, as_json(settings))
    named = work.start().id()
    keyed = frame
    if settings.get("id") is None and (named is None or not like(frame, [named])):
        keyed, work = with_lots(frame), replace(work, keywords=as_json({**settings, "id": LOT}))
    driver = work.start()
    warn(settle(work, driver, only(keyed, [*driver.columns(), driver.id() or LOT])))

    kinds = {"numbers": types.DoubleType(), "integers": types.LongType(), "text": types.StringType()}
    added = [types.StructField(free(name, frame), kinds[kind]) for name, kind, _ in driver.decide(None)[1:]]
    work = replace(work, stage=driver.stage(), names=tuple(field.name for field in added))
    return mapped(keyed, work.decide, types.StructType([*frame.schema, *added]))


def mapped(frame: DataFrame, work: Callable[[Iterator[Any]], Iterator[Any]], schema: Any) -> DataFrame:
    """`mapInArrow` takes a dot in a name for a field of a struct, so the columns pass through it by number."""
    names = frame.columns

    def by_name(batches: Iterable[Any]) -> Iterator[Any]:
        return work(type(batch).from_arrays(batch.columns, names) for batch in batches)

    return frame.toDF(*(f"_{at}" for at in range(len(names)))).mapInArrow(by_name, schema)


def free(name: str, frame: DataFrame) -> str:
    """A decision's column makes way for one of the frame's, but for those that programs find by name."""
    taken = {own.lower() for own in frame.columns}
    if name in taken and name in RESERVED:
        raise _native.Error(f'the frame has a column "{name}", like one of the decisions; rename or drop it')
    while name.lower() in taken:
        name += "_"
    return name


def quoted(name: str) -> str:
    return "`{}`".format(name.replace("`", "``"))


def like(frame: DataFrame, names: list[str]) -> list[str]:
    return [own for own in frame.columns if _tables.loosely(own) in map(_tables.loosely, names)]


def only(frame: DataFrame, names: list[str]) -> DataFrame:
    """If a column is absent all are kept, so that the error can suggest one."""
    return frame.select(*map(quoted, like(frame, names))) if all(like(frame, [name]) for name in names) else frame


def with_lots(frame: DataFrame) -> DataFrame:
    """Keys each row's lot on its contents. Identical rows are numbered, in an order that cannot matter."""
    from pyspark.sql import Window, functions

    hashed = frame.withColumn(LOT, functions.xxhash64(functions.to_json(functions.struct(*map(quoted, frame.columns)))))
    repeat = functions.row_number().over(Window.partitionBy(LOT).orderBy(LOT))
    return hashed.withColumn(LOT, functions.xxhash64(LOT, repeat))


def settle(work: Work, driver: _native.Apart, frame: DataFrame) -> list[tuple[str, str]]:
    """Scores everyone once, and questions the scores until the driver can decide. Returns the warnings."""
    from pyspark import StorageLevel

    parts = mapped(frame, work.score, BLOBS).persist(StorageLevel.DISK_ONLY)
    try:
        while True:
            answers = parts.mapInArrow(replace(work, stage=driver.stage()).answer, BLOBS)
            for (total,) in answers.repartition(1).mapInArrow(work.add_up, BLOBS).collect():
                driver.hear_answer(bytes(total))
            if (warnings := driver.advance()) is not None:
                return warnings
    finally:
        parts.unpersist()


@dataclass(frozen=True)
class Work:
    """What is sent to the workers. Each method turns one partition's Arrow batches into others."""

    policy: str
    keywords: str
    stage: str | None = None
    names: tuple[str, ...] = ()

    def start(self) -> _native.Apart:
        return _native.Apart(self.policy, self.keywords, self.stage)

    def score(self, batches: Iterator[Any]) -> Iterator[Any]:
        worker = self.start()
        return (as_blob(worker.score(_tables.read(batch).columns)) for batch in batches if batch.num_rows)

    def answer(self, batches: Iterator[Any]) -> Iterator[Any]:
        worker = self.start()
        for part in blobs(batches):
            worker.hear_part(part)
        yield as_blob(worker.heard())

    def add_up(self, batches: Iterator[Any]) -> Iterator[Any]:
        worker = self.start()
        for answer in blobs(batches):
            worker.hear_answer(answer)
        yield as_blob(worker.heard())

    def decide(self, batches: Iterator[Any]) -> Iterator[Any]:
        import pyarrow
        import pyarrow.compute

        worker = self.start()
        for batch in filter(len, batches):
            decided = {name: _tables.as_arrow(*own) for name, *own in worker.decide(_tables.read(batch).columns)}
            places = pyarrow.compute.index_in(pyarrow.array(range(len(batch))), value_set=decided.pop("row"))
            own = batch.drop_columns([LOT]) if worker.id() == LOT else batch
            columns = [*own.columns, *(values.take(places) for values in decided.values())]
            yield pyarrow.RecordBatch.from_arrays(columns, [*own.schema.names, *(self.names or decided)])


def as_blob(data: bytes) -> Any:
    import pyarrow

    return pyarrow.record_batch({"blob": pyarrow.array([data], pyarrow.binary())})


def blobs(batches: Iterator[Any]) -> Iterator[bytes]:
    return (blob.as_py() for batch in batches for blob in batch.column(0))
