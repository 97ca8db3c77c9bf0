"""How much of the signal could be used, site by site."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from hypoxia_monitor.analysis.formats import count, duration, percent
from hypoxia_monitor.analysis.offline.recording_analysis import RecordingAnalysis
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.core.results import ChannelQuality, ChannelState
from hypoxia_monitor.reports import charts
from hypoxia_monitor.reports.page import Figure, Part, Section, Table
from hypoxia_monitor.reports.session.course_section import time_chart

_COLOURS = {
    ChannelState.NOISY: charts.ORANGE,
    ChannelState.FLAT: charts.BLUE,
    ChannelState.RAILED: charts.PURPLE,
    ChannelState.MISSING: charts.GREY,
}


class Fault(NamedTuple):
    channel: ChannelQuality
    start_s: float
    end_s: float


class Loss(NamedTuple):
    site: str
    left_out_s: float
    share: float
    cause: str


def quality_section(facts: SessionFacts) -> Section:
    analysis = facts.analysis
    duration_s = analysis.recording.duration_s
    words = (
        f"{len(facts.cloud)} of {count(len(analysis.epochs), 'epoch')} are valid. The "
        f"pre-syncope alarm could judge {percent(facts.judged_share([(0, duration_s)]))} of "
        "the time."
    )
    if analysis.gaps:
        lost_s = sum(gap.end_s - gap.start_s for gap in analysis.gaps)
        words += f" {duration(lost_s)} are missing, in {count(len(analysis.gaps), 'gap')}."
    faults = _faults(analysis)
    parts: list[Part] = [words if faults else f"{words} No electrode had to be left out."]
    if faults:
        parts += [_figure(facts, faults), _table(analysis)]
    if partial := sum(epoch.valid and bool(epoch.left_out) for epoch in analysis.epochs):
        parts.append(
            f"Channels were left out of {count(partial, 'valid epoch')}. Ps and Asf depend on "
            "which channels take part, so a step in them can come from that alone."
        )
    return Section("Signal quality", parts)


def _faults(analysis: RecordingAnalysis) -> dict[str, list[Fault]]:
    faults: dict[str, list[Fault]] = defaultdict(list)
    # The first report comes at the end of the first second, and holds for that second too.
    bounds_s = [
        0,
        *(quality.time_s for quality in analysis.quality[1:]),
        analysis.recording.duration_s,
    ]
    for quality, (start_s, end_s) in zip(analysis.quality, pairwise(bounds_s), strict=False):
        for channel in quality.channels:
            if channel.state is not ChannelState.GOOD and end_s > start_s:
                faults[channel.site].append(Fault(channel, start_s, end_s))
    order = [channel.site for quality in analysis.quality for channel in quality.channels]
    return {site: faults[site] for site in sorted(faults, key=order.index)}


def _figure(facts: SessionFacts, faults: dict[str, list[Fault]]) -> Figure:
    chart = time_chart(facts, 124 + 20 * len(faults))
    chart.layout["barmode"] = "overlay"
    panel = chart.panels[0]
    panel.y_axis.update(tickvals=list(range(len(faults))), ticktext=list(faults), ticks="")
    panel.y_axis["range"] = [len(faults) - 0.5, -0.5]
    for state, colour in _COLOURS.items():
        bars = [
            (fault.start_s / 60, (fault.end_s - fault.start_s) / 60, row)
            for row, own in enumerate(faults.values())
            for fault in own
            if fault.channel.state is state
        ]
        if bars:
            starts, lengths, rows = zip(*bars, strict=True)
            marker = {"color": colour, "line": {"width": 0.5, "color": colour}}
            shape = {"base": starts, "orientation": "h", "width": 0.6, "marker": marker}
            panel.add("bar", state.capitalize(), x=lengths, y=rows, **shape)
    return Figure(chart, "When each electrode was left out. Those not listed were good throughout.")


def losses(analysis: RecordingAnalysis) -> Iterator[Loss]:
    for site, own in _faults(analysis).items():
        lengths: Counter[ChannelQuality] = Counter()
        for fault in own:
            lengths[fault.channel] += round(1000 * (fault.end_s - fault.start_s))
        ((commonest, _),) = lengths.most_common(1)
        total_s = lengths.total() / 1000
        cause = commonest.reason or commonest.state
        yield Loss(site, total_s, total_s / analysis.recording.duration_s, cause)


def _table(analysis: RecordingAnalysis) -> Table:
    rows = [
        [loss.site, duration(loss.left_out_s), percent(loss.share, 1), loss.cause]
        for loss in losses(analysis)
    ]
    return Table(["Site", "Left out for", "Share of the time", "Main cause"], rows)
