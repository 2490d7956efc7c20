# Written by scripts/write_settings.py; do not edit.

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypedDict

Value = str | float | bool


class RunSettings(TypedDict, total=False):
    protected: str | Iterable[str] | None
    x0: Value | Iterable[Value] | None
    x1: Value | Iterable[Value] | None
    reference: Value | None
    min_group: int | None
    confounders: str | Iterable[str] | None
    mediators: str | Iterable[str] | None
    categorical: str | Iterable[str] | None
    decision: str | None
    treated: Value | Iterable[Value] | None
    untreated: Value | Iterable[Value] | None
    options: Value | Iterable[Value] | None
    doses: Value | Iterable[Value] | None
    cost: Value | Iterable[Value] | None
    outcome: str | None
    time: str | None
    event: str | None
    horizon: float | None
    measure: Literal["survival", "time"] | None
    good: Value | Iterable[Value] | None
    bad: Value | Iterable[Value] | None
    lower_is_better: bool | None
    id: str | None
    weights: str | None
    cluster: str | None
    budget: float | str | None
    places: int | str | Iterable[int] | Mapping[Any, int] | None
    spend: float | str | Mapping[Any, float] | None
    spend_per_person: float | None
    remove: Literal["direct", "indirect", "total"] | None
    baseline: Value | None
    unfair_mediators: str | Iterable[str] | None
    max_gap: float | str | None
    max_spend_gap: float | None
    strict_gap: bool | None
    percentiles: bool | None
    maxmin: bool | None
    learner: Literal["auto", "paper", "s", "t", "x", "dr", "r", "linear", "forest", "constant"] | None
    propensity: float | str | Iterable[float | str] | None
    missing_outcomes: Literal["drop", "adjust"] | None
    folds: int | None
    splits: int | None
    bootstrap: int | None
    seed: int | None
    delimiter: Value | None
    decimal: Literal["point", "comma"] | None
    encoding: Value | None
    sheet: Value | None
    header_row: int | None
    missing: Value | Iterable[Value] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    keep_wild: str | Iterable[str] | None
    keep_na: str | Iterable[str] | None
    labels: Mapping[str, Any] | None
    value_labels: Mapping[str, Any] | None
    units: Mapping[str, Any] | None
    add: Value | Iterable[Value] | None
    policy: Value | None
    decide_by: str | Iterable[str] | None
    blind: bool | None
    depth: int | None
    compare: str | Iterable[str] | None
    eligible: str | None
    required: str | None
    places_by: str | None
    unit: str | None
    priority: str | Mapping[str, float] | None
    also: str | Iterable[str] | Mapping[str, float | None] | None
    gamma: float | None
    take_up: str | None
    scores: bool | None


class DecomposeSettings(TypedDict, total=False):
    protected: str | Iterable[str] | None
    x0: Value | Iterable[Value] | None
    x1: Value | Iterable[Value] | None
    reference: Value | None
    min_group: int | None
    confounders: str | Iterable[str] | None
    mediators: str | Iterable[str] | None
    categorical: str | Iterable[str] | None
    treated: Value | Iterable[Value] | None
    untreated: Value | Iterable[Value] | None
    good: Value | Iterable[Value] | None
    bad: Value | Iterable[Value] | None
    lower_is_better: bool | None
    target: str | None
    weights: str | None
    cluster: str | None
    folds: int | None
    bootstrap: int | None
    seed: int | None
    delimiter: Value | None
    decimal: Literal["point", "comma"] | None
    encoding: Value | None
    sheet: Value | None
    header_row: int | None
    missing: Value | Iterable[Value] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    keep_wild: str | Iterable[str] | None
    keep_na: str | Iterable[str] | None


class AllocateSettings(TypedDict, total=False):
    protected: str | Iterable[str] | None
    x0: Value | Iterable[Value] | None
    x1: Value | Iterable[Value] | None
    reference: Value | None
    min_group: int | None
    confounders: str | Iterable[str] | None
    mediators: str | Iterable[str] | None
    categorical: str | Iterable[str] | None
    decision: str | None
    treated: Value | Iterable[Value] | None
    untreated: Value | Iterable[Value] | None
    options: Value | Iterable[Value] | None
    cost: Value | Iterable[Value] | None
    id: str | None
    weights: str | None
    cluster: str | None
    budget: float | str | None
    places: int | str | Iterable[int] | Mapping[Any, int] | None
    spend: float | str | Mapping[Any, float] | None
    spend_per_person: float | None
    max_gap: float | str | None
    max_spend_gap: float | None
    strict_gap: bool | None
    percentiles: bool | None
    maxmin: bool | None
    folds: int | None
    seed: int | None
    delimiter: Value | None
    decimal: Literal["point", "comma"] | None
    encoding: Value | None
    sheet: Value | None
    header_row: int | None
    missing: Value | Iterable[Value] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    keep_wild: str | Iterable[str] | None
    keep_na: str | Iterable[str] | None
    add: Value | Iterable[Value] | None
    policy: Value | None
    decide_by: str | Iterable[str] | None
    blind: bool | None
    depth: int | None
    compare: str | Iterable[str] | None
    eligible: str | None
    required: str | None
    places_by: str | None
    unit: str | None
    priority: str | Mapping[str, float] | None


