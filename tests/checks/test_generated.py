"""Each verdict on generated rules and claims is held to an independent simulation."""

from collections import Counter
from random import Random

import pytest

from ntrlib.checks import prove
from tests.checks.generated import Simulation, draw, posed

STEPS = 5


def verdict_of(seed, runs):
    rng = Random(seed)
    puzzle = draw(rng)
    proof, simulation = prove(*posed(puzzle), steps=STEPS), Simulation(puzzle)
    story = f"seed {seed}\n{puzzle.source}\n{puzzle[1:]}\n{proof}"
    if proof.verdict == "refuted":
        assert simulation.repeat(proof.counterexample) > 1e-10, story
    elif proof.verdict != "unknown":
        assert simulation.search(rng, 15 if proof.verdict == "proved" else proof.steps, runs) <= 0, story
    return proof.verdict


@pytest.mark.proofs
def test_a_few():
    verdicts = Counter(verdict_of(seed, runs=40) for seed in range(24))
    assert verdicts["proved"] >= 5 and verdicts["refuted"] >= 5


@pytest.mark.attack
@pytest.mark.parametrize("second_opinion", [True, False], ids=["", "by symbols alone"])
@pytest.mark.parametrize("first", range(100, 1100, 100))
def test_many(first, second_opinion, monkeypatch):
    if not second_opinion:
        monkeypatch.setattr("ntrlib.checks.proofs.inquiry.Inquiry._second_opinion", lambda *arguments: None)
    verdicts = Counter(verdict_of(seed, runs=150) for seed in range(first, first + 100))
    print(dict(verdicts))
    assert verdicts["proved"] >= 15 and verdicts["refuted"] >= 15
