"""On the driver: the rounds over the shards, and the scorecards from their sums."""

from collections import Counter
from collections.abc import Sequence

from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from bsi import _core
from bsi._card import Scorecard
from bsi._errors import FormatError
from bsi._keys import counted
from bsi.spark._folder import ConflictError, Folder
from bsi.spark._plan import Plan, Query, parts_read
from bsi.spark._scoring import ANSWER_COLUMNS, FAILURES, ROWS_READ, Answers, Round, merged
from bsi.spark._stored import naming_damage, read_parts

BYTES_IN_TASK = 2**27
MOST_ANSWERS = 16
"""With more tasks than this, executors add up their answers before the driver gets them."""


class Rounds:
    """All on one version of a store."""

    def __init__(self, folder: Folder, queries: Sequence[Query]) -> None:
        manifest = folder.latest()
        self.folder, self.version = folder, manifest.version
        self.plans = [Plan(query, manifest) for query in queries]
        made = [plan.made() for plan in self.plans]
        self.inquiries = [_core.Inquiry(plan) for plan in made]
        read = (
            part
            for query, plan in zip(queries, made, strict=True)
            for part in parts_read(query, plan, manifest)
        )
        self.parts = list({part.identity: part for part in read if part.rows > 0}.values())
        size = sum(part.size for part in self.parts)
        wanted = max(folder.spark.sparkContext.defaultParallelism, size // BYTES_IN_TASK)
        self.tasks = min(manifest.shards, wanted)

    def vectors(self) -> DataFrame:
        """The kinds sort as a round needs them. Covariates lead the metrics, which then need not wait."""
        covariates = [plan.query.covariate for plan in self.plans if plan.query.covariate is not None]
        return (
            read_parts(self.folder, self.parts)
            .repartitionById(self.tasks, sql.col("shard"))
            .sortWithinPartitions("shard", "kind", ~sql.col("name").isin(covariates), "name")
        )

    def run(self, vectors: DataFrame, requests: dict[int, bytes]) -> Answers:
        asked = {number: (self.plans[number], request) for number, request in requests.items()}
        found = vectors.mapInArrow(Round(asked), ANSWER_COLUMNS)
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
        is_cached = any(inquiry.has_many_rounds() for inquiry in self.inquiries)
        with naming_damage(self.parts):
            vectors = self.vectors().persist() if is_cached else self.vectors()
            try:
                while requests := self.requests():
                    answers = self.run(vectors, requests)
                    for number in requests:
                        self.inquiries[number].take(answers[number])
            finally:
                if is_cached:
                    vectors.unpersist()
        return [Scorecard(inquiry.results()) for inquiry in self.inquiries]

    def requests(self) -> dict[int, bytes]:
        """By number, those of the plans that need another round."""
        requests = enumerate(inquiry.request() for inquiry in self.inquiries)
        return {number: request for number, request in requests if request is not None}
