"""The options of an upload and of a fit. docs/input.md and docs/method.md say what each means."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Literal, TypedDict

Kind = Literal["binary", "categorical", "multi_valued", "numeric", "text"]
# A name, a landmark's index in the map that the fit starts from, or None to release a pin.
Pin = str | int | None


class NodeOptions(TypedDict, total=False):
    name: str
    id: Hashable
    label: str
    kinds: Mapping[str, Kind]
    nodes_header: bool
    nodes_skip_rows: int
    nodes_sheet: str
    delimiter: str
    encoding: str
    decimal: Literal["point", "comma"]
    date_order: Literal["day_first", "month_first"]
    missing: Sequence[str]


class UploadOptions(NodeOptions, total=False):
    directed: bool
    min_weight: float
    source: Hashable
    target: Hashable
    weight: str
    link_type: str
    time: str
    time_end: str
    source_columns: Sequence[str]
    target_columns: Sequence[str]
    format: str
    header: bool
    skip_rows: int
    sheet: str


class FitOptions(TypedDict, total=False):
    landmarks: int | Literal["auto"]
    max_landmarks: int
    ignore: Sequence[str]
    pin_column: str
    period: str | float
    periods: int
    links: Literal["binary", "weights", "counts"]
    types: bool
    text: Sequence[str]
    mode: str
    name_by: str
    structure: Literal["roles", "communities"]
    solver: Literal["default", "paper"]
    learn_weights: bool
    alpha: float
    alpha_x: float
    alpha_r: float
    purity: float
    seed: int


class Options(UploadOptions, FitOptions, total=False):
    pass
