"""The desktop is asked, over a real D-Bus of the test's own, not to let the computer sleep."""

import os
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress

import pytest

from tests.support.service import service_process
from tests.support.waiting import wait_for

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="needs D-Bus")]


@contextmanager
def power_manager(folder):
    """Its bus's address, and the names of the calls that it gets."""
    from jeepney import HeaderFields, message_bus, new_method_return
    from jeepney.io.blocking import open_dbus_connection

    if not shutil.which("dbus-daemon"):
        pytest.skip("needs dbus-daemon")
    calls, address = [], f"unix:path={folder}/bus"
    command = ["dbus-daemon", "--session", "--print-address", f"--address={address}"]

    def answer(connection):
        with suppress(OSError):
            while call := connection.receive():
                if "Inhibit" in (name := call.header.fields.get(HeaderFields.member, "")):
                    connection.send(new_method_return(call, "u", (1,)))
                    calls.append(name)

    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as bus:
        bus.stdout.readline()
        with open_dbus_connection(address) as connection:
            connection.send_and_get_reply(
                message_bus.RequestName("org.freedesktop.PowerManagement")
            )
            (thread := threading.Thread(target=answer, args=[connection])).start()
            try:
                yield address, calls
            finally:
                bus.terminate()
                thread.join()


def test_the_computer_is_kept_awake_while_a_session_runs(tmp_path_factory, tmp_path, stream_name):
    with power_manager(tmp_path_factory.mktemp("bus")) as (address, calls):
        environment = os.environ | {"DBUS_SESSION_BUS_ADDRESS": address}
        with service_process(tmp_path, env=environment) as api:
            session = api.start(stream_name)
            wait_for(lambda: calls == ["Inhibit"], "the request")
            api.post(f"{session}/end")
            wait_for(lambda: calls == ["Inhibit", "UnInhibit"], "its withdrawal")
