"""The dashboard in Chromium, on 12 live chairs that each have 90 minutes of history.

Times depend on the computer, so only their ratio has a target.
"""

import statistics
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from pathlib import Path

from playwright.sync_api import expect

from benchmarks.table import Row, print_table
from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording
from hypoxia_monitor.core.indices.spectrum import FREQUENCIES
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD, PipelineSettings
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.models.log import LogEntry, Topic
from hypoxia_monitor.monitor.models.messages import EpochEvent, LogEvent, SpectrumEvent
from hypoxia_monitor.monitor.models.plans import SessionPlan
from hypoxia_monitor.monitor.storage.archive import Archive
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.simulator.scenario import Timeline
from hypoxia_monitor.simulator.subject import simulate
from tests.dashboard.people import seated
from tests.dashboard.screen import DESKTOP, PT, Screen
from tests.support.browser import chromium
from tests.support.loopback import confine_lsl
from tests.support.service import service_process
from tests.support.waiting import wait_for

NAMES = [f"chair-{number}" for number in range(1, 13)]
TIMELINE = Timeline(900, 3600, 900)
WATCH_S = 15
FAST = 5
GROWTH_EPOCHS = 150  # of each chair, which is 10 minutes
PATIENCE_S = 600

# Times each frame's script, and how long each chair's alarm takes from its message to the screen.
PROBE = """
window.frames_ms = [];
window.shown_ms = { line: {}, tile: {} };
window.n_epochs = 0;
const alarmed = new Set();
const frame = requestAnimationFrame.bind(window);
window.requestAnimationFrame = (draw) => frame((at) => {
  const since = performance.now();
  draw(at);
  frames_ms.push(performance.now() - since);
});
function timeAlarm(chair, since) {
  const waiting = new Map([
    ["line", `.line[data-chair="${chair}"][data-kind=presyncope]`],
    ["tile", `.tile[data-chair="${chair}"] [data-kind=presyncope]`],
  ]);
  frame(function check() {
    const parts = [...waiting.keys()].filter((part) => document.querySelector(waiting.get(part)));
    for (const part of parts) waiting.delete(part);
    // A timer set in a frame runs once that frame has been drawn.
    setTimeout(() => {
      const ms = performance.now() - since;
      for (const part of parts) shown_ms[part][chair] = ms;
    });
    if (waiting.size) frame(check);
  });
}
window.WebSocket = class extends WebSocket {
  set onmessage(handle) {
    super.onmessage = handle && ((event) => {
      handle(event);
      if (event.data.startsWith('{"type":"epoch"')) n_epochs++;
      const { view } = event.data.startsWith('{"type":"session"') ? JSON.parse(event.data) : {};
      if (!view?.alarms.some(({ kind }) => kind === "presyncope") || alarmed.has(view.id)) return;
      alarmed.add(view.id);
      timeAlarm(view.chair, event.timeStamp);
    });
  }
};
"""
OPEN_CHAIR_MS = """async (name) => {
  const { state } = await import("/dashboard/state/store.js");
  const frame = () => new Promise(requestAnimationFrame);
  const since = performance.now();
  document.querySelector(`[aria-label="${name}"] h2 a`).click();
  while (!(state.histories.get(state.route.id)?.spectra.length >= 89)) await frame();
  await frame();
  await new Promise(setTimeout);
  return performance.now() - since;
}"""
HAS_TRENDS = """async () => {
  const { state } = await import("/dashboard/state/store.js");
  return [...state.histories.values()].filter(({ epochs }) => epochs.length > 60).length === 12;
}"""


def past_events():
    """What the pipeline makes of 90 simulated minutes, with a marker in each."""
    analysis = analyze_recording(simulate("medium", 1, TIMELINE), PipelineSettings(), spectra=True)
    live = {"session": "", "threshold": DEFAULT_THRESHOLD, "spo2": 90, "pulse": 80}
    for epoch in analysis.epochs:
        yield EpochEvent(**asdict(epoch), **live, alarm_pt=epoch.pt)
    notes = [(span.start_s, Topic.PHASE, span.phase) for span in analysis.phases]
    for minute in analysis.spectra:
        notes.append((minute.start_s, Topic.MARKER, "answers"))
        yield SpectrumEvent(
            session="",
            start_s=minute.start_s,
            rsf_ms=minute.parameters.rsf_ms,
            asf=minute.parameters.asf,
            step_hz=FREQUENCIES[0],
            amplitudes=minute.amplitudes.round(6).tolist(),
        )
    for time_s, topic, text in sorted(notes):
        entry = LogEntry(at=datetime.now(UTC), time_s=time_s, topic=topic, text=text)
        yield LogEvent(session="", entry=entry)


def store_sessions(folder):
    """Left open, so that the service resumes them."""
    events, archive = list(past_events()), Archive(DataFolder.at(folder), time.monotonic)
    for number, name in enumerate(NAMES):
        now = datetime.now(UTC)
        began = now - timedelta(seconds=TIMELINE.duration_s)
        plan = SessionPlan(stream=name, subject=name)
        record = SessionRecord.begin(plan, plan.chair or 1, Origin.SIMULATED, (), began)
        archive.journal.save(
            record.model_copy(update={"saved_at": now, "time_s": TIMELINE.duration_s})
        )
        for seq, event in enumerate(events, start=number * len(events) + 1):
            archive.journal.add(event.model_copy(update={"session": record.view.id, "seq": seq}))
    if not (archive.journal.queue.flush(60) and archive.close()):
        raise OSError("the history could not be stored")


