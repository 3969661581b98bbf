"""The examples in the docstrings and the pages, and the extension's stub."""

import ast
import doctest
import importlib
import pkgutil
import re

import pytest

import bsi
from bsi import _core


def test_docstrings():
    names = [
        "bsi",
        *(f"bsi.{module.name}" for module in pkgutil.iter_modules(bsi.__path__) if not module.ispkg),
    ]
    results = [doctest.testmod(importlib.import_module(name), globs={"bsi": bsi}) for name in names]
    assert sum(result.failed for result in results) == 0 and sum(result.attempted for result in results) > 15


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/store.md"])
def test_pages(root, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    assert any("assert " in block for block in blocks)
    exec("\n".join(blocks), {})


def test_the_stub_names_all_that_the_extension_has(root):
    def names(body):
        found = {
            getattr(node, "name", None) or getattr(getattr(node, "target", None), "id", "_") for node in body
        }
        return {name for name in found if not name.startswith("_")}

    stub = ast.parse((root / "python/src/bsi/_core.pyi").read_text()).body
    for owner, body in [
        (_core, stub),
        *((getattr(_core, node.name), node.body) for node in stub if isinstance(node, ast.ClassDef)),
    ]:
        assert names(body) == {name for name in vars(owner) if not name.startswith("_")}
