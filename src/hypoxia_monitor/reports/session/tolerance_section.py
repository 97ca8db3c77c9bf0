"""The tolerance pattern with its criteria, and the times to the threshold."""

from hypoxia_monitor.analysis.formats import duration, number, percent
from hypoxia_monitor.analysis.offline.events import AFTERMATH_S
from hypoxia_monitor.analysis.session.provenance import research_choices
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.analysis.statistics import tolerance
from hypoxia_monitor.analysis.statistics.ellipse import fit_ellipse
from hypoxia_monitor.analysis.statistics.tolerance import Outcome, Pattern, Tolerance
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD, Rule
from hypoxia_monitor.reports.page import Note, Part, Section, Table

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
        f"A pre-syncope alarm in the exposure or the {AFTERMATH_S:g} s after it, unless it is "
        "marked false or lies in a stretch marked as bad",
    ),
}
_READING = (
    "The pattern is this project's reading of Rozhkov et al. (2019), who describe three patterns "
    "but give no numeric criteria. It has not been validated on recordings of real hypoxia, and is "
    "no finding of fitness."
)


def verdict(facts: SessionFacts) -> str:
    found, shift = facts.pattern.tolerance, facts.pattern.shift
    if not facts.exposures:
        return "No exposure is marked. If there was one, give its start with the option --phase."
    if found is Tolerance.LOW:
        return (
            "The EEG shows the pattern of low tolerance: the exposure raised a pre-syncope alarm."
        )
    if found and shift is not None:
        return f"The EEG shows the pattern of {found} tolerance: {_change(shift)}."
    reason = facts.obstacle or (
        "the baseline and the later half of the exposure need a minute of valid epochs each"
        if shift is None
        else f"{_change(shift)}. A rise fits none of the three, and often comes from muscle tension"
    )
    return f"No tolerance pattern is given: {reason}."


def disagreement(pattern: Pattern, outcome: Outcome) -> str:
    by_eeg, by_outcome = pattern.tolerance, outcome.tolerance
    other = (
        f"by the paper's criteria of outcome it is {by_outcome}"
        if by_outcome
        else "nobody marked a faint, and SpO2 and pulse stayed within the paper's limits for high"
    )
    words = f"The EEG and the outcome disagree: the EEG shows {by_eeg} tolerance, but {other}."
    if by_eeg is Tolerance.LOW:
        words += " Look at the EEG around the alarm, and mark it “false alarm” if it was one."
    return words


def _change(shift: float) -> str:
    side = "above" if shift > 0 else "under"
    return f"median Pt in the later half of the exposure was {percent(abs(shift))} {side} baseline"


def tolerance_section(facts: SessionFacts) -> Section:
    rows = [
        [
            kind.capitalize(),
            *words,
            "◀\N{NO-BREAK SPACE}found" if kind is facts.pattern.tolerance else "",
        ]
        for kind, words in _CRITERIA.items()
    ]
    parts: list[Part] = [
        *([disagreement(facts.pattern, facts.outcome)] if facts.disagrees else []),
        verdict(facts) + _overlap(facts),
        Table(["Pattern", "In the paper", "Criterion here", ""], rows),
        Note(_READING + _limits(facts)),
        _outcome(facts),
    ]
    if facts.is_judged:
        parts.append(_times(facts))
    return Section("Tolerance", parts)


def _overlap(facts: SessionFacts) -> str:
    late, ellipse = facts.late_exposure, fit_ellipse(facts.baseline.pt, facts.baseline.ps)
    share = ellipse.share_inside(late.pt, late.ps) if ellipse else None
    if share is None or facts.pattern.shift is None:
        return ""
    return f" Of the epochs of the later half, {percent(share)} lie inside the baseline's ellipse."


def _limits(facts: SessionFacts) -> str:
    if facts.pattern.tolerance is Tolerance.LOW:
        unguarded = facts.analysis.settings.rule is Rule.PAPER
        cause = "with the guard off, one blink" if unguarded else "a long artefact"
        return f" Look at the EEG around the alarm, since {cause} can raise it too."
    longest_s = max(end_s - start_s for start_s, end_s in facts.exposures)
    if facts.pattern.tolerance and longest_s < tolerance.TEST_S:
        return f" This exposure lasted {duration(longest_s)}; the paper's were 15 min or more."
    return ""


def _outcome(facts: SessionFacts) -> str:
    """The paper assigned its groups by outcome, not by the EEG."""
    start_s, end_s = facts.exposures[0]
    if facts.outcome.tolerance is Tolerance.LOW:
        return (
            "By outcome, as the paper assigned its groups, a person who faints, cannot go on or "
            "feels ill has low tolerance."
        )
    spo2, oxygen = percent(tolerance.LOWEST_SPO2 / 100), percent(0.08)
    test = (
        f"The paper's own test of high tolerance is an SpO2 of {spo2} or more and a pulse of at "
        f"most {tolerance.HIGHEST_PULSE:g} through 15 min of {oxygen} oxygen."
    )
    if (extremes := facts.outcome.extremes) is None:
        return f"{test} This exposure lacks the readings for it."
    result = {
        Tolerance.HIGH: "which meets it",
        Tolerance.MEDIUM: "which fails it",
        None: "which is within those limits, but covers too little of the 15 min",
    }[facts.outcome.tolerance]
    return (
        f"{test} Here, over {duration(min(end_s - start_s, tolerance.TEST_S))}, SpO2 fell to "
        f"{number(extremes.lowest_spo2, 0, '%')} and the pulse reached "
        f"{number(extremes.highest_pulse, 0)}, {result}."
    )


def _times(facts: SessionFacts) -> Table:
    events = {
        "The judged Pt under this session's threshold": facts.to_threshold_s,
        "Pre-syncope alarm": facts.to_alarm_s,
    }
    if not research_choices(facts.analysis.settings):
        line = f"An epoch's Pt under the paper's line of {DEFAULT_THRESHOLD:g}"
        events = {line: facts.to_papers_line_s, **events}
    if facts.faints:
        events["Marked as fainted"] = facts.first_in_exposure(facts.faints)
    rows = [[event, "not reached" if at is None else duration(at)] for event, at in events.items()]
    return Table(["First event", "After the start of exposure"], rows, "Time to threshold")
