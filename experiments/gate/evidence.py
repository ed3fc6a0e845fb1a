"""A verdict as evidence for a pull request: JSON, Markdown and JUnit XML."""

import json
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from experiments.gate.findings import Finding, Source, failures, findings, notes, replay
from experiments.gate.text import ADVICE, HEADINGS, LEGEND, NO_VERDICT, change_rows, foremost
from experiments.gate.verdict import Verdict
from experiments.text import markdown
from experiments.text.markdown import code, printable
from experiments.text.wording import needs_note

FORMAT = 1  # of the JSON

_MOST_LISTED = 10  # under a heading of the Markdown; the rest are folded away
_MOST_QUOTED = 300  # characters of a worst run's words, which may hold a user's error
_JUNIT_TAGS = {"worse": "failure", "not measured": "error"}


def verdict_json(verdict: Verdict, source: Source) -> str:
    """The verdict, every measure with its worst run, and the runs whose outcome got worse."""
    runs = verdict.runs

    def replays(rows: list[int]) -> list[str | None]:
        return [replay(runs.loc[row].to_dict(), source) if row >= 0 else None for row in rows]

    measures, worse = verdict.measures, verdict.worse
    worst = measures["worst"].where(measures["regressed"], -1)
    measures = measures.drop(columns="worst").assign(
        condition=worst.map(runs["condition"]), replay=replays(worst.tolist())
    )
    worse = worse.assign(replay=replays(worse.index.tolist()))
    tables = {"measures": measures, "worse": worse}
    everything = {
        **{"format": FORMAT, "passed": verdict.passed, "regression": verdict.regression},
        **{"runs": len(runs), "settings": verdict.settings, "versions": verdict.versions},
        **{"needs": verdict.needs, "notes": verdict.notes},
        **{key: json.loads(table.to_json(orient="records")) for key, table in tables.items()},
    }
    return json.dumps(everything, indent=1, allow_nan=False)


def verdict_markdown(verdict: Verdict, source: Source) -> str:
    """The verdict, what got worse and what got better, and the table of all changes."""
    found, runs = foremost(list(findings(verdict, source))), f"on {len(verdict.runs)} runs"
    failed = "; ".join(f"{code(name)} on {labels}" for name, labels in failures(verdict).items())
    if failed:
        head = [f"## exowalk check: failed, {runs}", f"Failed: {failed}. {ADVICE}"]
    elif verdict.passed:
        head = [f"## exowalk check: passed, {runs}", "Nothing got worse by more than is allowed."]
    else:
        head = [f"## exowalk check: no verdict, {runs}", NO_VERDICT]
    for status, heading in HEADINGS.items():
        items = [_item(one) for one in found if one.status == status]
        head.append(markdown.section(heading, items[:_MOST_LISTED]))
        if rest := items[_MOST_LISTED:]:
            head.append(markdown.folded(f"{len(rest)} more", "\n".join(f"- {one}" for one in rest)))
    improved = verdict.measures["improved"].any()
    noted = (f"{', '.join(map(code, names))}: {note}" for note, names in notes(verdict).items())
    table, needs = markdown.table(change_rows(verdict, code)), needs_note(verdict.needs)
    return markdown.document(
        *head,
        "" if improved else "### Better\n\nNothing improved by more than its threshold.",
        markdown.section("Notes", noted),
        markdown.changes_section(verdict.settings, verdict.versions),
        markdown.folded("Every measure", f"{LEGEND}\n\n{table}"),
        needs and f"\\{needs}",
    )


def _item(one: Finding) -> str:
    what = f"{code(one.planner)}, {printable(one.group)}, **{one.measure}**: {one.change}."
    if not one.worst:
        return what
    worst = one.worst[:_MOST_QUOTED] + "..." * (len(one.worst) > _MOST_QUOTED)
    return f"{what}\n  - Worst run: {code(worst)}\n  - {code(one.replay)}"


def verdict_junit(verdict: Verdict, source: Source) -> str:
    """A test suite for each planner, and a test case for each threshold."""
    top = Element("testsuites", name="exowalk check")
    for planner, found in groupby(findings(verdict, source), lambda one: one.planner):
        suite = SubElement(top, "testsuite", name=(name := printable(planner)))
        for one in found:
            title = printable(f"{one.group}: {one.measure}")
            case = SubElement(suite, "testcase", classname=name, name=title)
            if tag := _JUNIT_TAGS.get(one.status):
                lines = [f"Worst run: {one.worst}", one.replay] * bool(one.worst)
                problem = SubElement(case, tag, message=f"{one.measure}: {one.change}")
                problem.text = "\n".join(map(printable, lines))
            else:
                SubElement(case, "system-out").text = f"{one.status}: {one.change}"
        noted = [*verdict.notes.get(planner, []), needs_note({"": verdict.needs.get(planner, [])})]
        SubElement(suite, "system-out").text = "\n".join(filter(None, noted))
    for element in top, *top:
        for key, tag in {"tests": "testcase", "failures": "failure", "errors": "error"}.items():
            element.set(key, str(len(element.findall(f".//{tag}"))))
    indent(top)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(top, encoding="unicode")}\n'
