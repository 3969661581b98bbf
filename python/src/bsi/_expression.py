"""Whole queries in one pass."""

from collections.abc import Callable
from typing import overload

from bsi._codes import Overflow, options
from bsi._mask import AnyMask, LazyMask, lazy_mask
from bsi._pointwise import Pointwise, column_of
from bsi._vector import Vector


class Expression(Pointwise[LazyMask]):
    """Steps that would give a vector.

    They run a chunk at a time, with no vector between them. Made by `lazy`.
    """

    __slots__ = ()
    _is_lazy = True

    def evaluate(self, *, threads: int = 1, overflow: Overflow = "check") -> Vector:
        return Vector._of(self._own.evaluate(options(threads, overflow)))

    def __repr__(self) -> str:
        return f"Expression(depth {self._own.depth}{f', scale {self.scale}' if self.scale else ''})"

    def __reduce__(self) -> tuple[Callable[[Vector], "Expression"], tuple[Vector]]:
        return lazy, (self.evaluate(),)


@overload
def lazy(source: Vector | Expression) -> Expression: ...
@overload
def lazy(source: AnyMask) -> LazyMask: ...
def lazy(source: Vector | Expression | AnyMask) -> Expression | LazyMask:
    """Starts an expression. Its answer is that of the same steps taken one by one.

    A step that has to round, such as a division, is taken at once, since its scale follows from its results.

    >>> price, units = bsi.Vector([1, 2], [250, 80]), bsi.Vector([1, 2], [3, 5])
    >>> (bsi.lazy(price) * units + 5).sum(bsi.lazy(price) < 100)
    405
    """
    return lazy_mask(source) if isinstance(source, AnyMask) else Expression._of(column_of(source))
