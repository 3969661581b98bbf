"""Generated logs of a shop. Every figure is a hash of a user's number, so they are the same on each run."""

from dataclasses import dataclass
from datetime import date, timedelta

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as sql

FIRST_DAY = date(2026, 3, 2)


def chance(*seeds: Column | str) -> Column:
    """Even in [0, 1)."""
    return sql.pmod(sql.xxhash64(*map(sql.lit, seeds)), sql.lit(2**30)) / 2**30


@dataclass(frozen=True)
class Logs:
    """Ids are random 64-bit numbers. Users join in the first week, and the new arm spends 2% more."""

    spark: SparkSession
    units: int
    days: int = 14

    @property
    def last_day(self) -> date:
        return FIRST_DAY + timedelta(self.days - 1)

    def users(self) -> DataFrame:
        number = sql.col("id")
        countries = sql.array(*map(sql.lit, ["BR", "DE", "IN", "US"]))
        return self.spark.range(self.units).select(
            sql.xxhash64(number).alias("user"),
            sql.when(chance(number, "arm") < 0.5, "old").otherwise("new").alias("arm"),
            sql.date_add(sql.lit(FIRST_DAY), (chance(number, "joined") * 7).cast("int")).alias("joined"),
            sql.get(countries, (chance(number, "home") * 4).cast("int")).alias("country"),
        )

    def events(self, days_before: int = 0) -> DataFrame:
        """On each day, 30% of the users have a row."""
        user, day = sql.col("user"), sql.col("day")
        days = sql.sequence(sql.lit(FIRST_DAY - timedelta(days_before)), sql.lit(self.last_day))
        effect = sql.when((sql.col("arm") == "new") & (day >= sql.col("joined")), 1.02).otherwise(1)
        cents = sql.exp(3 + 3 * chance(user, "habit") + 2 * chance(user, day, "spend")) * effect
        return (
            self.users()
            .withColumn("day", sql.explode(days))
            .where(chance(user, day, "visit") < 0.3)
            .select(user, day, cents.cast("long").alias("cents"))
        )
