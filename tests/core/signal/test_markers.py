import pytest

from hypoxia_monitor.core.signal.markers import Marker, phase_of


@pytest.mark.parametrize(
    ("text", "phase"),
    [
        *[("фон", "baseline"), (" Гипоксия", "exposure"), ("ВОССТАНОВЛЕНИЕ", "recovery")],
        *[("Фаза: гипоксия", "exposure"), ("начало гипоксии", "exposure"), ("Hypoxia", "exposure")],
        *[("phase=recovery", "recovery"), ("exposure_start", "exposure"), ("Фон.", "baseline")],
        ("exposure\0", "exposure"),
        *[(text, None) for text in ("конец гипоксии", "телефон", "exposure end", "start", "")],
    ],
)
def test_a_marker_starts_a_phase_in_english_or_russian(text, phase):
    assert phase_of(text) == phase


def test_only_an_annotation_marks_a_stretch_as_bad():
    marks = [("BAD_blink", 0), ("Bad Interval/User", 2), ("bad lead", 0), ("badge", 2)]
    assert [Marker(1, *mark).is_bad for mark in marks] == [True, True, False, False]
