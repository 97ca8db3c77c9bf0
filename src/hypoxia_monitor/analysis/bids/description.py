"""The files that describe a whole data set: its README, participants and sessions."""

import json
from pathlib import Path

from mne_bids import make_dataset_description

from hypoxia_monitor.analysis.bids.sessions import Participants
from hypoxia_monitor.analysis.bids.tables import write_tsv
from hypoxia_monitor.files.monitor_sidecar import ENDING
from hypoxia_monitor.version import VERSION

TASK = "hypoxia"
_README = """\
EEG and vital signs from hypoxia sessions, exported by hypoxia-monitor with MNE-BIDS.
hypoxia-monitor is research software, not a medical device.

The EEG is neither filtered nor resampled. A gap is filled with the last value, under the BDF
annotation BAD_ACQ_SKIP. SpO2, pulse and other signals are further channels, with 0 where there is
no reading. Each sessions.tsv says whether a signal is a person's, simulated or replayed.

Each *_monitor.json has the settings and readings with which `hypoxia-monitor study` repeats a
session's alarms. It is no part of BIDS.
"""
_ANONYMOUS = """
Subject codes and dates are left out, and a typed remark is the event "note".
"""
_EVENTS = (
    "baseline, exposure and recovery start a phase. 'Alarm: KIND' lasts while the live monitor saw "
    "that alarm's cause. BAD_ marks an artefact, and a number is a trigger code."
)
_COLUMNS = {
    "age": {"Description": "Age", "Units": "year"},
    "sex": {"Description": "Sex", "Levels": {"M": "male", "F": "female", "O": "other"}},
    "code": {"Description": "The lab's code for the person"},
    "origin": {"Description": "live is a person's signal; simulated and replayed are not"},
}


def describe(root: Path, participants: Participants, identified: bool) -> None:
    make_dataset_description(
        path=root,
        name="EEG in hypoxia",
        generated_by=[{"Name": "hypoxia-monitor", "Version": VERSION}, {"Name": "MNE-BIDS"}],
        overwrite=True,
        verbose="error",
    )
    (root / "README").write_text(_README + _ANONYMOUS * (not identified), encoding="utf-8")
    (root / ".bidsignore").write_text(f"*{ENDING}\n", encoding="utf-8")
    _write_json(root / f"task-{TASK}_events.json", {"trial_type": {"Description": _EVENTS}})
    _write_tables(root, participants, identified)


def _write_tables(root: Path, participants: Participants, identified: bool) -> None:
    """A column is a person's, unless it varies among someone's sessions."""
    people = [list(sessions.values()) for sessions in participants.values()]
    names = dict.fromkeys(name for own in people for each in own for name in each.values)
    varying = [n for n in names if any(len({s.values.get(n) for s in own}) > 1 for own in people)]
    rows = []
    for label, sessions in participants.items():
        first = next(iter(sessions.values()))
        row = {"participant_id": f"sub-{label}"} | ({"code": first.code} if identified else {})
        rows.append(row | {n: first.values.get(n, "") for n in names if n not in varying})
        visits = [
            {"session_id": f"ses-{number}", "origin": session.origin.value}
            | {name: session.values.get(name, "") for name in varying}
            for number, session in sessions.items()
        ]
        write_tsv(root / f"sub-{label}" / f"sub-{label}_sessions.tsv", visits)
    write_tsv(root / "participants.tsv", rows)
    for table, columns in {
        "participants": [*rows[0]][1:],
        "sessions": ["origin", *varying],
    }.items():
        described = {name: _COLUMNS.get(name, {"Description": name}) for name in columns}
        _write_json(root / f"{table}.json", described)


def _write_json(path: Path, content: object) -> None:
    path.write_text(json.dumps(content, indent=4, ensure_ascii=False) + "\n", encoding="utf-8")