class ApplySettings(TypedDict, total=False):
    id: str | None
    weights: str | None
    budget: float | str | None
    places: int | str | Iterable[int] | Mapping[Any, int] | None
    spend: float | str | Mapping[Any, float] | None
    spend_per_person: float | None
    max_gap: float | str | None
    max_spend_gap: float | None
    strict_gap: bool | None
    percentiles: bool | None
    maxmin: bool | None
    seed: int | None
    delimiter: Value | None
    decimal: Literal["point", "comma"] | None
    encoding: Value | None
    sheet: Value | None
    header_row: int | None
    missing: Value | Iterable[Value] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    keep_wild: str | Iterable[str] | None
    add: Value | Iterable[Value] | None
    policy: Value | None
    eligible: str | None
    required: str | None
    places_by: str | None
    unit: str | None
    priority: str | Mapping[str, float] | None


class EvaluateSettings(TypedDict, total=False):
    confounders: str | Iterable[str] | None
    mediators: str | Iterable[str] | None
    categorical: str | Iterable[str] | None
    decision: str | None
    treated: Value | Iterable[Value] | None
    untreated: Value | Iterable[Value] | None
    options: Value | Iterable[Value] | None
    doses: Value | Iterable[Value] | None
    outcome: str | None
    time: str | None
    event: str | None
    horizon: float | None
    measure: Literal["survival", "time"] | None
    good: Value | Iterable[Value] | None
    bad: Value | Iterable[Value] | None
    lower_is_better: bool | None
    id: str | None
    weights: str | None
    cluster: str | None
    budget: float | str | None
    places: int | str | Iterable[int] | Mapping[Any, int] | None
    spend: float | str | Mapping[Any, float] | None
    spend_per_person: float | None
    max_gap: float | str | None
    max_spend_gap: float | None
    strict_gap: bool | None
    percentiles: bool | None
    maxmin: bool | None
    propensity: float | str | Iterable[float | str] | None
    missing_outcomes: Literal["drop", "adjust"] | None
    folds: int | None
    seed: int | None
    delimiter: Value | None
    decimal: Literal["point", "comma"] | None
    encoding: Value | None
    sheet: Value | None
    header_row: int | None
    missing: Value | Iterable[Value] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    keep_wild: str | Iterable[str] | None
    add: Value | Iterable[Value] | None
    policy: Value | None
    eligible: str | None
    required: str | None
    places_by: str | None
    unit: str | None
    priority: str | Mapping[str, float] | None
    also: str | Iterable[str] | Mapping[str, float | None] | None
    gamma: float | None
    take_up: str | None


class OpenSettings(TypedDict, total=False):
    decision: str | None
    treated: Value | Iterable[Value] | None
    untreated: Value | Iterable[Value] | None
    options: Value | Iterable[Value] | None
    doses: Value | Iterable[Value] | None
    outcome: str | None
    time: str | None
    event: str | None
    horizon: float | None
    measure: Literal["survival", "time"] | None
    good: Value | Iterable[Value] | None
    bad: Value | Iterable[Value] | None
    lower_is_better: bool | None
    id: str | None
    budget: float | str | None
    places: int | str | Iterable[int] | Mapping[Any, int] | None
    spend: float | str | Mapping[Any, float] | None
    spend_per_person: float | None
    max_gap: float | str | None
    max_spend_gap: float | None
    strict_gap: bool | None
    percentiles: bool | None
    seed: int | None
    delimiter: Value | None
    decimal: Literal["point", "comma"] | None
    encoding: Value | None
    sheet: Value | None
    header_row: int | None
    missing: Value | Iterable[Value] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    keep_wild: str | Iterable[str] | None
    policy: Value | None
    eligible: str | None
    required: str | None
    places_by: str | None
    unit: str | None
    priority: str | Mapping[str, float] | None
    expect: int | None
    from_: Value | None
    until: Value | None
    explore: float | str | None
    follow_up: float | None


class DecideSettings(TypedDict, total=False):
    delimiter: Value | None
    decimal: Literal["point", "comma"] | None
    encoding: Value | None
    sheet: Value | None
    header_row: int | None
    missing: Value | Iterable[Value] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    keep_wild: str | Iterable[str] | None
    arrived: str | None


class RecordSettings(TypedDict, total=False):
    delimiter: Value | None
    decimal: Literal["point", "comma"] | None
    encoding: Value | None
    sheet: Value | None
    header_row: int | None
    missing: Value | Iterable[Value] | None
