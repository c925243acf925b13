# SPDX-License-Identifier: GPL-3.0-or-later
"""Every command of the handouts runs in a students' copy, and prints what the questions ask for."""

import contextlib
import functools
import io
import re
import runpy
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from example_support import PATIENCE
from gnuradio import relaystream as rs
from gnuradio.relaystream import cli
from gnuradio.relaystream.resources import EXAMPLES

LABS = Path(__file__).resolve().parents[2] / "docs" / "labs"
BLOCK = runpy.run_path(str(LABS / "answers.py"))["BLOCK"]
PAGE = (LABS / "answers.md").read_text(encoding="utf-8")
SECTIONS = dict(enumerate(PAGE.split("\n## ")[1:], 1))
MODEL = (LABS / "answers_lab7.py").read_text(encoding="utf-8")
COMMAND = re.compile(r"(?:^|`)((?:python3|relaystream|grcc|head) [^`\n]+)", re.MULTILINE)

# For each lab and question, the output that answers it. Each group must stand in the answer too.
ASKED = {
    1: {
        2: [r"\.\.(xx\.{5}xx)\.+  admissible"],
        3: [r"\.\.(x\.\.x)\.+  breaks the model\n  messages  [.r]+\n"],
        4: [r"\.\.xx\.{4}xx\.+  breaks the model"],
        5: [r"mean burst 5 +5\.55% +5\.77% +4\.91%"],
    },
    2: {
        1: [r"m\(i-4\)\[0\] \+ m\(i-2\)\[1\]"],
        3: [r"staggered +(2/3) +4 +0 +0 ", r"\[5,3\] diagonal +(3/5) +4 +0 +0 "],
        4: [r"xxx +(x\.x) .*\n.*\n.*staggered.* 2 +0\n.* 0 +0\n"],
        5: [r"one at a time.*\n.* 0\.12\d%.*\n.* 0\.12\d%"],
    },
    3: {
        1: [r"no flip +10 +2/3 +\(\((\d), (\d)\), \((\d), (\d)\)\)"],
        2: [r"flips .*\) +(\d+) ", r"no flip +10 .*\) +(\d+) "],
        4: [r"no flip +10 .* (\S+%) +0\.00%", r"no flip +8 .* (\S+%)\n"],
        5: [r"\n +8 +(\d/\d) +2/3", r"\n +(\d+) +2/3 +8/11"],
    },
    4: {
        3: [r"\n +6 +0\.500 .* 0\.51%", r"\n +30 +0\.900 .* 3\.71%"],
        4: [r"\n +(8) +67% +4\.07% +\S+ \(3\.66% to 4\.62%\)"],
        5: [r"\n +1 +1 +0\.917 +7\.54%", r"\n +4 +4 +0\.556 +0\.77%"],
        6: [r"(?s)with independent erasures.*?3  3  \S+ +(\S+%).*?1  4  \S+ +(\S+%)"],
    },
    5: {
        1: [r"\n +1 +4\.68% +1\.98 +(\S+)"],
        2: [r"parameter sets: (sliding), window=(\d+), T=12, rate (\S+)", r"layered (\(.*?\))"],
        3: [r"0\.600 +(\S+%) +(\S+%) \(", r"0\.90% \((\S+% to \S+%)\)\n", r"both halves +(\S+%)"],
        5: [r"messages,lost,.*\n.*,4000,(\d+),"],
    },
    6: {
        1: [r"shared (\(1, 6\)) +\S+ +0 ", r"split (\(1, 4, 1, 4\)) +\S+ +\d+ +0\n"],
        2: [r"shared, sliding +(\S+%)", r"shared \(1, 6\) +(\S+%)"],
        5: [r"\n +4 +\S+% +(\S+%) +(\S+%)"],
        6: [r"sets: (sliding)", r"\n  (?:sliding|layered) .* 0\.667 +(\S+%) +\S+ to \S+ +(\S+)"],
    },
    7: {1: [r"hop \d, (\d+) patterns", r"([\d,]+) pairs"]},
    8: {
        3: [r"(?s)A\. .*? 30 ms +\S+ +(\S+) +(\d+ ms)\n +60 ms +\S+ +(\S+) +(\d+ ms)"],
        4: [r"(?s)A\. .*?120 ms +(\S+) +(\S+).*?no reports +\S+ +(\S+)"],
        5: [r"(?s)B\. .*?120 ms +(\S+) +(\S+)"],
        6: [r"(?s)B\. .*? 10 ms +(\S+) +(\S+).*?no reports +(\S+) +(\S+)"],
        7: [r"adaptive +\S+ +\S+ +(\S+) +\S+ ms +(\S+ ms)"],
    },
}


def lab(name):
    return runpy.run_path(str(EXAMPLES / "labs" / name))


def catches_sigterm(process):
    caught = re.search(r"SigCgt:\s*(\w+)", Path(f"/proc/{process.pid}/status").read_text())[1]
    return int(caught, 16) >> (signal.SIGTERM - 1) & 1


