import threading

from core.lazy import cached_property


def test_a_slow_instance_does_not_hold_up_another():
    started, other_is_done = threading.Event(), threading.Event()

    class Visit:
        def __init__(self, is_slow):
            self.is_slow = is_slow

        @cached_property
        def was_overtaken(self):
            started.set()
            return self.is_slow and other_is_done.wait(10)

    slow = Visit(is_slow=True)
    thread = threading.Thread(target=lambda: slow.was_overtaken)
    thread.start()
    started.wait(10)
    assert Visit(is_slow=False).was_overtaken is False
    other_is_done.set()
    thread.join()
    assert slow.was_overtaken is True
