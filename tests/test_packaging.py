import re
import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]


def test_libraries_whose_private_parts_are_used_have_an_upper_bound():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    needs = {re.match(r"[\w-]+", each)[0]: each for each in listed}
    assert all("<" in needs[name] for name in ("pylsl", "uvicorn"))
    assert "starlette" in needs


def test_under_compose_the_monitors_restart_does_not_renew_the_shared_network():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    [mode] = {services[name].get("network_mode") for name in ("monitor", "simulator")}
    assert services[mode.removeprefix("service:")]["entrypoint"] == ["sleep", "infinity"]
