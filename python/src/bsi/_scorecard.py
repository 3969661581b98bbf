"""A scorecard from a table."""

from collections.abc import Mapping, Sequence
from typing import Any

from bsi import _core
from bsi._arrow import Table, opened, table_source
from bsi._card import Scorecard, label_text
from bsi._conditions import Selection, Where
from bsi._errors import InputError, check_names
from bsi._settings import Overlap, Window, settings_of

Ratios = str | Sequence[str | tuple[str, str]] | Mapping[str, tuple[str, str]]


def as_list(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def ratio_columns(ratios: Ratios) -> list[tuple[str, str, str]]:
    """Each one's name, numerator and denominator."""
    if isinstance(ratios, Mapping):
        return [(name, *pair) for name, pair in ratios.items()]
    found = []
    for ratio in [ratios] if isinstance(ratios, str) else ratios:
        parts = ratio.split(" / " if " / " in ratio else "/") if isinstance(ratio, str) else list(ratio)
        if len(parts) != 2:
            raise InputError(
                f'a ratio is two columns, as in ["clicks/views"] or [("clicks", "views")], not {ratio!r}'
            )
        found.append((ratio if isinstance(ratio, str) else "/".join(parts), parts[0], parts[1]))
    return found


def questions_of(metrics: str | Sequence[str], ratios: Ratios) -> list[tuple[str, str, str | None]]:
    """Each one's name, metric and denominator."""
    return [*((name, name, None) for name in as_list(metrics)), *ratio_columns(ratios)]


def scorecard(
    table: Table,
    *,
    group: str,
    control: object,
    metrics: str | Sequence[str] = (),
    unit: str | None = None,
    ratios: Ratios = (),
    covariate: str | None = None,
    cap: float | None = None,
    quantile: float | None = None,
    sequential: int | None = None,
    by: str | None = None,
    where: Where = (),
    date: str | None = None,
    exposed: str | None = None,
    window: Window | None = None,
    retention: bool = False,
    overlap: Overlap = "error",
    skip_missing: bool = False,
    shares: Mapping[Any, float] | None = None,
    confidence: float = 0.95,
    trend: bool = False,
    threads: int = 1,
    ratio: Ratios = (),
    share: Mapping[Any, float] | None = None,
) -> Scorecard:
    """Compares each group of an A/B test with the control.

    A unit's rows are summed, and one with no value counts as 0.

    Args:
        table: Anything with the Arrow protocol, a pandas or Polars frame, a dict of columns, or a Parquet
            path.
        group: The column that names each unit's group.
        control: The group that the others are compared with.
        metrics: The columns to compare.
        unit: The column of ids. Without it, each row is a unit.
        ratios: One total over another, as "clicks/views" or ("clicks", "views"). `ratio` is the same.
        covariate: A column from before the experiment, to cut the variance by CUPED.
        cap: Lower the values above this quantile of all the units to it.
        quantile: Compare this quantile, and not the mean.
        sequential: The planned number of units, for a test that survives peeking.
        by: A scorecard for each value of this column.
        where: Conditions such as "age < 30" that must all hold. An inner list holds if any does. A Mask holds
            for its keys.
        date: The column of each row's day. Rows then count from the day of their unit's exposure.
        exposed: The column of exposures. Without it, a unit's first date.
        window: The first and last day after the exposure that count, such as (0, 6).
        retention: Compare the share of units that have a day in the window whose total is not 0.
        overlap: For a unit in two groups: "error", "drop", or "first" to keep its earliest.
        skip_missing: Leave a unit out of a metric that it has no value for.
        shares: The planned split by group, if it is not even. `share` is the same.
        confidence: Of the intervals.
        trend: With dates, also plot each difference day by day, for up to 60 times the work.

    >>> orders = {"arm": ["a", "a", "b", "b"], "spend": [1.5, 2.5, 4.0, 6.0]}
    >>> bsi.scorecard(orders, group="arm", control="a", metrics=["spend"]).row("spend", "b").lift
    1.5
    """
    questions = questions_of(metrics, ratios) + ratio_columns(ratio)
    settings = settings_of(
        confidence=confidence,
        cap=cap,
        quantile=quantile,
        sequential=sequential,
        window=window,
        retention=retention,
        skip_missing=skip_missing,
        overlap=overlap,
        trend=trend,
        threads=threads,
        has_ratio=any(each[2] is not None for each in questions),
        has_covariate=covariate is not None,
        has_date=date is not None,
        has_exposed=exposed is not None,
    )
    if not questions:
        raise InputError("name the columns to compare with metrics or ratios")
    if by == group:
        raise InputError("by names the column of groups, so each segment would have one group")

    names: list[str] = []

    def place(name: str) -> int:
        if name not in names:
            names.append(name)
        return names.index(name)

    plan = _core.Plan()
    plan.group, plan.control = place(group), label_text(control)
    plan.unit, plan.by, plan.date, plan.exposed, plan.covariate = (
        None if name is None else place(name) for name in (unit, by, date, exposed, covariate)
    )
    for name, column, denominator in questions:
        plan.ask(name, place(column), None if denominator is None else place(denominator))
    for label, size in (shares or share or {}).items():
        plan.set_share(label_text(label), float(size))

    selection = Selection(where)
    data, rows = opened(table, names + selection.columns())
    if selection.texts():
        import pyarrow

        whole = pyarrow.table(data)
        check_names(names + selection.columns(), whole.column_names)
        kept, plan.removed = selection.apply(whole, unit, group, totals=date is None)
        flags = max(names, key=len) + " kept"
        data, rows = whole.select(names).append_column(flags, kept), whole.num_rows
        plan.kept = place(flags)
    plan.names, plan.rows = names, rows
    with table_source(data, names, rows) as source:
        results = _core.study(source, plan, settings)
    results.conditions = selection.texts()
    return Scorecard(results)
