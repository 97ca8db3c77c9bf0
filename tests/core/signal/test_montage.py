import numpy as np
import pytest

from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.results import ChannelState, Quality
from hypoxia_monitor.core.settings import SITES, ChannelSettings, PipelineSettings
from hypoxia_monitor.core.signal.montage import check_commas, plan_montage, reference_notes, site_of
from tests.support.piping import collapse, rest, run, source

CYRILLIC_O, CYRILLIC_T, CYRILLIC_A = "\u041e", "\u0422", "\u0410"


def plan(labels, sfreq=250, order=None, subset=None):
    settings = PipelineSettings(ChannelSettings(order), subset=subset)
    return plan_montage(source(sfreq, labels), settings)


@pytest.mark.parametrize(
    ("label", "site"),
    [
        *[("T7", "T3"), ("P8", "T6"), ("EEG FP1-REF", "Fp1"), ("Fp1.", "Fp1"), ("T7..", "T3")],
        *[("O1-A1", "O1"), ("EEG T8-LE", "T4"), (" c3 ", "C3"), ("EEG_F7", "F7"), ("01", "O1")],
        *[("FCZ", "FCz"), ("Fpz", "Fpz"), ("PO10", "PO10"), ("EEG.O2", "O2"), ("C4:A1", "C4")],
        *[(f"{CYRILLIC_O}1", "O1"), (f"{CYRILLIC_T}5-{CYRILLIC_A}1", "T5")],
        *[(label, None) for label in ("ECG", "", "Status", "C31", "EOG Fp1", "Ch3", "SpO2", "10")],
    ],
)
def test_a_label_names_its_site(label, site):
    assert site_of(label) == site


def test_order_labels_and_extra_channels_change_nothing():
    eeg = rest(12)
    new_names = {"T3": "T7", "T6": "P8"}
    labels = [*(f"EEG {new_names.get(site, site).upper()}-REF" for site in SITES), "ECG", "Count"]
    samples = np.vstack([eeg, 900 * eeg[:1], np.arange(eeg.shape[1])])
    order = np.random.default_rng(0).permutation(len(labels))
    shuffled = run(samples[order], source(250, [labels[i] for i in order]))
    assert shuffled.comparable() == run(eeg).comparable()


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        ([""] * 16, "16 channels have no labels.*--channels"),
        ([f"Ch{i}" for i in range(16)], "Only 0 of the 16.*Ch0, Ch1.*--channels"),
        (SITES[:7], "Only 7 of the 16.*missing are C3, C4.*--channels"),
        ([*SITES, "T7"], r"T3 is there more than once, as channels 7 \(T3\) and 17 \(T7\)"),
        ([f"{a}-{b}" for a, b in zip(SITES, (*SITES[1:], "Cz"), strict=True)], "bipolar.*Fp1-Fp2"),
    ],
)
def test_labels_that_will_not_do_are_explained(labels, words):
    with pytest.raises(InputError, match=words):
        plan(labels)


@pytest.mark.parametrize("references", [("A1", "A2"), ("Cz", "Cz"), ("M1", "Pz")])
def test_ears_or_one_scalp_reference_are_not_bipolar(references):
    assert plan([f"{site}-{references[i % 2]}" for i, site in enumerate(SITES)]).ch_names == SITES


def test_a_given_order_names_and_skips_channels():
    montage = plan([""] * 12, order=("-", *SITES[7::-1]))
    assert montage == (SITES[:8], tuple(range(8, 0, -1)), SITES[8:])
    with pytest.raises(InputError, match=r"gives 16 labels.*has 8 channels"):
        plan([""] * 8, order=SITES)


@pytest.mark.parametrize("sfreq", [0, 64, float("nan"), 1e6])
def test_a_rate_out_of_range_is_refused(sfreq):
    with pytest.raises(InputError, match="Pt needs 125"):
        plan(SITES, sfreq)


def test_eight_sites_are_monitored_and_the_others_named():
    results = run(collapse(24, 12)[::2], source(250, SITES[::2]))
    (quality,) = results.of(Quality)
    assert tuple(c.site for c in quality.channels if c.state is ChannelState.MISSING) == SITES[1::2]
    assert "Fp2 missing" in results.changes(Kind.BAD_CHANNEL)[0].detail
    assert results.loud == {Kind.PRESYNCOPE}


def test_a_subset_takes_any_channels_by_label():
    labels = ["EEG Cz-REF", "left", "T7"]
    assert plan(labels, subset=("T3", "cz", "Left")) == (("T3", "Cz", "Left"), (2, 0, 1), ())
    with pytest.raises(InputError, match=r"no channel O1.*left"):
        plan(labels, subset=("Cz", "O1"))
    with pytest.raises(InputError, match="two or more"):
        plan(labels, subset=("T3", "T7"))


@pytest.mark.parametrize(
    "joined",
    [
        "F7F3",
        "F7 F3",
        "F7.F3",
        "T7P7",
        "O2A1",
        "O2 ECG",
        "ECG F3",
        "ECGF3",
        "O2EOG",
        "ECG EOG",
        "-F3",
        "F3 -",
        "--",
    ],
)
def test_a_missing_comma_is_refused(joined):
    with pytest.raises(InputError, match="comma seems to be missing"):
        check_commas(["Fp1", "Fp2", "-", joined, "C3", "C4"])


def test_labels_that_are_written_alike_lack_no_comma():
    for style in ("{}", "EEG {}-REF", "{}-A1", "{}A2", "{}-Cz"):
        labels = [style.format(site) for site in ("Fp1", "Fp2", "T7", "O1", "O2")]
        check_commas([*labels, "-", "-", "SpO2", "ECG-1", "Heart rate", "A1"])
        with pytest.raises(InputError):
            check_commas([f"{labels[0]} {labels[1]}", *labels[2:]])


def test_both_names_of_an_electrode_are_one_site():
    labels = ["Fp1", "Fp2", "T7/T3", "T8 (T4)", "P7/T5", "T6/P8", "O1", "O2"]
    check_commas(labels)
    montage = plan_montage(source(250, labels), PipelineSettings())
    assert set(montage.ch_names) == {"Fp1", "Fp2", "T3", "T4", "T5", "T6", "O1", "O2"}


def test_only_different_ears_for_the_two_sides_need_a_note():
    assert "(A1, A2)" in reference_notes(["C3-A2", "C4-A1"])[0]
    for labels in (["C3-A1", "C4-A1", "EOG-A2"], ["C3-A1A2", "C4-A1A2"], ["C3", "C4", "A1", "A2"]):
        assert reference_notes(labels) == []
