"""What both protocols share: a CRC around each message, and a limit on what is disclosed."""

import zlib

from ..support import validate
from ..support.integrity import DecodingError

CAUSES = (
    "the keys may not belong together (another run, a shift, another bit order), "
    "or the error rate is far from the one given"
)


def seal(content: bytes) -> bytes:
    return content + zlib.crc32(content).to_bytes(4, "little")


def unseal(message: bytes, least: int) -> bytes:
    """The content of an undamaged message, which has at least so many bytes."""
    if not isinstance(message, bytes | bytearray | memoryview):
        raise TypeError(f"a message must be bytes, not {type(message).__name__}")
    whole = bytes(message)
    if len(whole) < least + 4 or seal(whole[:-4]) != whole:
        raise ValueError("the message is truncated or damaged: send the request again")
    return whole[:-4]


class Limit:
    """The most bits that may be disclosed, if there is a most."""

    def __init__(self, max_disclosed: int | None) -> None:
        if max_disclosed is not None:
            max_disclosed = validate.integer("max_disclosed", max_disclosed, 0, 2**63 - 1)
        self.bits = max_disclosed

    def check(self, total: int) -> None:
        if self.bits is not None and total > self.bits:
            raise DecodingError(
                f"going on would disclose {total} bits, and max_disclosed is {self.bits}: "
                f"the limit may be too low, {CAUSES}"
            )
