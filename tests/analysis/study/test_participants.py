from pathlib import Path

import pytest

from hypoxia_monitor.analysis.offline.subjects import bids_subject
from hypoxia_monitor.analysis.study.participants import read_participants
from hypoxia_monitor.core.errors import InputError

PATHS = [Path(name) for name in ("in/S01_a.edf", "in/S01_b.edf", "in/S011.edf", "in/S02/rest.edf")]


def read(tmp_path, text, paths=PATHS, encoding="utf-8"):
    (tmp_path / "people.csv").write_text(text, encoding=encoding)
    return read_participants(tmp_path / "people.csv", paths)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("subject,file,group,condition\nS01,,A,\n,S01_a,,gas\nS01,S01_b,,none\nS02,,A,", "utf-8"),
        (
            "Группа\n\nИспытуемый;Файл;Группа;Условие\nS01;;A;n/a\n;S01_A.EDF;;gas\n;;;\n"  # noqa: RUF001
            "s01 ;S01_b;a;none\nS02;;a.;-\n",
            "cp1251",
        ),
    ],
)
def test_rows_for_a_subject_and_for_a_file_add_up(text, encoding, tmp_path):
    participants = read(tmp_path, text, encoding=encoding)
    assert [participants.of(path, None) for path in PATHS] == [
        ("S01", "A", "gas"),
        ("S01", "A", "none"),
        (None, None, None),
        ("S02", "A", None),
    ]


def test_a_stored_session_goes_by_its_own_subject(tmp_path):
    path = Path("S01.xdf")
    participants = read(tmp_path, "subject,group\nS01,A\nP7,B", [path])
    assert participants.of(path, "p7") == ("p7", "B", None)


def test_what_fits_nothing_is_noted(tmp_path):
    participants = read(tmp_path, "subject,group,age\nS01,A,30\nS2,B,40")
    assert participants.notes == ["Columns of people.csv that were not used: age."]
    assert list(participants.unmatched(dict.fromkeys(PATHS))) == [
        "Rows of people.csv fit no recording: S2.",
        "people.csv has no row for S011.edf, rest.edf.",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,group\nS01,A", "no row names the columns subject or file"),
        ("subject,group\n", "lists nobody"),
        ("subject,group\nS01,A\n,B", "line 3: there is no subject and no file"),
        ("subject,condition\nS01,gas\nS01,air", "lines 2 and 3: both fit S01_a.edf.*headed file"),
        ("subject,group\nS01,A\na,A", "gives the subject 'S01' and the other 'a'"),
        ("file,group\nrest,A", "line 2: 'rest' fits both"),
    ],
)
def test_an_ambiguous_table_is_refused_before_any_recording_is_read(text, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text, [*PATHS, Path("in/S03/rest.edf")])


@pytest.fixture
def bids(tmp_path):
    (tmp_path / "sub-01").mkdir()
    (tmp_path / "participants.tsv").write_text(
        "participant_id\tage\tgroup\tcondition\nsub-01\t30\tA\tair\nsub-02\t31\tn/a\tair\n"
    )
    (tmp_path / "sub-01/sub-01_sessions.tsv").write_text(
        "session_id\tcondition\nses-1\tgas\nses-10\tn/a\n"
    )
    return [
        tmp_path / f"sub-{who}/ses-{at}/eeg/sub-{who}_ses-{at}_task-x_eeg.edf"
        for who, at in [("01", 1), ("01", 10), ("02", 1)]
    ]


def found(participants, paths):
    return [participants.of(path, bids_subject(path.name)) for path in paths]


def test_a_bids_data_set_brings_its_own_tables(bids):
    participants = read_participants(None, bids)
    assert found(participants, [*bids, Path("elsewhere/sub-01_eeg.edf")]) == [
        ("sub-01", "A", "gas"),
        ("sub-01", "A", "air"),
        ("sub-02", None, "air"),
        ("sub-01", None, None),
    ]
    assert not participants.notes and not list(participants.unmatched(dict.fromkeys(bids)))


def test_the_users_table_outranks_them_even_without_its_leading_zeros(bids, tmp_path):
    participants = read(tmp_path, "subject,group\n1,B\n2,C", bids)
    assert found(participants, bids[::2]) == [("sub-01", "B", "gas"), ("sub-02", "C", "air")]


def test_a_broken_bids_table_costs_a_note(bids, tmp_path):
    (tmp_path / "participants.tsv").write_text("who\tgroup\nsub-01\tA\n")
    participants = read_participants(None, bids)
    assert participants.notes[0].startswith("Not read: participants.tsv: no row names")
    assert found(participants, bids)[0] == ("sub-01", None, "gas")
