"""The dashboard's imports, those of types included, which the linter does not follow."""

import posixpath
import re
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.dashboard.protocol import FILE

# A folder, or a file at the top, may import only from itself and from those before it.
LAYERS = [
    *("protocol.js", "page", "state", "words", "server", "sound", "plots", "dialogs", "views"),
    *("keys.js", "main.js", "start.js"),
]
IMPORT = re.compile(r"""\b(?:from|import)\s*\(?["'](\.[^"']+)""")


def check(sources):
    imports = {
        name: [posixpath.normpath(f"{name}/../{target}") for target in IMPORT.findall(text)]
        for name, text in sources.items()
    }
    for name, targets in imports.items():
        for target in targets:
            assert layer_of(target) <= layer_of(name), f"{name} may not import {target}"
    TopologicalSorter(imports).prepare()


def layer_of(name):
    return LAYERS.index(name.partition("/")[0])


def test_imports_follow_the_layers_and_make_no_circle():
    folder = FILE.parent
    paths = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*.js")}
    assert "main.js" in paths
    check({name: path.read_text("utf-8") for name, path in paths.items()})


@pytest.mark.parametrize(
    "line",
    [
        'import {{ a }} from "{}";',
        '/** @import {{ A }} from "{}" */',
        'import("{}")',
        'import "{}"',
    ],
)
def test_an_import_from_a_later_layer_and_a_circle_are_found(line):
    with pytest.raises(AssertionError, match="may not import views"):
        check({"state/a.js": line.format("../views/b.js")})
    with pytest.raises(CycleError):
        check({"state/a.js": line.format("./b.js"), "state/b.js": line.format("./a.js")})
