import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.text.small_table import read_table
from tests.files.writing import write_text

COLUMNS = {"phase": ("name",), "start_s": ("start",), "note": ()}


def read(tmp_path, text, encoding="utf-8"):
    rows = read_table(write_text(tmp_path / "a.csv", text, encoding), COLUMNS, optional=["note"])
    return [(row.text("phase"), row.seconds("start_s"), row.text("note")) for row in rows]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("phase,start_s\nbaseline,12.5\nexposure,1200", "utf-8-sig"),
        ("Séance 3;\r\n\r\nPhase;Start (s);\r\nbaseline;12,5;\r\n;;\r\nexposure;1.200;", "cp1252"),
        ("start\tNAME\n0:12.5\tbaseline\n# mask on\n0:20:00\texposure\n", "utf-16"),
        ('phase, start\r"baseline", "12,5"\rexposure , 1 200\r', "utf-8"),
        ("phase     start\nbaseline  12.5\nexposure  20:00\n", "utf-8"),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == [("baseline", 12.5, ""), ("exposure", 1200, "")]


def test_text_stays_as_typed(tmp_path):
    text = 'phase;start;note\nФон;;"=1+1;\nx"'  # noqa: RUF001
    assert read(tmp_path, text, "cp1251") == [("Фон", None, "=1+1;\nx")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("baseline,0", "no row names the columns phase, start_s"),
        ("phase,start,start\nbaseline,0,1", "line 1: two columns"),
        ("phase,start\n\nbaseline,soon", "line 3: start_s 'soon' is not a number"),
        ("start,phase\n# a comment\n#REF!,baseline", "line 3: start_s '#REF!' is not a number"),
        ("phase,start\nbaseline,inf", "not a number"),
        ("phase,start\nbaseline,12,5", "line 2: there are 3 cells under 2"),
        ("phase;start\nbaseline;1,200", "Write 1,2000 or 1200"),
        ("phase;start\nbaseline;1.200", "may be a fraction"),
        ('phase,start,note\nbaseline,0,"calm\nexposure,9,', "Line 2: a quote is never closed"),
        ("PK\x03\x04\x00\x00", "not plain text"),
        ("", "empty"),
        ("phase,start\nbas\ufffdline,0", "Line 2 has an unreadable letter"),
    ],
)
def test_a_wrong_table_is_refused_with_its_place(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)
