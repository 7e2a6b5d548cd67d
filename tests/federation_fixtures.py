from contextlib import ExitStack, closing

import pytest
from federation import Federation, Site


@pytest.fixture
def make_federation(tmp_path_factory):
    """`make_federation(parents, tables, NODE=keys)` gives hosts that are not yet started."""
    with ExitStack() as stack:

        def make(parents, tables="", make_site=Site, **more):
            sites = {
                name: stack.enter_context(closing(make_site(tmp_path_factory.mktemp(name), name))) for name in parents
            }
            return Federation(sites, dict(parents), tables, more)

        yield make


@pytest.fixture
def federate(make_federation):
    """The same, started and in touch."""
    return lambda *arguments, **more: make_federation(*arguments, **more).start().wait_until_online()