def open_and_close(words):
    """GRC's script takes over SIGTERM once its flowgraph runs and its window shows."""
    with subprocess.Popen([sys.executable, *words], stderr=subprocess.PIPE, text=True) as window:
        try:
            while window.poll() is None and not catches_sigterm(window):
                time.sleep(0.05)
            assert window.poll() is None, window.stderr.read()
            window.terminate()
            errors = window.communicate(timeout=PATIENCE)[1]
        finally:
            window.kill()
    assert window.returncode == 0 and "Traceback" not in errors, errors


def run(command, folder, status=0):
    """What a command prints. Scripts run in this process, which saves their start-up."""
    program, *words = shlex.split(command)
    with pytest.MonkeyPatch.context() as patch, contextlib.redirect_stdout(io.StringIO()) as out:
        patch.chdir(folder)
        patch.setattr(sys, "argv", words)
        ended = 0
        if program == "relaystream":
            ended = cli.main(words)
        elif program != "python3":
            ended = subprocess.call(command, shell=True, timeout=PATIENCE)
        elif words[0] == "build/radio_loopback.py":
            ended = subprocess.call([sys.executable, *words], timeout=PATIENCE)
        elif words[0].startswith("build/"):
            open_and_close(words)
        else:
            try:
                runpy.run_path(words[0], run_name="__main__")
            except SystemExit as stop:
                ended = stop.code
    assert ended == status, out.getvalue()
    return out.getvalue()


