import inspect
import itertools
import json
import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import signal

import hypoxia_monitor as hm
from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.monitor.models.messages import AlarmEvent
from tests.support.cohort import slowed
from tests.support.commands import run
from tests.support.eeg_files import resting_eeg

ROOT = Path(__file__).parents[3]
WITH_VITALS = (*SITES, "SpO2", "Pulse")


class Clock:
    now = 0.0


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(
        "hypoxia_monitor.analysis.scripting.stream_monitor.monotonic", lambda: clock.now
    )
    return clock


def collapse(sfreq=250):
    return signal.resample_poly(slowed(resting_eeg(150), 95, 115), sfreq, 250, axis=1)


def with_vitals(eeg, sfreq=250):
    """SpO2 dips, and the pulse falls once in the baseline and once from 100 s."""
    times = np.arange(eeg.shape[1]) / sfreq
    spo2 = np.interp(times, [80, 110, 125], [97, 60, 97]).round()
    pulse = np.interp(times, [20, 30, 90, 100, 110, 120], [110, 70, 100, 100, 45, 80]).round()
    return np.vstack([eeg, spo2, pulse])


def pushed(monitor, samples, sizes=(250,), stamps=None):
    events, first = [], 0
    for size in itertools.cycle(sizes):
        part = slice(first, first := first + size)
        events += monitor.push(samples[:, part], None if stamps is None else stamps[part])
        if first >= samples.shape[1]:
            break
    return events


def of_type(events, name):
    return [event for event in events if event.type == name]


def states(events, kind):
    return [event.state for event in events if event.get("kind") == kind]


def assert_same(events, analysis):
    """An alarm's cause ends when it is latched or cleared, or else with the recording."""
    raised, spans = {}, []
    for event in of_type(events, "alarm"):
        if event["state"] == "active":
            raised.setdefault(event["kind"], (event["time_s"], event["priority"], event["detail"]))
        else:
            spans.append((*raised.pop(event["kind"]), event["kind"], event["time_s"]))
    spans += [(*start, kind, analysis.recording.duration_s) for kind, start in raised.items()]
    expected = [(a.start_s, a.priority, a.detail, a.kind, a.end_s) for a in analysis.alarms]
    assert sorted(spans) == sorted(expected)
    for name, field in ("epoch", "pt"), ("judgement", "alarm_pt"), ("calibration", "threshold"):
        expected = [getattr(each, field) for each in getattr(analysis, f"{name}s")]
        assert [event[field] for event in of_type(events, name)] == approx(expected)


