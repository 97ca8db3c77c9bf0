from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.course import REASON_PREFIX, Course, Noted


def exposed(reason="planned"):
    course = Course()
    course.put("phase", 1, Noted(10, "exposure"))
    course.put("marker", 2, Noted(40, "fainted"))
    course.put("phase", 3, Noted(50, "recovery"))
    course.put_reason(55, REASON_PREFIX + reason)
    return course


def test_the_reason_follows_its_exposure_wherever_that_is_moved():
    course = exposed()
    assert course.endings() == [Marker(50, "exposure ended: planned")]
    course.put("phase", 3, Noted(90, "recovery"))
    course.put("phase", 1, Noted(70, "exposure"))
    assert course.endings() == [Marker(90, "exposure ended: planned")]


def test_each_exposure_has_its_own_reason_and_a_withdrawn_one_displaces_none():
    course = exposed()
    course.put("phase", 4, Noted(100, "exposure"))
    assert course.end_reason is None
    course.put_reason(120, REASON_PREFIX + "technical")
    assert [marker.time_s for marker in course.endings()] == [50, 120]
    course.put("phase", 4, None)
    assert course.end_reason == "planned"


def test_withdrawing_the_last_faint_withdraws_it_as_the_reason():
    course = exposed("fainted")
    course.put("marker", 5, Noted(42, "Fainted"))
    course.put("marker", 2, None)
    assert (course.fainted_s, course.end_reason) == (42, "fainted")
    course.put("marker", 5, Noted(42, "felt faint"))
    assert (course.fainted_s, course.end_reason, course.endings()) == (None, None, [])
