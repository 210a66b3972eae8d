"""Rustdoc's description of a crate, and the paths by which another crate names things."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = Any

# That of Rust 1.95.
FORMAT = 57
# Rustdoc gives the module that defines an item. These are private, and their parents export it.
PRIVATE_MODULES = {
    "std::collections::btree::map": "std::collections",
    "std::collections::btree::set": "std::collections",
    "std::collections::hash::map": "std::collections",
    "std::io::error": "std::io",
    "std::iter::traits::collect": "std::iter",
    "std::iter::traits::iterator": "std::iter",
    "std::net::ip_addr": "std::net",
    "std::net::socket_addr": "std::net",
    "std::ops::arith": "std::ops",
    "std::ops::range": "std::ops",
    "std::panic::unwind_safe": "std::panic",
    "std::str::traits": "std::str",
    "ipnet::ipnet": "ipnet",
    "prost::error": "prost",
    "prost::message": "prost",
    "serde_core::ser": "serde",
    "tokio::sync::mpsc::bounded": "tokio::sync::mpsc",
}
PRELUDE = {"boxed", "clone", "cmp", "convert", "default", "marker", "option", "result", "string", "vec"}


class Crate:
    def __init__(self, file: Path) -> None:
        self.json = json.loads(file.read_text())
        if self.json["format_version"] != FORMAT:
            raise SystemExit(f"{file.name} is not in format {FORMAT}; record with RUSTUP_TOOLCHAIN=1.95.0")
        self.name = file.stem

    def item(self, number: int) -> Json:
        return self.json["index"].get(str(number))

    def defined_at(self, number: int) -> str:
        return "::".join(self.json["paths"][str(number)]["path"])

    def exports(self) -> Iterator[tuple[str, int]]:
        """Each public path, with the number of its item."""
        return self.exports_of(self.json["root"], self.name)

    def exports_of(self, module: int, path: str) -> Iterator[tuple[str, int]]:
        for number in self.item(module)["inner"]["module"]["items"]:
            item = self.item(number)
            use = item["inner"].get("use")
            if use and use["is_glob"]:
                yield from self.exports_of(use["id"], path)
                continue
            name, target = (use["name"], use["id"]) if use else (item["name"], number)
            if self.item(target) and "module" in self.item(target)["inner"]:
                yield from self.exports_of(target, f"{path}::{name}")
            else:
                yield f"{path}::{name}", target


class Names:
    """The public path of every type and trait that the crates mention."""

    def __init__(self, crates: list[Crate]) -> None:
        self.public = {
            crate.defined_at(number): path for crate in crates for path, number in crate.exports() if crate.item(number)
        }

    def of(self, crate: Crate, number: int) -> str:
        defined = crate.defined_at(number)
        if defined in self.public:
            return self.public[defined]
        root, *modules, name = defined.split("::")
        if root in ("alloc", "core"):
            root = "std"
        if root == "std" and modules[0] in PRELUDE and name not in ("Infallible", "Ordering"):
            return name
        module = "::".join([root, *modules])
        return f"{PRIVATE_MODULES.get(module, module)}::{name}"
