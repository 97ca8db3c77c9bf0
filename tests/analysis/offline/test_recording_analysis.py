from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

from hypoxia_monitor.analysis.offline.alarm_spans import AlarmLog
from hypoxia_monitor.analysis.offline.overrides import overridden, settings_for
from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording, rejudged
from hypoxia_monitor.analysis.offline.recording_run import run_recording
from hypoxia_monitor.core.alarms.kinds import Condition, Kind, Priority
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.results import Epoch, Judgement
from hypoxia_monitor.core.settings import (
    SITES,
    ChannelSettings,
    Limits,
    Phase,
    PipelineSettings,
    Recalibrate,
    Rule,
    SetChannels,
    SetLimits,
    SetPhase,
    SetThreshold,
    TimedControl,
)
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import Recording, SessionHeader
from hypoxia_monitor.files.recording_phases import phase_spans, set_phases
from hypoxia_monitor.files.xdf.session_file import SessionFile
from tests.support.eeg_files import resting_eeg
from tests.support.piping import collapse, during

SOURCE = Source(250.0, SITES, ("uV",) * 16)
HEADER = SessionHeader(
    "s1", "S01", "amp", datetime(2026, 1, 1, tzinfo=UTC), "0.1.0", PipelineSettings(), Limits()
)


def recording(*stretches, **fields):
    """Resting EEG from the start to the end of each stretch, in seconds."""
    blocks = [Block(SOURCE, resting_eeg(end - start), start_s=start) for start, end in stretches]
    return Recording("test", "test", SOURCE, stretches[-1][1], lambda: iter(blocks), **fields)


def alarms(recorded, kind, limits=None):
    found = analyze_recording(recorded, settings_for(recorded), limits).alarms
    return [(alarm.start_s, alarm.end_s, alarm.priority) for alarm in found if alarm.kind is kind]


def spans(recorded):
    return [(span.phase, span.start_s, span.end_s) for span in phase_spans(recorded)]


def test_a_gap_raises_no_data_after_two_seconds_with_the_priority_of_its_phase():
    stretches = (0, 8), (9.5, 18), (23, 32), (37, 46), (56, 64)
    markers = [Marker(36, "exposure"), Marker(44, "recovery")]
    assert alarms(recording(*stretches, markers=markers), Kind.NO_DATA) == [
        (approx(20), 23, Priority.MEDIUM),
        (approx(34), 37, Priority.HIGH),
        (approx(48), 56, Priority.MEDIUM),
    ]


def test_vital_signs_alarm_only_past_a_limit_and_until_the_recording_ends():
    vitals = [VitalSigns(t, 97 if t < 5 else 70, 150 if 2 <= t < 4 else 70) for t in range(12)]
    recorded = recording((0, 12), vitals=vitals)
    assert alarms(recorded, Kind.SPO2_LOW) == []
    assert alarms(recorded, Kind.SPO2_LOW, Limits(spo2_low=80)) == [(5, 12, Priority.HIGH)]
    assert alarms(recorded, Kind.PULSE_HIGH, Limits(pulse_high=140)) == [(2, 7, Priority.HIGH)]


def test_a_given_limit_replaces_only_that_limit_of_a_session():
    recorded = recording(
        (0, 12),
        vitals=[VitalSigns(t, 85, 150) for t in range(12)],
        session=replace(HEADER, limits=Limits(spo2_low=80)),
        controls=[TimedControl(6, SetLimits(Limits(spo2_low=90, pulse_high=140)))],
    )
    assert alarms(recorded, Kind.SPO2_LOW) == [(6, 12, Priority.HIGH)]
    assert alarms(recorded, Kind.SPO2_LOW, Limits(spo2_low=80)) == []
    assert alarms(recorded, Kind.PULSE_HIGH, Limits(spo2_low=80)) == [(6, 12, Priority.HIGH)]


def test_a_change_of_detail_is_no_new_alarm():
    log = AlarmLog(recording((0, 12)))
    for present, time_s, detail in (False, 1, ""), (True, 2, "O1"), (True, 3, "O2"), (False, 5, ""):
        log.push(Condition(Kind.BAD_CHANNEL, present, time_s, detail))
    assert [(span.start_s, span.end_s, span.detail) for span in log.spans()] == [(2, 5, "O1")]


def test_a_stored_session_gives_what_was_seen_live(tmp_path):
    settings = PipelineSettings(threshold=0.05, rule=Rule.PAPER)
    pipeline, eeg, live = Pipeline(settings), resting_eeg(40), []
    changes = {3000: SetThreshold(0.45), 4100: SetPhase(Phase.EXPOSURE), 7700: SetThreshold(0.06)}
    with SessionFile(tmp_path / "s1.xdf", replace(HEADER, settings=settings)) as file:
        for first in range(0, 10_000, 100):
            block = Block(SOURCE, eeg[:, first : first + 100], start_s=None if first else 0.0)
            file.write_block(block, Origin.LIVE)
            live += pipeline.push(block)
            if control := changes.get(first):
                live += pipeline.apply(control)
                file.write_note(TimedControl(pipeline.time_s, control), first / 250)
    live += pipeline.finish()
    stored = open_recording(tmp_path / "s1.xdf")
    again = list(run_recording(stored, settings_for(stored)))
    for kind in Epoch, Judgement, Condition:
        seen = [result for result in live if isinstance(result, kind)]
        assert seen
        assert [result for result in again if isinstance(result, kind)] == seen


