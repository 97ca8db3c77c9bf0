"""Storing what a session needs to go on after a crash."""

from datetime import UTC, datetime

from hypoxia_monitor.core.pipeline import Pipeline
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.lsl.selection import Selector
from hypoxia_monitor.monitor.models.views import SessionView
from hypoxia_monitor.monitor.storage.record import SessionRecord


class Checkpoint:
    """memory: what a new pipeline needs to go on. The analyser keeps it up to date.

    selectors: each under the name of the record's field that stores its sender.
    """

    def __init__(
        self,
        record: SessionRecord,
        selectors: dict[str, Selector],
        time: SessionTime,
        context: Context,
    ) -> None:
        self.record, self.memory, self.saved_at = record, record.pipeline, context.clock()
        self._selectors, self._time, self._context = selectors, time, context

    def restore(self) -> Pipeline:
        """A pipeline that goes on where the last one stood."""
        pipeline = Pipeline(self.record.settings(), self.memory)
        self.memory = pipeline.memory()
        return pipeline

    def save(self, view: SessionView, unrecorded_s: float) -> None:
        self.saved_at = self._context.clock()
        latest = {
            "view": view,
            "saved_at": datetime.now(UTC),
            "time_s": self._time.now_s() if self._time.has_begun else None,
            "speed": self._time.speed,
            **{field: selector.amplifier for field, selector in self._selectors.items()},
            "pipeline": self.memory,
            "unrecorded_s": unrecorded_s,
        }
        self._context.archive.journal.save(self.record.model_copy(update=latest))
