import numpy as np
import pytest

from hypoxia_monitor.monitor.lsl.discovery import Discovery
from hypoxia_monitor.monitor.lsl.inlet import Inlet, StreamLostError
from tests.support.amplifier import Amplifier
from tests.support.waiting import wait_for

pytestmark = pytest.mark.slow


def subscribed(amplifier, name):
    [found] = wait_for(lambda: [f for f in Discovery().find() if f.name == name], "the stream")
    inlet = Inlet(found)
    inlet.subscribe()
    amplifier.await_listener()
    return inlet


@pytest.mark.parametrize("kind", ["float32", "double64", "int8", "int16", "int32", "int64"])
def test_every_number_comes_whole_and_in_order_however_many_wait(kind, stream_name):
    dtype = np.dtype(kind.replace("double", "float"))
    sent = np.random.default_rng(0).integers(-100, 100, (3, 9000)).astype(dtype)
    sent[1, 0] = (np.finfo if dtype.kind == "f" else np.iinfo)(dtype).max
    with Amplifier(stream_name, labels=("O1", "O2", "C3"), kind=kind) as amplifier:
        inlet, pulls = subscribed(amplifier, stream_name), []
        assert inlet.pull() is None
        amplifier.push(sent)
        while sum(len(stamps) for _, stamps in pulls) < sent.shape[1]:
            pulls.append(wait_for(inlet.pull, "samples"))
    values, stamps = map(np.concatenate, zip(*pulls, strict=True))
    np.testing.assert_array_equal(values.T, sent, strict=True)
    np.testing.assert_allclose(np.diff(stamps), 1 / 250, atol=1e-6)


def test_a_lost_sender_is_reported(stream_name):
    with Amplifier(stream_name) as amplifier:
        inlet = subscribed(amplifier, stream_name)
    with pytest.raises(StreamLostError):
        wait_for(inlet.pull, "the loss")
