#!/usr/bin/env python3
"""Prints a router's neighbors, and again whenever a session comes or goes.

    pip install grpcio grpcio-tools
    python3 -m grpc_tools.protoc -I proto --python_out=. --grpc_python_out=. proto/ldpd/v1/*.proto
    PYTHONPATH=. python3 watch_neighbors.py unix:/run/ldpd/ldpd.sock
    PYTHONPATH=. python3 watch_neighbors.py r1.example:6460 ca.pem client.pem client.key
"""

import sys
from pathlib import Path

import grpc
from ldpd.v1 import control_pb2, control_pb2_grpc, ldp_pb2, ldp_pb2_grpc

# After MISSED nothing is known, so it calls for a new listing too.
CHANGES = {control_pb2.EVENT_KIND_PEER_UP, control_pb2.EVENT_KIND_PEER_DOWN, control_pb2.EVENT_KIND_MISSED}


def connect(target: str, *files: str) -> grpc.Channel:
    if not files:
        # Some versions of grpcio would send the socket's path as the authority, which is not valid HTTP/2.
        return grpc.insecure_channel(target, options=[("grpc.default_authority", "localhost")])
    authority, certificate, key = (Path(name).read_bytes() for name in files)
    return grpc.secure_channel(target, grpc.ssl_channel_credentials(authority, key, certificate))


def print_neighbors(channel: grpc.Channel) -> None:
    for neighbor in ldp_pb2_grpc.LdpStub(channel).ListNeighbors(ldp_pb2.ListNeighborsRequest()):
        state = ldp_pb2.SessionState.Name(neighbor.session_state)
        print(f"{neighbor.lsr_id} {state} {neighbor.labels.received} labels", flush=True)


def watch(channel: grpc.Channel) -> None:
    events = control_pb2_grpc.ControlStub(channel).WatchEvents(control_pb2.WatchEventsRequest())
    # Once the headers are here, nothing can fall between the listing and the events.
    events.initial_metadata()
    print_neighbors(channel)
    for event in events:
        if event.kind in CHANGES:
            print(event.message, flush=True)
            print_neighbors(channel)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 5):
        sys.exit(__doc__)
    try:
        watch(connect(*sys.argv[1:]))
    except grpc.RpcError as error:
        sys.exit(f"{error.code().name}: {error.details()}")
