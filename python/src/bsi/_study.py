"""Converts the keywords of an analysis to the library's `Study`, which gives them their meaning."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any, Literal

from bsi import _core
from bsi._codes import checked_threads
from bsi._errors import InputError

Overlap = Literal["error", "drop", "first"]
Window = tuple[int, int] | str
Ratios = str | Sequence[str | tuple[str, str]] | Mapping[str, tuple[str, str]]


def label_text(label: Any) -> str:
    """A name, a group or a segment as text. The library finds a number or a date by its value."""
    if type(label).__name__ == "datetime64":
        return str(label)
    if type(label).__name__ in ("float16", "float32"):
        label = float(str(label))  # Its own shortest digits, which widening would lengthen.
    label = label.item() if hasattr(label, "item") else label  # From NumPy.
    if isinstance(label, bytes):
        return label.decode(errors="replace")
    if isinstance(label, bool):
        return str(label).lower()
    if isinstance(label, float) and label.is_integer():
        return str(int(label))
    return label.isoformat() if isinstance(label, date) and not isinstance(label, datetime) else str(label)


def as_list(given: Any) -> list[str]:
    """One name or label, or several."""
    is_one = isinstance(given, str | bytes) or not isinstance(given, Iterable)
    return list(map(label_text, [given] if is_one else given))


def add_ratios(study: _core.Study, ratios: Ratios) -> None:
    given = [ratios] if isinstance(ratios, str) else ratios
    for name, ratio in given.items() if isinstance(given, Mapping) else ((None, own) for own in given):
        if name is None and isinstance(ratio, str):
            study.add_ratio(ratio, None)
        elif len(sides := as_list(ratio)) == 2:
            study.add_ratio("/".join(sides) if name is None else name, (sides[0], sides[1]))
        else:
            raise InputError(
                f'a ratio is two columns, as in "clicks/views" or ("clicks", "views"), not {ratio!r}'
            )


def study_of(
    *,
    metrics: Any = (),
    ratios: Ratios = (),
    window: Window | None = None,
    sequential: int | None = None,
    shares: Mapping[Any, float] | None = None,
    share: Mapping[Any, float] | None = None,
    missing: Any = (),
    threads: int = 1,
    **plain: Any,
) -> _core.Study:
    """`plain` has the keywords that hold one name, number or flag. None leaves the library's default."""
    if shares is not None and share is not None:
        raise InputError("shares and share are two names of one keyword, so give only one")
    study, shares = _core.Study(), share if shares is None else shares
    study.metrics, study.missing, study.threads = as_list(metrics), as_list(missing), checked_threads(threads)
    add_ratios(study, ratios)
    if window is not None:
        study.set_window(window if isinstance(window, str) else "..".join(as_list(window)))
    if sequential is not None:
        # The library refuses 0, and says what the keyword takes.
        study.sequential = (
            int(sequential) if not isinstance(sequential, bool) and 0 < sequential < 2**64 else 0
        )
    study.shares = {label_text(group): float(share) for group, share in (shares or {}).items()}
    if len(study.shares) < len(shares or {}):
        raise InputError(f"shares names a group twice, among {list(shares or {})}")
    for name, value in plain.items():
        if value is not None:
            setattr(study, name, CONVERSIONS.get(name, label_text)(value))
    return study


CONVERSIONS: dict[str, Any] = (
    dict.fromkeys(("cap", "quantile", "confidence"), float)
    | dict.fromkeys(("retention", "skip_missing", "trend", "cap_denominator"), bool)
    | {"round": lambda decimals: max(min(operator.index(decimals), 2**30), -(2**30))}
)
