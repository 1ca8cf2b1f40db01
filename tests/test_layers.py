"""The mathematics depends on nothing above it, and the strategies not on the search."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize(
    ("package", "above"), [("solver", "strategies|search|click"), ("strategies", "search|click")]
)
def test_a_layer_imports_none_above_it(package, above):
    sources = list((ROOT / package).rglob("*.py"))
    assert sources
    pattern = re.compile(rf"^\s*(from|import) ({above})\b", re.M)
    assert [path.name for path in sources if pattern.search(path.read_text("utf-8"))] == []
