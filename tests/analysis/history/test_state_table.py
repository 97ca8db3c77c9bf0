from datetime import date

from hypoxia_monitor.analysis.history.state_table import read_entries
from hypoxia_monitor.reports.history.history_report import unmatched


def entries(tmp_path, rows):
    (tmp_path / "a.csv").write_text("\n".join(map(";".join, rows)), "utf-8-sig")
    return read_entries(tmp_path / "a.csv")


def test_a_russian_table_gives_the_same_as_an_english_one(tmp_path):
    states = {
        "ЗГ": "eyes closed",
        "ОГ": "eyes open",
        "глаза закрыты": "eyes closed",
        "фон": "baseline",
    }
    russian = [("file", "Дата", "Состояние"), *(("a.edf", "05.03.24", s) for s in states)]
    english = [("file", "date", "state"), *(("a.edf", "2024-03-05", s) for s in states.values())]
    assert entries(tmp_path, russian) == entries(tmp_path, english)
    assert entries(tmp_path, russian)[0].day == date(2024, 3, 5)


def test_a_column_that_is_not_understood_is_reported(tmp_path):
    found = entries(tmp_path, [("file", "mood"), ("a.edf", "calm")])
    assert unmatched(found, ["a.edf"]) == ["Columns of a.csv that were not used: mood."]


def test_a_date_that_begins_with_its_year_is_clear(tmp_path):
    found = entries(tmp_path, [("file", "date"), ("a", "2024/03/05"), ("b", "2024.03.05")])
    assert {entry.day for entry in found} == {date(2024, 3, 5)}
