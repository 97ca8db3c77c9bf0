import csv
import importlib.util
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import deno
import mne_bids
import numpy as np
import pytest

import hypoxia_monitor
from hypoxia_monitor.analysis.bids import marker_words
from hypoxia_monitor.analysis.bids.channel_labels import plain_label
from hypoxia_monitor.analysis.bids.sessions import Session, labelled
from hypoxia_monitor.core.alarms.kinds import Condition, Kind
from hypoxia_monitor.core.settings import (
    SITES,
    ChannelSettings,
    Limits,
    Phase,
    PipelineSettings,
    Recalibrate,
    SetChannels,
    SetLimits,
    SetPhase,
    SetThreshold,
    TimedControl,
)
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording_phases import phase_starts
from hypoxia_monitor.files.signals import SignalStream
from hypoxia_monitor.files.xdf.session_file import SessionFile
from hypoxia_monitor.monitor.models.views import EndReason
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate
from tests.support.commands import run
from tests.support.eeg_files import write_edf
from tests.support.xdf import CAP, HEADER, noise

SECRETS = (
    *("Иванов", "Ivanov", "Petrova", "Sidorov", "Kuznetsov"),
    *("2031", "04.03.31", "03-04", "MAR-", "05.06.07", "05:06"),
)
TABLE = """\
subject;Name;Group;Age;Sex;file;condition;Height (cm)
Иванов01;Ivanov I.;trained;34,5;м;;;181
Petrova;Petrova A.;control;93;female;;;166
;;;;;2031-03-04-a;mask;
;;;;;2031-03-02-b;chamber;
Sidorov;;control;;;Sidorov.edf;mask;
"""
TYPED = [
    Marker(20.0, "Dr Kuznetsov came in"),
    Marker(30.0, "recovery"),
    Marker(66.0, "BAD_Ivanov moved", 3.0),
    Marker(90.0, "symptom: Ivanov feels sick"),
    Marker(91.0, "symptom: dizziness"),
    Marker(92.0, '="Ivanov"\tsaid\n"no'),
    Condition(Kind.PRESYNCOPE, True, 120.0, "Ivanov"),
    Condition(Kind.PRESYNCOPE, False, 130.0),
]


def store(path, subject, blocks, notes=(), origin=Origin.LIVE, signals=(), **header):
    start = datetime(2031, 3, int(path.stem[8:10]), 5, 6, 7, tzinfo=UTC)
    about = {"session_id": path.stem, "subject": subject, "stream": "Ivanov-cap"}
    with SessionFile(path, replace(HEADER, started_at=start, **about, **header)) as file:
        for block in blocks:
            file.write_block(block, origin)
        for stream in signals:
            times_s = np.arange(0, 100, 1 / stream.source.sfreq)
            values = np.tile(20 + np.sin(times_s), (len(stream.source.ch_names), 1))
            file.write_signal(stream, times_s, values, 0.0)
        for note in notes:
            file.write_note(note, 0.0)
    return path


def person(tolerance, seed):
    simulated = simulate(tolerance, seed, Timeline(80, 60, 20))
    eeg = np.hstack([block.samples for block in simulated.blocks()])
    vitals = [replace(signs, time_s=signs.time_s + 0.37) for signs in simulated.vitals]
    return eeg, vitals, {marker.text: marker.time_s for marker in simulated.markers}


