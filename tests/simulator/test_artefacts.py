from dataclasses import replace

import numpy as np
import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import SITES
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.simulator.artefacts import with_artefacts
from hypoxia_monitor.simulator.faults import ARTEFACT_SIZES
from hypoxia_monitor.simulator.quirks import Quirks, with_quirks
from tests.simulator.signals import excerpt, power, resting, samples_of

REST = resting()
CLEAN = samples_of(REST)


def injected(*faults):
    return samples_of(with_artefacts(REST, faults))


def added(fault, site):
    return excerpt(injected(fault) - CLEAN, site, 0, 40)


def changed_sites(fault):
    return [site for site, row in zip(SITES, injected(fault) != CLEAN, strict=True) if row.any()]


@pytest.mark.parametrize("kind", ARTEFACT_SIZES)
def test_an_artefact_keeps_to_its_time_however_the_recording_is_cut(kind):
    fault = f"{kind}@10.5+5"
    samples = injected(fault)
    changed_s = np.flatnonzero((samples != CLEAN).any(axis=0)) / 250
    assert 10.5 <= changed_s[0] < 11.5
    assert 14 < changed_s[-1] < 15.5
    pieces = [Block(REST.source, piece) for piece in np.array_split(CLEAN, 77, axis=1)]
    recut = with_artefacts(replace(REST, blocks=lambda: iter(pieces)), [fault])
    np.testing.assert_allclose(samples_of(recut), samples, atol=1e-3)
    assert np.array_equal(np.hstack([piece.samples for piece in pieces]), samples_of(REST))


def test_sites_are_the_usual_ones_unless_named():
    assert changed_sites("muscle") == ["F7", "F8", "T3", "T4"]
    assert changed_sites("ear") == ["Fp1", "F7", "F3", "T3", "C3", "T5", "P3", "O1"]
    assert changed_sites("pop") == ["T3"]
    assert changed_sites("noisy:o2,T7") == ["T3", "O2"]
    assert changed_sites("mains") == list(SITES)


@pytest.mark.parametrize(
    ("fault", "site", "band"),
    [
        ("muscle", "T3", (19, 101)),
        ("mains", "O1", (49, 51)),
        ("blinks", "Fp1", (0, 5)),
        ("movement", "C3", (0, 4)),
        ("reference", "C3", (0, 4)),
        ("gaze", "F7", (0, 6)),
        ("sweat", "C3", (0, 1.5)),
        ("delta", "O1", (1, 3.5)),
    ],
)
def test_an_artefact_lies_in_its_band(fault, site, band):
    wave = added(fault + "@0+40", site)
    assert power(wave, *band) > 0.95 * power(wave, 0, 125) > 100


def test_shapes_and_sizes():
    assert added("noisy=60", "T3").std() == pytest.approx(60, rel=0.05)
    assert added("muscle=20", "T3").std() == pytest.approx(20, rel=0.05)
    assert added("blinks=200", "Fp1").max() == pytest.approx(200, rel=0.01)
    assert added("blinks", "O1").max() < 1
    np.testing.assert_allclose(added("reference", "Fp1"), added("reference", "O2"), atol=1e-3)
    assert set(excerpt(injected("dead:C3"), "C3", 0, 40)) == {0}
    assert set(excerpt(injected("railed:C3"), "C3", 0, 40)) == {3200}
    assert injected("flat@5")[:, 1500:].std(axis=1) == pytest.approx(0.7, rel=0.1)
    assert np.isnan(injected("nan=0.01")).mean() == pytest.approx(0.01, rel=0.15)
    assert np.isinf(injected("infinity=1")).all()


def test_sizes_are_microvolts_in_any_unit_and_other_channels_are_spared():
    volts = with_quirks(REST, Quirks(unit="V", labels="edf", extra=True))
    samples = samples_of(with_artefacts(volts, ["mains"]))
    np.testing.assert_allclose(samples[:16] * 1e6, injected("mains"), atol=1e-3)
    assert np.array_equal(samples[16:], samples_of(volts)[16:])


def test_a_site_that_is_not_there_is_refused():
    with pytest.raises(InputError, match=r"no channel Cz\. The channels are Fp1, Fp2"):
        with_artefacts(REST, ["dead:Cz"])
    with pytest.raises(InputError, match="not labelled"):
        with_artefacts(with_quirks(REST, Quirks(labels="none")), ["mains"])