@contextmanager
def all_seated(speed):
    with ExitStack() as stack:
        yield [stack.enter_context(seated(name, speed)) for name in NAMES]


class Meter:
    def __init__(self, page):
        self._page = page
        self._devtools = page.context.new_cdp_session(page)
        self._devtools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def _read(self, name):
        metrics = self._devtools.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == name)

    def held(self):
        """Megabytes of script memory, and elements, that survive a collection."""
        self._page.evaluate("frames_ms.length = 0")
        self._devtools.send("HeapProfiler.collectGarbage")
        return self._read("JSHeapUsedSize") / 1e6, self._read("Nodes")

    def watch(self, view):
        self._page.evaluate("frames_ms.length = 0")
        before_s = self._read("TaskDuration")
        self._page.wait_for_timeout(WATCH_S * 1000)
        busy = 100 * (self._read("TaskDuration") - before_s) / WATCH_S
        longest = max(self._page.evaluate("frames_ms"), default=0)
        yield Row(f"{view}: the page's thread is busy", f"{busy:.1f} %")
        yield Row(f"{view}: longest redraw", f"{longest:.0f} ms")


def under(figure, value, bound, unit):
    return Row(figure, f"{value:.1f} {unit}", f"under {bound} {unit}", value < bound)


def are_live(screen):
    expect(screen.page.locator(".pt .value")).to_have_text(
        [PT] * len(NAMES), timeout=PATIENCE_S * 1000
    )


def visit_all(screen):
    for name in NAMES:
        yield screen.page.evaluate(OPEN_CHAIR_MS, name)
        screen.go("Chairs")
        expect(screen.page.get_by_role("article")).to_have_count(len(NAMES))


def responsiveness(screen, meter):
    page = screen.page
    are_live(screen)
    page.reload()
    wait_for(lambda: page.evaluate(HAS_TRENDS), "the trends", PATIENCE_S)
    yield Row("Reload, until all trends show", f"{page.evaluate('performance.now()'):.0f} ms")
    screen.enable_sound()
    yield from meter.watch("12 chairs")
    opened_ms = statistics.median(visit_all(screen))
    yield Row("Opening a chair with its history, median", f"{opened_ms:.0f} ms")
    page.evaluate(OPEN_CHAIR_MS, NAMES[0])
    yield from meter.watch("Open chair")
    yield under("Open chair: script memory", meter.held()[0], 10, "MB")
    screen.go("Chairs")


def alarms(screen, meter, people):
    for person in people:
        person.is_collapsed = True
    with suppress(AssertionError):  # the first row reports it
        are_shown = f"Object.keys(shown_ms.tile).length === {len(NAMES)}"
        wait_for(lambda: screen.page.evaluate(are_shown), "12 alarms", PATIENCE_S)
    shown_ms = screen.page.evaluate("shown_ms")
    n_lost = len(NAMES) - len(shown_ms["line"].keys() & shown_ms["tile"].keys())
    yield Row("Of 12 collapses, those without a line or a lit tile", str(n_lost), "0", n_lost == 0)
    if n_lost:
        return
    for part, times_ms in shown_ms.items():
        slowest = max(times_ms.values())
        yield Row(f"From an alarm's message to its {part}, slowest of 12", f"{slowest:.0f} ms")
    ratio = statistics.mean(ms / shown_ms["tile"][chair] for chair, ms in shown_ms["line"].items())
    yield Row("The line's time over the tile's, mean", f"{ratio:.2f}", "under 1", ratio < 1)
    yield from meter.watch("12 chairs in alarm")


def growth(screen, meter):
    """The visits before have warmed the browser's caches."""
    are_live(screen)
    first_mb, first_nodes = meter.held()
    list(visit_all(screen))
    wanted = screen.page.evaluate("n_epochs") + GROWTH_EPOCHS * len(NAMES)
    screen.page.wait_for_function(
        "(wanted) => n_epochs >= wanted", arg=wanted, polling=1000, timeout=PATIENCE_S * 1000
    )
    last_mb, last_nodes = meter.held()
    yield under("12 chairs: script memory", last_mb, 10, "MB")
    over = "over a visit to each chair and 10 more minutes of signal"
    yield under(f"Its growth {over}", last_mb - first_mb, 1, "MB")
    yield under("Growth of the page over the same", last_nodes - first_nodes, 100, "nodes")


def main():
    confine_lsl()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        if browser is None:
            lack = "not run: it needs Chromium on PATH, or `playwright install chromium`"
            print_table([Row("The dashboard", lack)])
            return
        store_sessions(Path(folder))
        with service_process(folder) as api:
            screen = Screen(browser.new_page(viewport=DESKTOP), api.url)
            screen.page.add_init_script(PROBE)
            screen.page.goto(api.url)
            meter = Meter(screen.page)
            with all_seated(speed=1) as people:
                rows = [*responsiveness(screen, meter), *alarms(screen, meter, people)]
            with all_seated(speed=FAST):
                rows += growth(screen, meter)
            errors = len(screen.faults)
            print_table([*rows, Row("Console errors", str(errors), "0", errors == 0)])
            screen.page.close()
