"""The package in `lib/`, under a name that no other project has.

The code is loaded once, under whichever of its two names is imported first, and the other name
leads to the same modules. This file never imports `lib`, which may be someone else's.
"""

import sys
from collections.abc import Sequence
from importlib import import_module, util
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

SOURCE = Path(__file__).resolve().parents[1] / "lib" / "__init__.py"


class SecondName(MetaPathFinder, Loader):
    """Answer the import of `alias`, or of a module in it, with the module of `package`."""

    def __init__(self, alias: str, package: ModuleType) -> None:
        self.alias = alias
        self.package = package

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name == self.alias:
            ours = is_ours(PathFinder.find_spec(name))
            if ours and (theirs := plain_folder(name)):
                return theirs
        else:
            inside = name.startswith(f"{self.alias}.")
            ours = inside and sys.modules.get(self.alias) is self.package
        if not ours or (real := util.find_spec(self.first_name(name))) is None:
            return None
        spec = ModuleSpec(name, self, origin=real.origin)
        spec.submodule_search_locations = real.submodule_search_locations
        return spec

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self.first_name(module.__name__))

    def first_name(self, name: str) -> str:
        return self.package.__name__ + name.removeprefix(self.alias)


def is_ours(spec: ModuleSpec | None) -> bool:
    return spec is not None and spec.origin is not None and Path(spec.origin).resolve() == SOURCE


def plain_folder(name: str) -> ModuleSpec | None:
    """A project's folder of modules without `__init__.py`, which Python would pass over for us."""
    for folder in (Path(entry, name).resolve() for entry in sys.path):
        if folder == SOURCE.parent:
            break
        if any(folder.glob("*.py")) or any(folder.glob("*/__init__.py")):
            spec = ModuleSpec(name, None)
            spec.submodule_search_locations = [str(folder)]
            return spec
    return None


def load() -> None:
    """Put the package in this module's place, which is what the `import` statement returns."""
    lib = sys.modules.get("lib")
    if lib is not None and is_ours(getattr(lib, "__spec__", None)):
        sys.modules[__name__] = lib
        sys.meta_path.insert(0, SecondName(__name__, lib))
        return
    spec = util.spec_from_file_location(__name__, SOURCE)
    assert spec is not None and spec.loader is not None
    package = sys.modules[__name__] = util.module_from_spec(spec)
    spec.loader.exec_module(package)
    sys.meta_path.insert(0, SecondName("lib", package))


load()
