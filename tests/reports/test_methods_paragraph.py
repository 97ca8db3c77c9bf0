from dataclasses import replace

import hypoxia_monitor as hm
from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
from hypoxia_monitor.analysis.session.provenance import setup_of
from hypoxia_monitor.core.settings import Limits, PipelineSettings, Rule
from hypoxia_monitor.reports.methods_paragraph import methods_parts
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate
from hypoxia_monitor.version import VERSION
from tests.support.commands import run
from tests.support.reports import Report

RECORDING = simulate("high", 1, Timeline(70, 40, 10))


def paragraph(*analyses):
    return methods_parts([*map(setup_of, analyses)])[1]


def test_the_paragraph_has_what_was_used_and_nothing_else():
    plain = analyze_recording(RECORDING, PipelineSettings(), Limits(spo2_low=62))
    for words in (
        VERSION,
        "16 channels",
        "simulated",
        "guard",
        "(value used: 0.13).",
        "below 62 %",
    ):
        assert words in paragraph(plain)
    by_hand = PipelineSettings(threshold=0.11, rule=Rule.PAPER, as_recorded=True)
    other = analyze_recording(replace(RECORDING, vitals=[]), by_hand)
    assert "set by hand (value used: 0.11)" in paragraph(other)
    assert not any(words in paragraph(other) for words in ("guard", "SpO2", "filtered"))
    assert "(value used: 0.13), or set by hand" in paragraph(plain, other)
    subset = analyze_recording(RECORDING, PipelineSettings(subset=("O1", "O2")))
    assert "2 channels" in paragraph(subset) and "pre-syncope" not in paragraph(subset)


def test_both_reports_carry_it_with_the_chosen_limit(tmp_path):
    path = tmp_path / "S01.edf"
    assert run("simulate", "--scenario", "high", "--exposure", 40, "--out", path).code == 0
    pages = hm.session_report(hm.analyze(path, spo2_low=61)), hm.study([path], spo2_low=61).html()
    for page in pages:
        text = " ".join(Report(page).text.split())
        assert f"analysed with hypoxia-monitor {VERSION}" in text
        assert "set at an SpO2 below 61 %" in text
