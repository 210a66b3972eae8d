"""Writes rustdoc's types, bounds and signatures as Rust."""

from dataclasses import dataclass, replace

from .crates import Crate, Json, Names


def only(tagged: Json) -> tuple[str, Json]:
    """Rustdoc writes a variant as an object with one key."""
    return (tagged, None) if isinstance(tagged, str) else next(iter(tagged.items()))


def angled(parts: list[str]) -> str:
    return f"<{', '.join(parts)}>" if parts else ""


@dataclass(frozen=True)
class Syntax:
    crate: Crate
    names: Names
    # What to write for `Self`, and for a lifetime that is left out.
    own_type: str = "Self"
    elided: str = ""

    def type(self, tagged: Json) -> str:
        kind, it = only(tagged)
        match kind:
            case "primitive":
                return "!" if it == "never" else str(it)
            case "generic":
                return self.own_type if it == "Self" else str(it)
            case "resolved_path":
                return self.path(it)
            case "tuple":
                return f"({', '.join(map(self.type, it))}{',' * (len(it) == 1)})"
            case "slice":
                return f"[{self.type(it)}]"
            case "array":
                return f"[{self.type(it['type'])}; {it['len']}]"
            case "borrowed_ref":
                lifetime = self.lifetime(it["lifetime"] or "'_")
                words = [lifetime] * (lifetime != "'_") + ["mut"] * it["is_mutable"] + [self.type(it["type"])]
                return "&" + " ".join(words)
            case "impl_trait":
                return f"impl {self.bounds(it)}"
            case "dyn_trait":
                parts = [self.path(each["trait"]) for each in it["traits"]] + [it["lifetime"]] * bool(it["lifetime"])
                return f"(dyn {' + '.join(parts)})"
            case "qualified_path":
                return f"<{self.type(it['self_type'])} as {self.path(it['trait'])}>::{it['name']}"
        raise NotImplementedError(f"a type of the kind {kind}")

    def lifetime(self, name: str) -> str:
        return self.elided if name == "'_" and self.elided else name

    def path(self, path: Json, constraints: tuple[str, ...] = ()) -> str:
        name = self.names.of(self.crate, path["id"])
        kind, it = only(path["args"] or {"angle_bracketed": {"args": [], "constraints": []}})
        if kind == "parenthesized":
            inner = replace(self, elided="")
            return f"{name}({', '.join(map(inner.type, it['inputs']))}){inner.returns(it['output'])}"
        equal = [f"{each['name']} = {self.argument(each['binding']['equality'])}" for each in it["constraints"]]
        return name + angled([*map(self.argument, it["args"]), *equal, *constraints])

    def argument(self, tagged: Json) -> str:
        kind, it = only(tagged)
        if kind == "type":
            return self.type(it)
        return self.lifetime(it) if kind == "lifetime" else str(it["expr"])

    def returns(self, output: Json) -> str:
        return f" -> {self.type(output)}" if output else ""

    def bounds(self, bounds: Json) -> str:
        return " + ".join(map(self.bound, bounds))

    def bound(self, tagged: Json) -> str:
        kind, it = only(tagged)
        if kind == "trait_bound":
            return ("?" if it["modifier"] == "maybe" else "") + self.path(it["trait"])
        if kind == "use":
            return f"use<{', '.join(only(each)[1] for each in it)}>"
        return self.lifetime(it)

    def parameters(self, generics: Json) -> list[str]:
        """Without those that stand for an `impl Trait` argument."""
        parameters = []
        for parameter in generics["params"]:
            kind, it = only(parameter["kind"])
            if kind == "const":
                parameters.append(f"const {parameter['name']}: {self.type(it['type'])}")
            elif not it.get("is_synthetic"):
                bounds = " + ".join(it["outlives"]) if kind == "lifetime" else self.bounds(it["bounds"])
                parameters.append(parameter["name"] + (f": {bounds}" if bounds else ""))
        return parameters

    def conditions(self, *all_generics: Json) -> str:
        predicates = [each["bound_predicate"] for generics in all_generics for each in generics["where_predicates"]]
        parts = [f"{self.type(each['type'])}: {self.bounds(each['bounds'])}" for each in predicates]
        return f" where {', '.join(parts)}" if parts else ""

    def signature(self, name: str, function: Json, outer: list[str]) -> str:
        """As a free function, with the arguments a0, a1 and so on. `outer` are its block's parameters."""
        types = [kind for _, kind in function["sig"]["inputs"]]
        arguments = [self.type(kind) for kind in types]
        parameters = outer + self.parameters(function["generics"])
        output = self.returns(function["sig"]["output"])
        if borrows_self(function):
            # What is left out in the result is the lifetime of `self`, which a free function has to say.
            result = replace(self, elided="'this").returns(function["sig"]["output"])
            if result != output:
                output = result
                arguments[0] = "&'this " + arguments[0].removeprefix("&")
                parameters.insert(0, "'this")
        parameters.sort(key=lambda parameter: not parameter.startswith("'"))
        qualifiers = "".join(f"{word} " for word in ("const", "async", "unsafe") if function["header"][f"is_{word}"])
        listed = ", ".join(f"a{index}: {kind}" for index, kind in enumerate(arguments))
        return f"{qualifiers}fn {name}{angled(parameters)}({listed}){output}{self.conditions(function['generics'])}"


def borrows_self(function: Json) -> bool:
    inputs = function["sig"]["inputs"]
    if not inputs or inputs[0][0] != "self":
        return False
    kind, it = only(inputs[0][1])
    return kind == "borrowed_ref" and it["lifetime"] is None
