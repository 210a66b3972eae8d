"""Numbered ICMP echo requests at a steady rate, and which of them were answered."""

import os
import socket
import struct
import subprocess
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address

from .errors import CannotRun

Address = IPv4Address | IPv6Address

# Type, code, checksum, identifier, sequence; then a token and a number that does not wrap.
ECHO = struct.Struct("!BBHHH8sQ")
REQUEST, REPLY = {4: 8, 6: 128}, {4: 0, 6: 129}
SO_RCVBUFFORCE = 33
# A reply that takes longer counts as lost.
GRACE_SECONDS = 2.0


@dataclass
class Tally:
    sent: int
    lost: int
    longest_outage_seconds: float


def is_labelled(destination: Address, source: Address | None) -> bool:
    command = ["ip", "route", "get", str(destination), *(["from", str(source)] if source else [])]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != 0:
        raise CannotRun(f"`{' '.join(command)}` failed: {done.stderr.strip()}")
    return "encap mpls" in done.stdout


class Probe:
    """One thread both sends and reads, so a slow machine lowers the rate instead of overrunning a socket."""

    def __init__(self, destination: Address, source: Address | None, rate: int) -> None:
        self._destination = destination
        self._interval = 1 / rate
        self._socket = _open(destination, source)
        self._token = os.urandom(8)
        self._sent_at: list[float] = []
        self._answered: set[int] = set()
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stop.set()
        self._thread.join()
        self._socket.close()

    def position(self) -> int:
        return len(self._sent_at)

    def tally(self, numbers: range) -> Tally:
        deadline = time.monotonic() + GRACE_SECONDS
        while not self._answered.issuperset(numbers) and time.monotonic() < deadline:
            time.sleep(0.01)
        lost = [number for number in numbers if number not in self._answered]
        longest, first = 0.0, 0
        for before, number in zip([None, *lost], lost):
            if before != number - 1:
                first = number
            longest = max(longest, self._sent_at[number] - self._sent_at[first] + self._interval)
        return Tally(len(numbers), len(lost), longest)

    def _run(self) -> None:
        due = time.monotonic()
        while not self._stop.is_set():
            self._send()
            self._receive()
            due = max(due + self._interval, time.monotonic())
            time.sleep(max(0.0, due - time.monotonic()))

    def _send(self) -> None:
        number, kind = self.position(), REQUEST[self._destination.version]
        fields = (os.getpid() & 0xFFFF, number & 0xFFFF, self._token, number)
        # For IPv6 the kernel replaces the checksum with its own.
        packet = ECHO.pack(kind, 0, _checksum(ECHO.pack(kind, 0, 0, *fields)), *fields)
        self._sent_at.append(time.monotonic())
        # A probe that finds no route is lost like any other.
        with suppress(OSError):
            self._socket.sendto(packet, (str(self._destination), 0))

    def _receive(self) -> None:
        with suppress(OSError):
            while True:
                packet = self._socket.recv(256)
                if self._destination.version == 4:
                    packet = packet[4 * (packet[0] & 0xF) :]
                if len(packet) == ECHO.size:
                    kind, *_, token, number = ECHO.unpack(packet)
                    if kind == REPLY[self._destination.version] and token == self._token:
                        self._answered.add(number)


def _open(destination: Address, source: Address | None) -> socket.socket:
    if destination.version == 4:
        endpoint = socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_ICMP)
    else:
        endpoint = socket.socket(socket.AF_INET6, socket.SOCK_RAW, socket.IPPROTO_ICMPV6)
    # The socket also gets a copy of every other ICMP message to this router.
    with suppress(PermissionError):
        endpoint.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 4 << 20)
    endpoint.setblocking(False)
    if source is not None:
        try:
            endpoint.bind((str(source), 0))
        except OSError as error:
            raise CannotRun(f"cannot send from {source}: {error.strerror}") from error
    return endpoint


def _checksum(packet: bytes) -> int:
    """The one's complement sum of 16-bit words is the remainder by 65535."""
    return -int.from_bytes(packet, "big") % 0xFFFF
