"""Markers, vital signs and labels as other programs send them, on real LSL."""

import numpy as np
import pytest

from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.monitor.lsl.network import load_lsl
from tests.support.amplifier import Amplifier, described_outlet, rest_samples, side_outlet
from tests.support.waiting import wait_for


def markers_of(api, session):
    return [entry["text"] for entry in api.logged(session, "marker")]


def pulse_of(api):
    return api.monitor.sessions[0].vitals.value("pulse")


def test_a_finger_off_is_only_no_vitals(api, stream_name):
    oximeter = side_outlet(f"{stream_name}-vitals", ["SpO2", "Pulse"])
    with api.listen() as events:
        session = api.start(stream_name)
        api.patch(session, phase="exposure")
        assert oximeter.wait_for_consumers(30)
        now = load_lsl().local_clock()
        oximeter.push_chunk([[96, 72], [127, 210], [127, 255]], [now - 2, now - 1, now])
        wait_for(lambda: pulse_of(api) == 72)
        events.wait("alarm", kind="no_vitals", state="active")
        oximeter.push_sample([96, 70])
        wait_for(lambda: pulse_of(api) == 70)
        assert set(api.alarms(session)) <= {"no_data", "no_vitals"}


@pytest.mark.parametrize(("declared", "sent"), [(100, 1), (4, 4), (50, 50)])
def test_an_oximeter_is_read_whatever_its_rate_and_between_zeros(api, stream_name, declared, sent):
    oximeter = described_outlet(f"{stream_name}-vitals", ["SpO2", "BEAT"], declared, "Oximetry")
    session = api.start(stream_name)
    assert oximeter.wait_for_consumers(30)
    rows = [[50, 72] if at % sent == sent // 4 else [0, 0] for at in range(4 * sent)]
    oximeter.push_chunk(rows, list(load_lsl().local_clock() - 4 + np.arange(4 * sent) / sent))
    wait_for(lambda: "spo2_low" in api.alarms(session) and pulse_of(api) == 72)


def test_sparse_codes_that_declare_a_rate_are_a_marker_each(api, stream_name):
    codes = described_outlet(f"{stream_name}-markers", [""], 1000, "Markers", "int32")
    session = api.start(stream_name)
    assert codes.wait_for_consumers(30)
    for ago_s in (4, 2, 0):
        codes.push_sample([7], load_lsl().local_clock() - ago_s)
    wait_for(lambda: markers_of(api, session) == ["7"] * 3)


def test_the_markers_of_a_cap_are_joined_to_its_eeg(api, stream_name):
    markers = described_outlet(f"{stream_name}-Markers", [""], 0, "Markers", "int32")
    quality = described_outlet(f"{stream_name}-Quality", SITES, 1, "Quality")
    with Amplifier(f"{stream_name}-EEG"):
        session = api.start(f"{stream_name}-EEG")
        assert markers.wait_for_consumers(30)
        markers.push_sample([12])
        wait_for(lambda: markers_of(api, session) == ["12"])
    assert not quality.have_consumers()


def test_annotations_of_mne_lsl_set_the_phase(api, stream_name):
    labels = ["exposure", "headache"]
    texts = described_outlet(f"{stream_name}-annotations", labels, 0, "annotations", "double64")
    session = api.start(stream_name)
    assert texts.wait_for_consumers(30)
    texts.push_chunk([[-1, 0], [0, 2.5]])
    wait_for(lambda: markers_of(api, session) == ["headache"])
    assert api.get(session)["phase"] == "exposure"


def test_labels_in_cp1251_are_the_same_as_in_utf_8(api, stream_name):
    russian = str.maketrans("CTOP", "\u0421\u0422\u041e\u0420")
    labels = [*(site.translate(russian) for site in SITES), "ЧСС"]
    lsl = load_lsl()
    info = lsl.StreamInfo(stream_name, "EEG", 17, 250, "float32", stream_name)
    channels = info.desc().append_child("channels")
    for label in labels:
        element = channels.append_child("channel").e
        lsl.lib.lib.lsl_append_child_value(element, b"label", label.encode("cp1251"))
    outlet = lsl.StreamOutlet(info)
    assert api.connection(api.start(stream_name), "connected")["ch_names"] == labels
    assert outlet.wait_for_consumers(30)


def test_a_stall_that_is_made_up_slowly_is_no_gap(api, stream_name):
    times_s = np.arange(40 * 250) / 250
    stamps = 5000 + times_s + 0.5 * np.clip(1 - (times_s - 20) / 7, 0, 1) * (times_s >= 20)
    with api.listen() as events, Amplifier(stream_name, speed=50) as amplifier:
        session = api.start(stream_name)
        amplifier.await_listener().outlet.push_chunk(rest_samples(40).T.copy(), stamps.tolist())
        events.wait("epoch", start_s=32)
        assert (api.logged(session, "gap"), events.of("alarm", kind="wrong_rate")) == ([], [])
