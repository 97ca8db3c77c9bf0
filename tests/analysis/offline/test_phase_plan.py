import pytest

from hypoxia_monitor.analysis.offline.phase_plan import plan_phases
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.phase_spans import phase_spans
from hypoxia_monitor.files.recording import Recording


def planned(plan, name="a"):
    own = [Marker(7, "recovery")]
    source = Source(250, (), ())
    return plan.applied_to(Recording(name, "EDF", source, 9000, lambda: iter(()), markers=own))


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
