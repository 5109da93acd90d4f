import time


def until(condition):
    """Wait for what another thread or process is about to do. The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
