import pytest
from hypothesis import given
from hypothesis import strategies as st

from hypoxia_monitor.files.characters import LABEL_ENCODINGS, decode

RUSSIAN = ["гипоксия", "фон", "обморок", "глаза закрыты", "phase,start\nфон,0\n"]  # noqa: RUF001
WESTERN = ["µV", "café", "Übelkeit", "Séance 3"]
LABELS = ["\u041e1", "F\u04401", "мкВ", "µV", "ЧСС", "Fp1 uV Fp2 uV \u041e1 uV"]
ROWS = "".join(f"{row / 250},{row % 97}.25,-{row % 89}.5,\n" for row in range(50_000))


@pytest.mark.parametrize("text", [*RUSSIAN, *WESTERN, *LABELS, "baseline", "7"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_unicode_is_always_read_right(text, encoding):
    assert decode(text.encode(encoding)) == (text, encoding)


@pytest.mark.parametrize("text", [*RUSSIAN, *WESTERN])
def test_a_word_shows_its_code_page(text):
    assert decode(text.encode("cp1251" if text in RUSSIAN else "cp1252"))[0] == text


@pytest.mark.parametrize("label", LABELS)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_one_letter_is_enough_in_a_label(label, encoding):
    assert decode(label.encode(encoding), LABEL_ENCODINGS) == (label, encoding)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
@pytest.mark.parametrize("form", ["Время,O1,O2,marker\n{}", "time,O1,O2,marker\n{}0,1,2,фон\n"])
def test_one_word_is_enough_in_a_large_table(form, encoding):
    text = form.format(ROWS)
    assert decode(text.encode(encoding)) == (text, encoding)


@given(st.binary(max_size=40))
def test_any_bytes_give_some_text(data):
    assert isinstance(decode(data)[0], str)


@pytest.mark.parametrize("word", [*RUSSIAN[:3], "Иванов", "Übelkeit", "café"])
def test_english_around_a_word_does_not_outweigh_it(word):
    text = "file,phase,start_s\n" + "first.edf,exposure,30\n" * 30 + f"last.edf,{word},0\n"
    assert decode(text.encode("cp1252" if word in WESTERN else "cp1251"))[0] == text
