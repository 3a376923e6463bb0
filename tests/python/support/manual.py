"""The manual's pages, as their code blocks."""

import re
import shlex

from support.sandbox import CHECKOUT

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]


def blocks(page):
    """(language, code, the prose since the block before it)."""
    return [
        (language, code, prose)
        for prose, language, code in re.findall(r"(.*?)^```(\w*)\n(.*?)^```$", page.read_text(), re.S | re.M)
    ]


def commands(code):
    return [shlex.split(line, comments=True)[1:] for line in code.splitlines() if line.startswith("meterhouse ")]


def commands_of(page):
    return [command for language, code, _ in blocks(page) if language == "sh" for command in commands(code)]
