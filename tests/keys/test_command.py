"""`protocircle reconcile`, with a second process as its peer."""

import json
import os
import shlex
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

import lib
from lib.cli import main

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the peers are POSIX shell commands")
SERVE = f"{shlex.quote(sys.executable)} -m lib reconcile alice.key -o alice.out --serve"


@pytest.fixture(autouse=True)
def keys(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x, y = lib.BSC(0.03).sample((8000,), np.random.default_rng(100))
    np.packbits(x).tofile("alice.key")
    Path("bob.key").write_text("".join(map(str, y)) + "\n")
    return x, y


def reconcile(peer, *options):
    return main(["reconcile", "bob.key", "-o", "bob.out", "--peer", peer, *options])


def test_both_ends_write_the_key_in_their_own_form_for_their_owner_alone(keys, capsys):
    x, y = keys
    assert reconcile(SERVE, "--json", "--rounds", "12") == 0
    assert Path("alice.out").read_bytes() == Path("alice.key").read_bytes()
    assert Path("bob.out").read_text() == "".join(map(str, x)) + "\n"
    assert {os.stat(name).st_mode & 0o777 for name in ("alice.out", "bob.out")} == {0o600}
    facts = json.loads(capsys.readouterr().out)
    assert (facts["qber"], facts["dropped"]) == ((x != y).mean(), 0) and facts["round_trips"] <= 12
    assert facts["efficiency"] == facts["disclosed"] / (8000 * lib.binary_entropy(facts["qber"]))


@pytest.mark.parametrize(
    ("peer", "options", "status", "cause"),
    [
        ("echo no route >&2; exit 255", [], 1, "status 255: no route"),
        ("sleep 77.5; true", ["--timeout", "0.3"], 1, "silent for 0.3 s"),
        (f"echo Welcome, Bob; {SERVE}", [], 1, "greeting"),
        ("cat", [], 1, "not from a KeySender"),
        (f"{SERVE} | dd bs=1 count=60", ["--timeout", "3"], 1, "peer"),
        (f"echo >>alice.key; {SERVE}", [], 2, "8000 bits, but the sender's has 8008"),
        (f"{SERVE} --max-disclosed 900", [], 1, "max_disclosed is 900"),
        (SERVE, ["--rounds", "1", "--qber", "0.005"], 1, "no part of the key"),
        (f"dd if=alice.key of=k conv=swab; mv k alice.key; {SERVE}", [], 1, "belong together"),
    ],
    ids=[
        "dies",
        "stalls",
        "greets",
        "echoes",
        "breaks-off",
        "length",
        "limit",
        "dropped",
        "unrelated",
    ],
)
def test_a_failure_is_one_line_and_leaves_no_output(peer, options, status, cause, capsys):
    assert reconcile(peer, *options) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert sorted(os.listdir()) == ["alice.key", "bob.key"]
    assert not psutil.Process().children()
