"""Finds all that needs translating. `python -m tests.translation.extract` updates the catalogues.

The pages mark their words with `t`, and the service with `Message`. A message's code is the
context of its entry.
"""

import ast
import json
import re
from collections import defaultdict
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

import hypoxia_monitor
from hypoxia_monitor.core.results import ChannelState, ThresholdOrigin
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.core.wording import name_of
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.translation.catalogue import FOLDER

SOURCE = Path(hypoxia_monitor.__file__).parent
STRING = r'"(?:[^"\\\n]|\\.)*"'
MARKED = re.compile(rf"\bt\(\s*({STRING})|\btranslated\((\{{.*?\}})\);", re.S)

_PAGES = ("dashboard/**/*.js", "reports/**/first_page.*")
# The enumerations whose members are values of messages.
_NAMED = (*ChannelState, *Origin, *Phase, *ThresholdOrigin)


def needed() -> dict[tuple[str | None, str], list[str]]:
    """The files that say it, by (code, English). The pages' own words have no code."""
    found = defaultdict(list)
    for name, text in _files(*_PAGES):
        for literal, table in MARKED.findall(text):
            for each in [literal] if literal else re.findall(rf":\s+({STRING})", table):
                found[None, json.loads(each)].append(name)
    for name, call in messages():
        found[tuple(map(ast.literal_eval, call.args))].append(name)
    return {**found, **{(name_of(member).coded["code"], member.value): [] for member in _NAMED}}


def messages():
    """Each call of `Message`, but the one by which `name_of` makes a code."""
    return [
        (name, call)
        for name, call in calls("Message")
        if not (name == "core/wording.py" and isinstance(call.args[0], ast.JoinedStr))
    ]


def calls(*functions):
    for name, text in _files("**/*.py"):
        if any(function in text for function in functions):
            for node in ast.walk(ast.parse(text)):
                if (
                    isinstance(node, ast.Call)
                    and ast.unparse(node.func).split(".")[-1] in functions
                ):
                    yield name, node


def _files(*patterns):
    for path in (path for pattern in patterns for path in sorted(SOURCE.glob(pattern))):
        if path.suffix != ".pyc":
            yield path.relative_to(SOURCE).as_posix(), path.read_text(encoding="utf-8")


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
