"""A scorecard from a table."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import Any, Literal

from bsi import _core
from bsi._arrow import Table
from bsi._card import Scorecard, warn_of
from bsi._mask import AnyMask, Mask
from bsi._study import Overlap, Ratios, Window, add_ratios, study_of
from bsi._tables import Name, TextOptions, table_source

Where = str | Mask | Sequence[str | Mask | Sequence[str]] | None


def scorecard(
    table: Table,
    *,
    group: Name,
    control: object,
    metrics: Name | Sequence[Name] = (),
    unit: Name | None = None,
    ratios: Ratios = (),
    covariate: Name | None = None,
    cap: float | None = None,
    quantile: float | None = None,
    sequential: int | None = None,
    by: Name | None = None,
    where: Where = (),
    date: Name | None = None,
    exposed: Name | None = None,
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
    exposures: Table | None = None,
    since: Literal["day", "time"] = "day",
    cap_denominator: bool = False,
    missing: object = (),
    decimal: Literal["point", "comma"] | None = None,
    dates: Literal["dmy", "mdy", "ymd"] | None = None,
    round: int | None = None,  # noqa: A002
    delimiter: str | None = None,
    encoding: str | None = None,
    header_line: int | None = None,
    ragged: bool = False,
) -> Scorecard:
    """Compares each group of an A/B test with the control.

    A metric's rows are summed for each unit, and a unit with no value counts as 0. In place of a column, a
    metric, a ratio's side, the covariate, a condition and `by` each take a measure: sum(x), min(x), max(x),
    mean(x), first(x), last(x), any(x), any(CONDITION), count(), count(x) or count(CONDITION).

    Args:
        table: Anything with the Arrow protocol, a pandas or Polars frame, a dict of columns, the path of a
            CSV file, or a Parquet file, folder or glob.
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
        threads: How many may work on the vectors, or 0 for one on each processor.
        exposures: A second table with the same `unit` column, which says who is in which group.
        since: With "time", rows count from the instant of the exposure, and not from the start of its day.
        cap_denominator: Cap a ratio's denominator too, at its own quantile.
        missing: A text, a number or a date that stands for an empty cell, or a list of those.
        decimal: The decimal mark of numbers held as text, if their cells do not show it.
        dates: The order of day, month and year in dates held as text, if their cells do not show it.
        round: Round each number to so many decimals.
        delimiter: Of a CSV file, if it cannot be detected.
        encoding: Of a CSV file, such as "cp1251".
        header_line: The line of a CSV file that has the columns' names, or 0 if none does.
        ragged: Let the rows of a CSV file leave out empty cells at their end.

    >>> orders = {"arm": ["a", "a", "b", "b"], "spend": [1.5, 2.5, 4.0, 6.0]}
    >>> bsi.scorecard(orders, group="arm", control="a", metrics=["spend"]).row("spend", "b").lift
    1.5
    """
    study = study_of(
        unit=unit,
        group=group,
        control=str(None) if control is None else control,
        metrics=metrics,
        ratios=ratios,
        covariate=covariate,
        cap=cap,
        quantile=quantile,
        sequential=sequential,
        by=by,
        date=date,
        exposed=exposed,
        window=window,
        retention=retention,
        overlap=overlap,
        skip_missing=skip_missing,
        shares=shares,
        share=share,
        confidence=confidence,
        trend=trend,
        threads=threads,
        since=since,
        cap_denominator=cap_denominator,
        missing=missing,
        decimal=decimal,
        dates=dates,
        round=round,
    )
    add_ratios(study, ratio)
    masks = add_conditions(study, where)
    study.check(exposures is not None)
    names, text = study.possible_names(), TextOptions(delimiter, encoding, header_line, bool(ragged))
    with ExitStack() as opened:
        # The exposures are read first, and a producer such as DuckDB may allow only one open stream.
        second = (
            None
            if exposures is None
            else opened.enter_context(table_source(exposures, names, text, keep=True))
        )
        events = opened.enter_context(table_source(table, names, text))
        lists = [opened.enter_context(table_source(mask.to_arrow(), names, text)) for mask in masks]
        return warn_of(Scorecard(_core.score_tables(study, events, second, lists)))


def add_conditions(study: _core.Study, where: Where) -> list[Mask]:
    """Adds the conditions to the study, and returns the masks."""
    clauses = [where] if isinstance(where, str | AnyMask) else list(() if where is None else where)
    for clause in clauses:
        if isinstance(clause, str | list | tuple):
            study.add_clause([clause] if isinstance(clause, str) else list(clause))
        elif not isinstance(clause, Mask):
            raise TypeError(
                'where takes conditions such as "age < 30", and evaluated bsi.Mask objects of units'
            )
    return [clause for clause in clauses if isinstance(clause, Mask)]
