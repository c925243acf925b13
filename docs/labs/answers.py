# SPDX-License-Identifier: GPL-3.0-or-later
"""Run each lab's script and put its output in answers.md: ./run python docs/labs/answers.py"""

import re
import subprocess
import sys
from pathlib import Path

ANSWERS = Path(__file__).resolve().with_name("answers.md")
ROOT = ANSWERS.parents[2]
BLOCK = re.compile(r"^```text (\w+\.py[^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def output_of(line: str) -> str:
    command = [sys.executable, *f"examples/labs/{line}".split()]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


if __name__ == "__main__":
    page = ANSWERS.read_text(encoding="utf-8")
    page = BLOCK.sub(lambda block: f"```text {block[1]}\n{output_of(block[1])}```", page)
    ANSWERS.write_text(page, encoding="utf-8")
