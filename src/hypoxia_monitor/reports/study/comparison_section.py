"""The measures side by side for each group, condition or tolerance."""

from hypoxia_monitor.analysis.formats import MISSING, listed, number, p_value
from hypoxia_monitor.analysis.study.cohort import FACTORS, Cohort, people_of
from hypoxia_monitor.analysis.study.comparison import Comparison
from hypoxia_monitor.reports.page import Note, Part, Section, Table

# The heading, the decimals and the factor of each measure.
_ROWS = {
    "baseline_pt": ("Pt in the baseline", 3, 1),
    "exposure_pt": ("Pt in the later half of exposure", 3, 1),
    "pt_shift": ("Change of Pt (%)", 0, 100),
    "baseline_ps": ("Ps in the baseline", 3, 1),
    "exposure_ps": ("Ps in the later half of exposure", 3, 1),
    "to_threshold_s": ("Time to threshold, if reached (min)", 1, 1 / 60),
    "exposure_s": ("Exposure (min)", 1, 1 / 60),
    "lowest_spo2": ("Lowest SpO2 (%)", 0, 1),
    "highest_pulse": ("Highest pulse (/min)", 0, 1),
}


def comparison_sections(cohort: Cohort) -> list[Section]:
    sections = []
    for factor in filter(cohort.split_by, FACTORS):
        parts: list[Part] = [comparison_table(cohort, factor)]
        cases = cohort.cases.items()
        if others := listed(name for name, case in cases if not getattr(case.participant, factor)):
            parts.append(Note(f"Left out, since they have no {factor}: {others}."))
        sections.append(Section(f"By {factor}", parts))
    return sections


def comparison_table(cohort: Cohort, factor: str) -> Table:
    split = cohort.split_by(factor)
    groups = split.values()
    rows = [
        ["People", *(str(len(people_of(members))) for members in groups), "", ""],
        ["Recordings", *(str(len(members)) for members in groups), "", ""],
        ["Faints", *(str(sum(len(c.faints) for c in each.values())) for each in groups), "", ""],
    ]
    compared = cohort.compared_by(factor)
    rows += [_row(name, one) for name, one in compared.items() if any(one.means.values())]
    columns = ["", *split, "p", "Test (people)"]
    caption = "Median (quartiles) of each person's mean"
    if any(one.significance for one in compared.values()):
        return Table(columns, rows, caption)
    if len(split) > 1:
        caption += ". No p: a test needs two people in each column who can be compared"
    return Table(columns[:-2], [row[:-2] for row in rows], caption)


def _row(measure: str, comparison: Comparison) -> list[str]:
    heading, decimals, scale = _ROWS[measure]
    cells = []
    for group, means in comparison.means.items():
        quartiles = [number(scale * value, decimals) for value in comparison.quartiles(group)]
        q1, median, q3 = quartiles or [MISSING] * 3
        cells.append(f"{median} ({q1}, {q3})" if len(means) > 1 else median)
    if found := comparison.significance:
        return [heading, *cells, p_value(found.p), f"{found.test} ({found.n})"]
    return [heading, *cells, MISSING, ""]
