"""The tests run against the installed package. DPN_CORPUS names the public nets, and DPN_BINARY the Rust build of the command."""
from pathlib import Path

import pytest


@pytest.fixture
def samples():
    return Path(__file__).parents[2] / 'pnml-samples'


@pytest.fixture
def order(samples):
    return samples / 'order.pnml'
