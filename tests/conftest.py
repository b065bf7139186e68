from pathlib import Path

import pytest

BROWSER_TESTS = Path(__file__).with_name("browser")


def pytest_addoption(parser):
    parser.addoption("--lag", type=int, default=0, help="milliseconds by which a page hears its server late")


def pytest_itemcollected(item):
    if item.path.is_relative_to(BROWSER_TESTS):
        item.add_marker(pytest.mark.slow)
        # They run one after another on one server. Two browsers at once would starve each other and time out.
        item.add_marker(pytest.mark.xdist_group("browser"))
