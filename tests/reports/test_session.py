from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from hypoxia_monitor.analysis.formats import MISSING
from hypoxia_monitor.analysis.offline.alarm_spans import AlarmSpan
from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.core.alarms.kinds import Kind, Priority
from hypoxia_monitor.core.results import Gap
from hypoxia_monitor.core.settings import SITES, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.memory import recording_from_array
from hypoxia_monitor.reports.session.session_report import session_report
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate
from tests.support.cohort import slowed
from tests.support.eeg_files import resting_eeg
from tests.support.reports import Report

HOSTILE = '</script><script>document.title="ran"</script><img src="x"> <b>&amp;'


@cache
def simulated(scenario):
    return analyze_recording(simulate(scenario, seed=1), PipelineSettings(), spectra=True)


@cache
def report_of(scenario):
    return Report(session_report(simulated(scenario)))


def report_of_array(eeg, markers=(), **settings):
    recording = recording_from_array(eeg, 250, SITES, "uV", markers=markers)
    return Report(session_report(analyze_recording(recording, PipelineSettings(**settings))))


def with_markers(analysis, *markers):
    return replace(analysis, recording=replace(analysis.recording, markers=list(markers)))


def alarm(kind, start_s, end_s):
    return AlarmSpan(start_s, end_s, kind, Priority.HIGH, "")


@pytest.mark.parametrize("scenario", ["high", "medium", "low"])
def test_each_simulated_tolerance_is_recognised_and_labelled(scenario):
    report = report_of(scenario)
    assert report.tiles["Tolerance pattern"] == scenario.capitalize()
    assert (report.tiles["Time to threshold"] == "Not reached") == (scenario != "low")
    for words in ("Simulated data", "not a medical device", "this project's reading"):
        assert words in report.text


def test_an_alarm_has_its_time_its_lead_and_its_eeg():
    report, analysis = report_of("low"), simulated("low")
    raised_s = next(each.start_s for each in analysis.alarms if each.kind is Kind.PRESYNCOPE)
    faint_s = next(each.time_s for each in analysis.recording.markers if each.text == "fainted")
    low_spo2, row, drop = report.rows("Alarm", "Lead over faint")
    assert [each["Alarm"] for each in (low_spo2, row, drop)] == [
        "SpO2 low",
        "Pre-syncope",
        "Pulse drop",
    ]
    assert row["Lead over faint"] == f"{faint_s - raised_s:.0f} s"
    times = {row["First event"]: row for row in report.rows("First event")}
    minutes, seconds = divmod(round(raised_s) - 90, 60)
    assert f"{minutes} min {seconds} s" in times["Pre-syncope alarm"].values()
    excerpt = report.charts[2]
    assert excerpt["layout"]["yaxis"]["ticktext"] == list(SITES)
    line = excerpt["data"][3]
    times_s, microvolts = line["x0"] + line["dx"] * np.arange(len(line["y"])), np.array(line["y"])
    assert microvolts[times_s > 0].std() > 2 * microvolts[times_s < -10].std()


def test_phase_figures_are_those_of_the_epochs():
    report, epochs = report_of("medium"), simulated("medium").epochs
    exposed = np.array([epoch.pt for epoch in epochs if 88 <= epoch.start_s < 268])
    row = report.rows("Phase", "Centre Pt")[1]
    assert (row["Epochs"], row["Centre Pt"]) == ("45", f"{exposed.mean():.3f}")
    assert report.rows("Test", "p")[0]["Test"].startswith("F(2, 87)")
    assert "not independent" in report.text
    (pt,), (spo2,) = report.traces("Pt"), report.traces("SpO2")
    assert (pt["y"][1], spo2["y"][1]) == pytest.approx((100, 100), abs=6)
    assert min(pt["y"]) < 85 and min(spo2["y"]) < 70


def test_the_spectrogram_moves_from_alpha_to_delta():
    traces = (trace for chart in report_of("low").charts for trace in chart["data"])
    heatmap = next(trace for trace in traces if trace["type"] == "heatmap")
    peaks_hz = np.array(heatmap["y"])[np.argmax(heatmap["z"], axis=0)]
    assert 8 < peaks_hz[0] < 13 and peaks_hz[4] < 4


@pytest.mark.parametrize(
    ("spans", "warning_s"),
    [([(180, 230)], 20), ([(207, 230)], -7), ([(100, 110), (185, 190)], 15), ([(100, 110)], None)],
)
def test_only_an_alarm_near_the_faint_counts_as_its_warning(spans, warning_s):
    alarms = [alarm(Kind.PRESYNCOPE, *span) for span in spans]
    assert SessionFacts(replace(simulated("high"), alarms=alarms)).warning_s(200) == warning_s


def test_a_faint_without_an_alarm_is_said_first():
    report = Report(session_report(with_markers(simulated("high"), Marker(200, "Fainted"))))
    assert "yet fainted" in report.text
    assert "A faint is marked at 3:20. There was no pre-syncope alarm" in report.text


@cache
def startled():
    """High tolerance through the paper's whole test, but for 25 s that raise the alarm."""
    person = simulate("high", 0, Timeline(90, 900, 0))
    eeg = slowed(np.hstack([block.samples for block in person.blocks()]), 700, 725)
    return replace(person, blocks=lambda: iter([Block(person.source, eeg)]))


def test_an_alarm_against_a_good_outcome_is_a_dispute_and_is_said_first():
    page = session_report(analyze_recording(startled(), PipelineSettings(), spectra=True))
    report, (summary,) = Report(page), page.table("summary")
    assert report.tiles["Tolerance pattern"] == "Disputed"
    assert page.split("<li>")[1].startswith("The EEG and the outcome disagree")
    assert (summary["tolerance"], summary["tolerance_eeg"]) == ("high", "low")


