from contextlib import ExitStack

import pytest
from pair import Member, Pair


@pytest.fixture
def make_member(tmp_path_factory):
    with ExitStack() as stack:

        def make(name):
            member = Member(tmp_path_factory.mktemp(name), name)
            stack.callback(member.close)
            return member

        yield make


@pytest.fixture
def make_pair(make_member):
    """`make_pair(names="abw", ...)` gives a `Pair` on loopback that is not yet started."""
    return lambda *arguments, names="abw", **options: Pair([*map(make_member, names)], *arguments, **options)
