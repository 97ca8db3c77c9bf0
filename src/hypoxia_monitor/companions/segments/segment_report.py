"""The report of the segment analysis."""

from collections.abc import Sequence
from statistics import fmean

from hypoxia_monitor.analysis.formats import number
from hypoxia_monitor.companions.segments import segment_figures
from hypoxia_monitor.companions.segments.head_map import can_map
from hypoxia_monitor.companions.segments.maths.channel_summary import summarise
from hypoxia_monitor.companions.segments.segment_figures import Shown, pooled
from hypoxia_monitor.companions.segments.segment_study import Segmented
from hypoxia_monitor.companions.shared.comparison import Contrast
from hypoxia_monitor.companions.shared.pages import SIGNIFICANT, Series, significant_digits
from hypoxia_monitor.companions.shared.study import Study
from hypoxia_monitor.reports.page import Figure, Part, Section, Table

_EXAMPLE_SITES = ("O1", "O2", "Oz")
_PAPER = ("Kaplan et al. 2002", "", "", "0.30-0.33", "80", "25-30 / 50-60", "", "±0.1")


def headline(series: Series[Segmented], unit: str) -> str:
    found = summarise(pooled(series.results))
    return (
        f"{series.label}: {found.n_segments} segments, median duration "
        f"{found.median_duration_s:.2f} s, mean amplitude {significant_digits(found.amplitude)} "
        f"{unit}, variation within {found.cv_pct:.0f} % (shuffled {found.shuffled_cv_pct:.0f} %)"
    )


def sections(study: Study, series: Shown, contrasts: Sequence[Contrast]) -> list[Section]:
    unit = study.unit
    shown = min(series[0].results, key=lambda result: result.channel not in _EXAMPLE_SITES)
    example = Figure(
        segment_figures.example(shown, unit),
        f"{shown.channel} of {shown.part}. Dotted lines are boundaries.",
    )
    distributions = Figure(
        segment_figures.distributions(series, unit),
        "Shares of all segments. In the paper, about 80 % of durations lie in the shaded range.",
    )
    return [
        Section("Summary", [_summary(series, unit), example]),
        Section("Amplitude and duration", [distributions, *_maps(series, unit)]),
        Section("Amplitude classes", _classes(series, contrasts, unit)),
        Section("Controls", _controls(series)),
    ]


def _summary(series: Shown, unit: str) -> Table:
    columns = (
        *("", "Segments", f"Amplitude ({unit})", "Commonest duration (s)", "In 0.2-0.8 s (%)"),
        *("CV within / shuffled (%)", "Step real / random (%)", "Amplitude-duration r"),
    )
    rows: list[Sequence[str]] = []
    for label, _, results in series:
        found = summarise(pooled(results))
        r = fmean(summarise(result.segmentation).amplitude_duration_r for result in results)
        rows.append(
            [
                *(label, str(found.n_segments), significant_digits(found.amplitude)),
                *(number(found.peak_duration_s, 2), number(found.typical_pct, 0)),
                f"{number(found.cv_pct, 0)} / {number(found.shuffled_cv_pct, 0)}",
                f"{number(found.step_pct, 0)} / {number(found.random_step_pct, 0)}",
                number(r, 2),
            ]
        )
    caption = (
        "All channels pooled. Steps are medians, and r is the mean of the channels' own. The "
        "paper's detector is not published; this one finds shorter segments."
    )
    return Table(columns, [*rows, _PAPER], caption)


def _maps(series: Shown, unit: str) -> list[Part]:
    if not can_map(list({result.channel for each in series for result in each.results})):
        return ["Head maps need six or more channels at known sites, not all in one line."]
    caption = "The head from above, nose up. Each column has one colour scale."
    return [Figure(segment_figures.head_maps(series, unit), caption)]


def _classes(series: Shown, contrasts: Sequence[Contrast], unit: str) -> list[Part]:
    stars = f" * p < {SIGNIFICANT} in a Wilcoxon test, not adjusted." if contrasts else ""
    measures = [
        ("amplitude", unit, "Mean amplitude"),
        ("duration_s", "s", "Mean duration"),
        ("cv_pct", "CV (%)", "Variation within the segments"),
    ]
    return [
        "Each channel's segments are ranked by amplitude into the highest quarter, the middle half "
        "and the lowest quarter.",
        *(
            Figure(
                segment_figures.classes(series, contrasts, name, axis),
                f"{words} of each class.{stars}",
            )
            for name, axis, words in measures
        ),
    ]


def _controls(series: Shown) -> list[Part]:
    return [
        Figure(
            segment_figures.against_random(series),
            "Real boundaries against the same durations in a random order. Above zero, steps of "
            "that size are commoner at real boundaries.",
        ),
        Figure(
            segment_figures.variation(series),
            "Coefficient of variation of the envelope. Shuffling its samples gives the most that "
            "segments of these durations could vary.",
        ),
        "Filtered noise passes both controls too. They show that the boundaries follow the "
        "envelope, not that the brain made them.",
    ]
