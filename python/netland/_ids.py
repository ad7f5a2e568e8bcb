"""Ids are text on the server. This spells the caller's ids, and gives them back as they were.

Where all ids are plain strings, they are sent as they are. Otherwise each is sent as its `repr`, but for the strings
that cannot be taken for one, and the heading of the ids says so. The server keeps that heading, so a later run can
read the ids too.
"""

import ast
import contextlib
import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ._client import Json

HEADING_MARK = " (Python)"
# The importer trims the space around a cell, and takes an empty one for no id.
_IS_PLAIN = r"^[^\pZ\pC](?:[^\p{Cc}]*[^\pZ\pC])?$"
_MAY_BE_LITERAL = re.compile(r"""[-\d('"]|b['"]|(?:True|False|None)$""")


def plain_strings(ids: Any) -> Any:
    """The ids as an Arrow array, or None unless the server would keep each as it is."""
    if pd.api.types.infer_dtype(ids, skipna=False) != "string":
        return None
    texts = pa.array(ids, pa.large_string())
    return texts if pc.all(pc.match_substring_regex(texts, _IS_PLAIN)).as_py() else None


def to_index(ids: Sequence[Hashable]) -> Any:
    """Left to itself, pandas would make floats of a mix of numbers, and levels of tuples."""
    dtype: Any = object if len(set(map(type, ids))) > 1 else None
    return pd.Index(ids, dtype=dtype, tupleize_cols=False)


def _builtin(value: Any) -> Any:
    """One form for ids that are equal, such as 3, 3.0 and NumPy's 3."""
    if isinstance(value, np.number | np.bool_ | np.str_):
        value = value.item()
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, frozenset):
        return _SortedSet(value)
    return tuple(map(_builtin, value)) if isinstance(value, tuple) else value


class _SortedSet(frozenset[Any]):
    def __repr__(self) -> str:
        return "{" + ", ".join(sorted(repr(_builtin(item)) for item in self)) + "}"


def _parse(text: str) -> Any:
    """The value whose `repr` this is, or else the text."""
    if _MAY_BE_LITERAL.match(text):
        with contextlib.suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            value = ast.literal_eval(text)
            hash(value)
            if repr(value) == text:
                return value
    return text


class Ids:
    def __init__(self, are_literals: bool = False) -> None:
        self.are_literals = are_literals
        self._originals: dict[str, Hashable] = {}

    @classmethod
    def of(cls, network: Json) -> "Ids":
        return cls(any((network["report"][part] or "").endswith(HEADING_MARK) for part in ("source", "id")))

    def heading(self, name: str) -> str:
        return name + HEADING_MARK if self.are_literals else name

    def spell(self, node: Hashable) -> str:
        value = _builtin(node)
        if isinstance(value, str):
            is_plain = value.isprintable() and value == value.strip() != "" and _parse(value) is value
            return value if is_plain or not self.are_literals else repr(value)
        return repr(value)

    def spell_all(self, nodes: Any) -> Any:
        """Distinct ids as an Arrow array. They are remembered, since not every `repr` can be read back."""
        if pd.api.types.is_integer_dtype(nodes):
            return pa.array(nodes).cast(pa.string())
        if not self.are_literals and (texts := plain_strings(nodes)) is not None:
            return texts
        texts = [self.spell(node) for node in nodes]
        for text, node in zip(texts, nodes, strict=True):
            if self._originals.setdefault(text, node) != node:
                raise ValueError(f"Two different nodes are both written {text}. Give them distinct ids.")
        return pa.array(texts, pa.string())

    def read(self, text: str) -> Hashable:
        if not self.are_literals:
            return text
        return self._originals[text] if text in self._originals else _parse(text)

    def read_all(self, texts: Iterable[str], name: str = "id") -> Any:
        index = pd.Index(texts, name=name)
        if not self.are_literals:
            return index
        if not self._originals:
            with contextlib.suppress(pa.ArrowInvalid):
                spelled = pa.array(index, pa.string())
                numbers = spelled.cast(pa.int64())
                if numbers.cast(pa.string()).equals(spelled):
                    return pd.Index(numbers.to_numpy(), name=name)
        return to_index([self.read(text) for text in index]).rename(name)

    def restore(self, answer: Any) -> Any:
        """An answer whose only `id` fields are those of nodes, with the caller's ids in them."""
        if isinstance(answer, list):
            return [self.restore(item) for item in answer]
        if isinstance(answer, dict):
            return {key: self.read(value) if key == "id" else self.restore(value) for key, value in answer.items()}
        return answer
