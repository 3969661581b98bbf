"""The choices of an analysis, as the extension takes them."""

import operator
from typing import Literal

from bsi import _core
from bsi._codes import checked_threads, choice
from bsi._errors import InputError

Overlap = Literal["error", "drop", "first"]
Window = tuple[int, int] | str


def window_days(window: Window) -> tuple[int, int]:
    try:
        first, last = map(int, window.split("..")) if isinstance(window, str) else map(operator.index, window)
    except (TypeError, ValueError):
        raise InputError(
            f"window takes the first and last day after the exposure, as in (0, 6), not {window!r}"
        ) from None
    return max(min(first, 2**40), -(2**40)), max(min(last, 2**40), -(2**40))


def settings_of(
    *,
    confidence: float = 0.95,
    cap: float | None = None,
    quantile: float | None = None,
    sequential: int | None = None,
    window: Window | None = None,
    retention: bool = False,
    skip_missing: bool = False,
    overlap: Overlap = "error",
    trend: bool = False,
    threads: int = 1,
    has_ratio: bool = False,
    has_covariate: bool = False,
    has_date: bool = False,
    has_exposed: bool = False,
) -> _core.Settings:
    """Raises InputError, which names them, for choices that do not go together."""
    if sequential is not None and (isinstance(sequential, bool) or not 0 < sequential < 2**64):
        raise InputError(f"sequential takes the planned number of units, such as 50_000, not {sequential!r}")
    settings = _core.Settings()
    settings.confidence = float(confidence)
    settings.cap = 1.0 if cap is None else float(cap)
    settings.quantile = None if quantile is None else float(quantile)
    settings.planned_units = int(sequential or 0)
    settings.set_window(None if window is None else window_days(window))
    settings.set_overlap(choice("overlap", overlap, "error", "drop", "first"))
    settings.retention, settings.skip_missing, settings.with_trend = (
        bool(retention),
        bool(skip_missing),
        bool(trend),
    )
    settings.threads = checked_threads(threads)
    settings.has_ratio, settings.has_covariate = has_ratio, has_covariate
    settings.has_date, settings.has_exposed = has_date, has_exposed
    settings.check()
    return settings