def phases(**starts_s):
    return [TimedControl(at_s, SetPhase(Phase(name))) for name, at_s in starts_s.items()]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Sessions with gaps, holes, changes and names wherever a name can stand, and one EDF."""
    folder = tmp_path_factory.mktemp("Kuznetsov") / "lab"
    folder.mkdir()
    eeg, vitals, at = person("low", 1)
    # The gaps are no whole numbers of samples, and one has no length.
    blocks = [
        Block(CAP, eeg[:, :2600]),
        Block(CAP, eeg[:, 3000:18000], start_s=12.0013),
        Block(CAP, eeg[:, 18000:25000], start_s=72.0013),
        Block(CAP, eeg[:, 26000:], start_s=104.0031),
    ]
    notes = [*vitals, *TYPED, *phases(exposure=80.0013, recovery=140.0031)]
    notes += [Marker(at["fainted"] + 0.1234, "Subject fainted, Dr Kuznetsov came")]
    signals = [
        SignalStream("Ivanov-belt", "ECG", Source(500.0, ("",), ("mV",))),
        SignalStream("gas", "", Source(2.0, ("O2", "Ivanov mask"), ("%", "mmHg"))),
    ]
    store(folder / "2031-03-04-a.xdf", "Иванов01", blocks, notes, signals=signals)

    eeg, vitals, _ = person("medium", 2)
    eeg[3, 22000:26000] = eeg[:, 30000:30500] = np.nan
    notes = [*vitals, *phases(exposure=80.0), TimedControl(100.0, SetThreshold(0.2))]
    notes += [TimedControl(4.0, Recalibrate()), TimedControl(9.0, SetLimits(Limits(spo2_low=90)))]
    notes += [Marker(163.0, "fainted"), Marker(140.0, "exposure ended: subject_asked")]
    store(folder / "2031-03-02-b.xdf", "Иванов01", [Block(CAP, eeg)], notes, Origin.REPLAYED)

    eeg, vitals, _ = person("high", 3)
    counts = Source(250.0, ("",) * 16, ("",) * 16)
    wrong = PipelineSettings(ChannelSettings((*SITES[:2:-1], "Petrova"), scale=0.3), threshold=0.09)
    right = TimedControl(30.0, SetChannels(ChannelSettings(SITES, scale=0.1)))
    notes = [*vitals, right, *phases(exposure=80.0)]
    store(folder / "2031-03-03-c.xdf", "Petrova", [Block(counts, eeg * 10)], notes, settings=wrong)

    eeg, vitals, at = person("low", 4)
    spo2, pulse = zip(*((signs.spo2, signs.pulse) for signs in vitals), strict=True)
    marks = [(time_s, text) for text, time_s in at.items()] + [(5.0, "Sidorov, 04.03.31")]
    write_edf(folder / "Sidorov.edf", eeg.astype(float), marks, SpO2=spo2, Pulse=pulse)
    (folder.parent / "people.csv").write_text(TABLE, encoding="utf-8")
    return folder


def exported(lab, name, *options):
    out = lab.parent / name
    outcome = run("bids", lab, "--out", out, "--participants", lab.parent / "people.csv", *options)
    assert outcome.code == 0, outcome.err
    return out


@pytest.fixture(scope="module")
def data_set(lab):
    return exported(lab, "shared", "--column", "height cm")


@pytest.fixture(scope="module")
def identified(lab):
    return exported(lab, "identified", "--identified")


def rows_of(path):
    with path.open(encoding="utf-8-sig" if path.suffix == ".csv" else "utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t" if path.suffix == ".tsv" else ","))


def key_to(data_set):
    """Each original's stem, and its BDF."""
    return {
        Path(row["file"]).stem: next(
            (data_set / row["participant_id"] / row["session_id"]).glob("eeg/*.bdf")
        )
        for row in rows_of(data_set.with_name(f"{data_set.name}-key.csv"))
    }


def secrets_in(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    content = b"\n".join(bytes(p.relative_to(folder)) + p.read_bytes() for p in files)
    # Digits also turn up by chance, but not as a word of their own.
    return {s for s in SECRETS if re.search(rb"(?<![0-9.])" + re.escape(s.encode()), content)}


@pytest.mark.parametrize("which", ["data_set", "identified"])
def test_the_validator_finds_no_error(which, request, tmp_path):
    # Its own launcher would let it use the network.
    script = Path(importlib.util.find_spec("bids_validator_deno").origin).parent
    permissions = ["--allow-read", "--allow-env", "--allow-sys=osRelease", "--deny-net"]
    checked = subprocess.run(
        [
            *(deno.find_deno_bin(), "run", *permissions, script / "bids-validator.js"),
            *(request.getfixturevalue(which), "--format=json"),
        ],
        capture_output=True,
        env=os.environ | {"DENO_NO_UPDATE_CHECK": "1", "DENO_DIR": str(tmp_path)},
    )
    report = json.loads(checked.stdout)
    assert [issue for issue in report["issues"]["issues"] if issue["severity"] == "error"] == []
    assert (checked.returncode, len(report["summary"]["subjects"])) == (0, 3)


def test_its_bytes_hold_no_code_name_or_date_unless_it_is_identified(data_set, identified):
    assert secrets_in(data_set) == set()
    assert secrets_in(identified) >= set(SECRETS[:6])


def test_study_gives_the_same_figures_from_it(lab, data_set, tmp_path):
    for name, given in {"before": lab, "after": data_set}.items():
        assert run("study", given, "--out", tmp_path / name, "--jobs", 1).code == 0
    names = {bdf.stem: name for name, bdf in key_to(data_set).items()}

    def figures(path, number):
        """Without the words that differ on purpose."""
        rows = rows_of(path)
        for row in rows:
            row["file"] = names.get(stem := Path(row.get("file", "")).stem, stem)
            row["subject"] = row["notes"] = row["group"] = row["condition"] = ""
        ordered = sorted(rows, key=lambda row: row["file"])
        cells = [cell for row in ordered for cell in row.values()]
        return [number(cell) if re.fullmatch(r"-?[\d.]+(e-\d+)?", cell) else cell for cell in cells]

    for table in ("recordings.csv", "alarms.csv", "faints.csv", "record.csv", "groups.csv"):
        before = figures(tmp_path / "before" / table, lambda x: pytest.approx(float(x), abs=1e-5))
        assert before
        assert figures(tmp_path / "after" / table, float) == before, table
    rows = rows_of(tmp_path / "after/recordings.csv")
    assert {row["subject"] for row in rows} == {"sub-01", "sub-02", "sub-03"}
    assert sum(bool(row["lead_s"]) for row in rows) == 2


@pytest.mark.filterwarnings("ignore:Unable to map the following column")
@pytest.mark.filterwarnings("ignore:Loading an EDF with mixed sampling frequencies")
def test_mne_bids_reads_its_channels_and_each_event_once(data_set):
    bdf = key_to(data_set)["2031-03-04-a"]
    raw = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(bdf), verbose="warning")
    types = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    assert [name for name in types if types[name] == "eeg"] == list(SITES)
    assert list(types.values())[16:] == ["misc", "misc", "ecg", "misc", "misc"]
    channels = rows_of(next(bdf.parent.glob("*_channels.tsv")))
    assert [row["units"] for row in channels[15:]] == ["µV", "%", "bpm", "µV", "%", "mmHg"]
    assert [text for text in raw.annotations.description if "No signal" not in text] == [
        *("BAD_ACQ_SKIP", "note", "note", "BAD_other", "BAD_ACQ_SKIP", "exposure"),
        *("symptom: other", "symptom: dizziness", "note", "BAD_ACQ_SKIP", "Alarm: presyncope"),
        *("fainted", "recovery", "BAD_ACQ_SKIP"),
    ]


