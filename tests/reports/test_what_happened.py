"""Reports of a session whose log was written by hand, so that every figure is known."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache

import pytest

from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.core.alarms.kinds import Kind, Priority, priority_of
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.settings import Limits, Phase, PipelineSettings
from hypoxia_monitor.core.signal.markers import Marker, verdict_text
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.logbook import LivePoint
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.models.log import Correction, LogEntry, LoggedAlarm
from hypoxia_monitor.monitor.models.log_words import LOCAL, marker_words, verdict_words
from hypoxia_monitor.monitor.models.messages import LogEvent
from hypoxia_monitor.monitor.models.plans import SessionPlan
from hypoxia_monitor.monitor.review.corrected_log import logbook_of
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.reports.history.history_report import history_report
from hypoxia_monitor.reports.page import render_page
from hypoxia_monitor.reports.session.first_page import first_page
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate
from tests.support.reports import Report

START = datetime(2026, 3, 4, 10, tzinfo=UTC)


@cache
def collapse():
    return analyze_recording(simulate("low", 1, Timeline(70, 50, 20)), PipelineSettings())


def entry(time_s, topic, text, who=None, **more):
    at = START + timedelta(seconds=time_s)
    return LogEntry(at=at, time_s=time_s, topic=topic, text=text, who=who, **more)


def alarm(time_s, state, who=None, kind=Kind.PRESYNCOPE):
    logged = LoggedAlarm(kind=kind, priority=priority_of(kind, Phase.BASELINE), state=state)
    return entry(time_s, "alarm", "", who, alarm=logged)


def session(entries, **plan):
    plan = SessionPlan(stream="s", **plan)
    record = SessionRecord.begin(plan, plan.chair or 1, Origin.SIMULATED, (), START)
    record = record.model_copy(update={"view": record.view.model_copy(update={"unmeasured": ()})})
    log = [LogEvent(seq=seq, session="s", entry=each) for seq, each in enumerate(entries, 1)]
    trend = [LivePoint(j.time_s, j.alarm_pt, j.threshold) for j in collapse().judgements]
    logbook = replace(logbook_of(record.model_copy(update={"time_s": 140}), log), trend=trend)
    stored = {"session": record.header(), "started_at": START, "logbook": logbook}
    recording = replace(collapse().recording, **stored)
    return replace(collapse(), recording=recording)


def page_of(analysis, language="en"):
    page = first_page(SessionFacts(analysis), analysis.recording.logbook, language)
    return render_page("Report", [], first_page=page)


def test_each_sounding_has_its_own_answer_and_the_warning_counts_from_the_first():
    entries = [
        alarm(20, "active", kind=Kind.POOR_SIGNAL),
        alarm(25, "cleared", kind=Kind.POOR_SIGNAL),
        alarm(90, "active"),
        alarm(93, "acknowledged", "Anna"),
        alarm(100, "active"),  # the slowing returns
        entry(110, "marker", "fainted", "Anna"),
        alarm(115, "latched"),
        alarm(122, "cleared", "Boris"),
    ]
    report = Report(page_of(session(entries)))
    columns = ("Sounded", "Cause lasted", "Answered after", "Answered by")
    assert [tuple(map(row.get, columns)) for row in report.rows(*columns)] == [
        ("0:20", "5 s", "not answered", "\N{EN DASH}"),
        ("1:30", "10 s", "3 s", "Anna"),
        ("1:40", "15 s", "22 s", "Boris"),
    ]
    assert report.tiles["Slowest answer"] == "22 s"
    assert "fainted at 1:50. The pre-syncope alarm sounded 20 s earlier." in report.text


@pytest.mark.parametrize(
    ("span", "words"),
    [
        ((10, 20), "No pre-syncope alarm sounded within a minute"),
        ((80, 90), "sounded 30 s earlier, but its cause had ended"),
        ((114, 120), "sounded 4 s later"),
    ],
)
def test_a_faint_at_which_no_alarm_stood_is_not_called_warned(span, words):
    entries = [alarm(span[0], "active"), alarm(span[1], "latched"), entry(110, "marker", "fainted")]
    assert words in Report(page_of(session(entries))).text


def test_the_printed_page_gives_no_tolerance_that_the_eeg_disputes():
    fainted = session([alarm(90, "active")])
    assert "Tolerance is low." in Report(page_of(fainted)).text
    markers = [marker for marker in fainted.recording.markers if marker.text != "fainted"]
    averted = replace(fainted, recording=replace(fainted.recording, markers=markers))
    assert SessionFacts(averted).tolerance == "medium"
    assert re.findall(r"Tolerance is (\w+)", Report(page_of(averted)).text) == ["disputed"]


def test_every_alarm_that_sounds_has_a_name():
    audible = [kind for kind in Kind if priority_of(kind, Phase.BASELINE) is not Priority.LOW]
    page = page_of(session([alarm(1, "active", kind=kind) for kind in audible]))
    assert not {row[1] for table in Report(page).tables for row in table} & set(audible)


@pytest.mark.parametrize(
    ("paper", "language"), [("A4", "en"), ("Letter", "en"), ("A4", "ru"), ("Letter", "ru")]
)
def test_the_first_page_fits_one_sheet_whatever_the_log_holds(paper, language, browser):
    wide = "Щ" * 64
    fix = Correction(topic="marker", text=wide, time_s=5, reason=wide * 3)
    entries = [entry(1, "phase", "exposure", wide)]
    for time_s in range(10, 70, 2):
        entries += [alarm(time_s, "active"), alarm(time_s + 1, "latched")]
        entries += [entry(time_s, "marker", wide * 3, f"{time_s}{wide}")]
        entries += [entry(time_s, "correction", wide * 3, wide, correction=fix)]
    entries += [alarm(3, "active", kind=Kind.CAUTION)]
    entries += [entry(time_s, "marker", "fainted", wide) for time_s in (75, 139)]
    plan = {"subject": wide, "gas": wide, "altitude_m": 7000, "protocol": {"name": wide}}
    limits = Limits(55, 40, 150, 30, 1500)
    with browser.new_page() as page:
        page.set_content(page_of(session(entries, chair=12, limits=limits, **plan), language))
        assert re.search("fainted|обморок", page.locator(".first-page .events").inner_text())
        assert page.locator(".in-full .sounded tbody tr").count() == 30
        page.add_style_tag(content="body > :not(.first-page) { display: none }")
        pdf = page.pdf(format=paper)
        assert len(re.findall(rb"/Type /Page\b", pdf)) == 1


def test_the_first_page_in_russian_keeps_only_what_people_typed():
    fix = Correction(topic="marker", text="exposure", time_s=5, reason="Wrong rate")
    entries = [
        entry(70, "phase", "exposure", LOCAL),
        entry(
            80,
            "sound",
            Message("sound_paused", "Sound paused for {seconds:g} s", seconds=120),
            LOCAL,
        ),
        entry(85, "marker", "symptom: visual change", LOCAL),
        alarm(90, "active"),
        alarm(93, "acknowledged", "Anna"),
        entry(110, "marker", "fainted", "Anna"),
        entry(120, "correction", marker_words(None, Marker(5, "exposure")), "Anna", correction=fix),
    ]
    analysis = session(entries, subject="7", limits=Limits(55.5, 40, 150, 30, 90))
    text = " ".join(Report(page_of(analysis, "ru")).text.split())
    text = text[text.index("Имитация") : text.index("Re-analysis")]
    text = text.replace(analysis.recording.session.session_id, "")  # It is random, with letters.
    assert set(re.findall(r"[A-Za-z]{3,}", text)) == {
        *("Anna", "exposure", "Wrong", "rate", "SpO", "hypoxia", "monitor")
    }
    for words in ("на 20 с раньше", "0,125", "ниже 55,5 %", "1,5 мин", "не проверен врачом"):
        assert words in text


@pytest.mark.parametrize(
    ("language", "text", "shown"),
    [
        ("en", verdict_words(Kind.PRESYNCOPE, 5, "false"), "Pre-syncope alarm at 0:05"),
        ("en", marker_words(None, Marker(5, "<b>no_data")), "“<b>no_data”"),
        ("en", marker_words(None, Marker(5, "fainted")), "next page. Entries with *"),
        ("ru", marker_words(None, Marker(5, "fainted")), "«обморок»"),
    ],
)
def test_a_correction_is_told_in_the_words_of_the_screen(language, text, shown):
    fix = Correction(topic="marker", text="fainted", time_s=5, reason="late")
    analysis = session([entry(120, "correction", text, "Anna", correction=fix)])
    assert shown in " ".join(Report(page_of(analysis, language)).text.split())


def test_the_history_names_a_faint_first():
    rest = replace(collapse(), recording=replace(collapse().recording, markers=[]))
    fainted = session([alarm(90, "active")], gas="8 % O2")
    report = Report(history_report({"calm": rest, "eventful": fainted}))
    assert "This person has fainted before: 2026-03-04." in report.text
    columns = ("Fainted", "Gas", "Pre-syncope sounded")
    assert [tuple(map(row.get, columns)) for row in report.rows(*columns)] == [
        ("no", "\N{EN DASH}", "\N{EN DASH}"),
        ("yes", "8 % O2", "1"),
    ]


def test_the_readings_behind_a_false_oximeter_alarm_stay_out_of_tolerance():
    vitals = [VitalSigns(at_s, 40 if 90 <= at_s < 100 else 80, 70) for at_s in range(140)]

    def facts(*markers):
        recording = replace(collapse().recording, vitals=vitals, markers=list(markers))
        return SessionFacts(replace(collapse(), recording=recording))

    marked = facts(Marker(94, verdict_text(Kind.SPO2_LOW, is_true=False), 6))
    assert (facts().lowest_spo2, facts().outcome.tolerance) == (40, "medium")
    assert (marked.lowest_spo2, marked.outcome.tolerance) == (80, None)
    assert marked.presyncope == facts().presyncope != []
