import pytest

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.opening import open_recording
from hypoxia_monitor.files.recording import ReadOptions


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.edf", None, "no such file"),
        ("a.edf", b"", "empty"),
        ("a.edf", b"<html>Sign in to download</html>", "does not begin as an EDF"),
        ("a.edf", b"0       X X X X", "ends inside its header"),
        ("a.xlsx", b"PK\x03\x04", "Save the sheet as CSV"),
        ("a.edf.gz", b"\x1f\x8b\x08", "Unpack it"),
        ("a.cnt", bytes(range(256)), "cannot be read as a continuous Neuroscan CNT"),
        ("a.xyz", bytes(range(256)), "format is not known.*EDF, BDF, XDF"),
        ("a.txt", b"Dear colleague,\nhere are the files.", "not a table of samples"),
        ("a-eve.fif", b"\0\0\0d", "events only"),
        ("a" * 300, None, "cannot be read|no such file"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_no_recording_is_refused_by_name(tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause) as refusal:
        open_recording(tmp_path / name)
    assert str(refusal.value).count(name) == 1


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="folder"):
        open_recording(tmp_path)


@pytest.mark.parametrize("sfreq", [0, -250, float("nan"), float("inf")])
def test_an_impossible_rate_is_refused(tmp_path, sfreq):
    (tmp_path / "a.csv").write_text("O1,O2\n1.5,2.5\n")
    with pytest.raises(InputError, match="--rate"):
        open_recording(tmp_path / "a.csv", ReadOptions(sfreq))
