"""How each exposure ended. A faint is the first thing that a reader of the history must learn."""

from collections.abc import Sequence
from datetime import date

from hypoxia_monitor.analysis.formats import MISSING, duration, number
from hypoxia_monitor.analysis.history.visits import Course, Visit, short_names
from hypoxia_monitor.analysis.sheets import Sheet, sheet_of
from hypoxia_monitor.reports.page import Section, Table

_COLUMNS = ["Date", "Recording", "Exposure", "Fainted", "Why it ended", "Gas"]
_COLUMNS += ["Pre-syncope sounded", "Pre-syncope in re-analysis", "Lowest SpO2"]


def faint_warnings(visits: Sequence[Visit]) -> list[str]:
    when = [str(day or name) for day, name, course in _courses(visits) if course.fainted]
    return [f"This person has fainted before: {', '.join(when)}."] if when else []


def outcomes_section(visits: Sequence[Visit]) -> list[Section]:
    """None for a person who has only ever rested."""
    rows = [
        [
            str(day or MISSING),
            name,
            duration(course.exposure_s),
            "yes" if course.fainted else "no",
            (course.end_reason or MISSING).replace("_", " "),
            course.gas or MISSING,
            number(course.sounded, 0),
            number(course.found, 0),
            number(course.lowest_spo2, 0, "%"),
        ]
        for day, name, course in _courses(visits)
    ]
    table = Table(_COLUMNS, rows, "Alarms that were marked false are not counted.")
    return [Section("Outcomes", [table])] if rows else []


def outcomes_sheet(visits: Sequence[Visit]) -> Sheet:
    records = ({"date": d, "recording": name, **c._asdict()} for d, name, c in _courses(visits))
    return sheet_of(" ".join(["date", "recording", *Course._fields]), records)


def _courses(visits: Sequence[Visit]) -> list[tuple[date | None, str, Course]]:
    names = short_names([visit.name for visit in visits])
    courses = [(visit.day, name, visit.course) for visit, name in zip(visits, names, strict=True)]
    eventful = [each for each in courses if each[2].exposure_s or each[2].fainted]
    return sorted(eventful, key=lambda each: each[0] or date.min)