def commands(page):
    return COMMAND.findall(page.read_text(encoding="utf-8").replace("\\\n", ""))


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("students")
    run("relaystream examples --students .", folder)
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The copy of a student who has solved lab 7."""
    folder = tmp_path_factory.mktemp("work")
    run("relaystream examples --students .", folder)
    (folder / "examples/labs/lab7_code.py").write_text(MODEL)
    return folder


@pytest.fixture(scope="module")
def outputs(folder):
    """The output of each command in a handout."""

    @functools.cache
    def of(number):
        (page,) = folder.glob(f"docs/labs/{number}-*.md")
        (original,) = LABS.glob(page.name)
        assert len(commands(page)) >= original.read_text(encoding="utf-8").count("./run ") > 0
        return {each: run(each, folder) for each in commands(page)}

    return of


def test_each_handout_has_aims_a_hand_in_and_an_answer_to_each_question():
    pages = sorted(LABS.glob("[0-9]*.md"))
    assert len(pages) == len(SECTIONS) == len(ASKED)
    for page, answers in zip(pages, SECTIONS.values(), strict=True):
        text = page.read_text(encoding="utf-8")
        assert "**Aims.**" in text and "**Hand in**" in text
        assert re.findall(r"(?m)^\d+\. ", text) == re.findall(r"(?m)^\d+\. ", answers)


@pytest.mark.parametrize("number", SECTIONS)
def test_the_answers_are_fresh(number, outputs):
    line, output = BLOCK.search(SECTIONS[number]).groups()
    assert outputs(number)[f"python3 examples/labs/{line.split()[0]}"] == output


@pytest.mark.parametrize("number", SECTIONS)
def test_the_commands_print_what_the_questions_ask_for(number, outputs):
    printed, prose = "\n".join(outputs(number).values()), BLOCK.sub("", SECTIONS[number])
    answers = re.split(r"(?m)^\d+\. ", prose)
    for question, patterns in ASKED[number].items():
        for pattern in patterns:
            matches = list(re.finditer(pattern, printed))
            assert matches, (question, pattern, printed)
            for figure in (group for match in matches for group in match.groups()):
                assert figure in answers[question], (question, pattern)
    for figure in re.findall(r"\d+\.\d+%", prose):
        assert figure in printed


def test_the_handouts_explain_what_they_use():
    first = (LABS / "1-window.md").read_text(encoding="utf-8")
    assert "Reset counters" in first
    assert f"w = T − b2 + 1 = {rs.design(1, 2, 1, 3, 8).hops[0].window}" in first
    assert "τ = 8 − 4 = 4" in (LABS / "3-flip.md").read_text(encoding="utf-8")
    words = (LABS / "README.md").read_text(encoding="utf-8")
    assert all(f"| `{scheme}` |" in words for scheme in rs.codes.SCHEMES)


def test_lab_1_takes_only_patterns_for_patterns(copy, capsys):
    assert run("python3 examples/labs/lab1_window.py --help", copy).startswith("usage:")
    run("python3 examples/labs/lab1_window.py ..xo..", copy, status=2)
    assert "is not a pattern" in capsys.readouterr().err


def test_the_replay_takes_a_plan_file(outputs, folder):
    assert "python3 build/lab5_replay.py --plan layered.json" in outputs(5)
    command = [sys.executable, folder / "build/lab5_replay.py", "--plan", folder / "absent.json"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode and "absent.json" in result.stderr and "usage" not in result.stderr


def test_the_students_copy_holds_no_answers(copy):
    lines = re.findall(r"(?m)^\d\. (.{50,})", PAGE) + re.findall(
        r"return .*(?:decode|parity).*", MODEL
    )
    assert len(lines) > 30
    for path in filter(Path.is_file, copy.rglob("*")):
        text = path.read_text(encoding="utf-8", errors="replace")
        assert "answers" not in path.name and not re.search(r"answers(\.md|\.py|_lab)", text), path
        assert not [line for line in lines if line in text], path
        for link in re.findall(r"\]\((?!https?:)([^)#]+)", text) if "labs" in path.parts else ():
            assert path.suffix != ".md" or (path.parent / link).exists(), (path, link)


def test_a_students_copy_is_refused_where_the_answers_are(tmp_path, capsys):
    run("relaystream examples .", tmp_path)
    assert (tmp_path / "docs/labs/answers_lab7.py").exists()
    run("relaystream examples --students .", tmp_path, status=2)
    assert "holds answers" in capsys.readouterr().err


NO_FLIP = {
    "now - 4, 0)]": "now - 4, 0)][::-1]",
    "sent + 4, 1": "sent + 4, 0",
    "sent + 2, 0": "sent + 2, 1",
}


@pytest.mark.parametrize(
    ("changes", "erased", "cause"),
    [
        ({"placement[": "(0, 1, 2)["}, {1: "xx"}, "decode's symbol 0 of message 0 is None"),
        (NO_FLIP, {1: "", 2: "....x"}, "message 0 at the destination in slot 8 is None"),
        ({"now - 4": "now - 3", "sent + 4": "sent + 3"}, {1: "x", 2: ""}, "output in slot 3"),
        ({"parity - other": "parity"}, {1: "x"}, "was sent"),
        ({"sent + 4": "sent + 3"}, {1: "", 2: ""}, "was sent"),
        ({"parity - other": "1 // 0"}, {1: "x"}, "ZeroDivisionError"),
        ({"first + second": "0"}, {}, "not one element of GF"),
    ],
    ids=["diagonal", "no flip", "too soon", "wrong repair", "wrong slot", "raises", "no symbol"],
)
def test_the_checker_shows_a_mistake(changes, erased, cause, copy, tmp_path):
    code = MODEL
    for right, wrong in changes.items():
        assert right in code
        code = code.replace(right, wrong)
    (tmp_path / "mine.py").write_text(code)
    output = run(f"python3 examples/labs/lab7_check.py {tmp_path}/mine.py", copy, status=1)
    shown = re.findall(r"(?m)^  hop (\d)  ([.x]+)$", output)
    assert {int(hop): marks.rstrip(".") for hop, marks in shown} == erased
    assert cause in output


def test_the_checker_says_where_to_start(copy):
    assert "encode is not written yet" in run("python3 examples/labs/lab7_check.py", copy, status=1)


@pytest.mark.parametrize("number", [1, 2])
def test_the_checker_tries_every_admissible_pattern_and_no_other(number):
    checker, hop = lab("lab7_check.py"), rs.design(1, 2, 1, 3, 8).hops[number - 1]
    span, allowed = checker["SPAN"], set()
    for bits in range(1 << span):
        erased = tuple(slot for slot in range(span) if bits >> slot & 1)
        windows = ([slot for slot in erased if 0 <= slot - first < hop.window] for first in erased)
        if all(len(each) <= hop.a or each[-1] - each[0] < hop.b for each in windows):
            allowed.add(erased)
    assert set(checker["admissible"](number)) == allowed


def test_the_recording_command_agrees_with_the_shipped_traces(copy):
    slots = 600  # of the 4,000, to be quick
    for command in commands(copy / "examples/traces/README.md"):
        run(command.replace("80000", str(20 * slots)), copy)
    new, shipped = (
        np.concatenate([rs.read_trace(copy / f"{stem}{hop}.txt")[:slots] for hop in (1, 2)]) > 0
        for stem in ("hop", "examples/traces/radio_hop")
    )
    assert new.sum() == pytest.approx(shipped.sum(), rel=0.25)
    assert (new & shipped).sum() > 0.7 * shipped.sum()


def test_the_answers_to_the_parts_that_students_change():
    paper, quiet = rs.design(1, 2, 1, 3, 8), [0] * 20
    assert rs.simulate(paper, quiet + [1] * 2 + quiet, "none").worst_delay == 4
    assert rs.simulate(paper, "none", quiet + [1] * 3 + quiet).worst_delay == 8

    broken = lab("lab1_window.py")["broken_windows"]
    assert [any(broken(np.array([1, 1, *[0] * gap, 1, 1]))) for gap in (4, 5)] == [True, False]

    plan = lab("lab2_embedding.py")["one_hop_plan"]([(1, 1)], (0, 3, 6))
    result = rs.simulate(plan, np.pad([1, 1, 1], 20), "none")
    assert (result.lost, result.worst_delay) == (0, 6)


@pytest.mark.parametrize(("run", "lost_on_the_radio_link"), [("radio", 113), ("radio_later", 125)])
def test_a_replay_loses_what_the_recorded_run_lost(run, lost_on_the_radio_link):
    traces = (EXAMPLES / f"traces/{run}_hop{hop}.txt" for hop in (1, 2))
    assert rs.simulate(rs.design(1, 2, 1, 3, 8), *traces, 4000).lost == lost_on_the_radio_link
