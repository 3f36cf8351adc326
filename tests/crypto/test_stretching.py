import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from olympus.crypto import stretching


def test_no_more_run_at_once_than_there_are_cores(monkeypatch):
    running, counts = set(), []

    class Watched:
        def __init__(self, **_):
            pass

        def derive(self, secret):
            running.add(threading.get_ident())
            time.sleep(0.02)
            counts.append(len(running))
            running.remove(threading.get_ident())
            return secret

    monkeypatch.setattr(stretching, "Argon2id", Watched)
    passwords = [b"%d" % number for number in range(4 * os.cpu_count())]
    with ThreadPoolExecutor(len(passwords)) as pool:
        assert list(pool.map(lambda each: stretching.stretch(each, bytes(16), 8, 1), passwords)) == passwords
    assert max(counts) <= os.cpu_count()
