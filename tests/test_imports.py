"""No files import each other in a circle, not even for types or inside a function.

import-linter's contract for this compares only siblings, so it misses a circle that runs through a
package's own `__init__.py`.
"""

from graphlib import CycleError, TopologicalSorter

import grimp
import pytest


def circle_in(package):
    """The modules of one circle, if there is any."""
    graph = grimp.build_graph(package, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return set(error.args[1])
    return set()


def test_the_source_has_no_circle():
    assert circle_in("hypoxia_monitor") == set()


@pytest.mark.parametrize(
    ("file", "code", "circle"),
    [
        ("low.py", "", set()),
        ("low.py", "from toy.deep import high", {"toy.low", "toy.deep.high"}),
        ("low.py", "def f():\n    import toy.deep.high", {"toy.low", "toy.deep.high"}),
        ("low.py", "if TYPE_CHECKING:\n    import toy.deep.high", {"toy.low", "toy.deep.high"}),
        ("__init__.py", "import toy.deep.high", {"toy", "toy.deep.high"}),
    ],
)
def test_each_kind_of_circle_is_found(tmp_path, monkeypatch, file, code, circle):
    (tmp_path / "toy/deep").mkdir(parents=True)
    files = {"__init__.py": "", "low.py": "", "deep/__init__.py": "", file: code}
    for name, text in {**files, "deep/high.py": "import toy\nimport toy.low"}.items():
        (tmp_path / "toy" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    assert circle_in("toy") == circle
