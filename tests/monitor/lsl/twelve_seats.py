"""Twelve seats on senders with LSL's own settings. Only for a closed network namespace."""

import os
import socket
import subprocess
import sys
import tempfile

import psutil

from tests.support.service import service_process
from tests.support.waiting import wait_for

SENDERS = """
import sys, time, pylsl
def outlet(name, label, n_channels, sfreq):
    info = pylsl.StreamInfo(name, "EEG", n_channels, sfreq, "float32", name)
    info.desc().append_child("channels").append_child("channel").append_child_value("label", label)
    return pylsl.StreamOutlet(info)
seats = [(outlet(f"s{n}", "", 16, 250), outlet(f"s{n}-vitals", "SpO2", 1, 0)) for n in range(12)]
while True:
    time.sleep(0.3)
    for _, oximeter in seats:
        oximeter.push_sample([55])
"""


def main():
    assert [name for _, name in socket.if_nameindex()] == ["lo"]
    os.environ.pop("LSLAPICFG", None)
    with tempfile.TemporaryDirectory() as folder, service_process(folder) as api:
        seats = [api.start(f"s{n}", limits={"spo2_low": 60}) for n in range(13)]
        with subprocess.Popen(
            [sys.executable, "-c", SENDERS], stderr=subprocess.DEVNULL
        ) as senders:
            try:
                for seat in seats[:12]:
                    wait_for(lambda seat=seat: "spo2_low" in api.alarms(seat), f"SpO2 in {seat}")
                    api.connection(seat, "refused")  # found, and in want of labels
                for kind in ("no_data", "no_vitals"):
                    wait_for(lambda kind=kind: "32 ports" in str(api.alarms(seats[12]).get(kind)))
                assert ports_taken_by(api.process.popen.pid).isdisjoint(range(16572, 16604))
            finally:
                senders.kill()


def ports_taken_by(pid):
    return {each.laddr.port for each in psutil.Process(pid).net_connections()}


if __name__ == "__main__":
    main()