@pytest.mark.parametrize("rule", Rule)
@pytest.mark.parametrize("threshold", [None, 0.03, 0.16])
def test_judging_again_gives_what_a_whole_analysis_does(rule, threshold):
    flattening = collapse(60, 10, 25) * np.where(during(60, 25, 35), 0.02, 1)
    stretches = {0: collapse(70.5, 70), 80: flattening, 150: collapse(30, 5)}
    blocks = [Block(SOURCE, eeg, start_s=start_s) for start_s, eeg in stretches.items()]
    controls = [TimedControl(70, SetPhase(Phase.EXPOSURE)), TimedControl(130, SetThreshold(0.02))]
    stored = replace(
        recording((0, 180), session=HEADER, controls=controls), blocks=lambda: iter(blocks)
    )
    kept = []
    own = analyze_recording(stored, settings_for(stored), kept=kept)
    again = rejudged(own, kept, rule, threshold)
    whole = analyze_recording(
        overridden(stored, threshold=threshold),
        settings_for(stored, rule=rule, threshold=threshold),
    )
    assert again.judgements == whole.judgements
    unjudged = Kind.NO_DATA, Kind.BAD_CHANNEL
    assert again.alarms == [alarm for alarm in whole.alarms if alarm.kind not in unjudged]
    assert Kind.FLAT_EEG in {alarm.kind for alarm in again.alarms}
    assert (again.judgements == own.judgements) == (rule is Rule.GUARDED and not threshold)


def test_an_override_drops_the_matching_controls_even_if_the_session_began_with_its_value():
    order = ChannelSettings(order=SITES[::-1], unit="V")
    controls = [SetThreshold(0.3), Recalibrate(), SetChannels(order), SetPhase(Phase.EXPOSURE)]
    stored = recording(
        (0, 8),
        session=replace(HEADER, settings=PipelineSettings(order, 0.1, Rule.PAPER)),
        controls=[TimedControl(2, control) for control in controls],
    )

    def kept(**overrides):
        return [timed.control for timed in overridden(stored, **overrides).controls]

    assert kept(threshold=None, channels=ChannelSettings()) == controls
    assert kept(threshold=0.1) == controls[1:]
    assert Recalibrate() not in kept(baseline=(0, 60))
    scaled = ChannelSettings(order=SITES[::-1], scale=0.5)
    assert SetChannels(scaled) in kept(channels=ChannelSettings(scale=0.5))
    chosen = settings_for(stored, channels=ChannelSettings(scale=0.5), threshold=None, epoch_s=2)
    assert chosen == PipelineSettings(scaled, 0.1, Rule.PAPER, epoch_s=2)


def test_phases_come_from_annotations():
    texts = {9: "Recovery", 4: "phase: exposure", 5: "cough", 6: "exposure", 99: "baseline"}
    marked = recording((0, 12), markers=[Marker(*item) for item in texts.items()])
    assert spans(marked) == [("baseline", 0, 4), ("exposure", 4, 9), ("recovery", 9, 12)]
    assert spans(recording((0, 12))) == [("baseline", 0, 12)]
    assert spans(recording((0, 12), markers=[Marker(0, "exposure")])) == [("exposure", 0, 12)]


def test_a_sessions_phases_are_what_it_did_not_what_was_noted():
    controls = [TimedControl(7, SetPhase(Phase.EXPOSURE))]
    stored = recording((0, 12), session=HEADER, controls=controls, markers=[Marker(3, "recovery")])
    assert spans(stored) == [("baseline", 0, 7), ("exposure", 7, 12)]


@pytest.mark.parametrize("session", [None, HEADER])
def test_given_phases_replace_all_others(session):
    controls = [TimedControl(3, SetPhase(Phase.RECOVERY))] if session else []
    markers = [Marker(3, "recovery"), Marker(8, "fainted")]
    own = recording((0, 12), session=session, markers=markers, controls=controls)
    given = set_phases(own, [(5, Phase.EXPOSURE), (900, Phase.RECOVERY)])
    assert spans(given) == [("baseline", 0, 5), ("exposure", 5, 12)]
    assert Marker(8, "fainted") in given.markers
    assert given.notes == ["The recovery is given at 900 s, but the recording ends at 12 s."]


def test_the_exposure_is_never_taken_for_baseline():
    def origin(*markers):
        found = analyze_recording(recording((0, 100), markers=markers), PipelineSettings())
        return found.calibrations[-1].origin

    assert origin() == "calibrated"
    assert origin(Marker(30, "exposure")) == "default"


def test_one_whole_epoch_is_enough_and_less_is_refused_with_the_cause():
    assert len(analyze_recording(recording((0, 4)), PipelineSettings()).epochs) == 1
    with pytest.raises(InputError, match=r"too short: it lasts 3\.996 s"):
        analyze_recording(recording((0, 3.996)), PipelineSettings())
    with pytest.raises(InputError, match="unbroken stretches are too short"):
        analyze_recording(recording((0, 3), (6, 9)), PipelineSettings())


def test_results_come_before_the_next_block_is_read_and_progress_ends_at_one():
    shares = []
    results = run_recording(recording((0, 10), (10.5, 20)), PipelineSettings(), None, shares.append)
    next(result for result in results if isinstance(result, Epoch))
    assert shares == []
    list(results)
    assert shares == approx([0.5, 1, 1], abs=0.01)


def test_spectra_cover_each_minute_and_a_long_enough_remainder():
    found = analyze_recording(recording((0, 85)), PipelineSettings(), spectra=True).spectra
    assert [spectrum.start_s for spectrum in found] == [0, 60]
    assert analyze_recording(recording((0, 25)), PipelineSettings()).spectra == []
