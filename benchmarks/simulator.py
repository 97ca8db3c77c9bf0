"""What the monitor makes of many synthetic subjects. It checks the simulator, not the alarm."""

import numpy as np

from benchmarks.table import Row, print_table
from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.settings import PipelineSettings
from hypoxia_monitor.simulator.subject import simulate

SEEDS = range(40)
# The range of the medians of 27 public eyes-closed recordings, over their first 2 minutes.
REAL = {"pt": ("Pt", 0.147, 0.367), "ps": ("Ps", 0.343, 0.611), "rsf_ms": ("Rsf, ms", 9.9, 35.4)}


def analyses(scenario):
    return [analyze_recording(simulate(scenario, seed), PipelineSettings()) for seed in SEEDS]


def resting_rows(rest):
    for field, (name, least, most) in REAL.items():
        medians = [np.median([getattr(epoch, field) for epoch in one.epochs]) for one in rest]
        low, high = min(medians), max(medians)
        met = bool(least <= low and high <= most)
        yield Row(f"Resting {name}", f"{low:.3g}-{high:.3g}", f"within {least}-{most}", met)


def quiet_row(scenario, results, allowed=frozenset()):
    count = sum(any(alarm.kind not in allowed for alarm in one.alarms) for one in results)
    what = "more than a caution" if allowed else "any alarm or caution"
    return Row(f"`{scenario}`: {what}", f"{count} of {len(results)}", "0", count == 0)


def warning_s(analysis):
    [fainted_s] = [
        marker.time_s for marker in analysis.recording.markers if marker.text == "fainted"
    ]
    starts = [alarm.start_s for alarm in analysis.alarms if alarm.kind is Kind.PRESYNCOPE]
    return fainted_s - min(starts, default=np.inf)


def main():
    rest, warnings = analyses("rest"), [warning_s(one) for one in analyses("low")]
    spread = f"{min(warnings):.0f}-{max(warnings):.0f} s"
    print_table(
        [
            *resting_rows(rest),
            quiet_row("rest", rest),
            quiet_row("high", analyses("high")),
            quiet_row("medium", analyses("medium"), {Kind.CAUTION}),
            Row("`low`: from `presyncope` to `fainted`", spread, "above 0", min(warnings) > 0),
        ]
    )
