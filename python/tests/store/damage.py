"""Ways to damage a Parquet file of a store."""

from pathlib import Path

import pyarrow
from pyarrow import parquet


def flip_a_bit(file):
    data = bytearray(file.read_bytes())
    cells = parquet.read_metadata(file).row_group(0).column(5)
    data[cells.data_page_offset + cells.total_compressed_size - 20] ^= 4
    file.write_bytes(data)


def damage_the_vector(file):
    """In a file that is sound Parquet."""
    table = parquet.read_table(file, partitioning=None)
    cell = bytearray(table["data"][0].as_py())
    cell[-9] ^= 1
    parquet.write_table(table.drop_columns("data").append_column("data", pyarrow.array([bytes(cell)])), file)


def cut_short(file):
    file.write_bytes(file.read_bytes()[:-20])


def empty(file):
    file.write_bytes(b"")


def copy(file):
    file.with_name("copy.parquet").write_bytes(file.read_bytes())


def overwrite_another_shard(file):
    max(file.parent.glob("*.parquet")).write_bytes(file.read_bytes())


def move_the_folder(file):
    file.parent.rename(file.parent.with_name("elsewhere"))


DAMAGES = [
    flip_a_bit,
    damage_the_vector,
    cut_short,
    empty,
    copy,
    overwrite_another_shard,
    Path.unlink,
    move_the_folder,
]
