"""The two ends of a key's reconciliation. Neither does any I/O."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..integrity import DecodingError
from ..library import Bits, binary_entropy, validate
from . import accumulator, hashing, messages
from .accumulator import Accumulator, edges_of
from .envelope import CAUSES, Count, secret_bits
from .frame import Frame
from .messages import ACKNOWLEDGE, GIVE_UP, LAST_WORD, REPLY, REQUEST, TAG, Ask, Head
from .strategy import Strategy

NOBODY = bytes(TAG)  # the sender's tag, until it has spoken
CHANGES_NOTHING = "the message belongs to another exchange, and was left alone"


class _End:
    def __init__(self, key: ArrayLike, max_disclosed: int | None, disclosed_before: int) -> None:
        values = validate.numeric("key", key)
        if values.ndim != 1 or not 1 <= len(values) <= accumulator.MAX_KEY:
            raise ValueError(
                f"key must be a flat run of 1 to {accumulator.MAX_KEY} bits, "
                f"but has shape {values.shape}"
            )
        self._count = Count(max_disclosed, disclosed_before)
        self._key = secret_bits("key", values).copy()
        self._places = accumulator.deal(len(self._key))
        self._tag = os.urandom(TAG)
        self._kept: list[bool] | None = None
        self._answered = self._round_trips = 0

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_count" not in state:  # pickled by a release that had no `Count`
            self._count, self._answered = Count(state["_limit"].bits, 0), state["_disclosed"]
            self._count.record(self._answered)

    @property
    def done(self) -> bool:
        """Whether `key` is ready."""
        return self._kept is not None

    @property
    def key(self) -> Bits:
        """The verified key, without the bits of dropped frames, once `done`."""
        return self._key[self.kept]

    @property
    def kept(self) -> NDArray[np.bool_]:
        """For each bit of the key that was given, whether it is in `key`, once `done`."""
        if self._kept is None:
            raise self._count.failure("the key is not verified: the exchange has had no last word")
        return accumulator.mask(self._places, self._kept)

    @property
    def disclosed(self) -> int:
        """Every bit sent that depends on the key, hashes too, plus `disclosed_before`.

        It holds after any failure. A repeated reply counts once. The receiver counts a reply when
        it asks for it, since one that never arrives may still have been heard. The count depends
        on the errors, so it is random: a proof for a fixed length needs `max_disclosed`.
        """
        return self._count.total

    @property
    def dropped(self) -> int:
        """Bits left out of `key`, because their frames were still open after the last round."""
        lost = (len(self._places[i]) for i, kept in enumerate(self._kept or []) if not kept)
        return sum(lost)

    @property
    def round_trips(self) -> int:
        """Requests that were answered, without the last word."""
        return self._round_trips

    def _seed_length(self, hash_length: int) -> int:
        return hashing.seed_length(len(self._places[0]), hash_length) if hash_length else 0


class KeySender(_End):
    """The end whose key is right: 0/1 values, from 1 to 2²⁶ of them.

    It answers a `KeyReceiver`, and never discloses more than `max_disclosed` bits in all.
    `disclosed_before` is the bits that earlier attempts disclosed, and goes into `disclosed` and
    the limit. It neither authenticates messages nor amplifies privacy.

    >>> from lib import BSC
    >>> key_a, key_b = BSC(0.03).sample((50_000,), np.random.default_rng(0))
    >>> alice, bob = KeySender(key_a), KeyReceiver(key_b, qber=0.03, rounds=12)
    >>> while not bob.done:
    ...     bob.receive(alice.reply(bob.request()))
    >>> _ = alice.reply(bob.request())  # the last word: what was kept
    >>> bool((alice.key == bob.key).all()), bob.dropped, bob.efficiency < 1.15
    (True, 0, True)
    """

    def __init__(
        self, key: ArrayLike, *, max_disclosed: int | None = None, disclosed_before: int = 0
    ) -> None:
        super().__init__(key, max_disclosed, disclosed_before)
        self._frames = [Accumulator(self._key[places]) for places in self._places]
        self._receiver: bytes | None = None
        self._last_request = self._last_reply = b""

    def reply(self, request: bytes) -> bytes:
        """The answer to a request; a repeat gets the same one.

        A bad request raises `ValueError`, and changes nothing. `DecodingError` says that the
        answer would pass `max_disclosed`, or that the receiver has given up.
        """
        head, body = messages.unpack(request, (REQUEST, LAST_WORD, GIVE_UP))
        if bytes(request) == self._last_request:
            return self._last_reply
        self._check(head)
        if head.kind == GIVE_UP:
            raise self._count.failure(f"the receiver gave up: {CAUSES}")
        if head.kind == LAST_WORD:
            self._kept = self._read_last_word(body)
            kind, answer = ACKNOWLEDGE, b""
        else:
            kind, answer = REPLY, self._answer(*messages.read_asks(body, self._frames))
        self._receiver, self._last_request = head.receiver, bytes(request)
        self._last_reply = messages.pack(replace(head, kind=kind, sender=self._tag), answer)
        return self._last_reply

    def _check(self, head: Head) -> None:
        if head.length != len(self._key):
            raise ValueError(
                f"the receiver's key has {head.length} bits, but the sender's has {len(self._key)}"
            )
        tags = (self._receiver, self._tag) if self._receiver else (head.receiver, NOBODY)
        if head.number != self._round_trips or self.done:
            raise ValueError("the request is stale or out of turn, and was left alone")
        if (head.receiver, head.sender) != tags:
            raise ValueError(CHANGES_NOTHING)

    def _read_last_word(self, body: bytes) -> list[bool]:
        if len(body) != len(self._frames) or max(body) > 1:
            raise ValueError(f"{messages.MALFORMED}: it does not say which frames were kept")
        return [bool(kept) for kept in body]

    def _answer(self, asks: list[Ask], hash_length: int) -> bytes:
        count = sum(len(ask.cuts) + hash_length for ask in asks)
        self._count.allow(self._answered + count)
        seed = os.urandom(self._seed_length(hash_length))
        edges, bits = lru_cache(8)(edges_of), []  # frames of one size ask for the same sections
        for frame, ask in zip(self._frames, asks, strict=True):
            for section in ask.sections:
                frame.extend(edges(section, len(frame.bits), frame.sections))
            bits += [hashing.toeplitz(frame.bits, seed, hash_length), frame.parities(ask.cuts)]
        self._answered += count
        self._round_trips += 1
        return seed + np.packbits(np.concatenate(bits)).tobytes()


class KeyReceiver(_End):
    """The end whose key has errors. It asks a `KeySender` for the parities it is least sure of.

    `qber` is a guess at the share of wrong bits, which matters only with few rounds. `rounds` caps
    the round trips, the last word aside; frames that are still open then are dropped at both
    ends. The two keys end up different with probability 2⁻⁶⁰ at most. Past `max_disclosed`, or if
    the keys look unrelated, it gives up with a `DecodingError`. `disclosed_before` is the bits
    that earlier attempts disclosed, and goes into `disclosed` and the limit.

    The requests depend on where the errors are, and are not counted. They can leak key bits
    if the errors depend on the bits' values, as when ones flip more often than zeros.
    """

    def __init__(
        self,
        key: ArrayLike,
        *,
        qber: float | None = None,
        rounds: int | None = None,
        max_disclosed: int | None = None,
        disclosed_before: int = 0,
    ) -> None:
        qber = None if qber is None else validate.real("qber", qber, 0, 0.5)
        rounds = None if rounds is None else validate.integer("rounds", rounds, 1)
        super().__init__(key, max_disclosed, disclosed_before)
        self._frames = [Frame(self._key[places]) for places in self._places]
        self._strategy = Strategy(self._frames, qber, rounds)
        self._rounds, self._sender, self._failure = rounds, NOBODY, ""
        self._asks, self._hash_length = self._strategy.next(0)

    @property
    def qber(self) -> float:
        """The share of the kept bits that were wrong; until some are verified, an estimate."""
        verified = [frame for frame in self._frames if frame.verified]
        if not (self.done and verified):
            return self._strategy.error_rate
        return sum(frame.corrected for frame in verified) / sum(frame.n for frame in verified)

    @property
    def overall_qber(self) -> float:
        """`qber` with an estimate for the dropped frames, which tend to have the most errors."""
        if not self.dropped:
            return self.qber
        errors = (f.corrected if f.verified else f.n * f.beliefs.p for f in self._frames)
        return float(sum(errors) / len(self._key))

    @property
    def efficiency(self) -> float:
        """f: the bits disclosed or dropped, over n·H(qber). It is infinite if no bit was wrong."""
        entropy = len(self._key) * binary_entropy(self.qber)
        return (self.disclosed + self.dropped) / entropy if entropy else math.inf

    def request(self) -> bytes:
        """What to send next; the same until a reply is accepted.

        Once `done`, it is the last word, which tells the sender what was kept. After a
        `DecodingError`, it tells the sender that this end has given up.
        """
        if self._failure:
            return messages.pack(self._head(GIVE_UP))
        if self._kept is not None:
            return messages.pack(self._head(LAST_WORD), bytes(self._kept))
        try:
            self._count.allow(self._answered + self._bits_asked)
        except DecodingError as error:
            self._failure = str(error)
            raise
        body = messages.write_asks(self._asks, self._hash_length)
        return messages.pack(self._head(REQUEST), body)

    def receive(self, reply: bytes) -> None:
        """Take a reply. A repeat is ignored. A bad one raises `ValueError`, and changes nothing."""
        head, body = messages.unpack(reply, (REPLY, ACKNOWLEDGE))
        if head.receiver != self._tag or self._sender not in (NOBODY, head.sender):
            raise ValueError(CHANGES_NOTHING)
        if self._failure:
            raise DecodingError(self._failure)
        if head.number < self._round_trips or self.done:
            return
        seed_length = self._seed_length(self._hash_length)
        expected = replace(self._head(REPLY), sender=head.sender)
        if head != expected or len(body) != seed_length + -(-self._bits_asked // 8):
            raise ValueError("the reply does not hold the bits that were asked for")

        self._sender = head.sender
        self._answered += self._bits_asked
        self._count.record(self._answered)
        self._round_trips += 1
        self._learn(body[:seed_length], np.unpackbits(np.frombuffer(body[seed_length:], np.uint8)))
        try:
            self._advance()
        except DecodingError as error:
            self._failure = str(self._count.failure(str(error)))
            raise DecodingError(self._failure) from None

    @property
    def _bits_asked(self) -> int:
        return sum(len(ask.cuts) + self._hash_length for ask in self._asks)

    def _head(self, kind: bytes) -> Head:
        return Head(kind, self._tag, self._sender, self._round_trips, len(self._key))

    def _learn(self, seed: bytes, bits: Bits) -> None:
        edges = lru_cache(8)(edges_of)
        for frame, ask in zip(self._frames, self._asks, strict=True):
            digest, parities, bits = np.split(bits, np.cumsum([self._hash_length, len(ask.cuts)]))
            if len(digest):
                frame.seed, frame.digest = seed, digest
            frame.learn(ask, parities, edges)

    def _advance(self) -> None:
        self._strategy.decode(self._round_trips)
        if self._round_trips != self._rounds and not all(f.verified for f in self._frames):
            self._asks, self._hash_length = self._strategy.next(self._round_trips)
            return
        for frame, places in zip(self._frames, self._places, strict=True):
            self._key[places] = frame.bits
        self._kept = [frame.verified for frame in self._frames]
