"""A seeded mix of collapses, answers, lost and twin senders, restarts and a really full disk.

The monitor is the real one, from the inlets to the database. LSL and the clock are stood in for,
and the test drives the engine loop, so that an hour passes in seconds and a seed always runs alike.
"""

import random
from collections import Counter
from concurrent.futures import Future
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
import pytest

from hypoxia_monitor.core.settings import SFREQ, SITES
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor import service, task
from hypoxia_monitor.monitor.live import actions
from hypoxia_monitor.monitor.live.inputs import connector
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.inlet import Chunk, StreamLostError
from hypoxia_monitor.monitor.models.plans import SessionPlan
from hypoxia_monitor.monitor.storage.folder import DataFolder
from tests.dashboard.people import second_of

LONGEST_SILENCE_S = 20


@dataclass
class Sender:
    person: str
    source_id: str
    found: Found | None = None
    unsent: list = field(default_factory=list)


class Inlet:
    source = Source(SFREQ, SITES, ("uV",) * len(SITES))
    origin, speed, offset, notes = Origin.LIVE, 1.0, 0.0, ()

    def __init__(self, found):
        self.found, (self._lab, self._sender) = found, found.info

    def subscribe(self):
        self._sender.unsent.clear()

    def update_offset(self):
        return None

    def close(self):
        pass

    def n_waiting(self):
        return SFREQ * len(self._sender.unsent)

    def pull(self):
        if self._sender.found is not self.found:
            raise StreamLostError
        self._lab.watched.add(self._sender.person)
        stamps = self._lab.now + np.arange(1 - SFREQ, 1) / SFREQ
        return Chunk(self._sender.unsent.pop().T, stamps) if self._sender.unsent else None


def at_once(job):
    task.complete(future := Future(), job)
    return future


