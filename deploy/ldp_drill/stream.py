"""Numbered UDP packets between the two ends of the chain, both ways."""

import socket
import struct
import threading
import time
from contextlib import suppress

from .network import ENDS, Router
from .util import CannotRun, wait_until

PORT = 9000
SO_RCVBUFFORCE = 33
NUMBER = struct.Struct("!Q")
# A veth chain delivers within the sender's system call, unless the kernel is busy.
GRACE_SECONDS = 2.0


class Stream:
    """One thread both sends and reads, so a slow machine lowers the rate instead of overrunning a socket."""

    def __init__(self, rate: int) -> None:
        self._interval = 1 / rate
        self._sockets = [_open(end) for end in ENDS]
        self._next = 0
        self._received: set[int] = set()
        self._error: Exception | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stop.set()
        self._thread.join()
        for each in self._sockets:
            each.close()

    def position(self) -> int:
        """The number of the next packet. Even ones go one way and odd ones the other."""
        if not self._thread.is_alive():
            raise CannotRun(f"the packet stream stopped: {self._error}")
        return self._next

    def flow_for(self, seconds: float) -> range:
        """Returns once that time has passed and packets were really sent in it."""
        first = self.position()
        time.sleep(seconds)
        wait_until("the stream sends", lambda: self.position() >= first + 100, CannotRun)
        return range(first, self.position())

    def lost(self, numbers: range) -> int:
        deadline = time.monotonic() + GRACE_SECONDS
        while not self._received.issuperset(numbers) and time.monotonic() < deadline:
            self.flow_for(0)
        return sum(number not in self._received for number in numbers)

    def _run(self) -> None:
        try:
            due = time.monotonic()
            while not self._stop.is_set():
                self._send()
                self._receive()
                due = max(due + self._interval, time.monotonic())
                time.sleep(max(0.0, due - time.monotonic()))
        except Exception as error:
            self._error = error

    def _send(self) -> None:
        for sender, target in zip(self._sockets, reversed(ENDS)):
            # A packet that finds no route is lost like any other.
            with suppress(OSError):
                sender.sendto(NUMBER.pack(self._next), (target.address, PORT))
            self._next += 1

    def _receive(self) -> None:
        for receiver in self._sockets:
            with suppress(BlockingIOError):
                while True:
                    self._received.add(NUMBER.unpack(receiver.recv(64))[0])


def _open(router: Router) -> socket.socket:
    with router.entered():
        endpoint = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    # Room for the burst that follows when the kernel has put off delivery.
    endpoint.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 16 << 20)
    endpoint.setblocking(False)
    endpoint.bind((router.address, PORT))
    return endpoint