def test_people_get_their_columns_and_their_sessions_in_time_order(data_set):
    key = {name: bdf.parts[-4:-2] for name, bdf in key_to(data_set).items()}
    label = key["2031-03-02-b"][0]
    assert (key["2031-03-02-b"], key["2031-03-04-a"]) == ((label, "ses-01"), (label, "ses-02"))
    people = {row.pop("participant_id"): row for row in rows_of(data_set / "participants.tsv")}
    assert people[label] == {"group": "trained", "age": "34", "sex": "M", "height_cm": "181"}
    assert people[key["2031-03-03-c"][0]]["age"] == "89"
    assert rows_of(data_set / label / f"{label}_sessions.tsv") == [
        {"session_id": "ses-01", "origin": "replayed", "condition": "chamber"},
        {"session_id": "ses-02", "origin": "live", "condition": "mask"},
    ]


def test_labels_follow_neither_the_codes_nor_the_visits():
    codes = [f"S{number:02d}" for number in range(1, 29)]
    sessions = [Session(Path(c), c, datetime(2031, 3, int(c[1:])), Origin.LIVE, {}) for c in codes]
    order = [own["01"].code for own in labelled(sessions).values()]
    assert order != sorted(order) == codes


def test_settings_and_origin_are_read_back(lab, data_set):
    original = open_recording(lab / "2031-03-02-b.xdf")
    copy = open_recording(key_to(data_set)["2031-03-02-b"])
    assert (copy.origin, copy.local_start) == (Origin.REPLAYED, None)
    assert copy.controls == sorted(original.controls, key=lambda timed: timed.time_s)
    assert (copy.vitals, copy.session.limits) == (original.vitals, original.session.limits)


def test_an_identified_one_keeps_text_and_time(lab, identified):
    original = open_recording(lab / "2031-03-04-a.xdf")
    copy = open_recording(key_to(identified)["2031-03-04-a"])
    assert copy.local_start == original.local_start
    assert [phase for _, phase in phase_starts(copy)] == [Phase.EXPOSURE, Phase.RECOVERY]
    assert {"Dr Kuznetsov came in", '\'="Ivanov" said "no'} < {m.text for m in copy.markers}


def test_an_edit_of_its_events_is_obeyed_and_a_damaged_sidecar_is_told(data_set, tmp_path):
    bdf = key_to(data_set)["2031-03-03-c"]
    folder = shutil.copytree(bdf.parent, tmp_path / "eeg")
    next(folder.glob("*_events.tsv")).write_text("onset\tduration\ttrial_type\n70\t0\texposure\n")
    assert phase_starts(open_recording(folder / bdf.name)) == [(70, Phase.EXPOSURE)]
    sidecar = next(folder.glob("*_monitor.json"))
    whole = json.loads(sidecar.read_text())
    for damage in ({"format_version": 2}, {"changes": [{}]}, {"stretches": [[0, 0, 10**9]]}):
        sidecar.write_text(json.dumps(whole | damage))
        recording = open_recording(folder / bdf.name)
        assert recording.notes[0].startswith(f"Not read: {sidecar.name}")
        assert recording.session is None


