"""The Python functions, and what they compare."""

import mne
import numpy as np
import pytest
from scipy import stats

import hypoxia_monitor as hm
from hypoxia_monitor.companions.segments.maths.boundaries import ALPHA_BAND, MIN_RATIO
from hypoxia_monitor.companions.segments.maths.segment_measures import segment
from tests.support.eeg_files import write_edf
from tests.support.planted import flash_response, oscillators, pink_noise

QUICK = {"bands": [(0.5, 1)], "surrogates": 19}


def alpha(seed, gain=1.0, duration_s=30):
    return gain * np.random.default_rng(seed).standard_normal((1, duration_s * 128))


def amplitude_test(findings):
    rows = findings.table("comparison")
    (row,) = [r for r in rows if (r["class"], r["measure"]) == ("middle", "amplitude")]
    return row


def flashed(seed, duration_s, total_s=24):
    """10 Hz from 12 s to 20 s, and a response that lasts `duration_s`."""
    return flash_response(np.random.default_rng(seed), 10, 12.5, duration_s, total_s)[None]


def one_to_one(findings, table=None):
    return [row for row in findings.table(table) if (row["n"], row["m"]) == (1, 1)]


def test_phases_of_one_recording_are_compared_in_pieces():
    eeg = np.hstack([alpha(0, 1, 90), alpha(1, 2, 90)])
    row = amplitude_test(hm.alpha_segments(eeg, 128, phases={"exposure": 90}))
    assert (row["first"], row["second"], row["test"]) == ("baseline", "exposure", "rank-sum")
    assert (row["n_first"], row["n_second"]) == (6, 6)
    assert row["mean_second"] == pytest.approx(2 * row["mean_first"], rel=0.15)
    assert row["p"] == pytest.approx(2 / 924)  # the least that 6 against 6 can give
    assert row["p"] < row["q"] < 0.05


def test_phases_of_several_recordings_are_paired_by_file():
    people = [np.hstack([alpha(i, 3**i), alpha(i + 9, 1.5 * 3**i)]) for i in range(6)]
    row = amplitude_test(hm.alpha_segments(people, 128, phases={"exposure": 30}))
    assert (row["test"], row["n_first"], row["p"]) == ("signed-rank", 6, pytest.approx(2 / 64))


def test_groups_count_each_file_once_and_are_paired_on_request():
    groups = {g: [alpha(i, gain * 3**i) for i in range(6)] for g, gain in (("a", 1), ("b", 1.5))}
    apart = amplitude_test(hm.alpha_segments(groups, 128))
    paired = amplitude_test(hm.alpha_segments(groups, 128, paired=True))
    assert (apart["test"], apart["n_first"], paired["test"]) == ("rank-sum", 6, "signed-rank")
    assert paired["p"] < 0.05 < apart["p"]


def test_a_raw_gives_what_its_array_gives_and_neither_is_changed():
    eeg = alpha(0, 1e-5)
    eeg[0, 500] = np.nan
    before = eeg.copy()
    raw = mne.io.RawArray(eeg, mne.create_info(["O1"], 128, "eeg"), verbose="error")
    tables = [hm.alpha_segments(raw).table(), hm.alpha_segments(eeg, 128, unit="V").table()]
    from_raw, from_array = ([row["amplitude"] for row in table] for table in tables)
    assert from_raw == from_array
    assert 1 < np.mean(from_raw) < 10
    np.testing.assert_array_equal(eeg, before)


def test_a_flat_channel_or_recording_is_named_and_the_rest_analysed():
    good = np.vstack([alpha(0), alpha(0, 0)])
    findings = hm.alpha_segments([good, np.full_like(good, np.nan)], 128, ["O1", "O2"], unit="uV")
    assert [row["channel"] for row in findings.table("channels")] == ["O1"]
    assert "O2" in findings.notes[0]
    assert findings.notes[1].startswith("array (2) is left out")


