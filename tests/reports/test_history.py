from datetime import datetime, timedelta

import numpy as np
import pytest

from hypoxia_monitor.analysis.offline.recording_analysis import RecordingAnalysis
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.results import Epoch
from hypoxia_monitor.core.settings import Phase, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.files.phase_spans import PhaseSpan
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.reports.history.history_report import history_report
from tests.support.clouds import normal_cloud
from tests.support.reports import Report


def analysis(name="a", day=None, n=60, phases=None, settings=None, **statistics):
    """Epochs with known statistics; a history never reads the samples."""
    cloud = normal_cloud(n, **statistics)
    rows = np.column_stack(list(vars(cloud).values())).tolist()
    started = None if day is None else datetime(2024, 1, 1, 10) + timedelta(days=int(day))
    recording = Recording(name, "test", Source(250, (), ()), 4.0 * n, list, started)
    return RecordingAnalysis(
        recording,
        settings or PipelineSettings(),
        [Epoch(*row, valid=True) for row in rows],
        phases=phases or [PhaseSpan(Phase.BASELINE, 0, 4.0 * n)],
    )


def year_and_a_half(amplitude):
    random = np.random.default_rng(3)
    days = random.choice(540, 41, replace=False)
    energies = 5 + amplitude * np.sin(2 * np.pi * days / 21) + random.normal(0, 0.65, 41)
    return [
        analysis(f"day-{day}", day, ps=energy**-0.5, seed=day)
        for day, energy in zip(days, energies, strict=True)
    ]


def with_table(tmp_path, text, analyses):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    return Report(history_report(analyses, tmp_path / "table.csv"))


@pytest.mark.parametrize(("amplitude", "verdict"), [(1.3, "21 days"), (0, "None found")])
def test_a_planted_cycle_is_reported_and_noise_is_not(amplitude, verdict):
    report = Report(history_report(year_and_a_half(amplitude)))
    assert report.tiles["Cycle"] == verdict
    assert bool(report.traces("Cycle of 21 days")) == bool(amplitude)
    assert report.traces("Beta distribution of the second kind")
    assert len(report.rows("Date", "Variability")) == 41


def test_the_latest_recording_is_set_against_the_earlier_ones():
    means = {9: 0.18, 0: 0.24, 1: 0.26, 2: 0.28}
    report = Report(history_report(analysis(str(day), day, pt=pt) for day, pt in means.items()))
    assert float(report.tiles["Pt on 2024-01-10"]) == pytest.approx(0.18, abs=0.003)
    assert "4.0 SD under" in report.text


def test_too_little_data_gives_statements_and_no_fit():
    report = Report(history_report([analysis(n=5)]))
    for words in ("No cycle was looked for", "model is not fitted", "No distribution is fitted"):
        assert words in report.text
    assert "There is no date for 1 recording" in report.text
    assert report.charts == []
    assert "No recording has a valid epoch" in Report(history_report([analysis(n=0)])).text
    with pytest.raises(InputError, match="no recording"):
        history_report([])


def test_states_come_from_phases_unless_the_table_gives_them(tmp_path):
    phases = [PhaseSpan(Phase.BASELINE, 0, 160), PhaseSpan(Phase.EXPOSURE, 160, 240)]
    analyses = {f"lab/{day}/rest.edf": analysis(day=0, phases=phases) for day in ("mon", "tue")}
    table = (
        "file;date;state;start\n"
        "mon\\rest;05.03.2024;Eyes Closed;0\nmon/rest.edf;;eyes open;1:00\n"
        "tue/rest.edf;2024-03-06;;\nwed/rest.edf;2024-03-07;;\n"
    )
    report = with_table(tmp_path, table, analyses)
    assert [list(row.values())[:4] for row in report.rows("Date", "Variability")] == [
        ["2024-03-05", "mon/rest.edf", "eyes closed", "15"],
        ["2024-03-05", "mon/rest.edf", "eyes open", "45"],
        ["2024-03-06", "tue/rest.edf", "baseline", "40"],
        ["2024-03-06", "tue/rest.edf", "exposure", "20"],
    ]
    assert report.rows("Eyes open", "Distance")[0]["Eyes open"] == "eyes open"
    assert "files that were not given: wed/rest.edf" in report.text


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,03/04/2024,,,", "line 2: the date '03/04/2024' is not clear"),
        ("a,2024-03-04,,,\na,2024-03-05,,,", "both 2024-03-04 and 2024-03-05"),
        ("a,,closed,,\na,,open,,", "“closed” and “open” at once"),
        ("a,,closed,0,90\na,,open,60,120", "at once"),
        ("a,,closed,90,60", "end after it starts"),
        ("a,,,0,60", "times but no state"),
        (",2024-03-04,,,", "the file is missing"),
        ("", "lists no files"),
    ],
)
def test_an_unclear_table_is_refused(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        with_table(tmp_path, f"file,date,state,start_s,end_s\n{rows}\n", [analysis()])


def test_recordings_that_cannot_be_compared_are_flagged():
    other = analysis("b", settings=PipelineSettings(subset=("O1", "O2")))
    assert "differ in their sites" in Report(history_report([analysis(), other])).text
    assert "differ in their sites" not in Report(history_report([analysis(), analysis()])).text
