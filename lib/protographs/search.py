"""The paper's two searches: for a mother protograph, and for the check types to merge."""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from .. import parallel, validate
from ..channels import Family, family
from ..progress import progress
from ..validate import ArrayLike, Floats, Integers
from . import screen
from .algebra import Merge, as_protograph, daughter, merged_types
from .density import bisect, decodes
from .rings import rings

MARGIN = 1e-4  # what a rival must gain on the incumbent: ties go to the incumbent
COARSE = 0.3  # the LLR grid of differential evolution, which ranks thousands of candidates
MAX_EXACT = 6  # check types among which density evolution, not its estimate, chooses a merge
SHORTLIST = 3  # the merges that are worth ranking at a step among more types than that
WEIGHT, CROSSOVER = 0.5, 0.9  # of differential evolution; the paper gives neither


def challenge(types: Integers, incumbent: float, channel: str | Family = "bsc") -> float:
    """The threshold if it beats `incumbent`, else 0. One run rejects most candidates."""
    if types.sum(axis=0).min() < 2 or not types.any(axis=1).all():
        return 0.0
    bar = incumbent + MARGIN
    return bisect(types, bar, COARSE, channel) if decodes(types, bar, COARSE, channel) else 0.0


def best_chain(
    protograph: ArrayLike, channel: str | Family = "bsc", *, avoid_rings: bool = False
) -> list[Merge]:
    """Merge two check types at a time, always those whose daughter has the best threshold.

    With `avoid_rings`, a merge that closes a ring of bits of degree 2 is taken only when every
    merge does: a ring is a light codeword, and gives an error floor. Among more than six types an
    estimate for the BSC chooses, whatever the `channel`.

    >>> best_chain([[2, 1, 0], [0, 1, 2]])
    [(0, 1)]
    """
    types = as_protograph(protograph)
    family(channel)
    alive, chain = list(range(len(types))), list[Merge]()
    for _ in progress(range(len(types) - 1), "merges of types"):
        options = list(combinations(alive, 2))
        if avoid_rings:
            closed = {merge: rings(daughter(types, [*chain, merge])) for merge in options}
            options = [merge for merge in options if closed[merge] == min(closed.values())]
        best, record = options[0], 0.0
        if len(alive) > MAX_EXACT:
            best = _by_estimate(types, chain, options)[0]
        elif len(options) > 1:
            for merge in options:
                rival = daughter(types, [*chain, merge])
                if decodes(rival, record + MARGIN, channel=channel):
                    best, record = merge, bisect(rival, record + MARGIN, channel=channel)
        chain.append(best)
        alive.remove(best[1])
    return chain


def _next_merges(types: Integers, done: Sequence[Merge]) -> list[Merge]:
    """The merges that can follow `done`; of too many, the few that the estimate puts first."""
    alive = sorted(set(range(len(types))) - {b for _, b in done})
    options = list(combinations(alive, 2))
    return options if len(alive) <= MAX_EXACT else _by_estimate(types, done, options)[:SHORTLIST]


def _by_estimate(types: Integers, done: Sequence[Merge], options: list[Merge]) -> list[Merge]:
    def estimate(merge: Merge) -> float:
        return screen.bearable(daughter(types, [*done, merge]), 100, screen.tables())

    return sorted(options, key=estimate, reverse=True)


def rivals(protograph: ArrayLike, chain: Sequence[Merge] | None = None) -> dict[str, list[Merge]]:
    """The mother, and the daughters that each step of `chain` could have made, with their merges.

    A step among more than six types has only the three rivals that the estimate of `best_chain`
    puts first. With no `chain`, these are all daughters, of a mother of at most six types.

    >>> list(rivals(np.ones((3, 4)), [(0, 2)]))
    ['mother', 'A1+A2', 'A1+A3', 'A2+A3']
    """
    types = as_protograph(protograph)
    found: dict[str, list[Merge]] = {"mother": []}

    def add(merges: list[Merge]) -> None:
        name = merged_types(len(types), merges)
        if name not in found:
            found[name] = merges
            for merge in _next_merges(types, merges) if chain is None else ():
                add([*merges, merge])

    if chain is not None:
        for step, taken in enumerate(chain):
            for merge in [*_next_merges(types, chain[:step]), taken]:
                add([*chain[:step], merge])
    elif len(types) > MAX_EXACT:
        raise ValueError(
            f"every daughter can be listed for at most {MAX_EXACT} check types, not {len(types)}"
        )
    else:
        for merge in _next_merges(types, []):
            add([merge])
    return found


def differential_evolution(
    shape: tuple[int, int],
    population: int = 60,
    generations: int = 100,
    max_entry: int = 10,
    seed: int = 0,
    channel: str | Family = "bsc",
) -> tuple[Integers, Floats]:
    """Search for the best threshold (the paper's V, L and d_max are the three middle arguments).

    A trial is a + (b − c) / 2 for three other members, crossed with its parent and rounded.
    Returns the winner, and the population's thresholds at the start and after each generation.
    """
    population = validate.integer("population (V)", population, 4)
    generations = validate.integer("generations (L)", generations)
    max_entry = validate.integer("max_entry (d_max)", max_entry, 2, 255)
    as_protograph(np.ones(shape))
    family(channel)
    rng = np.random.default_rng(validate.seed(seed))
    members = rng.integers(0, max_entry + 1, (population, *shape))

    def judge(trials: Integers, scores: Floats) -> Callable[[int], float]:
        return lambda i: challenge(trials[i], scores[i], channel)

    history = [np.array(parallel.each(judge(members, np.zeros(population)), range(population)))]
    for _ in progress(range(generations), "generations"):
        trials = members.copy()
        for i, trial in enumerate(trials):
            a, b, c = members[rng.choice(np.delete(np.arange(population), i), 3, replace=False)]
            crossed = rng.random(shape) < CROSSOVER
            crossed.flat[rng.integers(crossed.size)] = True
            trial[crossed] = np.clip(np.rint(a + WEIGHT * (b - c)), 0, max_entry)[crossed]
        scores = np.array(parallel.each(judge(trials, history[-1]), range(population)))
        members[scores > 0] = trials[scores > 0]
        history.append(np.maximum(scores, history[-1]))
    return members[history[-1].argmax()], np.array(history)
