"""The installed version, which every stored session and report names."""

from importlib.metadata import version

VERSION = version("hypoxia-monitor")
