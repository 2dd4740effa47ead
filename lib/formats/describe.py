"""A code in plain words."""

import numpy as np

from ..code import Code, determines_source
from ..cycles import four_cycles

MAX_PAIRS = 5e7  # of edges that share a bit; counting cycles takes memory for each


def describe(code: Code) -> str:
    H, n = code.mother, code.n
    m = H.shape[0]
    degrees = np.bincount(H.indices, minlength=n)
    census = zip(*np.unique(degrees, return_counts=True), strict=True)
    whole = "determines x alone" if determines_source(code) else "still needs side information"
    facts = {
        "block length": n,
        "codewords": f"{code.min_length} to {code.length} bits "
        f"(rates {code.min_length / n:.4f} to {code.length / n:.4f}); the longest {whole}",
        "mother": f"{m} checks (rate {m / n:.4f}), {H.nnz} edges",
        "bits by degree": ", ".join(f"{count} of {degree}" for degree, count in census),
        "ladder": f"{len(code.merges)} merges, {len(code.reveals)} revealed bits",
        "fingerprint": code.fingerprint,
    }
    lines = [f"{name}: {value}" for name, value in (facts | code.info).items()]
    lines += ["", f"{'rate':>7}{'checks':>8}{'cancelled edges':>17}{'4-cycles':>12}"]
    countable = np.square(degrees, dtype=float).sum() < MAX_PAIRS
    for length in [m >> k for k in range(4) if m >> k >= code.min_length]:
        checks = code.matrix(length)
        cycles = four_cycles(checks) if countable else "too dense"
        lines.append(f"{length / n:7.4f}{length:8}{H.nnz - checks.nnz:17}{cycles:>12}")
    return "\n".join(lines)
