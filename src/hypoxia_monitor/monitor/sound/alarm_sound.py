"""Whether alarms sound now, and whether this computer must sound them."""

import math
from collections.abc import Sequence

from hypoxia_monitor.core.alarms.board import SoundPause, State
from hypoxia_monitor.core.alarms.kinds import Priority
from hypoxia_monitor.monitor.hub import Broadcast, Hub
from hypoxia_monitor.monitor.models.messages import AlarmEvent, SoundChanged
from hypoxia_monitor.monitor.models.views import SessionView
from hypoxia_monitor.monitor.sound.speaker import Speaker
from hypoxia_monitor.monitor.task import Clock

# A dashboard that someone has heard, and that can still sound, says so at each heartbeat.
_AUDIBLE_FOR_S = 3.0
# It may have been muted or unplugged since someone heard it, so it is left alone with an alarm
# for only so long, and never with the reminder of one that was acknowledged.
_LEFT_TO_DASHBOARDS_S = 10.0
_TEST_HOLDS_S = 8 * 3600.0


class AlarmSound:
    """signal: what this computer should sound, since it may be alone in that."""

    def __init__(self, speaker: Speaker, hub: Hub, clock: Clock) -> None:
        self.speaker = speaker
        self.signal: Priority | None = None
        self._hub, self._clock = hub, clock
        self._pause, self._audible_until = SoundPause(), clock()
        self._left_since, self._test_heard_at = clock(), -math.inf
        hub.listeners.append(self._end_pause_at_high_alarm)

    def paused_s(self) -> float:
        return self._pause.remaining_s(self._clock())

    def pause(self, seconds: float) -> None:
        """0 ends a pause."""
        self._pause.start(seconds, self._clock())
        self._hub.announce(SoundChanged(sound_paused_s=self.paused_s()))

    def note_audible_dashboard(self) -> None:
        self._audible_until = self._clock() + _AUDIBLE_FOR_S

    def note_test_heard(self) -> None:
        self._test_heard_at = self._clock()

    def is_heard(self) -> bool:
        """Whether a person has heard a dashboard that can still sound, or this computer today."""
        now = self._clock()
        was_tested = now - self._test_heard_at < _TEST_HOLDS_S
        return now < self._audible_until or (was_tested and self.speaker.can_sound())

    def follow(self, views: Sequence[SessionView]) -> None:
        now = self._clock()
        alarms = [a for view in views for a in view.alarms if a.priority is not Priority.LOW]
        if not alarms or now >= self._audible_until:
            self._left_since = now
        is_left = now < min(self._audible_until, self._left_since + _LEFT_TO_DASHBOARDS_S)
        is_left &= all(alarm.state is not State.ACKNOWLEDGED for alarm in alarms)
        due = {alarm.priority for alarm in alarms if alarm.sounding}
        is_ours = not (self.paused_s() or is_left)
        self.signal = next((each for each in Priority if each in due), None) if is_ours else None
        self.speaker.tell(self.signal, views)

    def _end_pause_at_high_alarm(self, message: Broadcast) -> None:
        if isinstance(message, AlarmEvent) and self._pause.notice(
            message.state, message.priority, self._clock()
        ):
            self._hub.announce(SoundChanged(sound_paused_s=0))
