"""A chain of routers in network namespaces, in which only labelled packets get from end to end."""

import ctypes
import os
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from .util import run

LENGTH = 4
CLONE_NEWNET = 0x40000000


@dataclass(frozen=True)
class Router:
    number: int

    @property
    def name(self) -> str:
        return f"r{self.number}"

    @property
    def namespace(self) -> str:
        return f"ldp-drill-{os.getpid()}-{self.name}"

    @property
    def address(self) -> str:
        return f"192.0.2.{self.number}"

    @property
    def neighbors(self) -> list["Router"]:
        return [other for other in ROUTERS if abs(other.number - self.number) == 1]

    def interface_to(self, neighbor: "Router") -> str:
        return f"to-{neighbor.name}"

    def address_facing(self, neighbor: "Router") -> str:
        return f"10.0.{min(self.number, neighbor.number)}.{self.number}"

    def mac_facing(self, neighbor: "Router") -> str:
        return f"02:00:00:00:{self.number:02x}:{neighbor.number:02x}"

    def next_hop_to(self, target: "Router") -> "Router":
        return Router(self.number + (1 if target.number > self.number else -1))

    def ip(self, *commands: str) -> None:
        run("ip", "-n", self.namespace, "-batch", "-", stdin="\n".join(commands) + "\n")

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Sockets and processes made by this thread meanwhile belong to the router."""
        with open("/proc/thread-self/ns/net") as home, open(f"/run/netns/{self.namespace}") as there:
            try:
                _setns(there.fileno())
                yield
            finally:
                _setns(home.fileno())


ROUTERS = [Router(number) for number in range(1, LENGTH + 1)]
ENDS = (ROUTERS[0], ROUTERS[-1])


def build(cleanup: ExitStack) -> None:
    for router in ROUTERS:
        cleanup.callback(subprocess.run, ["ip", "netns", "delete", router.namespace], capture_output=True)
        run("ip", "netns", "add", router.namespace)
        _set_sysctls(router)
    for left, right in zip(ROUTERS, ROUTERS[1:]):
        left.ip(
            f"link add {left.interface_to(right)} address {left.mac_facing(right)} type veth peer"
            f" name {right.interface_to(left)} address {right.mac_facing(left)} netns {right.namespace}"
        )
    for router in ROUTERS:
        router.ip(*_configuration(router))


def _set_sysctls(router: Router) -> None:
    with router.entered():
        # A new namespace inherits this from the machine.
        Path("/proc/sys/net/ipv4/ip_forward").write_text("0")
        # IPv6 adds link-local routes in its own time, and they would count as changes.
        ipv6 = Path("/proc/sys/net/ipv6/conf/default/disable_ipv6")
        if ipv6.exists():
            ipv6.write_text("1")


def _configuration(router: Router) -> Iterator[str]:
    yield "link set lo up"
    yield f"address add {router.address}/32 dev lo"
    for neighbor in router.neighbors:
        interface = router.interface_to(neighbor)
        yield f"address add {router.address_facing(neighbor)}/24 dev {interface}"
        yield f"link set {interface} up"
        # Without ARP, no packet waits in its short queue.
        yield (
            f"neighbor add {neighbor.address_facing(router)} lladdr {neighbor.mac_facing(router)}"
            f" dev {interface} nud permanent"
        )
    for target in ROUTERS:
        if target != router:
            yield f"route add {target.address}/32 via {router.next_hop_to(target).address_facing(router)}"


def _setns(descriptor: int) -> None:
    """os.setns needs Python 3.12."""
    if ctypes.CDLL(None, use_errno=True).setns(descriptor, CLONE_NEWNET) != 0:
        raise OSError(ctypes.get_errno(), "setns failed")
