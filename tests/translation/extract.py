"""Finds all that needs translating. `python -m tests.translation.extract` updates the catalogues.

The pages mark their words with `t`. The service marks nothing, so every literal that reads as prose
is taken, with a number in the place of each value.
"""

import ast
import json
import re
from collections import defaultdict
from itertools import count
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

import hypoxia_monitor
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.models.views import EndReason
from hypoxia_monitor.translation.catalogue import FOLDER, SERVICE
from hypoxia_monitor.translation.sentences import SENTENCE_END

SOURCE = Path(hypoxia_monitor.__file__).parent
STRING = r'"(?:[^"\\\n]|\\.)*"'
MARKED = re.compile(rf"\bt\(\s*({STRING})|\btranslated\((\{{.*?\}})\);", re.S)

_PAGES = ("dashboard/**/*.js", "reports/**/first_page.*")
# Of the readers of files, only the refusals reach the page.
_SERVICE = ("core/**/*.py", "monitor/**/*.py", "api/**/*.py", "files/**/*.py")
# Their words go to a terminal or to programs, or are patterns.
_NEVER_ON_THE_PAGE = re.compile(
    r"api/(metrics|operator_guide|server|service_settings|routes/socket)"
    r"|core/(memory|judging/fitted_weights|signal/(channels|markers))"
    r"|monitor/(lsl/network|storage/(archive|catalog|database))"
    r"|files/(memory|phase_spans|recording_phases|text/small_table|writers/)"
    r"|files/xdf/(chunks|samples|session_recovery)"
)
_UNSHOWN_CALLS = re.compile(r"logger\.|re\.|.*\.(execute|startswith)|Task$|APIRouter$|router\.")
_UNSHOWN_NAMES = {"_ABOUT", "_PROBLEMS"}
_SQL = re.compile(r"[A-Z]{4,} [A-Z(]|VALUES|UPDATE ")
# What is put together from single words, or comes from a library or the system.
_PIECES = (
    *(*Kind, *Phase, *Origin, *EndReason, "default", "calibrated", "manual", "local", "none"),
    *("Ended", "{0} ended, and waits to be acknowledged"),
    *("{0}: {1}", "{0}; {1}", "Protocol: none", "Gas mixture: {0}", "Gas mixture: none"),
    *("spo2_low {0}", "pulse_low {0}", "pulse_high {0}", "pulse_drop {0}"),
    *("longest_exposure_s {0}", "order {0}", "unit {0}", "scale {0}"),
    *(
        "oxygen on",
        "microvolts",
        "millivolts",
        "volts",
        "nanovolts",
        "milliseconds",
        "microseconds",
    ),
    *("nanoseconds", "No space left on device", "Permission denied", "Input/output error"),
    *("Read-only file system", "No such file or directory"),
    "Input should be greater than or equal to {0}",
    "Input should be less than or equal to {0}",
    "Input should be a valid integer, got a number with a fractional part",
    "String should have at most {0} characters",
    "String should have at least {0} character",
)


def needed() -> dict[tuple[str | None, str], list[str]]:
    """The files that say it, by (context, English)."""
    found = defaultdict(list)
    for name, text in _files(_PAGES):
        for literal, table in MARKED.findall(text):
            for each in [literal] if literal else re.findall(rf":\s+({STRING})", table):
                found[None, json.loads(each)].append(name)
    for name, text in _files(_SERVICE):
        if not _NEVER_ON_THE_PAGE.match(name):
            tree = ast.parse(text)
            for node in _refusals(tree) if name.startswith("files/") else [tree]:
                for sentence in (s for each in _literals(node) for s in _sentences(each)):
                    found[SERVICE, sentence].append(name)
    return {**found, **{(SERVICE, str(p)): found.get((SERVICE, p), []) for p in _PIECES}}


def _files(patterns):
    for path in (path for pattern in patterns for path in sorted(SOURCE.glob(pattern))):
        if path.suffix != ".pyc":
            yield path.relative_to(SOURCE).as_posix(), path.read_text(encoding="utf-8")


def _refusals(tree):
    """With the remedies that several share, which are constants that end in a full stop."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Raise):
            yield node
    for node in tree.body:
        if isinstance(node, ast.Assign) and str(getattr(node.value, "value", "")).endswith("."):
            yield node


def _literals(node):
    """With {} for each value."""
    match node:
        case ast.Expr(value=ast.Constant()):
            return
        case ast.Call(func=called) if _UNSHOWN_CALLS.match(ast.unparse(called)):
            return
        case ast.Call(func=ast.Attribute(attr="refusal"), args=[cause]):  # after the file's name
            yield from (f"{{}} {each}" for each in _literals(cause))
        case ast.Assign(targets=[ast.Name(id=name)]) if name in _UNSHOWN_NAMES:
            return
        case ast.Constant(value=str(text)):
            yield re.sub(r"\{[^}]*\}", "{}", text)
        case ast.JoinedStr(values=parts):
            yield "".join(p.value if isinstance(p, ast.Constant) else "{}" for p in parts)
            for part in parts:
                if isinstance(part, ast.FormattedValue):
                    yield from _literals(part.value)
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _literals(child)


def _sentences(text):
    if _SQL.search(text) or " " not in text.strip():
        return
    for sentence in SENTENCE_END.split(text.replace(".{} ", ". ").strip().removesuffix(".")):
        sentence = re.sub(r"^\{\} (?=[A-Z])", "", sentence)  # that value is a sentence of its own
        if re.search(r"[a-zA-Z]{2}", sentence):
            numbers = count()
            yield re.sub(r"\{\}", lambda _: f"{{{next(numbers)}}}", sentence)  # noqa: B023


def update(path):
    template = Catalog()
    for (context, english), names in needed().items():
        template.add(
            english, context=context, locations=[(name, None) for name in sorted(set(names))]
        )
    with path.open("rb") as file:
        catalog = read_po(file)
    catalog.update(template, no_fuzzy_matching=True, update_creation_date=False)
    with path.open("wb") as file:
        write_po(file, catalog, width=0, ignore_obsolete=True, include_lineno=False)
    for message in catalog:
        if not message.string:
            print(f"{path.name} lacks: {message.id}")


if __name__ == "__main__":
    for catalogue in FOLDER.glob("*.po"):
        update(catalogue)