def test_coupling_names_the_driver_reports_progress_and_repeats_by_seed():
    pair, shares = oscillators(np.random.default_rng(0), 600, 0.3, 2), []
    first, again, other = (
        hm.slow_wave_coupling(pair, 20, ["y", "x"], seed=s, on_progress=shares.append, **QUICK)
        for s in (1, 1, 2)
    )
    forward, back = first.table()
    assert (forward["driver"], forward["driven"], forward["significant"]) == ("y", "x", True)
    assert forward["strength"] > back["strength"]
    assert forward["delay_s"] == pytest.approx(2, abs=0.45)
    assert again.table() == first.table() != other.table()
    assert shares[:2] == [0, 1]


def test_coupling_takes_a_recording_whole_when_no_phase_is_long_enough():
    pair = oscillators(np.random.default_rng(0), 200, 0)
    findings = hm.slow_wave_coupling(pair, 20, phases={"exposure": 100}, unit="uV", **QUICK)
    assert {row["phase"] for row in findings.table()} == {""}
    assert "analysed whole" in findings.notes[0]


def test_photic_groups_are_compared_by_anova():
    durations = {"long": [6, 6.5, 7], "short": [3, 3.5, 4.5], "between": [4, 5, 6]}
    groups = {name: [flashed(i, d) for i, d in enumerate(own)] for name, own in durations.items()}
    findings = hm.photic_synchronisation(groups, 250, flashes=[(10, 12, 20)])
    measured = np.reshape([row["duration_s"] for row in one_to_one(findings)], (3, 3))
    np.testing.assert_allclose(measured, list(durations.values()), atol=0.5)
    rows = [row for row in one_to_one(findings, "comparison") if row["measure"] == "duration_s"]
    tests = {(row["first"], row["second"]): (row["statistic"], row["p"]) for row in rows}
    assert tests["long", "short"] == pytest.approx(tuple(stats.f_oneway(*measured[:2])))
    assert tests["all", ""] == pytest.approx(tuple(stats.f_oneway(*measured)))


def test_the_control_exposes_a_rhythm_that_is_there_without_flashes():
    always = flash_response(np.random.default_rng(0), 10, 0, 24, 24)[None]
    findings = hm.photic_synchronisation([always, flashed(0, 6)], 250, flashes=[(10, 12, 20)])
    ongoing, driven = one_to_one(findings)
    assert ongoing["control_duration_s"] == pytest.approx(8, abs=0.1)
    assert (driven["control_start_s"], driven["control_duration_s"]) == (pytest.approx(2), 0)
    assert driven["latency_s"] == pytest.approx(0.5, abs=0.2)


def test_a_recording_without_pauses_says_that_it_needs_a_control():
    eeg, options = flashed(0, 6)[:, 3000:5000], {"flashes": [(10, 0, 8)]}
    alone = hm.photic_synchronisation(eeg, 250, **options)
    dark = pink_noise(np.random.default_rng(1), 2500)[None]
    controlled = hm.photic_synchronisation(eeg, 250, control=dark, **options)
    assert [one_to_one(each)[0]["control_duration_s"] for each in (alone, controlled)] == [None, 0]
    assert "--control" in alone.notes[0]


@pytest.mark.parametrize("by", ["trigger", "single markers", "event", "marker"])
def test_every_way_of_giving_the_flashes_finds_the_same_train(by):
    line = np.zeros((1, 6000))
    line[0, 3000:5000:25] = 1
    info = mne.create_info(["Oz", "lamp"], 250, ["eeg", "misc"])
    raw = mne.io.RawArray(np.vstack([flashed(0, 6), line]), info, verbose="error")
    onsets, text, options = {
        "trigger": ([1], "other", {"trigger": "lamp"}),
        "single markers": (12 + np.arange(80) / 10, "S 1", {}),
        "event": ([12], "7", {"events": {7: 10}}),
        "marker": ([12], "Photic 10Hz", {}),
    }[by]
    raw.set_annotations(mne.Annotations(onsets, 0, text))
    (row,) = one_to_one(hm.photic_synchronisation(raw, **options))
    assert (row["flash_hz"], row["train_start_s"], row["train_s"]) == pytest.approx((10, 12, 8))
    assert row["duration_s"] == pytest.approx(6, abs=0.5)


