"""A DataFrame's columns as Arrow arrays, with the kinds that their dtypes give."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ._options import Kind

# As in the importer: so few values are classes if they repeat at all, and so many never are.
FEW_CLASSES = 20
TOO_MANY_CLASSES = 2000
_LISTS = (list, tuple, set, frozenset, np.ndarray)


def to_array(column: pd.Series) -> Any:
    """Numbers, flags, times in UTC, or strings."""
    try:
        array = pa.array(column, from_pandas=True)
        if pa.types.is_dictionary(array.type):
            array = array.cast(array.type.value_type)
    except (pa.ArrowException, OverflowError):
        return _strings(column)
    if pa.types.is_timestamp(array.type):
        return array.cast(pa.timestamp("ms"), safe=False)
    if pa.types.is_duration(array.type):
        return pa.array(pd.to_timedelta(column).dt.total_seconds(), from_pandas=True)
    if pa.types.is_decimal(array.type) or pa.types.is_float16(array.type):
        return array.cast(pa.float64())
    is_string = pa.types.is_string(array.type) or pa.types.is_large_string(array.type)
    return array if is_string or _is_quantity(array) or pa.types.is_boolean(array.type) else _strings(column)


def to_attribute(column: pd.Series) -> tuple[Any, Kind | None]:
    """The kind is None for lists of numbers, which the server judges, and for a column with no values."""
    is_categorical = isinstance(column.dtype, pd.CategoricalDtype)
    if not is_categorical and isinstance(next(iter(column.dropna()), None), _LISTS):
        return _number_lists(column) or _lists(column.tolist())
    array = to_array(column)
    filled = array.drop_null()
    is_flag = pa.types.is_boolean(array.type)
    if not is_flag and not _is_quantity(array):
        filled = filled.filter(pc.not_equal(pc.utf8_trim_whitespace(filled), ""))
    if len(filled) == 0:
        return array, None
    if is_categorical:
        return array, "categorical"
    if pa.types.is_floating(array.type) and pc.any(pc.is_inf(filled)).as_py():
        raise ValueError(f"Column {column.name!r} of `nodes` holds an infinity. Replace it with a number or with NaN.")
    if is_flag or _is_quantity(array):
        return array, "binary" if is_flag else "numeric"
    distinct = len(filled.unique())
    most_classes = max(min(len(filled) - 1, FEW_CLASSES), min(len(filled) // 2, TOO_MANY_CLASSES - 1))
    return array, "categorical" if distinct <= most_classes else "text"


def _is_quantity(array: Any) -> bool:
    tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_timestamp, pa.types.is_date)
    return any(test(array.type) for test in tests)


def _strings(column: pd.Series) -> Any:
    cells = zip(column, column.isna(), strict=True)
    return pa.array([None if is_missing else str(cell) for cell, is_missing in cells], pa.string())


def _lists(cells: list[Any]) -> tuple[Any, Kind | None]:
    lists = [[item for item in (cell if isinstance(cell, _LISTS) else [cell]) if item is not None] for cell in cells]
    lists = [[item for item in items if isinstance(item, _LISTS) or not pd.isna(item)] for items in lists]
    # A set's order changes from run to run, and the same data must give the same map.
    texts = [
        sorted(map(str, items)) if isinstance(cell, set | frozenset) else list(map(str, items))
        for cell, items in zip(cells, lists, strict=True)
    ]
    return pa.array(texts, pa.list_(pa.string())), "multi_valued" if any(texts) else None


def _number_lists(column: pd.Series) -> tuple[Any, None] | None:
    """A NaN within a list stays, so that the list keeps its length."""
    if isinstance(column.dropna().iloc[0], set | frozenset):
        return None
    try:
        lists = pa.array([cell if isinstance(cell, _LISTS) else None for cell in column], from_pandas=False)
    except (pa.ArrowException, OverflowError):
        return None
    item = lists.type.value_type
    if lists.null_count != column.isna().sum() or not (pa.types.is_floating(item) or pa.types.is_integer(item)):
        return None
    return lists.cast(pa.list_(pa.float32())) if pa.types.is_floating(item) else lists, None
