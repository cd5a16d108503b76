"""Tables whose ``loc`` knows that a tuple, such as the link ``(1, 2)``, is one name.

pandas reads ``table.loc[1, 2]`` as row 1 and column 2. Levels would mend that only where all
names are tuples of one length, and not for links among nodes or between the nodes of a grid.
"""

from collections.abc import Callable
from typing import Any

import pandas as pd

_Indexer: Any = type(pd.Series().loc)


class _ByName(_Indexer):  # type: ignore[misc]
    def __getitem__(self, key: Any) -> Any:
        table = self.obj
        if self.axis is not None or table.index.nlevels > 1:
            return super().__getitem__(key)
        if (rows := _positions(table.index, key)) is not None:
            return table.iloc[rows]
        both = isinstance(key, tuple) and table.ndim == len(key) == 2
        if both and (rows := _positions(table.index, key[0])) is not None:
            columns = _positions(table.columns, key[1])
            return (self[:, key[1]] if columns is None else table.iloc[:, columns]).iloc[rows]
        return super().__getitem__(key)


def _positions(index: Any, key: object) -> Any:
    """Where a tuple, or each of a list of tuples, stands in the index; None for any other key."""
    if isinstance(key, list) and key and index.is_unique:
        found = [_positions(index, name) for name in key]
        return None if None in found else found
    if isinstance(key, tuple) and pd.api.types.is_hashable(key) and key in index:
        return index.get_loc(key)
    return None


class _Named:
    @property
    def loc(self) -> Any:
        return _ByName("loc", self)


class Series(_Named, pd.Series):
    @property
    def _constructor(self) -> Callable[..., Any]:
        return Series


class DataFrame(_Named, pd.DataFrame):
    _constructor_sliced = Series

    @property
    def _constructor(self) -> Callable[..., Any]:
        return DataFrame
