import re

import pytest

from hypoxia_monitor.api.operator_guide import guide_file
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.translation.catalogue import SERVICE, Catalogue, catalogue_of, read_catalogue
from hypoxia_monitor.translation.languages import Language
from tests.translation.extract import MARKED, SOURCE, STRING, needed
from tests.translation.samples import SAID

RUSSIAN = catalogue_of(Language.RU)
NO_WORDS = re.compile(
    r'"((GET|POST|PUT|PATCH|DELETE) .*|Content-Type|X-Operator|Escape|English|M-?\d.*'
    r'|Pt|Ps|Rsf|Asf|SpO₂( %)?|The order)"'
)


def test_nothing_is_missing():
    has = {None: RUSSIAN.page, SERVICE: RUSSIAN.service}
    missing = [english for context, english in needed() if english not in has[context]]
    assert not missing, "Run `python -m tests.translation.extract`, and fill in ru.po."


def test_the_dashboard_marks_all_its_words():
    unmarked = []
    for path in SOURCE.glob("dashboard/**/*.js"):
        code = re.sub(r"/\*.*?\*/|(?<!\S)//[^\n]*", "", path.read_text("utf-8"), flags=re.S)
        literals = re.findall(rf"{STRING}|`[^`]*`", MARKED.sub("", code))
        words = [each for each in literals if re.match(r".([A-Z][a-z]|A \w)", each)]
        unmarked += [
            each for each in words if not NO_WORDS.match(re.sub(r"^`(\w+) .*", r'"\1"', each))
        ]
    assert unmarked == []


def test_no_sentence_of_the_service_is_taken_for_another():
    for english, russian in RUSSIAN.service.items():
        values = [f"<{number}>" for number in range(9)]
        assert RUSSIAN.said(english.format(*values)) == russian.format(*values)


@pytest.mark.parametrize(("english", "russian"), SAID.items(), ids=range(len(SAID)))
def test_whole_messages_are_translated_around_names_and_unknown_sentences(english, russian):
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
    assert [name for name in bold if name not in names] == []
    alarms = (SOURCE / "dashboard/words/alarms.js").read_text("utf-8")
    orders = re.findall(r'^  \w+: "(.+: .+)",$', alarms, re.M)
    assert len(orders) == len(Kind)
    assert [order for order in orders if page.get(order, order) not in bold] == []
