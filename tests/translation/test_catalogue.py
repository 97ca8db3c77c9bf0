import ast
import re
from collections import Counter

import pytest
from babel.messages.pofile import read_po

from hypoxia_monitor.api.operator_guide import guide_file
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.translation.catalogue import (
    FOLDER,
    Catalogue,
    catalogue_of,
    placeholders,
    read_catalogue,
)
from hypoxia_monitor.translation.languages import Language
from tests.translation.extract import MARKED, SOURCE, STRING, calls, messages, needed
from tests.translation.samples import SAID

RUSSIAN = catalogue_of(Language.RU)
NO_WORDS = re.compile(
    r'"((GET|POST|PUT|PATCH|DELETE) .*|Content-Type|X-Operator|Escape|English|M-?\d.*'
    r'|Pt|Ps|Rsf|Asf|SpO₂( %)?|The order)"'
)
TAKE_WORDS = ("InputError", "ConflictError", "RefusedError", "NoChoiceError", "refusal", "log")
FOR_THE_TERMINAL = re.compile(
    r"api/(server|service_settings)|core/(memory|pipeline)|monitor/(lsl/network|storage/backup)"
    r"|files/(memory|phase_spans|recording_phases|text/small_table|writers/|xdf/session_recovery)"
)


def test_nothing_is_missing():
    with (FOLDER / "ru.po").open("rb") as file:
        listed = {(entry.context, entry.id) for entry in read_po(file)}
    # A catalogue leaves out each entry that is empty, or has other placeholders than its English.
    missing = [
        english
        for code, english in needed()
        if (code, english) not in listed
        or (code not in RUSSIAN.service if code else english not in RUSSIAN.page)
    ]
    assert not missing, "Run `python -m tests.translation.extract`, and fill in ru.po."


def test_the_dashboard_marks_all_its_words():
    unmarked = []
    for path in SOURCE.glob("dashboard/**/*.js"):
        code = re.sub(r"/\*.*?\*/|(?<!\S)//[^\n]*", "", path.read_text("utf-8"), flags=re.S)
        code = re.sub(r"FOR_THE_PAGE = \{.*?\n\};", "", code, flags=re.S)  # English alone
        literals = re.findall(rf"{STRING}|`[^`]*`", MARKED.sub("", code))
        words = [each for each in literals if re.match(r".([A-Z][a-z]|A \w)", each)]
        unmarked += [
            each for each in words if not NO_WORDS.match(re.sub(r"^`(\w+) .*", r'"\1"', each))
        ]
    assert unmarked == []


def test_a_code_has_one_template():
    counts = Counter(code for code, _ in needed() if code)
    assert [code for code, count in counts.items() if count > 1] == []


def test_each_message_is_given_the_values_of_its_template():
    for name, call in messages():
        given = {keyword.arg for keyword in call.keywords}
        assert given == placeholders(call.args[1].value), f"{name}:{call.lineno}"


def test_no_refusal_or_log_entry_of_the_service_is_a_bare_string():
    bare = [
        f"{name}:{call.lineno}"
        for name, call in calls(*TAKE_WORDS)
        if name.startswith(("core/", "files/", "monitor/", "api/"))
        and not FOR_THE_TERMINAL.match(name)
        and not ast.unparse(call.func).startswith(("logger.", "math.", "np."))
        and any(ast.unparse(each).startswith(("'", '"', "f'", 'f"')) for each in call.args)
    ]
    assert bare == []


def test_the_english_pages_own_wordings_fit_their_messages():
    script = (SOURCE / "dashboard/page/language.js").read_text("utf-8")
    table = re.search(r"FOR_THE_PAGE = \{(.*?)\n\};", script, re.S)[1]
    own = re.findall(rf"(\w+):\s+({STRING})", table)
    assert own
    for code, words in own:
        assert placeholders(words) == placeholders(RUSSIAN.service[code])


@pytest.mark.parametrize(("english", "russian"), SAID.items(), ids=range(len(SAID)))
def test_whole_messages_are_translated_around_own_words_and_unknown_codes(english, russian):
    assert RUSSIAN.said(english) == russian


def test_a_broken_entry_or_file_leaves_english(tmp_path):
    path = tmp_path / "ru.po"
    entries = {"Chair {chair}": "Кресло", "Pre-syncope": " ", "Pulse": "ЧСС {n}", "Save": "Да"}
    text = "".join(f'msgid "{english}"\nmsgstr "{words}"\n\n' for english, words in entries.items())
    path.write_text(text + '#, fuzzy\nmsgid "Time"\nmsgstr "Час"\n', encoding="utf-8")
    assert read_catalogue(path, Language.RU).page == {"Save": "Да"}
    path.write_bytes(b'msgid "Save"\n\xff\xfe msgstr')
    assert read_catalogue(path, Language.RU) == Catalogue()
    assert read_catalogue(tmp_path / "none.po", Language.RU) == Catalogue()


@pytest.mark.parametrize("language", Language)
def test_the_guide_has_the_screens_names_and_its_orders(language):
    page = catalogue_of(language).page
    on_screen = {page.get(english, english) for context, english in needed() if context is None}
    names = {part for words in on_screen for part in (words, re.split("[:\n]", words)[0])}
    _, *bold = re.findall(r"\*\*(.+?)\*\*", guide_file(language).read_text("utf-8"), re.S)
    first_day = guide_file(language).with_name(
        guide_file(language).name.replace("operator", "first-day")
    )
    clicked = re.findall(r"\*\*(.+?)\*\*", first_day.read_text("utf-8"), re.S)
    assert [name for name in bold + clicked if name not in names] == []
    alarms = (SOURCE / "dashboard/words/alarms.js").read_text("utf-8")
    orders = re.findall(r'^  \w+: "(.+: .+)",$', alarms, re.M)
    assert len(orders) == len(Kind)
    assert [order for order in orders if page.get(order, order) not in bold] == []
