from pathlib import Path

import pytest

from hypoxia_monitor.analysis.offline.phase_plan import plan_phases
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.recording_phases import phase_spans


def planned(plan, name="a"):
    own = [Marker(7, "recovery")]
    source = Source(250, (), ())
    path = Path(f"{name}.edf") if "/" in name else None
    stem = name.rpartition("/")[2]
    return plan.applied_to(Recording(stem, "EDF", source, 9000, list, markers=own, path=path))


def starts(plan, name="a"):
    return {span.phase.value: span.start_s for span in phase_spans(planned(plan, name))}


def table(tmp_path, text, encoding="utf-8"):
    (tmp_path / "phases.csv").write_text(text, encoding)
    return tmp_path / "phases.csv"


def test_options_take_seconds_or_clock_times():
    plan = plan_phases(["baseline=2.5", "Exposure = 15:00", "recovery=1:02:03"], None)
    assert starts(plan) == {"baseline": 2.5, "exposure": 900, "recovery": 3723}


def test_no_plan_keeps_the_annotations():
    assert starts(plan_phases([], None)) == {"baseline": 0, "recovery": 7}


@pytest.mark.parametrize("start", ["", "-5", "nan", "inf", "1,500", "15:99", "soon"])
def test_an_option_without_a_clear_start_is_refused(start):
    with pytest.raises(InputError, match="such as exposure=900"):
        plan_phases([f"exposure={start}"], None)


def test_a_table_from_a_spreadsheet_is_read_and_an_option_beats_it(tmp_path):
    path = table(tmp_path, "Phase;Start (s)\n\nexposure;900,5\nrecovery;30:00\n", "utf-16")
    assert starts(plan_phases([], path)) == {"baseline": 0, "exposure": 900.5, "recovery": 1800}
    assert starts(plan_phases(["recovery=2000"], path))["recovery"] == 2000


def test_rows_can_name_their_file(tmp_path):
    text = "file,phase,start_s\n,exposure,900\nD:\\eeg\\B.EDF,exposure,950\nc.1,recovery,999\n"
    plan = plan_phases([], table(tmp_path, text))
    assert starts(plan, "a") == {"baseline": 0, "exposure": 900}
    assert starts(plan, "b") == {"baseline": 0, "exposure": 950}
    assert starts(plan, "c.1") == {"baseline": 0, "exposure": 900, "recovery": 999}


def test_a_file_that_the_table_forgot_is_noted(tmp_path):
    plan = plan_phases([], table(tmp_path, "file,phase,start_s\nb,exposure,900\n"))
    assert starts(plan) == {"baseline": 0, "recovery": 7}
    assert "no row for a" in planned(plan).notes[0]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("", "lists no phases"),
        ("lunch,900\n", "line 2: 'lunch' is not a phase. The phases are baseline, exposure"),
        ("baseline,0\nexposure,\n", "line 3: start_s must be"),
        ("exposure,-1\n", "line 2: start_s must be"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        plan_phases([], table(tmp_path, f"phase,start_s\n{rows}"))


def test_each_subject_gets_their_own_rows(tmp_path):
    plan = plan_phases(
        [], table(tmp_path, "subject;phase;start_s\nS01;exposure;90\nS02;exposure;30")
    )
    names = ["S01", "s01_rest", "S01/rest", "S02", "S011"]
    assert [starts(plan, name).get("exposure") for name in names] == [90, 90, 90, 30, None]
    with pytest.raises(InputError, match="fits the subjects s01 and s02"):
        planned(plan, "S01_and_S02")


def test_a_column_that_is_not_understood_is_never_passed_over_in_silence(tmp_path):
    plan = plan_phases([], table(tmp_path, "who,phase,start\nS01,exposure,90\nS02,exposure,30"))
    assert planned(plan).notes == ["Columns of phases.csv that were not used: who."]
    with pytest.raises(InputError, match="'who' of the table of phases seems to say whose"):
        planned(plan, "S01")


def test_namesakes_in_two_folders_get_their_own_rows(tmp_path):
    text = "file,phase,start\nday1/rest.edf,exposure,90\nday2\\rest.edf,exposure,30"
    plan = plan_phases([], table(tmp_path, text))
    assert [starts(plan, f"lab/day{n}/rest").get("exposure") for n in (1, 2, 3)] == [90, 30, None]


def test_a_row_that_matches_nothing_is_reported(tmp_path):
    text = "file,phase,start\n,exposure,60\nS1.edf,exposure,90\nS02.edf,exposure,30"
    plan = plan_phases([], table(tmp_path, text))
    assert plan.unmatched([Path("S01.edf"), Path("S02.edf")]) == [
        "Rows of the table of phases match no recording: S1.edf."
    ]
    assert "no row for S01, which gets the rows for every file" in planned(plan, "S01").notes[0]


def test_a_bids_table_is_read(tmp_path):
    text = "onset\tduration\ttrial_type\n5.0\tn/a\tblink\n90.0\t600\texposure\n"
    plan = plan_phases([], table(tmp_path, text))
    assert starts(plan) == {"baseline": 0, "exposure": 90, "recovery": 690}
    assert planned(plan).notes == ["1 row(s) of phases.csv are no phases, and were not used."]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_a_russian_table_gives_the_same_as_an_english_one(tmp_path, encoding):
    rows = [("файл", "фаза", "начало"), ("a", "фон", "2"), ("a", "Гипоксия", "90,5")]
    text = "\n".join(map(";".join, [*rows, ("a", "восстановление", "10:00")]))
    plan = plan_phases([], table(tmp_path, text, encoding))
    assert starts(plan) == {"baseline": 2, "exposure": 90.5, "recovery": 600}
    assert ["taken to be cp1251" in note for note in plan.notes] == [True] * (encoding == "cp1251")


@pytest.mark.parametrize("text", ["end_s\nexposure;90.5;1.200", "duration\nexposure;90;-5"])
def test_an_end_before_the_start_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"line 2: the exposure ends at .* before it starts"):
        plan_phases([], table(tmp_path, f"phase;start_s;{text}"))


def test_a_phase_of_the_file_that_is_lost_is_noted():
    assert planned(plan_phases(["exposure=2"], None)).notes == [
        "Its own recovery at 7 s is not used, since phases were given. To keep it, give it too."
    ]
    assert planned(plan_phases(["exposure=2", "recovery=5"], None)).notes == []
