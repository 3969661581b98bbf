"""Stored pickles of a `Query` name this module."""

from bsi._store.query import Query

__all__ = ["Query"]
