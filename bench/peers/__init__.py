"""Times bsi beside ClickHouse, DuckDB and plain C++, and writes the figures into the documentation."""
