"""Prometheus metrics, read from the service when they are asked for."""

from collections.abc import Callable, Iterator

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily as Counter
from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from hypoxia_monitor.api.clients import Clients
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.service import Monitor

_LABELS = ("session", "stream")
_PER_SESSION: tuple[
    tuple[type[Counter | Gauge], str, str, Callable[[Session], float | None]], ...
] = (
    (Counter, "samples", "EEG samples received.", lambda s: s.eeg.n_samples),
    (Counter, "overrun_samples", "Samples recorded, not analysed.", lambda s: s.analyser.overruns),
    (Counter, "unrecorded_chunks", "Lost to a failing disk.", lambda s: s.recorder.queue.dropped),
    (Gauge, "pt", "The latest valid epoch's Pt.", lambda s: s.reading().pt),
    (Gauge, "alarm_pt", "The number compared with the threshold.", lambda s: s.reading().alarm_pt),
    (Gauge, "threshold", "The threshold in force.", lambda s: s.view.calibration.threshold),
)


class _Service(Collector):
    def __init__(self, monitor: Monitor, clients: Clients) -> None:
        self._monitor, self._clients = monitor, clients

    def collect(self) -> Iterator[Metric]:
        sessions, clients = self._monitor.sessions, self._clients
        yield Gauge("hypoxia_healthy", "As /healthz.", float(self._monitor.is_healthy()))
        yield Gauge("hypoxia_sessions", "Running sessions.", len(sessions))
        yield Gauge("hypoxia_clients", "Websocket clients.", len(clients.connected))
        yield Counter("hypoxia_dropped_clients", "Clients too slow to keep.", clients.n_dropped)
        for family, name, words, value_of in _PER_SESSION:
            metric = family(f"hypoxia_{name}", words, labels=_LABELS)
            for session in sessions:
                if (value := value_of(session)) is not None:
                    metric.add_metric([session.id, session.view.stream], value)
            yield metric
        labels = (*_LABELS, "kind", "priority", "state")
        alarms = Gauge("hypoxia_alarm", "1 for each alarm that stands.", labels=labels)
        for view in (session.view for session in sessions):
            for alarm in view.alarms:
                alarms.add_metric(
                    [view.id, view.stream, alarm.kind, alarm.priority, alarm.state], 1
                )
        yield alarms


def render_metrics(monitor: Monitor, clients: Clients) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Service(monitor, clients))
    ProcessCollector(registry=registry)
    return generate_latest(registry)
