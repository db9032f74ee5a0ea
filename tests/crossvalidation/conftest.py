"""The one assertion of agreement, and the table of the largest differences that it saw."""

from collections import defaultdict

import numpy as np
import pytest


def pytest_addoption(parser):
    parser.addoption(
        "--agreement", action="store_true", help="print the table of docs/validation.md"
    )


@pytest.fixture
def agree(record_property):
    """Assert that two numbers or arrays agree; `subject` and `peer` name a row of the table."""

    def check(subject, peer, ours, theirs, tolerance=1e-10):
        assert np.shape(ours) == np.shape(theirs)
        difference = float(np.max(np.abs(np.subtract(ours, theirs))))
        record_property("agreement", (subject, peer, tolerance, difference))
        assert difference <= tolerance, f"{subject}: {ours}, but {peer} gives {theirs}"

    return check


def pytest_terminal_summary(terminalreporter, config):
    if not config.getoption("--agreement", default=False):
        return
    rows = defaultdict(list)
    for report in terminalreporter.getreports("passed") + terminalreporter.getreports("failed"):
        for name, value in report.user_properties:
            if name == "agreement":
                subject, peer, tolerance, difference = value
                rows[peer, subject, tolerance].append(difference)
    write = terminalreporter.write_line
    write("| Reference | survconcord | Checks | Tolerance | Largest difference |")
    write("|---|---|--:|--:|--:|")
    for (peer, subject, tolerance), differences in sorted(rows.items()):
        largest = np.max(differences)
        shown = f"{largest:.1e}" if largest else "0"
        write(f"| {peer} | {subject} | {len(differences)} | {tolerance:.0e} | {shown} |")
