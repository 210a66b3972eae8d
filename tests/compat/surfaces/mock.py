"""A gRPC server that speaks the released API, notes each request, and gives made-up answers."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from .answers import Answers
from .facts import Observed

SOCKET = "mock.sock"
TCP = "127.0.0.1:6460"


class Mock:
    """It listens on `SOCKET` in `directory`, and on `TCP` with the certificates there."""

    def __init__(self, descriptors: Path, directory: Path) -> None:
        self.begin({})
        pool = descriptor_pool.DescriptorPool()
        self.classes = message_factory.MessageFactory(pool)
        self.server = grpc.server(ThreadPoolExecutor(4))
        for file in descriptor_pb2.FileDescriptorSet.FromString(descriptors.read_bytes()).file:
            pool.Add(file)
            for service in file.service:
                self.add_service(pool.FindServiceByName(f"{file.package}.{service.name}"), service)
        key, certificate, authority = ((directory / name).read_bytes() for name in ("r1.key", "r1.pem", "ca.pem"))
        self.server.add_secure_port(TCP, grpc.ssl_server_credentials([(key, certificate)], authority, True))
        self.server.add_insecure_port(f"unix:{directory / SOCKET}")
        self.server.start()

    def begin(self, settings: dict[str, str]) -> None:
        """Forgets the last case."""
        self.answers = Answers(settings)
        self.requests: Observed = {}

    def add_service(self, service: Any, definition: Any) -> None:
        handlers = {each.name: self.handler(service.methods_by_name[each.name], each) for each in definition.method}
        self.server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(service.full_name, handlers)])

    def handler(self, method: Any, definition: Any) -> Any:
        def stream(request: Any, context: Any) -> Iterator[Any]:
            return iter(self.answer(method, request, context))

        def single(request: Any, context: Any) -> Any:
            return self.answer(method, request, context)[0]

        decode = self.classes.GetPrototype(method.input_type).FromString
        encode = self.classes.GetPrototype(method.output_type).SerializeToString
        if definition.server_streaming:
            return grpc.unary_stream_rpc_method_handler(stream, decode, encode)
        return grpc.unary_unary_rpc_method_handler(single, decode, encode)

    def answer(self, method: Any, request: Any, context: Any) -> list[Any]:
        self.requests |= fields_of(request, method.name)
        settings = self.answers.settings
        if "error" in settings:
            context.abort(grpc.StatusCode[settings["error"]], "as the case says")
        if settings.get("daemon") == "silent":
            gone = threading.Event()
            if context.add_callback(gone.set):
                gone.wait()
        if method.name == "Shutdown" and settings.get("daemon") != "stays":
            # From now on a successor answers.
            settings["Status.pid"] = "4000000"
        return self.answers.make(self.classes.GetPrototype(method.output_type))


def fields_of(message: Any, path: str) -> Observed:
    """Every field that the release knows, set or not."""
    fields: Observed = {}
    for member in message.DESCRIPTOR.fields:
        name = f"{path}.{member.name}"
        value = getattr(message, member.name)
        if member.label == member.LABEL_REPEATED:
            fields[name] = list(value)
        elif member.message_type:
            fields |= fields_of(value, name)
        else:
            fields[name] = None if member.containing_oneof and not message.HasField(member.name) else value
    return fields
