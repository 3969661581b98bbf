"""On the driver: the rounds over the shards, and the scorecards from their sums."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from bsi import _core
from bsi._card import Scorecard, label_text
from bsi._codes import Method
from bsi._errors import FormatError, InputError
from bsi._keys import counted
from bsi.spark._answers import (
    ANSWER_COLUMNS,
    ASSIGNED,
    FAILURES,
    ROWS_READ,
    Answers,
    Cell,
    Request,
    Tally,
    merged,
)
from bsi.spark._folder import ConflictError, Folder
from bsi.spark._manifest import day_of
from bsi.spark._plan import Plan, Planner, Query, in_order
from bsi.spark._roster import check_segment_count
from bsi.spark._scoring import Round
from bsi.spark._stored import naming_damage, read_parts

BYTES_IN_TASK = 2**27
MOST_ANSWERS = 16
"""With more tasks than this, executors add up their answers before the driver gets them."""


class Rounds:
    """All on one version of a store."""

    def __init__(self, folder: Folder, queries: Sequence[Query]) -> None:
        planner = Planner(folder.latest())
        self.folder, self.version = folder, planner.manifest.version
        self.plans = [planner.plan(query) for query in queries]
        self.parts = planner.parts()
        size = sum(part.size for part in self.parts)
        wanted = max(folder.spark.sparkContext.defaultParallelism, size // BYTES_IN_TASK)
        self.tasks = min(planner.manifest.shards, wanted)

    def vectors(self) -> DataFrame:
        """The kinds sort as a round needs them. Covariates lead the metrics, which then need not wait."""
        covariates = [plan.query.covariate for plan in self.plans if plan.query.covariate is not None]
        return (
            read_parts(self.folder, self.parts)
            .repartitionById(self.tasks, sql.col("shard"))
            .sortWithinPartitions("shard", "kind", ~sql.col("name").isin(covariates), "name")
        )

    def run(self, vectors: DataFrame, requests: dict[Cell, Request] | None = None) -> Answers:
        found = vectors.mapInArrow(Round(self.plans, requests), ANSWER_COLUMNS)
        if self.tasks > MOST_ANSWERS:
            found = found.repartition(MOST_ANSWERS, "topic").mapInArrow(merged, ANSWER_COLUMNS)
        answers = Answers({ROWS_READ: Counter()})
        answers.add_rows(row.asDict() for row in found.collect())
        if FAILURES in answers:
            raise answers[FAILURES][0]
        for part in self.parts:
            if (read := answers[ROWS_READ][part.identity]) != part.rows:
                raise FormatError(
                    f"a file of {part} is missing or there twice: {self.folder.path(part.folder)} has "
                    f"{counted(read, 'row')}, and was written with {part.rows:,}"
                )
        return answers

    def scorecards(self) -> list[Scorecard]:
        try:
            return self.scored()
        except FormatError:
            if self.version in self.folder.versions():
                raise
            raise ConflictError(
                f"vacuum cleared version {self.version} while this query read it. Ask again"
            ) from None

    def scored(self) -> list[Scorecard]:
        ranked = {number for number, plan in enumerate(self.plans) if is_ranked(plan.query)}
        with naming_damage(self.parts):
            vectors = self.vectors().persist() if ranked else self.vectors()
            try:
                answers = self.run(vectors)
                tallies: dict[Cell, Tally] = {
                    cell: own for cell, own in answers.items() if isinstance(cell, Cell)
                }
                sought = {
                    cell: own
                    for cell, own in tallies.items()
                    if cell.plan in ranked and cell.question != ASSIGNED
                }
                cards = self.ranked_cards(vectors, sought)
            finally:
                if ranked:
                    vectors.unpersist()
        by_plan: list[dict[Cell, _core.Card]] = [{} for _ in self.plans]
        for cell, tally in tallies.items():
            by_plan[cell.plan][cell] = cards[cell] if cell in cards else self.card(cell, tally)
        return [
            scorecard_of(number, plan, by_plan[number], answers[number])
            for number, plan in enumerate(self.plans)
        ]

    def card(self, cell: Cell, tally: Tally) -> _core.Card:
        plan = self.plans[cell.plan]
        y = None if cell.question == ASSIGNED else plan.questions[cell.question].y
        method = Method.MEAN if y is None else Method.CUPED if y.is_covariate else Method.RATIO
        return tally.totals._own.score(method, replace(plan.query, cap=None).settings(), False)

    def ranked_cards(self, vectors: DataFrame, tallies: dict[Cell, Tally]) -> dict[Cell, _core.Card]:
        """Each round narrows the range that holds a rank, by counts of units. A cap then takes one more."""
        searches = {
            cell: _core.Search(tally.totals._own, tally.width, self.plans[cell.plan].query.settings())
            for cell, tally in tallies.items()
        }
        while sieves := {cell: own for cell, search in searches.items() if (own := search.sieves())}:
            censuses = self.run(vectors, dict(sieves))
            for cell in sieves:
                searches[cell].narrow(censuses[cell].bins)
        cards, caps = {}, {}
        for cell, search in searches.items():
            if self.plans[cell.plan].query.quantile is not None:
                cards[cell] = search.quantiles()
            elif (cap := search.cap()) is not None:
                caps[cell] = cap
        capped = self.run(vectors, dict(caps)) if caps else Answers()
        for cell, cap in caps.items():
            cards[cell] = self.card(cell, capped[cell])
            decimals = self.plans[cell.plan].questions[cell.question].x.decimals
            cards[cell].set_cap(_core.real(cap, decimals), capped[cell].capped)
        return cards


def is_ranked(query: Query) -> bool:
    return query.quantile is not None or query.cap not in (None, 1)


def scorecard_of(number: int, plan: Plan, cards: dict[Cell, _core.Card], counts: Counter[str]) -> Scorecard:
    query = plan.query
    if query.overlap == "error" and counts["overlapping"] > 0:
        raise InputError(
            f"the experiment {query.experiment!r} has {counted(counts['overlapping'], 'unit')} in more than "
            'one group; see overlap="first" and "drop"'
        )
    segments = sorted({cell.segment for cell in cards}, key=in_order)
    if not segments:
        raise InputError(f"every unit of the experiment {query.experiment!r} is in more than one group")
    check_segment_count(query.by or "", len(set(segments) - {None}))
    results = _core.Results()
    results.title, results.settings, results.shares = (
        query.experiment,
        query.settings(),
        list(plan.shares.values()),
    )
    results.covariate, results.by = query.covariate, query.by
    results.last_day, results.dropped = day_of(plan.last_day).isoformat(), counts["dropped"]
    results.notes = notes_of(plan, counts)
    for segment in segments:
        results.add_segment(
            "" if segment is None else label_text(segment), cards[Cell(number, segment, ASSIGNED)]
        )
        for index, question in enumerate(plan.questions):
            results.add_metric(question.name, cards[Cell(number, segment, index)])
    return Scorecard(results)


def notes_of(plan: Plan, counts: Counter[str]) -> list[str]:
    on_one_day = " on their first day" if plan.query.overlap == "first" else ""
    early = f"starts before the first date, {day_of(plan.first_day)}, and those days count as 0"
    said = [
        (counts["dropped"], "left out {} in more than one group" + on_one_day),
        (counts["overlapping"] - counts["dropped"], "kept {} with more than one group in the earliest"),
        (counts["open"], "left out {} whose window is still open"),
        (counts["early"], "the window of {} " + early),
    ]
    notes = [text.format(counted(count, "unit")) for count, text in said if count > 0]
    if (span := plan.questions[0].y) is not None and span.is_covariate:
        notes.append(
            f"the covariate is each unit's total before its exposure, "
            f"from {day_of(span.first)} to {day_of(span.last)}"
        )
    return notes
