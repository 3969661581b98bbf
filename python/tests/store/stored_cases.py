"""The cases of tests/conformance that a store can take."""

from datetime import date, timedelta

import pytest
from conformance import CASES, as_keyword

import bsi
from bsi import Query
from shop import table

MARK = "§"
"""A stored name is its column's, then this, then a number."""


class Loader:
    """Writes each distinct column once, since the cases share most of theirs."""

    def __init__(self, store, frame):
        self.store, self.frame, self.names = store, frame, {}

    def stored(self, write, name, rows, **more):
        key = write.__name__, name, tuple(rows)
        if key not in self.names:
            self.names[key] = f"{name}{MARK}{len(self.names)}"
            write(self.names[key], self.frame(table("unit value day", rows)), unit="unit", **more)
        return self.names[key]

    def query(self, case):
        cells, chosen = case.arrow().to_pydict(), case.keywords()
        groups = cells[chosen.pop("group")]
        units = cells.get(chosen.pop("unit", None), range(len(groups)))
        days = cells.get(chosen.pop("date", None), [date(2024, 3, 1)] * len(groups))
        exposed = cells.get(chosen.pop("exposed", None), days)
        first, last = min(days), max(days)
        every_day = [first + timedelta(number) for number in range((last - first).days + 1)]

        def rows(values, dates=days):
            return list(zip(units, values, dates, strict=True))

        def metric(name):
            return self.stored(
                self.store.write_metric, name, rows(cells[name]), value="value", day="day", days=every_day
            )

        chosen["metrics"] = list(map(metric, chosen.get("metrics", [])))
        chosen["ratios"] = [tuple(map(metric, ratio.split("/"))) for ratio in chosen.get("ratios", [])]
        if "covariate" in chosen:
            chosen["covariate"] = metric(chosen["covariate"])
        if "by" in chosen:
            chosen["by"] = self.stored(
                self.store.write_dimension, chosen["by"], rows(cells[chosen["by"]]), value="value"
            )
        experiment = self.stored(
            self.store.write_exposure, "test", rows(groups, exposed), group="value", day="day"
        )
        return Query(experiment, first_day=first, last_day=last, **chosen)

    def unmarked(self, text):
        for name in reversed(self.names.values()):
            text = text.replace(name, name.partition(MARK)[0])
        return text


def check_cases(store, frame=lambda rows: rows):
    loader = Loader(store, frame)
    cases = [case for case in CASES if case.store and not case.error]
    assert len(cases) > 15
    for case, card in zip(cases, store.scorecards(map(loader.query, cases)), strict=True):
        print(case.name)
        rows = [row._replace(metric=loader.unmarked(row.metric))._asdict() for row in card]
        case.check(rows, list(map(loader.unmarked, card.notes)), as_keyword, reads_table=False)
    for case in (case for case in CASES if case.store and case.error):
        with pytest.raises(bsi.InputError) as caught:
            store.scorecards([loader.query(case)])
        case.check_error(str(caught.value), as_keyword)
