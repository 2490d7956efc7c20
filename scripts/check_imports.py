"""Fails if modules of one crate import each other in a ring.

An import counts against the module that defines the item, however it is re-exported.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]

USE = re.compile(r"^\s*(pub(?:\([^)]*\))? )?use ([^;]+);", re.MULTILINE)
INLINE_PATH = re.compile(r"\b(?:crate|super)(?:::\w+)+")


def code_of(file: Path) -> str:
    """A file without its comments, its unit tests and the paths that limit visibility."""
    return re.sub(r"//.*|\(in crate[\w:]*\)", "", file.read_text().split("#[cfg(test)]")[0])


def paths_in(tree: str) -> Iterator[Module]:
    """Turns `a::{b, c::{self, d}}` into a::b, a::c and a::c::d."""
    prefixes: list[Module] = [()]
    path: Module = ()
    for token in re.findall(r"\w+|[{},*]", re.sub(r" as \w+", "", tree) + ","):
        if token == "{":
            prefixes.append(prefixes[-1] + path)
        elif token not in ",}":
            path += (token,)
            continue
        elif path:
            yield prefixes[-1] + (() if path == ("self",) else path)
        if token == "}":
            prefixes.pop()
        path = ()


class Crate:
    def __init__(self, root: Path) -> None:
        self.code: dict[Module, str] = {}
        for file in root.parent.rglob("*.rs"):
            parts = file.relative_to(root.parent).with_suffix("").parts
            if parts[0] != "bin":
                self.code[() if file == root else tuple(part for part in parts if part != "mod")] = code_of(file)

    def definer(self, module: Module, path: Module) -> Module | None:
        """The module that defines what `module` calls `path`, or None if another crate does."""
        if path[0] not in ("crate", "super", "self") and (*module, path[0]) not in self.code:
            return None
        for name in path:
            if name == "crate":
                module = ()
            elif name == "super":
                module = module[:-1]
            elif (*module, name) in self.code:
                module = (*module, name)
            elif name != "self":
                for _, tree in USE.findall(self.code[module]):
                    for source in paths_in(tree):
                        if source[-1] == name:
                            return self.definer(module, source)
                break
        return module

    def imports(self, module: Module) -> set[Module]:
        code = self.code[module]
        paths = [path for public, tree in USE.findall(code) if not public for path in paths_in(tree)]
        paths += [tuple(path.split("::")) for path in INLINE_PATH.findall(USE.sub("", code))]
        paths += [(name,) for name in re.findall(r"(?<![:\w])([a-z_]+)::", USE.sub("", code)) if name != "crate"]
        found = (self.definer(module, path) for path in paths if path != ("super",))
        return {other for other in found if other is not None and other != module}

    def ring(self) -> list[Module]:
        try:
            TopologicalSorter({module: sorted(self.imports(module)) for module in sorted(self.code)}).prepare()
        except CycleError as error:
            return list(reversed(error.args[1]))
        return []


def main() -> int:
    crates = Path(__file__).parent.parent / "crates"
    rings = {root: Crate(root).ring() for name in ("lib.rs", "main.rs") for root in sorted(crates.rglob(name))}
    rings = {root: ring for root, ring in rings.items() if ring and "tests" not in root.relative_to(crates).parts}
    for root, ring in rings.items():
        print(f"{root.relative_to(crates)}: " + " imports ".join("::".join(module) or "crate" for module in ring))
    return 1 if rings else 0


if __name__ == "__main__":
    sys.exit(main())
