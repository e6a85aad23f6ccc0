"""Each paper's builder documents its algorithm, its source and an example that runs."""

import doctest
import inspect
import re
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

from ntrlib import parts

PAPERS = Path(__file__).parents[2] / "papers"
KEYS = "ye2018", "mo2006", "cui2014", "amini2014", "simple-conic"


def builder(key):
    name = key.replace("-", "_")
    return getattr(import_module(f"ntrlib.methods.{name}"), name)


@pytest.mark.parametrize("key", KEYS)
def test_the_example_prints_what_it_says(key):
    (example,) = doctest.DocTestFinder().find(builder(key))
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


@pytest.mark.parametrize("key", KEYS)
def test_the_docstring_names_each_argument_and_each_part(key):
    build = builder(key)
    named = set(re.findall(r"`(\w+)", build.__doc__))
    used = {type(part).__name__ for part in vars(build()).values()} & set(parts.__all__)
    assert len(used) == 5 and used | set(inspect.signature(build).parameters) <= named


@pytest.mark.parametrize("key", KEYS[:4])  # our copy of the fifth has no title or authors
def test_the_citation_is_that_of_the_papers_folder(key):
    citation = tomllib.loads((PAPERS / key / "paper.toml").read_text("utf-8"))["citation"]
    assert citation.removesuffix(", CC BY") in " ".join(builder(key).__doc__.split())
