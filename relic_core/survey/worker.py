"""The program of a local worker: pickled calls come in on stdin, their results go to stdout."""

import os
import pickle
import queue
import sys
import threading
from typing import Any, BinaryIO


def serve() -> None:
    # Keep the two pipes private, so that a stray print cannot corrupt them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    while True:
        function, arguments = pickle.loads(calls.get())
        reply: tuple[Any, Exception | None]
        try:
            reply = function(*arguments), None
        except Exception as error:
            reply = None, error
        try:
            pickle.dump(reply, replies)
            replies.flush()
        except OSError:
            os._exit(0)


def _listen(requests: BinaryIO, calls: queue.SimpleQueue[bytes]) -> None:
    """However the parent dies, the system closes its end of the pipe, and we follow at once."""
    try:
        while True:
            calls.put(pickle.load(requests))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
