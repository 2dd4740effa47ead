"""What a kernel or Sphinx starts with: this process's packages, and none of the user's set-up."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from .. import files

HOME = str(files.PACKAGES[0].parent)  # the folder that holds both packages
# Imports and compiling make millions of lasting objects, which Python would search again and again.
COLLECT_SELDOM = "__import__('gc').set_threshold(50_000, 100)"
FILES_EACH, FILES_SPARE = 32, 64  # open files: for a running notebook, and for all else

_SETTINGS = ("PYTHON", "IPY", "MPL", "MATPLOTLIB", "NUMBA_")
_HARMLESS = (  # they say where things are, and what the machine is
    *("PYTHONPATH", "PYTHONHOME", "PYTHONUSERBASE", "PYTHONNOUSERSITE", "PYTHONPLATLIBDIR"),
    *("PYTHONPYCACHEPREFIX", "PYTHONDONTWRITEBYTECODE", "NUMBA_CACHE_DIR", "NUMBA_CPU_"),
)


def environment(scratch: Path) -> dict[str, str]:
    """The variables of a process whose IPython and Matplotlib find their settings in `scratch`."""
    # Without its list of fonts, Matplotlib would make one and warn, which stops a build.
    from matplotlib import font_manager, get_cachedir  # noqa: F401

    for fonts in Path(get_cachedir()).glob("fontlist-*.json"):
        shutil.copyfile(fonts, scratch / fonts.name)
    kept = {
        name: value
        for name, value in os.environ.items()
        if name.startswith(_HARMLESS) or not name.startswith(_SETTINGS)
    }
    return kept | {"IPYTHONDIR": str(scratch), "MPLCONFIGDIR": str(scratch), "PYTHONUTF8": "1"}


def preamble(ours_first: bool) -> str:
    """A process's first line. Unless `ours_first`, a user's own `lib` keeps its name."""
    path = "__import__('sys').path"
    listed = [Path(entry).resolve() for entry in os.getenv("PYTHONPATH", "").split(os.pathsep)]
    other_copy = any((at / "protocircle").is_dir() and at != Path(HOME) for at in listed)
    place = "0" if ours_first or other_copy else f"[*{path}, ''].index('') + 1"
    claim = "; __import__('lib')" * ours_first  # each name of it has its own compiled kernels
    return f"{COLLECT_SELDOM}; {path}.insert({place}, {HOME!a}){claim}"


def room_for(notebooks: int) -> int:
    """How many of these may run at once, with the limit on open files raised as far as need be."""
    if sys.platform != "win32":
        import resource

        limit, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        needed = FILES_SPARE + FILES_EACH * notebooks
        if 0 <= limit < needed:  # "no limit" is negative on Linux
            with suppress(ValueError, OSError):  # macOS has a ceiling that it does not report
                raised = min(needed, most) if most >= 0 else needed
                resource.setrlimit(resource.RLIMIT_NOFILE, (raised, most))
                limit = raised
            return max(1, (limit - FILES_SPARE) // FILES_EACH)
    return notebooks
