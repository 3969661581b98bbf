"""Exact analytics and A/B scorecards on bit-sliced indexes.

>>> import bsi
>>> price = bsi.Vector([1, 2, 3], [250, 80, 40])
>>> units = bsi.Vector([2, 3, 4], [3, 5, 9])
>>> price.dot(units), units.sum(price < 100), (price * units + 5)[2]
(440, 8, 245)
"""

from bsi import clickhouse
from bsi._card import Row, Scorecard
from bsi._core import isa
from bsi._errors import (
    ColumnError,
    ConflictError,
    EncodingError,
    Error,
    FormatError,
    InputError,
    IoError,
    RangeError,
)
from bsi._experiment import Experiment, Totals
from bsi._expression import Expression, lazy
from bsi._files import deserialize, load, save, serialize
from bsi._groups import Group, Grouping, group_by
from bsi._index import Index, Predicate
from bsi._keys import Encoding
from bsi._mask import LazyMask, Mask
from bsi._scorecard import scorecard
from bsi._store.local import Store
from bsi._store.query import Query
from bsi._vector import Vector, add_all

__all__ = [
    "ColumnError",
    "ConflictError",
    "Encoding",
    "EncodingError",
    "Error",
    "Experiment",
    "Expression",
    "FormatError",
    "Group",
    "Grouping",
    "Index",
    "InputError",
    "IoError",
    "LazyMask",
    "Mask",
    "Predicate",
    "Query",
    "RangeError",
    "Row",
    "Scorecard",
    "Store",
    "Totals",
    "Vector",
    "add_all",
    "clickhouse",
    "deserialize",
    "group_by",
    "isa",
    "lazy",
    "load",
    "save",
    "scorecard",
    "serialize",
]
