"""The options of an upload and of a fit. docs/input.md and docs/method.md say what each means."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

Kind = Literal["binary", "categorical", "multi_valued", "numeric", "text", "vector"]
# A name, or None for no pin. A number is a landmark's index in the map that the fit starts from, or else a name.
Pin = str | int | None


class UploadOptions(TypedDict, total=False):
    name: str
    id: Hashable
    label: str | None
    kinds: Mapping[str, Kind]
    nodes_header: bool
    nodes_skip_rows: int
    nodes_sheet: str
    delimiter: str
    encoding: str
    decimal: Literal["point", "comma"]
    date_order: Literal["day_first", "month_first"]
    missing: Sequence[str]
    directed: bool
    min_weight: float
    source: Hashable
    target: Hashable
    two_mode: bool
    skip_incomplete: bool
    weight: str | None
    link_type: str | None
    time: str | None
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
    text: Sequence[str] | None
    mode: str | None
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


# The server guesses these columns unless it is told "none". In Python that is None, as in networkx's `weight=None`.
_GUESSED = {"label", "weight", "link_type", "time", "text", "mode"}
_COLUMNS = _GUESSED | {"time_end", "ignore", "pin_column", "name_by"}


def for_server(options: Mapping[str, Any]) -> dict[str, Any]:
    """A DataFrame's columns may be named by numbers, but the server's are named by text."""

    def spell(columns: Any) -> str | list[str]:
        is_list = isinstance(columns, Iterable) and not isinstance(columns, str)
        return [str(column) for column in columns] if is_list else str(columns)

    given = {name: "none" if value is None and name in _GUESSED else value for name, value in options.items()}
    return {name: spell(value) if name in _COLUMNS else value for name, value in given.items() if value is not None}
