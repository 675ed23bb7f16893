"""A browser test waits for a state. One that waits for a time fails on some busy machine."""

import re
from pathlib import Path

import pytest

FILES = sorted((Path(__file__).parent / "browser").glob("*.py"))
FOR_A_TIME = re.compile(
    r"wait_for_timeout|\bsleep\b|setTimeout|\bdelay=|cpu_percent|perf_counter|mark\.flaky"
    r"|timeout(\(| ?=)(?! ?(1000 \* |harness\.)?HUNG_SECONDS)"
)


def test_no_browser_test_waits_for_a_time():
    found = [
        f"{path.name}:{number}: {line.strip()}"
        for path in FILES
        for number, line in enumerate(path.read_text("utf-8").splitlines(), 1)
        if FOR_A_TIME.search(line)
    ]
    assert FILES and found == []


@pytest.mark.parametrize(
    "line",
    [
        "page.wait_for_timeout(100)",
        "from time import sleep",
        "button.click(delay=60)",
        "expect(player).to_be_visible(timeout=5_000)",
        "page.set_default_timeout(5_000)",
    ],
)
def test_such_a_wait_would_be_found(line):
    assert FOR_A_TIME.search(line)
