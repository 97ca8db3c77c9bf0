"""The tolerance pattern with its criteria, and the times to the threshold."""

from hypoxia_monitor.analysis.reports.formats import duration, number, percent
from hypoxia_monitor.analysis.reports.page import Note, Part, Section, Table
from hypoxia_monitor.analysis.reports.provenance import research_choices
from hypoxia_monitor.analysis.reports.session.session_facts import AFTERMATH_S, Findings
from hypoxia_monitor.analysis.statistics import tolerance
from hypoxia_monitor.analysis.statistics.ellipse import fit_ellipse
from hypoxia_monitor.analysis.statistics.tolerance import Tolerance
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD, Rule

_SHIFT = percent(tolerance.SHIFT)
_CRITERIA = {
    Tolerance.HIGH: (
        "The clouds of the phases overlap",
        f"No pre-syncope alarm, and median Pt in the later half of the exposure is within {_SHIFT} "
        "of the baseline's",
    ),
    Tolerance.MEDIUM: (
        "A compact cloud, shifted to lower Pt",
        f"No pre-syncope alarm, and that median is {_SHIFT} or more under the baseline's",
    ),
    Tolerance.LOW: (
        "A cloud stretched past Pt 0.12-0.13",
        f"A pre-syncope alarm in the exposure or the {AFTERMATH_S:g} s after it",
    ),
}
_READING = (
    "The pattern is this project's reading of Rozhkov et al. (2019), who describe three patterns "
    "but give no numeric criteria. It has not been validated on recordings of real hypoxia, and is "
    "no finding of fitness."
)


def verdict(findings: Findings) -> str:
    found, shift = findings.pattern.tolerance, findings.pattern.shift
    if not findings.exposures:
        return "No exposure is marked. If there was one, give its start with the option --phase."
    if found is Tolerance.LOW:
        return (
            "The EEG shows the pattern of low tolerance: the exposure raised a pre-syncope alarm."
        )
    if found and shift is not None:
        return f"The EEG shows the pattern of {found} tolerance: {_change(shift)}."
    reason = findings.obstacle or (
        "the baseline and the later half of the exposure need a minute of valid epochs each"
        if shift is None
        else f"{_change(shift)}. A rise fits none of the three, and often comes from muscle tension"
    )
    return f"No tolerance pattern is given: {reason}."


def _change(shift: float) -> str:
    side = "above" if shift > 0 else "under"
    return f"median Pt in the later half of the exposure was {percent(abs(shift))} {side} baseline"


def tolerance_section(findings: Findings) -> Section:
    rows = [
        [
            kind.capitalize(),
            *words,
            "◀\N{NO-BREAK SPACE}found" if kind is findings.pattern.tolerance else "",
        ]
        for kind, words in _CRITERIA.items()
    ]
    parts: list[Part] = [
        verdict(findings) + _overlap(findings),
        Table(["Pattern", "In the paper", "Criterion here", ""], rows),
        Note(_READING + _limits(findings)),
        _outcome(findings),
    ]
    if findings.is_judged:
        parts.append(_times(findings))
    return Section("Tolerance", parts)


def _overlap(findings: Findings) -> str:
    late, ellipse = findings.late_exposure, fit_ellipse(findings.baseline.pt, findings.baseline.ps)
    share = ellipse.share_inside(late.pt, late.ps) if ellipse else None
    if share is None or findings.pattern.shift is None:
        return ""
    return f" Of the epochs of the later half, {percent(share)} lie inside the baseline's ellipse."


def _limits(findings: Findings) -> str:
    if findings.pattern.tolerance is Tolerance.LOW:
        unguarded = findings.analysis.settings.rule is Rule.PAPER
        cause = "with the guard off, one blink" if unguarded else "a long artefact"
        return f" Look at the EEG around the alarm, since {cause} can raise it too."
    longest_s = max(end_s - start_s for start_s, end_s in findings.exposures)
    if findings.pattern.tolerance and longest_s < tolerance.TEST_S:
        return f" This exposure lasted {duration(longest_s)}; the paper's were 15 min or more."
    return ""


def _outcome(findings: Findings) -> str:
    """The paper assigned its groups by outcome, not by the EEG."""
    start_s, end_s = findings.exposures[0]
    if findings.faints:
        return (
            "By outcome, as the paper assigned its groups, a person who faints has low tolerance."
        )
    spo2, oxygen = percent(tolerance.LOWEST_SPO2 / 100), percent(0.08)
    test = (
        f"The paper's own test of high tolerance is an SpO2 of {spo2} or more and a pulse of at "
        f"most {tolerance.HIGHEST_PULSE:g} through 15 min of {oxygen} oxygen."
    )
    extremes = tolerance.vital_extremes(findings.analysis.recording.vitals, start_s, end_s)
    if extremes is None:
        return f"{test} This exposure lacks the readings for it."
    result = "which is within those limits" if extremes.meet_high_tolerance else "which fails it"
    return (
        f"{test} Here, over {duration(min(end_s - start_s, tolerance.TEST_S))}, SpO2 fell to "
        f"{number(extremes.lowest_spo2, 0, '%')} and the pulse reached "
        f"{number(extremes.highest_pulse, 0)}, {result}."
    )


def _times(findings: Findings) -> Table:
    events = {
        "The judged Pt under this session's threshold": findings.to_threshold_s,
        "Pre-syncope alarm": findings.to_alarm_s,
    }
    if not research_choices(findings.analysis.settings):
        line = f"An epoch's Pt under the paper's line of {DEFAULT_THRESHOLD:g}"
        events = {line: findings.to_papers_line_s, **events}
    if findings.faints:
        events["Marked as fainted"] = findings.first_in_exposure(findings.faints)
    rows = [[event, "not reached" if at is None else duration(at)] for event, at in events.items()]
    return Table(["First event", "After the start of exposure"], rows, "Time to threshold")