@pytest.mark.parametrize("marker", [Marker(730, "false alarm"), Marker(700, "BAD_movement", 25)])
def test_a_dismissed_alarm_stays_out_of_tolerance_and_statistics(marker):
    recording = replace(startled(), markers=[*startled().markers, marker])
    facts = SessionFacts(analyze_recording(recording, PipelineSettings()))
    assert len(facts.classes) == 1 and facts.pattern.tolerance == "high" and not facts.disagrees
    assert facts.to_threshold_s is facts.to_papers_line_s is None
    assert 230 < len(facts.cloud) < 247


def test_a_channel_marked_bad_is_left_out():
    eeg = resting_eeg(12)
    marked = replace(recording_from_array(eeg, 250, SITES, "uV"), bad_channels=("O2",))
    without = recording_from_array(eeg[:-1], 250, SITES[:-1], "uV")
    found, expected = (
        analyze_recording(one, PipelineSettings()).epochs for one in (marked, without)
    )
    assert [one.ps for one in found] == pytest.approx([one.ps for one in expected])
    assert found[0].left_out == ("O2",)


def test_every_table_of_the_page_is_there_as_numbers():
    page, report = session_report(simulated("low")), report_of("low")
    shown = report.rows("Phase", "Centre Pt")
    assert [f"{row['pt']:.3f}" for row in page.table("ellipses")] == [r["Centre Pt"] for r in shown]
    assert report.rows("Test", "p")[0]["Test"].endswith(f"{page.table('anova')[0]['f']:.1f}")
    (warning,) = [row for row in page.table("alarms") if row["class"] == "warning"]
    assert warning["lead_s"] == page.table("summary")[0]["lead_s"] > 0


@pytest.mark.parametrize("kind", [Kind.FLAT_EEG, Kind.PRESYNCOPE])
def test_no_pattern_where_silence_proves_nothing(kind):
    analysis = replace(simulated("high"), alarms=[alarm(kind, 80, 120)])
    assert SessionFacts(analysis).pattern.tolerance is None


def test_an_exposure_that_was_half_lost_is_not_called_high_tolerance():
    analysis = simulated("high")
    judgements = [each for each in analysis.judgements if not 240 < each.time_s <= 270]
    findings = SessionFacts(replace(analysis, judgements=judgements, gaps=[Gap(240, 270)]))
    assert findings.judged_share([(180, 270)]) == pytest.approx(2 / 3)
    assert findings.pattern.tolerance is None


def test_a_gap_breaks_the_lines_and_a_dead_electrode_is_named():
    eeg = resting_eeg(50)
    eeg[SITES.index("T4")] = 0
    whole = recording_from_array(eeg, 250, SITES, "uV", markers=[Marker(40, "fainted")])
    blocks = [Block(whole.source, eeg[:, :6000]), Block(whole.source, eeg[:, 6000:], start_s=34)]
    recording = replace(whole, blocks=lambda: iter(blocks), duration_s=60)
    report = Report(session_report(analyze_recording(recording, PipelineSettings())))
    assert report.traces("Pt of each epoch")[0]["y"].count(None) == 1
    assert "10 s are missing, in 1 gap" in report.text
    assert [row["Site"] for row in report.rows("Site")] == ["T4"]
    (row,) = report.rows("Alarm")
    assert (row["Alarm"], row["Lead over faint"]) == ("No data", MISSING)


def test_a_flat_recording_is_not_reported_as_safe():
    report = report_of_array(np.zeros((16, 5000)), [Marker(8, "exposure")])
    assert report.tiles["Pre-syncope alarms"] == "Not judged"
    assert report.tiles["Usable signal"] == "0 %"
    assert "No tolerance pattern is given" in report.text


def test_one_epoch_gives_plain_statements():
    report = report_of_array(resting_eeg(4))
    assert "No minute holds" in report.text and "needs valid epochs in two phases" in report.text


def test_an_average_reference_is_told_why_it_has_no_plane():
    eeg = resting_eeg(24)
    assert "no Pt-Ps plane" in report_of_array(eeg - eeg.mean(axis=0)).text


def test_research_settings_withhold_the_threshold_and_the_pattern():
    report = report_of_array(resting_eeg(24), [Marker(0, "exposure")], subset=("O1", "O2"))
    assert "the criteria do not hold for the channels O1, O2" in report.text
    assert "no baseline to give percentages of" in report.text
    assert "Time to threshold" not in report.text


def test_in_a_browser_it_draws_offline_and_text_stays_text(browser, tmp_path):
    analysis = with_markers(simulated("low"), Marker(100, HOSTILE))
    caution = AlarmSpan(50, 55, Kind.CAUTION, Priority.LOW, HOSTILE)
    alarms = [caution, *(each for each in analysis.alarms if each.priority is Priority.HIGH)]
    session_report(replace(analysis, alarms=alarms)).save(tmp_path / "report.html")
    page, problems, requests = browser.new_page(), [], []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", problems.append)
    page.on("request", lambda request: requests.append(request.url))
    page.set_default_timeout(120_000)
    page.goto((tmp_path / "report.html").as_uri())
    page.wait_for_selector("body.drawn")
    page.get_by_text("Each alarm of low priority").click()
    page.wait_for_selector("details .scatterlayer path")
    assert page.locator(".js-plotly-plot").count() == page.locator("figure").count() == 9
    assert page.get_by_role("cell", name=HOSTILE, exact=True).count() == 2
    assert page.title() == "Session report: simulated-low-1"
    assert problems == []
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [page.url]
    page.close()
