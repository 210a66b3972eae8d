"""Prints Rust that uses every public item of each CRATE, whose JSON from rustdoc is in DIRECTORY.

usage: python3 -m public_items DIRECTORY CRATE...
"""

import sys
from pathlib import Path

from .crates import Crate, Names
from .syntax import Syntax
from .uses import uses


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    crates = [Crate(Path(sys.argv[1], f"{name}.json")) for name in sorted(sys.argv[2:])]
    names = Names(crates)
    print("// Written by tests/compat/record. If it does not compile, mend the library and not this file.")
    for crate in crates:
        for path, number in sorted(crate.exports()):
            print(f"\n// {path}\nconst _: () = {{")
            for line in uses(Syntax(crate, names), path, number):
                print(f"    {line}")
            print("};")


if __name__ == "__main__":
    main()
