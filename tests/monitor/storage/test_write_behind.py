from hypoxia_monitor.monitor.storage.write_behind import WriteBehind
from tests.support.waiting import wait_for


class Disk:
    def __init__(self):
        self.now, self.is_full, self.written, self.n_refused = 0.0, True, [], 0
        self.queue = WriteBehind("disk", self.write, lambda: None, lambda: self.now, capacity=40)

    def write(self, batch):
        if self.is_full:
            self.n_refused += 1
            raise OSError(28, "No space left on device")
        self.written += batch


def test_what_waits_is_bounded_and_written_in_order_once_the_disk_is_back():
    disk = Disk()
    for number in range(6):
        disk.queue.put(number, size=10)
    disk.queue.put("marker", size=10, essential=True)
    assert not disk.queue.flush(0.05)
    wait_for(lambda: disk.n_refused > 1)
    assert disk.queue.trouble() is None
    disk.now = 3.0
    assert disk.queue.trouble() == "No space left on device"

    disk.is_full = False
    assert disk.queue.flush(30)
    assert disk.queue.trouble() is None
    disk.queue.put("later", size=40)
    assert disk.queue.close(30)
    assert (disk.written, disk.queue.dropped) == ([0, 1, 2, 3, "marker", "later"], 2)
