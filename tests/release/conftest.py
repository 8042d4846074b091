"""make test-dist and make test-windows run these tests on what make dist wrote."""

import pytest
from released import unpack

# They run inside the environments that the other tests install.
collect_ignore = ["installed"]


@pytest.fixture(scope="session")
def linux(tmp_path_factory):
    """The archive for this machine, whose answers the other systems must give."""
    return unpack("linux-x86_64", tmp_path_factory.mktemp("linux"))
