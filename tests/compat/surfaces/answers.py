"""Made-up answers of a daemon, in which every field has a value that depends only on the field."""

from dataclasses import dataclass, field
from typing import Any

# Each message of these streams has one of its fields set.
REPORTS = ("PingReport", "CapacityReport")


@dataclass
class Answers:
    """`settings` are the words after `|` in a case, which `cases/ldpctl.txt` explains."""

    settings: dict[str, str]
    # The values of each enum field that an answer had, for the caller to try one by one.
    enums: dict[str, list[int]] = field(default_factory=dict)

    def make(self, kind: Any) -> list[Any]:
        """The messages of a stream of the class `kind`. A single answer is the first."""
        descriptor = kind.DESCRIPTOR
        if descriptor.name not in REPORTS:
            return [self.filled(kind())]
        reports = [kind() for _ in descriptor.fields]
        for report, member in zip(reports, descriptor.fields, strict=True):
            self.set_field(report, member)
        return reports

    def filled(self, message: Any) -> Any:
        message.SetInParent()
        for member in message.DESCRIPTOR.fields:
            is_message = member.message_type is not None
            if self.settings.get("unset") not in ("all", "messages" if is_message else "scalars"):
                self.set_field(message, member)
        return message

    def set_field(self, message: Any, member: Any) -> None:
        name = f"{member.containing_type.name}.{member.name}"
        setting = self.settings.get(name)
        if setting == "unset":
            return
        repeated = member.label == member.LABEL_REPEATED
        if member.message_type:
            inner = getattr(message, member.name)
            self.filled(inner.add() if repeated else inner)
            return
        if member.enum_type:
            self.enums[name] = [value.number for value in member.enum_type.values]
        value = scalar(member) if setting is None else int(setting)
        if repeated:
            getattr(message, member.name).append(value)
        else:
            setattr(message, member.name, value)


def scalar(member: Any) -> object:
    if member.type == member.TYPE_BYTES:
        return bytes([member.number % 256])
    return {
        member.CPPTYPE_BOOL: True,
        member.CPPTYPE_DOUBLE: member.number + 0.5,
        member.CPPTYPE_ENUM: 1,
        member.CPPTYPE_FLOAT: member.number + 0.5,
        member.CPPTYPE_INT32: -member.number,
        member.CPPTYPE_INT64: -member.number,
        member.CPPTYPE_STRING: member.name,
        member.CPPTYPE_UINT32: 1000 + member.number,
        # Too large for a double to hold exactly.
        member.CPPTYPE_UINT64: 2**53 + 2 * member.number + 1,
    }[member.cpp_type]
