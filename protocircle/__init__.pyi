from lib import *  # noqa: F403
from lib import __version__ as __version__
