from hypoxia_monitor.monitor.storage.write_behind import WriteQueue, Writer
from tests.support.waiting import wait_for


class Disk:
    def __init__(self):
        self.now, self.is_full, self.written, self.n_refused = 0.0, True, [], 0
        self.writer = Writer("disk", lambda: self.now)
        self.queue = WriteQueue("disk", self.write, lambda: None, self.writer, capacity=40)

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
    disk.writer.close()


def test_a_queue_that_cannot_be_written_holds_up_no_other_of_its_writer():
    disk, written = Disk(), []
    other = WriteQueue("other", written.extend, lambda: None, disk.writer, capacity=40)
    disk.queue.put("stuck", size=1)
    other.put("free", size=1)
    assert other.close(30)
    assert (disk.written, written) == ([], ["free"])
    disk.is_full = False
    disk.writer.close()
    assert disk.queue.close(30)
