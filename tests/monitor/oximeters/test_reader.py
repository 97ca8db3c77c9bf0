"""The ports are real pseudo-terminals. Only the system's list of USB devices is stood in for."""

import time
from contextlib import contextmanager

import pytest
from serial import Serial
from serial.tools.list_ports_common import ListPortInfo

from hypoxia_monitor.monitor.models.plans import SerialOximeter
from hypoxia_monitor.monitor.oximeters import ports
from hypoxia_monitor.monitor.oximeters.reader import OximeterReader
from tests.support.oximeters import KEEP_ALIVE_V7, STOP_V7, Device
from tests.support.waiting import wait_for

pytestmark = pytest.mark.slow


@contextmanager
def reading(port, protocol="contec"):
    reader = OximeterReader(SerialOximeter(port=str(port), protocol=protocol), time.monotonic)
    reader.task.start()
    try:
        yield reader
    finally:
        reader.task.stop()
        assert not reader.task.failures.recent()


def await_spo2(reader, spo2):
    wait_for(lambda: reader.reading().spo2 == spo2, f"an SpO2 of {spo2}")


def await_trouble(reader, words):
    found = wait_for(lambda: words in (frame := reader.reading()).trouble and frame, words)
    assert found[:2] == (None, None)


def usb(port, serial_number, socket):
    info = ListPortInfo(str(port), skip_link_detection=True)
    info.vid, info.pid, info.serial_number, info.location = 0x10C4, 0xEA60, serial_number, socket
    return info


@pytest.fixture
def plugged(monkeypatch):
    monkeypatch.setattr(ports, "comports", lambda: list(listed))
    listed = []
    return listed


def test_it_waits_for_a_cable_and_reconnects_after_it_was_pulled(tmp_path):
    with reading(port := tmp_path / "ttyUSB0") as reader:
        for spo2 in (97, 80):
            await_trouble(reader, "is not there")
            with Device("contec", port, spo2):
                await_spo2(reader, spo2)


def test_a_busy_port_is_named_and_taken_once_it_is_free():
    with Device("contec") as device:
        other_program = Serial(device.port, parity="O", exclusive=True)
        with reading(device.port) as reader:
            await_trouble(reader, "is busy")
            other_program.close()
            await_spo2(reader, 97)


def test_a_file_is_no_port_and_is_not_written_to(tmp_path):
    (path := tmp_path / "notes.txt").write_text("kept")
    with reading(path, "contec-v7") as reader:
        await_trouble(reader, "cannot be opened as a serial port")
    assert path.read_text() == "kept"


def test_a_contec_v7_is_started_also_late_kept_alive_and_stopped():
    with Device("contec-v7") as device:
        device.frame = b""
        with reading(device.port, "contec-v7") as reader:
            wait_for(lambda: device.received)
            device.received = b""  # It was off, and missed that.
            device.show(97, 70)
            await_spo2(reader, 97)
            device.received = device.received.replace(KEEP_ALIVE_V7, b"")
            wait_for(lambda: KEEP_ALIVE_V7 in device.received)
        wait_for(lambda: device.received.endswith(STOP_V7))


def test_a_nonin_is_asked_for_format_2():
    with Device("nonin-2") as device, reading(device.port, "nonin-2"):
        assert wait_for(lambda: device.received) == bytes.fromhex("02 70 02 02 02 03")


@pytest.mark.parametrize(
    ("our_serial", "their_serial", "socket_after"),
    [("A50285BI", "A50285BJ", "1-4"), ("0001", "0001", "1-1"), (None, None, "1-1")],
)
def test_it_follows_its_own_device_when_the_names_change_places(
    tmp_path, plugged, our_serial, their_serial, socket_after
):
    first, second = tmp_path / "ttyUSB0", tmp_path / "ttyUSB1"
    plugged[:] = [usb(first, our_serial, "1-1")]
    with reading(first) as reader:
        with Device("contec", first, spo2=60):
            await_spo2(reader, 60)
            plugged[:] = [usb(first, their_serial, "1-2")]
        await_trouble(reader, "is not there")
        with Device("contec", first, spo2=99), Device("contec", second, spo2=61):
            with pytest.raises(ValueError, match="is not there"):
                ports.locate(reader.oximeter)
            plugged.append(usb(second, our_serial, socket_after))
            assert wait_for(lambda: reader.reading().spo2) == 61
            assert reader.oximeter.port == str(second)


def test_cables_that_share_a_long_serial_number_are_known_by_their_sockets(plugged):
    plugged[:] = [usb("COM3", "0123456789", "1-1"), usb("COM4", "0123456789", "1-2")]
    ours = ports.locate(SerialOximeter(port="com3", protocol="contec"))
    plugged[:] = [usb("COM3", "0123456789", "1-2")]
    with pytest.raises(ValueError, match="is not there"):
        ports.locate(ours)
