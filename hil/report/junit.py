"""JUnit XML, for a CI server: of a flight's checks, a campaign's gate or a suite's scenarios."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Verdict = Literal["pass", "fail", "skipped"]


class JunitCase(NamedTuple):
    name: str
    verdict: Verdict
    account: str
    details: str = ""
    seconds: float | None = None


def junit_xml(name: str, cases: Sequence[JunitCase]) -> bytes:
    """Whatever went wrong is one `failure` and never an `error`, so every way to count agrees."""
    name, verdicts = _clean(name), [case.verdict for case in cases]
    counts = {"tests": str(len(cases)), "failures": str(verdicts.count("fail")), "errors": "0"}
    counts |= _time(sum(case.seconds or 0 for case in cases) or None)
    root = Element("testsuites", counts)
    suite = SubElement(root, "testsuite", counts, name=name, skipped=str(verdicts.count("skipped")))
    for case in cases:
        names = {"name": _clean(case.name), "classname": name}
        element = SubElement(suite, "testcase", names | _time(case.seconds))
        message, text = _clean(case.account), _clean(f"{case.account}\n{case.details}".strip("\n"))
        if case.verdict == "pass":
            SubElement(element, "system-out").text = text
        else:  # GitLab shows the text, and others the message
            tag = "failure" if case.verdict == "fail" else "skipped"
            SubElement(element, tag, message=message).text = text
    indent(root)
    return tostring(root, "utf-8", xml_declaration=True) + b"\n"


def verdict_of(passed: bool) -> Verdict:
    return "pass" if passed else "fail"


def _clean(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def _time(seconds: float | None) -> dict[str, str]:
    return {} if seconds is None else {"time": f"{seconds:.3f}"}