def test_trigger_codes_come_once_and_a_new_rate_begins_a_run(tmp_path):
    cap = Source(250.0, (*SITES, "Trigger"), (*CAP.units, ""))
    first = noise(6, source=cap)
    first.samples[-1], first.samples[-1, 500:510] = 0, 7
    blocks = [first, noise(6, 5.0, 10.0, replace(CAP, sfreq=500.0))]
    notes = [Marker(2.1, "7"), *phases(exposure=3.0), Marker(12.0, "fainted")]
    path = store(tmp_path / "2031-03-04.xdf", "P01", blocks, notes)
    assert "written as 2 runs" in run("bids", path, "--out", tmp_path / "out").err
    runs = map(open_recording, sorted(tmp_path.glob("out/**/*_run-0?_eeg.bdf")))
    assert [each.markers for each in runs] == [
        [Marker(2.1, "7"), Marker(3, "exposure")],
        [Marker(0, "exposure"), Marker(2, "fainted")],
    ]


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("Обморок", "fainted"),
        ("fainted last year", "note"),
        ("unwell, says Ivanov", "stopped early"),
        ("exposure ended: Ivanov", "note"),
        ("false alarm (Petrova)", "false alarm"),
        ("false spo2_low alarm", "false spo2_low alarm"),
        ("Alarm: Ivanov", "note"),
        ("No signal: Ivanov", "note"),
        ("Ivanov/Photic 7,5 Hz", "flash 7.5 Hz"),
        ("photo 20310304", "note"),
        ("blood pressure: 120/80", "blood pressure: 120/80"),
        ("255", "255"),
        ("007", "note"),
        ("310304", "note"),
    ],
)
def test_a_marker_keeps_its_meaning_and_loses_its_words(typed, words):
    assert marker_words.fixed_words(Marker(0, typed)) == words


@pytest.mark.parametrize(
    ("label", "written"),
    [
        ("EEG T7-REF", "EEG T7-REF"),
        ("F3/C3 Ivanov", "F3-C3"),
        ("P12", "Ch5"),
        ("Trigger 2031", "Trigger 5"),
        ("Ivanov", "Ch5"),
    ],
)
def test_a_label_keeps_its_meaning_and_loses_its_words(label, written):
    assert plain_label(label, None, 5, "P12") == written


def test_channels_without_labels_are_taken_for_eeg(tmp_path):
    cap = Source(250.0, ("", "", "ECG"), ("uV",) * 3)
    path = store(tmp_path / "2031-03-04.xdf", "P01", [noise(5, source=cap)])
    assert run("bids", path, "--out", tmp_path / "out").code == 0
    channels = rows_of(next(tmp_path.glob("out/**/*_channels.tsv")))
    assert [row["type"] for row in channels] == ["EEG", "EEG", "ECG"]


def test_every_reason_and_symptom_that_the_dashboard_offers_is_kept():
    phrases = Path(hypoxia_monitor.__file__).with_name("dashboard") / "words/phrases.js"
    offered = re.search(r"SYMPTOMS = .*?\}", phrases.read_text("utf-8"), re.S)[0]
    assert tuple(re.findall(r'^  "?([a-z ]+)"?:', offered, re.M)) == marker_words.SYMPTOMS
    assert tuple(EndReason) == marker_words.END_REASONS


@pytest.mark.parametrize(
    ("arguments", "table", "cause"),
    [
        ("--out full", "", "is no empty folder"),
        ("--out old", "", "only key to an earlier data set"),
        ("--out new missing.edf", "", "no such file"),
        ("--out new --channels " + "Fp1," * 20, "", "gives 21 labels"),
        ("--out new --channels " + "ECG," * 15 + "ECG", "", "has no EEG channel"),
        ("--out new --column name", "", "--participants"),
        ("--out new --participants t.csv", "group\nA", "names the columns subject or file"),
        ("--out new --participants t.csv", "subject,age\nP01,1987", "line 2: 1987 is no age"),
        ("--out new --participants t.csv", "subject,sex\nP01,Ivan", "Write M, F or O"),
        ("--out new --participants t.csv", "subject,group\nP01,A\np01,B", "lines 2 and 3"),
        ("--out new --participants t.csv --column bmi", "subject,name\nP01,I", "no filled column"),
    ],
)
def test_the_command_refuses_and_leaves_nothing(tmp_path, monkeypatch, arguments, table, cause):
    monkeypatch.chdir(tmp_path)
    path = store(tmp_path / "2031-03-04.xdf", "P01", [noise(5)])
    Path("full").mkdir()
    for name in ("full/mine.txt", "old-key.csv", "t.csv"):
        Path(name).write_text(table)
    before = set(tmp_path.rglob("*"))
    outcome = run("bids", path, *arguments.split())
    assert (outcome.code, set(tmp_path.rglob("*"))) == (1, before)
    assert cause in outcome.err
