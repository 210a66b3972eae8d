"""Every label in the network, as the daemons report it."""

from .daemon import Daemon
from .network import ROUTERS, Router

IMPLICIT_NULL = 3

# (address of the router that holds it, prefix, address of the router that chose it) -> label
Labels = dict[tuple[str, str, str], int]


def read(daemons: list[Daemon]) -> Labels:
    labels: Labels = {}
    for daemon in daemons:
        holder = daemon.router.address
        for binding in daemon.show("bindings"):
            owners = [(holder, binding["local_label"])]
            owners += [(peer["lsr_id"], peer["received_label"]) for peer in binding["peers"]]
            for owner, label in owners:
                if label is not None:
                    labels[holder, binding["prefix"], owner] = label
    return labels


def are_complete(labels: Labels) -> bool:
    """Each router has a label for every loopback, and its neighbors hold exactly its labels."""
    for router in ROUTERS:
        own = _held(labels, router, router)
        if any(f"{target.address}/32" not in own for target in ROUTERS):
            return False
        if any(_held(labels, neighbor, router) != own for neighbor in router.neighbors):
            return False
    return True


def differences(before: Labels, after: Labels) -> list[str]:
    return [
        f"at {key[0]}, the label for {key[1]} from {key[2]}: {before.get(key)} became {after.get(key)}"
        for key in sorted(before.keys() | after.keys())
        if before.get(key) != after.get(key)
    ]


def path(labels: Labels, source: Router, target: Router) -> str:
    """Such as `r1 --2003--> r2 --3003--> r3 --pop--> r4`."""
    text, here = source.name, source
    while here != target:
        following = here.next_hop_to(target)
        label = labels[here.address, f"{target.address}/32", following.address]
        text += f" --{'pop' if label == IMPLICIT_NULL else label}--> {following.name}"
        here = following
    return text


def _held(labels: Labels, holder: Router, owner: Router) -> dict[str, int]:
    wanted = (holder.address, owner.address)
    return {prefix: label for (at, prefix, by), label in labels.items() if (at, by) == wanted}
