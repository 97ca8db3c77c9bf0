from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]


def test_under_compose_the_monitors_restart_does_not_renew_the_shared_network():
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    [mode] = {services[name].get("network_mode") for name in ("monitor", "simulator")}
    assert services[mode.removeprefix("service:")]["entrypoint"] == ["sleep", "infinity"]
