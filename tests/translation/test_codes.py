"""A message keeps its code wherever it goes."""

import copy
import json
import math
import pickle

import numpy as np
import pytest

from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.core.settings import PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.core.wording import Message, coded
from hypoxia_monitor.monitor.models.views import Connection
from hypoxia_monitor.monitor.storage.catalog import reading
from tests.monitor.storage.test_database import restored
from tests.support.piping import collapse, feed, source
from tests.support.service import service_here

GAP = Message("gap", "No samples for {seconds:.2f} s", seconds=np.float32(1.234))


def test_a_message_is_its_english_with_the_values_as_that_shows_them():
    assert GAP == "No samples for 1.23 s"
    assert (GAP.coded["code"], GAP.coded["values"]) == ("gap", {"seconds": 1.23})


def test_odd_values_are_fit_for_json():
    words = Message("odd", "{n:g} {text}", n=math.nan, text="{n}\ud800")
    assert words.coded["values"] == {"n": "nan", "text": "{n}?"}


@pytest.mark.parametrize(
    "carry",
    [
        copy.deepcopy,
        lambda words: pickle.loads(pickle.dumps(words)),
        lambda words: str(ValueError(words)),
        lambda words: (
            Connection.model_validate_json(Connection(detail=words).model_dump_json()).detail
        ),
        lambda words: Connection(**Connection(notes=("a", words)).model_dump(mode="json")).notes[1],
    ],
)
def test_a_message_survives(carry):
    assert (carry(GAP), coded(carry(GAP))) == (GAP, GAP.coded)


def test_a_standing_alarm_has_its_code_after_a_restart():
    pipeline = Pipeline(PipelineSettings())
    feed(pipeline, [Block(source(), collapse(80, 70))])
    revived = Pipeline(PipelineSettings(), json.loads(json.dumps(pipeline.memory())))
    assert [each.detail.coded["code"] for each in revived.conditions if each.present] == ["slowing"]


@pytest.mark.parametrize("version", [1, 2])
def test_alarms_in_a_log_without_codes_get_them_from_their_fields(version, tmp_path):
    with reading(restored(version, tmp_path)) as catalog:
        [record] = catalog.open_sessions()
        entries = [event.entry for event in catalog.history(record.view.id).log]
    assert {bool(coded(entry.text)) for entry in entries if entry.alarm} == {True}
    assert coded(entries[0].text) is None


@pytest.mark.slow
def test_the_log_and_refusals_have_codes_and_so_has_that_of_an_uploaded_file(tmp_path):
    with service_here(tmp_path, publish_on_lsl=False) as api:
        session = api.start("absent", chair=3)
        taken = api.http.post("/api/sessions", json={"stream": "other", "chair": 3}).json()
        invalid = api.http.post("/api/sessions", json={"stream": "other", "chair": 99}).json()
        upload = api.http.post("/api/replays", files=[("files", ("a.zip", b"PK"))]).json()
        api.post(f"{session}/end")
    assert taken["detail_coded"]["code"] == "chair_in_use"
    assert taken["detail_coded"]["values"] == {"chair": 3}
    assert invalid["detail"] == "chair: Give 48 or less."
    assert '"too_large"' in json.dumps(invalid["detail_coded"])
    assert upload["detail"] == "a.zip: It is an archive. Unpack it first."
    values = upload["detail_coded"]["values"]
    assert (values["path"], values["cause"]["code"]) == ("a.zip", "is_archive")
    with reading(tmp_path / "monitor.sqlite") as catalog:
        entries = [event.entry for event in catalog.history(session.rpartition("/")[2]).log]
    assert entries[0].text.coded["values"] == {"stream": "absent"}
    assert all(coded(entry.text) for entry in entries)