class Lab:
    def __init__(self, seed, disk, monkeypatch):
        self.rng, self.disk, self.now = random.Random(seed), disk, 1000
        ours, theirs = [("", ""), ("shared", "shared"), ("1" * 16, "2" * 16)][seed % 3]
        self.ours, self.twin = Sender("subject", ours), Sender("another", theirs)
        self.watched, self.seen = set(), Counter()
        self.is_slowing = self.is_full = self.has_met_twin = False
        self.silent_s = self.paused_until = self.loss_accepted_until = 0
        self.discovery = discovery = service.Discovery()
        lsl = SimpleNamespace(local_clock=lambda: float(self.now))
        monkeypatch.setattr(service, "load_lsl", lambda: lsl)
        monkeypatch.setattr(service, "Discovery", lambda: discovery)
        monkeypatch.setattr(connector, "Inlet", Inlet)
        monkeypatch.setattr(connector, "in_background", at_once)
        monkeypatch.setattr(task.Task, "start", lambda self: None)
        self._switch(self.ours)
        self._boot(SessionPlan(stream="eeg"))

    def _boot(self, plan=None):
        self.monitor = service.Monitor(DataFolder(self.disk.path), publish_on_lsl=False)
        self.discovery.finished_at = self.now
        self.monitor.start()
        if plan:
            self.monitor.roster.start(plan, "operator")
        [self.session] = self.monitor.sessions

    def _streams(self):
        return [sender.found for sender in (self.ours, self.twin) if sender.found]

    def _search(self):
        if self.discovery._is_requested.is_set():
            self.discovery._is_requested.clear()
            self.discovery.latest, self.discovery.finished_at = self._streams(), self.now

    def _switch(self, sender):
        about = "eeg", "EEG", sender.source_id, "pc", str(self.rng.random()), SFREQ, 16, False
        sender.found = None if sender.found else Found(*about, info=(self, sender))

    def _is_connected(self):
        return (
            self.ours.found
            and (inlet := self.session.eeg.connector.inlet)
            and inlet.found is self.ours.found
        )

    def pass_time(self, seconds):
        for _ in range(seconds):
            self.now += 1
            self.ours.unsent[:] = [second_of(self.now, self.is_slowing)]
            self.twin.unsent[:] = [second_of(self.now + 40, False)]
            self._search()
            self.monitor.engine.step()
            assert self.monitor.is_healthy()
            self._check()

    def _check(self):
        assert self.watched <= {"subject"}, "the chair has changed its sender unconfirmed"
        sounding = {alarm.kind for alarm in self.session.view.alarms if alarm.sounding}
        # A yellow alarm about the disk is no warning of a collapse.
        is_heard = self.monitor.sound.signal and sounding & {"presyncope", "flat_eeg", "no_data"}
        is_blind = "no_data" in {alarm.kind for alarm in self.session.view.alarms}
        is_meant = self.now < max(self.paused_until, is_blind * self.loss_accepted_until)
        self.silent_s = self.silent_s + 1 if self.is_slowing and not (is_heard or is_meant) else 0
        assert self.silent_s <= LONGEST_SILENCE_S, f"a silent collapse: {self.session.view.alarms}"
        self.seen["heard"] += bool(self.is_slowing and is_heard and "presyncope" in sounding)
        self.seen["refused"] += self.session.view.connection.state == "replaced"

    def collapse_or_recover(self):
        self.is_slowing = not self.is_slowing

    def acknowledge(self):
        for alarm in self.session.view.alarms:
            self.session.status.acknowledge(alarm.kind, "operator")
            if alarm.kind == "no_data":  # the operator knows that nobody is watching
                self.loss_accepted_until = self.now + 120

    def pause(self):
        seconds = self.rng.choice([0, 10, 40])
        self.monitor.pause_sound(seconds, "operator")
        self.paused_until = self.now + seconds

    def lose_or_restart_sender(self):
        self._switch(self.ours)

    def start_or_stop_twin(self):
        """One that was never seen beside ours, and stored as such, cannot be told from it."""
        if self.has_met_twin or (self._is_connected() and not self.is_full):
            self._switch(self.twin)
            self.pass_time(0 if self.has_met_twin else 9)
            self.has_met_twin = True

    def put_sender_right(self):
        """The operator stops the twin, starts the subject's sender, and confirms it if asked."""
        self.twin.found = None
        if not self.ours.found:
            self._switch(self.ours)
        self.pass_time(3)
        if self.session.view.connection.state == "replaced":
            actions.confirm_sender(self.session, "operator")

    def fill_or_free_disk(self):
        self._await_disk()
        self.is_full = not self.is_full
        (self.disk.fill if self.is_full else self.disk.free)()

    def crash_and_restart(self):
        self._await_disk()
        self.crash()
        self.paused_until = self.loss_accepted_until = 0
        self._boot()

    def _await_disk(self):
        assert self.is_full or self.monitor.archive.journal.queue.flush(60)

    def crash(self):
        for queue in (self.monitor.archive.journal.queue, self.session.recorder.queue):
            queue._write = lambda batch: None
        self.monitor.close()


EVENTS = {
    Lab.collapse_or_recover: 4,
    Lab.acknowledge: 6,
    Lab.pause: 1,
    Lab.lose_or_restart_sender: 2,
    Lab.start_or_stop_twin: 3,
    Lab.put_sender_right: 3,
    Lab.fill_or_free_disk: 1,
    Lab.crash_and_restart: 1,
}


@pytest.mark.parametrize("seed", range(3))
def test_slowing_is_heard_within_20_s_and_no_chair_changes_sender(seed, disk, monkeypatch):
    lab = Lab(seed, disk, monkeypatch)
    try:
        lab.pass_time(80)
        for event in lab.rng.choices(list(EVENTS), list(EVENTS.values()), k=120):
            print(lab.now, event.__name__)
            lab.seen[event] += 1
            event(lab)
            lab.pass_time(lab.rng.choice([1, 2, 5, 12, 30]))
    finally:
        lab.crash()
    assert all(lab.seen[each] for each in (*EVENTS, "heard", "refused")), "the mix is too thin"