@pytest.mark.slow
def test_the_manuals_example_runs_against_mne_lsls_player(tmp_path):
    manual = (ROOT / "docs/research/python.md").read_text("utf-8")
    (code,) = [x for x in re.findall(r"```python\n(.*?)```", manual, re.DOTALL) if "mne_lsl" in x]
    (tmp_path / "example.py").write_text(code, "utf-8")
    assert run("simulate", "--scenario", "low", "--out", tmp_path / "session.edf").code == 0
    command = [
        sys.executable,
        "-W",
        "error",
        "-m",
        "tests.analysis.scripting.play_example",
        "example.py",
    ]
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (ROOT, ROOT / "src")))}
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, timeout=200)
    assert (done.returncode, done.stderr.decode()) == (0, "")
    # It is printed again if slowing returns.
    [printed] = re.findall(r"print\(.*  # (.*)", code)
    assert set(done.stdout.decode().splitlines()) == set(printed.split("; "))
    with np.load(tmp_path / "pushed.npz") as sent:
        samples, ch_names = sent["samples"], sent["ch_names"]
    whole_seconds = samples[:, : samples.shape[1] // 250 * 250]
    events = json.loads((tmp_path / "events.json").read_text(), object_hook=hm.Event)
    assert_same(events, hm.analyze(whole_seconds, 250, ch_names, unit="V", phases={"exposure": 0}))


@pytest.mark.parametrize(
    ("sfreq", "sizes"),
    [(250, [1]), (250, [10**6]), (500, [7, 0, 1300, 1, 500]), (256, [32]), (125, [250])],
)
def test_chunks_of_any_size_give_what_analyze_gives(sfreq, sizes):
    samples = with_vitals(collapse(sfreq), sfreq)
    options = {"phases": {"exposure": 80}, "spo2_low": 70, "pulse_low": 50, "pulse_drop": 30}
    analysis = hm.analyze(samples, sfreq, WITH_VITALS, **options)
    kinds = {alarm.kind for alarm in analysis.alarms}
    assert kinds >= {"presyncope", "spo2_low", "pulse_low", "pulse_drop"}
    monitor = hm.Monitor(sfreq, WITH_VITALS, **options)
    assert_same(pushed(monitor, samples, sizes) + monitor.finish(), analysis)
    assert monitor.time_s == 150


@pytest.mark.parametrize(
    "options",
    [
        {"threshold": 0.45, "rule": "paper"},
        {"baseline": (10, 80), "band": (0.5, 30)},
        {"as_recorded": True, "unit": "mV", "scale": 0.001},
    ],
)
def test_options_act_as_in_analyze(options):
    monitor, eeg = hm.Monitor(250, SITES, **options), collapse()
    assert_same(pushed(monitor, eeg) + monitor.finish(), hm.analyze(eeg, 250, SITES, **options))


def test_it_has_every_option_of_analyze():
    def options(function):
        arguments = inspect.signature(function).parameters.values()
        return [each for each in arguments if each.kind is each.KEYWORD_ONLY]

    assert options(hm.Monitor) == options(hm.analyze)


def test_a_threshold_that_is_no_number_is_refused():
    with pytest.raises(hm.InputError, match="Give a number"):
        hm.Monitor(250, SITES, threshold="0.1")
    with pytest.raises(hm.InputError, match="Give a number"):
        hm.Monitor(250, SITES).set_threshold("0.1")


@pytest.mark.parametrize("options", [{"subset": ["O1", "O2"]}, {"epoch_s": 2}])
def test_an_option_that_turns_the_alarm_off_raises_poor_signal(options):
    monitor, eeg = hm.Monitor(250, SITES, **options), resting_eeg(12)
    events = pushed(monitor, eeg)
    assert states(events, "poor_signal") == ["active"] and "is off" in monitor.alarms[0].detail
    expected = hm.analyze(eeg, 250, SITES, **options).epochs
    assert [event.pt for event in of_type(events, "epoch")] == [epoch.pt for epoch in expected]


def test_a_phase_set_as_it_happens_is_as_one_that_was_planned():
    samples, monitor = with_vitals(collapse(500), 500), hm.Monitor(500, WITH_VITALS, pulse_drop=30)
    events = pushed(monitor, samples[:, :15_250]) + monitor.set_phase("гипоксия")
    events += pushed(monitor, samples[:, 15_250:]) + monitor.finish()
    assert_same(
        events, hm.analyze(samples, 500, WITH_VITALS, pulse_drop=30, phases={"exposure": 30.5})
    )
    assert monitor.calibration.origin == "default" and monitor.calibration.refusal


def test_the_threshold_can_be_set_and_calibrated_again():
    monitor = hm.Monitor(250, SITES)
    pushed(monitor, resting_eeg(90))
    assert [(e.threshold, e.origin) for e in monitor.set_threshold(0.14)] == [(0.14, "manual")]
    assert monitor.set_threshold(None)[-1].origin == "calibrated"
    assert monitor.recalibrate()[-1].collecting


def test_an_event_is_a_websocket_message_and_has_attributes():
    events = pushed(hm.Monitor(250, SITES), collapse())
    assert {e.type for e in events} >= {"alarm", "epoch", "judgement", "calibration", "quality"}
    assert json.loads(json.dumps(events, allow_nan=False)) == events
    assert pickle.loads(pickle.dumps(events)) == events
    alarm = next(event for event in events if event.get("kind") == "presyncope")
    assert set(AlarmEvent.model_fields) - set(alarm) == {"seq", "session"}
    assert (alarm.type, alarm.state, alarm["priority"]) == ("alarm", "active", "high")
    assert of_type(events, "quality")[0].channels[0].site == "Fp1"
    assert not hasattr(of_type(events, "epoch")[0], "kind")


def test_an_alarm_latches_until_it_is_acknowledged():
    monitor = hm.Monitor(250, SITES)
    assert states(pushed(monitor, collapse()) + monitor.finish(), "presyncope")[-1] == "latched"
    assert monitor.alarms[0].sounding
    assert states(monitor.acknowledge(), "presyncope") == ["cleared"]
    assert monitor.acknowledge("presyncope") == []
    with pytest.raises(hm.InputError, match=r"Choose from .*presyncope"):
        monitor.acknowledge("faint")


def test_an_acknowledged_alarm_sounds_again_and_outlasts_the_stream(clock):
    monitor = hm.Monitor(250, SITES)
    pushed(monitor, collapse()[:, : 114 * 250])
    assert states(monitor.acknowledge("presyncope"), "presyncope") == ["acknowledged"]
    assert not monitor.alarms[0].sounding
    clock.now += 20
    assert states(monitor.finish(), "presyncope") == []
    assert (monitor.alarms[0].kind, monitor.alarms[0].sounding) == ("presyncope", True)


def test_stamps_show_a_gap_and_vital_signs_keep_their_time_after_it():
    samples, stamps = with_vitals(resting_eeg(120)), 5000 + np.arange(120 * 250) / 250
    kept = (stamps < 5020.5) | (stamps >= 5030)
    monitor = hm.Monitor(250, WITH_VITALS, spo2_low=70, pulse_drop=90, phases={"exposure": 0})
    events = pushed(monitor, samples[:, kept], [25], stamps[kept])
    assert [(gap.start_s, gap.end_s) for gap in of_type(events, "gap")] == [approx((20.5, 30))]
    high = [(e.kind, e.state, e.time_s) for e in events if e.get("priority") == "high"]
    assert high[:3] == [
        ("no_data", "active", approx(22.5)),
        ("no_data", "cleared", approx(30)),
        ("spo2_low", "active", approx(103)),
    ]


def test_empty_chunks_raise_no_data_once_for_one_stall(clock):
    monitor, eeg, stamps = hm.Monitor(250, SITES), resting_eeg(30), np.arange(7500) / 250
    pushed(monitor, eeg[:, :2600], [25], stamps[:2600])
    clock.now += 2
    for empty in [], np.empty((16, 0)), np.empty((0, 16)):
        assert monitor.push(empty, []) == []
    clock.now += 0.2
    events = monitor.push([]) + monitor.push([]) + monitor.set_phase("exposure")
    events += pushed(monitor, eeg[:, 4000:], [25], stamps[4000:])
    changes = [(e.state, e.priority) for e in events if e.get("kind") == "no_data"]
    assert changes == [("active", "medium"), ("active", "high"), ("cleared", "high")]
    assert len(of_type(events, "gap")) == 1


def test_a_stream_that_never_sends_raises_no_data(clock):
    monitor = hm.Monitor(250, SITES)
    clock.now += 60
    assert monitor.push([]) == []
    clock.now += 2
    assert states(monitor.push([]), "no_data") == ["active"]


def test_a_stream_can_be_opened_again_with_another_clock():
    monitor, eeg, stamps = hm.Monitor(250, SITES), resting_eeg(8), np.arange(2000) / 250
    events = monitor.push(eeg, stamps) + monitor.finish() + monitor.push(eeg, stamps + 40)
    assert [event.start_s for event in of_type(events, "epoch")] == [0, 4, 8, 12]


def test_a_waveform_or_a_finger_off_the_probe_raises_only_no_vitals():
    samples = with_vitals(resting_eeg(40))
    samples[16, 2500:5000] = 127
    samples[17, :7500] = 30 + 20 * np.sin(np.arange(7500) / 30)
    samples[17, 7500:] = 30
    for limit, expected in ("spo2_low", ["active", "cleared"]), ("pulse_low", ["active"]):
        events = pushed(hm.Monitor(250, WITH_VITALS, **{limit: 50}), samples)
        assert (states(events, "no_vitals"), states(events, limit)) == (expected, [])


def test_without_any_option_vital_signs_alarm_and_a_lost_oximeter_too():
    samples = with_vitals(resting_eeg(40))
    samples[16:, :2500], samples[16:, 2500:5000], samples[16:, 5000:] = 0, [[40], [30]], 0
    events = pushed(hm.Monitor(250, WITH_VITALS), samples)
    raised = {e.kind: e.time_s for e in of_type(events, "alarm") if e.state == "active"}
    assert raised == approx({"spo2_low": 10, "pulse_low": 10, "no_vitals": 24})
    analysed = {alarm.kind for alarm in hm.analyze(samples, 250, WITH_VITALS).alarms}
    assert analysed >= {"spo2_low", "pulse_low"}


def test_volts_given_by_mistake_raise_the_same_alarms():
    events = pushed(monitor := hm.Monitor(250, SITES), collapse() * 1e-6) + monitor.finish()
    assert_same(events, hm.analyze(collapse(), 250, SITES))
    assert of_type(events, "scale")[-1].microvolts_per_unit == 1e6


def test_the_caller_may_overwrite_its_buffers():
    samples, events = with_vitals(collapse()), []
    monitor = hm.Monitor(250, WITH_VITALS, spo2_low=70)
    buffer, stamps = np.empty((18, 60)), np.empty(60)
    for first in range(0, samples.shape[1], 60):
        buffer[:], stamps[:] = samples[:, first : first + 60], np.arange(first, first + 60) / 250
        events += monitor.push(buffer, stamps)
        buffer[:] = stamps[:] = 1
    assert_same(events + monitor.finish(), hm.analyze(samples, 250, WITH_VITALS, spo2_low=70))


@pytest.mark.parametrize("phase", ["baseline", "exposure"])
def test_what_it_retains_does_not_grow_with_the_session(phase):
    """Every push works on that alone, so its time cannot grow either."""
    sfreq, sizes = 256.4, []
    samples = with_vitals(signal.resample(collapse(), round(150 * sfreq), axis=1), sfreq)
    monitor = hm.Monitor(sfreq, WITH_VITALS, spo2_low=70, pulse_drop=30)
    for lap in range(12):
        monitor.set_phase(phase)
        pushed(monitor, samples, [200], lap * 150 + np.arange(samples.shape[1]) / sfreq)
        sizes.append(len(pickle.dumps(monitor)))
    # One number more for each second would add 12,000 bytes.
    assert max(sizes[8:]) < max(sizes[1:4]) + 2000, sizes


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"stream": "EEG"}, "`stream`"),
        ({"spectra": True}, "`spectra`"),
        ({"on_progress": print}, "`on_progress`"),
        ({"spo2_low": 70}, "SpO2, but no channel"),
        ({"pulse_drop": 30}, "pulse, but no channel"),
        ({"ch_names": None}, "rate and the labels"),
        ({"ch_names": "O1,O2"}, "Give a list"),
        ({"ch_names": SITES[:4]}, "8 are needed"),
        ({"sfreq": 0}, "no regular sampling rate"),
        ({"sfreq": float("nan")}, "no regular sampling rate"),
        ({"rule": "strict"}, "guarded, paper"),
        ({"phases": {"exposure": -1}}, "cannot start"),
    ],
)
def test_senseless_options_are_refused_at_once(keywords, words):
    with pytest.raises(hm.InputError, match=words):
        hm.Monitor(**{"sfreq": 250, "ch_names": SITES, **keywords})


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((np.ones((100, 16)),), "Transpose"),
        ((np.ones((15, 100)),), "one row for each"),
        ((np.ones(16),), r"shape \(16, n_samples\)"),
        ((None,), "real numbers"),
        ((np.ones((16, 9)), np.arange(8)), "9 numbers"),
        ((np.ones((16, 9)), np.arange(9)), "every chunk, or with none"),
    ],
)
def test_a_chunk_that_is_refused_changes_nothing(arguments, words):
    monitor, eeg = hm.Monitor(250, SITES), resting_eeg(8)
    events = monitor.push(eeg[:, :300].tolist())
    with pytest.raises(hm.InputError, match=words):
        monitor.push(*arguments)
    assert_same(events + monitor.push(eeg[:, 300:]), hm.analyze(eeg, 250, SITES))
