import time


def wait_for(condition, patience=180):
    """Poll until a condition holds. The patience covers a first kernel compile."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value
