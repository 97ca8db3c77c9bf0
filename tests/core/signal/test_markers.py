import pytest

from hypoxia_monitor.core.signal.markers import Marker, is_faint, phase_of, speaks_of_faint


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


def test_a_remark_that_may_mean_a_faint_is_one_or_is_pointed_out():
    plain = ["He fainted", "passed out", "упал в обморок", "Потеряла сознание, позвали врача"]
    unclear = ["chair 2 fainted", "Syncope, ruled out", "Обморок, позвали врача", "без сознания"]
    assert [*map(is_faint, plain + unclear)] == [True] * 4 + [False] * 4
    assert all(map(speaks_of_faint, unclear)) and not speaks_of_faint("symptom: nausea")


def test_only_an_annotation_marks_a_stretch_as_bad():
    marks = [("BAD_blink", 0), ("Bad Interval/User", 2), ("bad lead", 0), ("badge", 2)]
    assert [Marker(1, *mark).is_bad for mark in marks] == [True, True, False, False]
