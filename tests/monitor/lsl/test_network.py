import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.commands import COMMAND

pytestmark = pytest.mark.slow

# Stands in for pylsl, so that the wide configuration is never put to use.
SHOW_CONFIG = """
import sys, types
sys.modules["pylsl"] = types.SimpleNamespace(set_config_content=print)
from hypoxia_monitor.monitor.lsl.network import load_lsl
load_lsl(sys.argv[1] == "lab")
"""


def config(reach, **variables):
    environment = {k: v for k, v in os.environ.items() if k != "LSLAPICFG"} | variables
    command = [sys.executable, "-c", SHOW_CONFIG, reach]
    return subprocess.check_output(command, env=environment, text=True).splitlines()


def test_lsl_stays_on_this_machine_unless_asked():
    lines = config("default")
    assert {"ResolveScope = machine", "MachineAddresses = {127.0.0.1}"} <= set(lines)
    assert all(line == line.strip() and "#" not in line for line in lines)
    assert "[multicast]" not in config("lab")


def test_the_users_own_configuration_wins():
    assert config("default", LSLAPICFG=os.environ["LSLAPICFG"]) == []


def test_a_mistyped_configuration_path_does_not_open_the_network(tmp_path):
    environment = os.environ | {"LSLAPICFG": str(tmp_path / "absent.cfg")}
    done = subprocess.run([*COMMAND, "streams"], env=environment, capture_output=True, text=True)
    assert done.returncode == 1
    assert "LSLAPICFG" in done.stderr


def test_a_labs_own_file_is_not_passed_over_in_silence(tmp_path):
    (tmp_path / "lsl_api.cfg").write_text("[lab]\nSessionID = chamber\n")
    environment = {k: v for k, v in os.environ.items() if k != "LSLAPICFG"}
    command = [sys.executable, "-c", SHOW_CONFIG, "default"]
    done = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True)
    assert "lsl_api.cfg is not used" in done.stderr
    assert "LSLAPICFG" in done.stderr


def test_twelve_chairs_with_an_oximeter_each_work_on_one_computer():
    alone = ["unshare", "--net", "sh", "-c"]
    if sys.platform != "linux" or subprocess.run([*alone, "ip link set lo up"]).returncode:
        pytest.skip("needs Linux, iproute2 and the right to make a network namespace")
    script = 'ip link set lo up && exec "$0" -m tests.monitor.lsl.twelve_seats'
    subprocess.run([*alone, script, sys.executable], cwd=Path(__file__).parents[3], check=True)
