"""What encoding, cutting and decoding tell their caller."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from tqdm import tqdm

from .container import Layout, Values


@dataclass(frozen=True)
class Report:
    """`size` is the bytes of the .swc file, and `original` those of X (of its samples, if any).

    `entropy` is the fitted model's H(X|Y) for each bit of X, for the worst side information.
    After a cut to a size it is an entropy at which the whole file decodes 99 times in 100, if the
    noise is even. With neither it is None.
    `kind` says how X was coded: as "bytes", an "array" or an "image".
    `samples` is how many X has; those of plain bytes are its bits.
    """

    size: int
    original: int
    entropy: float | None
    kind: str
    samples: int = 0

    @property
    def rate(self) -> float:
        """The file's size over the original's, with every check bit and header counted."""
        return self.size / self.original if self.original else float("inf")

    @property
    def bits(self) -> float:
        """The same size in bits a sample, which does not depend on the type that stores X."""
        return 8 * self.size / self.samples if self.samples else float("inf")


def report(size: int, layout: Layout, missing: float | None) -> Report:
    """`missing` is H(X|Y) of the whole of X, in bits."""
    entropy = None if missing is None else missing / max(1, 8 * layout.size)
    return Report(size, layout.size, entropy, layout.kind, layout.count)


def with_progress(
    segments: Iterable[Values], layout: Layout, verb: str, show: bool
) -> Iterator[Values]:
    style = "{desc} {percentage:3.0f}% |{bar}| {elapsed}<{remaining}"
    with tqdm(
        desc=verb, total=layout.count, leave=False, disable=not show, bar_format=style
    ) as bar:
        for values in segments:
            yield values
            bar.update(len(values))