def test_markers_and_events_that_were_not_matched_are_noted():
    raw = mne.io.RawArray(flashed(0, 6), mne.create_info(["Oz"], 250, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([0, 2, 12], 0, ["baseline", "3", "7"]))
    notes = " ".join(hm.photic_synchronisation(raw, events={7: 10, 8: 12}).notes)
    assert "taken for no flashes: '3'." in notes and "No marker fits --event '8'." in notes


def test_a_train_is_cut_at_a_gap():
    eeg = flashed(0, 7.5)
    eeg[0, 4250:4300] = np.nan
    findings = hm.photic_synchronisation(eeg, 250, flashes=[(10, 12, 20)])
    assert one_to_one(findings)[0]["train_s"] == pytest.approx(5)
    assert "cut to 5.0 s" in findings.notes[0]


def test_a_misspelt_keyword_or_table_is_refused():
    with pytest.raises(TypeError, match="sead"):
        hm.alpha_segments(alpha(0), 128, sead=1)
    with pytest.raises(hm.InputError, match="Choose from segments, channels"):
        hm.alpha_segments(alpha(0), 128).table("chanels")


@pytest.mark.parametrize("pattern", ["{group}/S{person:02}.edf", "S{person}_{group}.edf"])
def test_pairing_goes_by_name_whatever_the_order(pattern, tmp_path):
    def files(group, gain, people):
        paths = {i: tmp_path / pattern.format(group=group, person=i) for i in people}
        return [write_edf(at, alpha(i, gain * 3**i), (), 128, ["O1"]) for i, at in paths.items()]

    groups = {"a": files("a", 1, range(7)), "b": files("b", 1.5, [5, 3, 1, 0, 2, 4])}
    findings = hm.alpha_segments(groups, paired=True)
    row = amplitude_test(findings)
    assert (row["n_first"], row["p"]) == (6, pytest.approx(2 / 64))
    assert findings.notes[0].startswith("Paired by name") and "6" in findings.notes[1]
    with pytest.raises(hm.InputError, match="same number of files"):
        hm.alpha_segments({"a": groups["a"][2:], "b": groups["b"][2:4]}, paired=True)


def test_a_channel_marked_bad_is_not_among_the_default_ones():
    raw = mne.io.RawArray(
        np.vstack([alpha(0), alpha(1)]), mne.create_info(["O1", "O2"], 128, "eeg"), verbose="error"
    )
    raw.info["bads"] = ["O1"]
    assert [row["channel"] for row in hm.alpha_segments(raw).table("channels")] == ["O2"]


def test_segments_go_on_across_the_windows_of_a_long_recording():
    eeg = alpha(0, duration_s=1300)
    findings = hm.alpha_segments(eeg, 128)
    starts, lengths = np.array([(row["start_s"], row["duration_s"]) for row in findings.table()]).T
    whole = segment(eeg[0], 128, ALPHA_BAND, MIN_RATIO, np.random.default_rng(0)).real
    # The two windows may place their common boundary a few samples apart, within its transition.
    np.testing.assert_allclose(np.diff(starts), lengths[:-1], atol=0.05)
    assert np.mean(np.abs(starts[:, None] - whole.start_s).min(axis=1) < 0.01) > 0.97
    (channel,) = findings.table("channels")
    assert channel["peak_duration_s"] < channel["median_duration_s"] - 0.03


@pytest.mark.parametrize(("amplitude", "responds"), [(0.14, True), (0, False)])
def test_a_response_too_weak_to_lock_is_found_against_the_control(amplitude, responds):
    eeg, times_s = pink_noise(np.random.default_rng(0), 250 * 168), np.arange(250 * 168) / 250
    eeg += amplitude * np.sin(2 * np.pi * 17 * times_s) * (times_s % 21 >= 13)
    flashes = [(17, start_s, start_s + 8) for start_s in range(13, 168, 21)]
    findings = hm.photic_synchronisation(eeg[None], 250, flashes=flashes, orders=[(1, 1), (2, 1)])
    found = {(row["n"], row["m"]) for row in findings.table("controls") if row["response"]}
    assert found == ({(1, 1)} if responds else set())
    assert ("no locking" in " ".join(findings.summary)) != responds
    assert not any(row["duration_s"] for row in findings.table())
