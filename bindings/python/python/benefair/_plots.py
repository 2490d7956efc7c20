"""Figures of a study's tables, on matplotlib axes."""

from collections.abc import Callable
from itertools import cycle
from typing import Any

from ._native import Error

Row = dict[str, Any]

GAIN = "Gain per person over treating nobody"


def draw(kind: str, table: Callable[[str], dict[str, list[Any]]], results: dict[str, Any], ax: Any) -> Any:
    def rows(name: str, **wanted: str) -> list[Row]:
        columns = table(name)
        every = (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))
        return [row for row in every if wanted.items() <= row.items()]

    if kind == "budget":
        return by_budget(rows("curves", by="budget"), results["budget"], ax)
    if kind == "policies":
        gains = rows("policies", quantity="gain")
        return intervals(gains, [row["policy"] for row in gains], GAIN, ax)
    if kind == "gaps":
        gaps = rows("gaps", quantity="rate", effect="total")
        names = [f"{row['of']}: {row['group']}" for row in gaps]
        return intervals(gaps, names, f"Share treated, less that of {results['reference']}", ax)
    raise Error(f"`kind` must be budget, policies or gaps, not {kind!r}")


def axes(given: Any) -> Any:
    if given is not None:
        return given
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plots need matplotlib; install it, or Benefair's extra `plots`") from error
    return pyplot.subplots(layout="constrained")[1]


def as_text(name: str) -> str:
    """matplotlib takes what lies between dollar signs for mathematics."""
    return name.replace("$", r"\$")


def by_budget(points: list[Row], budget: dict[str, Any], ax: Any) -> Any:
    if not points:
        raise Error("this study has no curves, since `bootstrap` was 0; run it with the bootstrap")
    ax = axes(ax)
    for policy, dashes in zip(dict.fromkeys(row["policy"] for row in points), cycle(["-", "--", ":", "-."])):
        own = [row for row in points if row["policy"] == policy]
        at, gain, low, high = ([row[name] for row in own] for name in ("at", "estimate", "low", "high"))
        (line,) = ax.plot(at, gain, dashes, label=as_text(policy))
        ax.fill_between(at, low, high, color=line.get_color(), alpha=0.12, linewidth=0)
    ax.axvline(budget.get("spend_per_person", budget["share"]), color="grey", linewidth=0.8, label="the study's budget")
    ax.set(xlabel="Spending per person" if "spend_per_person" in budget else "Share who may be treated", ylabel=GAIN)
    ax.legend(frameon=False)
    return ax


def intervals(rows: list[Row], names: list[str], label: str, ax: Any) -> Any:
    ax, places = axes(ax), range(0, -len(rows), -1)
    ax.axvline(0, color="grey", linewidth=0.8)
    ax.hlines(places, [row["low"] for row in rows], [row["high"] for row in rows])
    ax.plot([row["estimate"] for row in rows], places, "o")
    ax.set_yticks(places, list(map(as_text, names)))
    ax.set_xlabel(as_text(label))
    return ax
