from typing import Any

from lib import *  # noqa: F403
from lib import __version__ as __version__

# Beside a project's own `lib`, a type checker reads that one: give no types, and no false errors.
def __getattr__(name: str) -> Any: ...
