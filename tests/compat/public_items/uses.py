"""For each kind of item, lines of Rust that rely on all that another crate may rely on."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from .crates import Json
from .syntax import Syntax, angled, only

# No program on stable Rust can name these in a bound.
UNNAMEABLE_TRAITS = {"Drop", "Freeze", "StructuralPartialEq", "UnsafeUnpin"}

# Generated from the `.proto` files, where fields, values and methods may be added. A new field can also cost a
# message these traits.
GENERATED = "ldp_proto::v1::"
SERVICE = re.compile(GENERATED + r"\w+_(client|server)::")
TRAITS_OF_SIMPLE_MESSAGES = {"Copy", "Eq", "Hash"}


def uses(syntax: Syntax, path: str, number: int) -> Iterator[str]:
    item = syntax.crate.item(number)
    if item is None:
        # Another crate's item, which is used in full under its own name.
        yield f"use {path};"
        return
    kind, it = only(item["inner"])
    if SERVICE.match(path):
        yield f"use {path};"
    elif kind == "function":
        yield call(syntax, "call", path, it, [])
    elif kind in ("constant", "static"):
        yield f"{'const _' if kind == 'constant' else 'static VALUE'}: {syntax.type(it['type'])} = {path};"
    elif kind == "type_alias":
        yield f"fn alias(it: {path}) -> {syntax.type(it['type'])} {{ it }}"
    elif kind == "trait":
        yield from trait(syntax, path, it)
    elif kind in ("struct", "enum"):
        yield from DataType(syntax, path, item).uses()
    else:
        raise NotImplementedError(f"{path} is a {kind}")


def call(syntax: Syntax, name: str, path: str, function: Json, outer: list[str]) -> str:
    arguments = ", ".join(f"a{index}" for index in range(len(function["sig"]["inputs"])))
    wait = ".await" if function["header"]["is_async"] else ""
    return f"{syntax.signature(name, function, outer)} {{ {path}({arguments}){wait} }}"


def trait(syntax: Syntax, path: str, it: Json) -> Iterator[str]:
    """Calls each method, and implements only those that the release requires."""
    caller = replace(syntax, own_type="Own")
    required = []
    for member in map(syntax.crate.item, it["items"]):
        name, function = member["name"], member["inner"]["function"]
        yield call(caller, f"call_{name}", f"<Own as {path}>::{name}", function, [f"Own: {path}"])
        if not function["has_body"]:
            signature = syntax.signature(name, function, [])
            has_receiver = any(argument == "self" for argument, _ in function["sig"]["inputs"])
            required.append(f"{signature.replace('(a0:', '(self:') if has_receiver else signature} {{ loop {{}} }}")
    conditions = f" where Self: {syntax.bounds(it['bounds'])}" if it["bounds"] else ""
    yield "struct Implementor<T>(T);"
    yield f"impl<T> {path} for Implementor<T>{conditions} {{ {' '.join(required)} }}"
    if it["is_dyn_compatible"]:
        yield f"fn object(_: &dyn {path}) {{}}"


class DataType:
    """A struct or an enum."""

    def __init__(self, syntax: Syntax, path: str, item: Json) -> None:
        self.syntax = syntax
        self.path = path
        self.item = item
        self.kind, self.definition = only(item["inner"])
        generics = self.definition["generics"]
        self.parameters = angled(syntax.parameters(generics))
        self.type = path + angled([parameter["name"] for parameter in generics["params"]])

    def uses(self) -> Iterator[str]:
        yield from self.struct() if self.kind == "struct" else self.enum()
        blocks = [self.syntax.crate.item(number)["inner"]["impl"] for number in self.definition["impls"]]
        for block in blocks:
            if block["trait"] is None:
                yield from self.members(block)
        yield from self.traits([block for block in blocks if block["trait"]])

    def may_grow(self, item: Json) -> bool:
        return "non_exhaustive" in item["attrs"] or self.path.startswith(GENERATED)

    def fields(self, shape: Json) -> tuple[dict[str, str], bool]:
        """The type of each public field, and whether there are private ones."""
        _, it = only(shape)
        numbers = it["fields"] if isinstance(it, dict) else it or []
        items = [self.syntax.crate.item(number) for number in numbers if number is not None]
        hidden = it["has_stripped_fields"] if isinstance(it, dict) else None in numbers
        return {item["name"]: self.syntax.type(item["inner"]["struct_field"]) for item in items}, hidden

    def construct(self, name: str, path: str, shape: Json) -> str:
        fields, _ = self.fields(shape)
        arguments = ", ".join(f"a{index}: {kind}" for index, kind in enumerate(fields.values()))
        value = path + spelled(shape, {field: f"a{index}" for index, field in enumerate(fields)})
        return f"fn {name}{self.parameters}({arguments}) -> {self.type} {{ {value} }}"

    def struct(self) -> Iterator[str]:
        shape = self.definition["kind"]
        fields, hidden = self.fields(shape)
        if not hidden and not self.may_grow(self.item):
            yield self.construct("construct", self.path, shape)
            return
        for name, kind in fields.items():
            yield f"fn field_{name}{self.parameters}(it: &{self.type}) -> *const {kind} {{ &raw const it.{name} }}"

    def enum(self) -> Iterator[str]:
        patterns = []
        for variant in map(self.syntax.crate.item, self.definition["variants"]):
            name, it = variant["name"], variant["inner"]["variant"]
            path = f"{self.path}::{name}"
            fields, hidden = self.fields(it["kind"])
            if hidden or "non_exhaustive" in variant["attrs"]:
                patterns.append(f"{path} {{ .. }}")
                for field, kind in fields.items():
                    body = f"if let {path} {{ {field}: value, .. }} = it {{ let _: &{kind} = value; }}"
                    yield f"fn field_{name}_{field}{self.parameters}(it: &{self.type}) {{ {body} }}"
            else:
                patterns.append(path + spelled(it["kind"], dict.fromkeys(fields, "_")))
                yield self.construct(f"construct_{name}", path, it["kind"])
            if it["discriminant"]:
                yield f"const _: () = assert!({path} as i128 == {it['discriminant']['value']});"
        if self.may_grow(self.item) or self.definition["has_stripped_variants"]:
            patterns.append("_")
        yield f"fn match_all{self.parameters}(it: {self.type}) {{ match it {{ {' | '.join(patterns)} => {{}} }} }}"

    def members(self, block: Json) -> Iterator[str]:
        syntax = replace(self.syntax, own_type=self.syntax.type(block["for"]))
        for member in map(syntax.crate.item, block["items"]):
            kind, it = only(member["inner"])
            path = f"{self.path}::{member['name']}"
            if kind == "function":
                yield call(syntax, f"call_{member['name']}", path, it, syntax.parameters(block["generics"]))
            else:
                yield f"const _: {syntax.type(it['type'])} = {path};"

    def traits(self, blocks: list[Json]) -> Iterator[str]:
        bounds = defaultdict(list)
        for block in filter(self.is_promised, blocks):
            syntax = replace(self.syntax, own_type=self.syntax.type(block["for"]))
            members = [(member["name"], member["inner"]) for member in map(syntax.crate.item, block["items"])]
            types = [f"{name} = {syntax.type(it['assoc_type']['type'])}" for name, it in members if "assoc_type" in it]
            generics = block["generics"]
            head = f"{angled(syntax.parameters(generics))}(it: {syntax.own_type})"
            bounds[head, syntax.conditions(generics)].append(syntax.path(block["trait"], tuple(types)))
        for index, ((head, conditions), traits) in enumerate(sorted(bounds.items())):
            yield f"fn traits_{index}{head} -> impl {' + '.join(sorted(traits))}{conditions} {{ it }}"

    def is_promised(self, block: Json) -> bool:
        name = self.syntax.crate.defined_at(block["trait"]["id"]).rpartition("::")[2]
        if self.kind == "struct" and self.path.startswith(GENERATED) and name in TRAITS_OF_SIMPLE_MESSAGES:
            return False
        return not (block["blanket_impl"] or block["is_negative"] or name in UNNAMEABLE_TRAITS)


def spelled(shape: Json, values: dict[str, str]) -> str:
    """What follows the name of a struct or variant in an expression or a pattern."""
    kind, it = only(shape)
    if it is None:
        return ""
    if kind == "tuple":
        return f"({', '.join(values.values())})"
    return f" {{ {', '.join(f'{name}: {value}' for name, value in values.items())} }}"
