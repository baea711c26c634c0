"""Reports as JUnit XML, which CI servers show. A scenario is a test case."""

import re
from collections.abc import Sequence
from pathlib import Path as FilePath
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from autonomy.core.errors import Problem
from autonomy.formats.files import write_atomically, writing_to
from autonomy.scenario.report import Report

_SUITE = "autonomy"
_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def write_junit(file: FilePath, reports: Sequence[Report], problems: Sequence[Problem] = ()) -> None:
    """`problems` are bad input that kept scenarios from running. They count as errors."""
    counts = {
        "tests": str(len(reports) + len(problems)),
        "failures": str(sum(not report.passed for report in reports)),
        "errors": str(len(problems)),
        "time": f"{sum(map(_seconds, reports)):.3f}",
    }
    root = Element("testsuites", counts)
    suite = SubElement(root, "testsuite", {"name": _SUITE, **counts})
    for report in reports:
        case = SubElement(suite, "testcase", classname=_SUITE, name=report.scenario, time=f"{_seconds(report):.3f}")
        if not report.passed:
            SubElement(case, "failure", message=report.failures[0]).text = report.explanation
        SubElement(case, "system-out").text = report.as_json()
    for problem in problems:
        case = SubElement(suite, "testcase", classname=_SUITE, name=str(problem.place) or "input", time="0")
        SubElement(case, "error", message=problem.cause).text = str(problem)
    indent(root)
    text = _NOT_IN_XML.sub("\ufffd", tostring(root, "unicode"))
    with writing_to(file, "--junit"):
        write_atomically(file, f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'.encode())


def _seconds(report: Report) -> float:
    factor = report.timing.realtime_factor
    return report.metrics.time / factor if factor else 0.0
