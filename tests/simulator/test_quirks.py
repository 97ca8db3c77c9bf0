from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.results import Epoch, Gap
from hypoxia_monitor.core.settings import SITES, ChannelSettings
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.simulator.quirks import Quirks, described, with_quirks
from tests.simulator.signals import resting, results_of, samples_of

REST = resting()
CLEAN = samples_of(REST)


def quirky(*texts):
    return with_quirks(REST, Quirks.parse(texts))


def pts(recording):
    return [epoch.pt for epoch in results_of(recording, Epoch)]


@pytest.mark.parametrize(
    ("style", "label"),
    [("none", ""), ("modern", "T8"), ("edf", "EEG T4-REF"), ("dotted", "T8.."), ("ears", "T4-A2")],
)
def test_labels_change_and_values_do_not(style, label):
    recording = quirky(f"labels={style}")
    assert recording.source.ch_names[SITES.index("T4")] == label
    assert next(recording.blocks()).source == recording.source
    assert np.array_equal(samples_of(recording), CLEAN)


def test_channels_keep_their_labels_when_shuffled_added_and_left_out():
    recording = quirky("shuffled", "extra", "without=T7,O1")
    rows = dict(zip(recording.source.ch_names, samples_of(recording), strict=True))
    kept = [site for site in SITES if site not in ("T3", "O1")]
    assert set(rows) == {*kept, "ECG", "Trigger", "Counter"}
    assert [name for name in rows if name in SITES] != kept
    assert all(np.array_equal(rows[site], CLEAN[SITES.index(site)]) for site in kept)


@pytest.mark.parametrize(
    ("texts", "unit", "microvolts"),
    [
        (["unit=V"], "V", 1e6),
        (["unit=-6"], "-6", 1),
        (["unit=mV", "says=none"], "", 1e3),
        (["says=V"], "V", 1),
        (["counts=0.01"], "", 0.01),
    ],
)
def test_units(texts, unit, microvolts):
    recording = quirky(*texts)
    assert set(recording.source.units) == {unit}
    np.testing.assert_allclose(samples_of(recording) * microvolts, CLEAN, atol=0.0051)


def test_counts_are_whole_and_offsets_differ():
    assert not (samples_of(quirky("counts")) % 1).any()
    offsets = samples_of(quirky("offset=20000")).mean(axis=1)
    assert offsets.min() < -15000 < 15000 < offsets.max()


@pytest.mark.parametrize(("rate", "up", "down"), [(125, 1, 2), (256, 128, 125), (1000, 4, 1)])
def test_resampling_by_blocks_equals_resampling_the_whole(rate, up, down):
    recording = quirky(f"rate={rate}")
    samples, whole = samples_of(recording), resample_poly(CLEAN, up, down, axis=1)
    assert recording.source.sfreq == rate
    assert samples.shape == (16, 40 * rate)
    np.testing.assert_allclose(samples[:, 100:-100], whole[:, 100:-100], atol=0.05)


def test_resampling_keeps_a_gap():
    blocks = [Block(REST.source, CLEAN[:, :1000]), Block(REST.source, CLEAN[:, :501], start_s=9)]
    broken = replace(REST, blocks=lambda: iter(blocks), gaps=[Gap(4, 9)])
    resampled = list(with_quirks(broken, Quirks(rate=500)).blocks())
    after = next(i for i, block in enumerate(resampled) if block.start_s == 9)
    lengths = [block.samples.shape[1] for block in resampled]
    assert (sum(lengths[:after]), sum(lengths[after:])) == (2000, 1002)


def test_the_monitor_sees_the_same_person_through_a_quirky_amplifier():
    recording = quirky("labels=dotted", "shuffled", "extra", "counts", "offset=30000", "rate=500")
    assert pts(recording)[1:] == pytest.approx(pts(REST)[1:], rel=0.01)


@pytest.mark.parametrize(
    ("style", "words"), [("none", "no labels"), ("bipolar", "bipolar"), ("duplicate", "Fp1")]
)
def test_some_amplifiers_are_ones_that_the_monitor_refuses(style, words):
    with pytest.raises(InputError, match=words):
        pts(quirky(f"labels={style}"))


def test_describing_restores_what_an_amplifier_left_out():
    bare = quirky("labels=none", "counts=0.01", "extra")
    recording = described(bare, ChannelSettings(SITES, scale=0.01))
    assert recording.source.ch_names == (*SITES, "", "", "")
    assert set(recording.source.units[:16]) == {"uV"}
    np.testing.assert_allclose(samples_of(recording)[:16], CLEAN, atol=0.0051)
    with pytest.raises(InputError, match="32 labels"):
        described(bare, ChannelSettings(SITES * 2))


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["wobbly"], "Choose from labels="),
        (["labels=greek"], "Choose from none"),
        (["rate=fast"], "needs a number"),
        (["rate=nan"], "Give 50 to"),
        (["unit=ohm"], "not a unit of voltage"),
        (["unit=V", "counts"], "either"),
        (["without=Cz"], "no site 'Cz'"),
        (["without=" + ",".join(SITES)], "no EEG at all"),
    ],
)
def test_a_bad_quirk_is_refused_with_the_remedy(texts, words):
    with pytest.raises(InputError, match=words):
        quirky(*texts)
