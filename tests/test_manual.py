"""The manual's examples run, its reference is current, and its links lead somewhere."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

import csg
from app.cli import COMMANDS, main, parse
from csg.base import limits
from csg.document.references import files_of
from csg.render.pictures import check
from csg.syntax.functions import FUNCTIONS

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = sorted([*ROOT.glob("README.md"), *DOCS.glob("*.md")])


def blocks(page, language):
    """Each fenced block, padded so that errors give the page's own line numbers."""
    text = page.read_text(encoding="utf-8")
    for found in re.finditer(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        yield "\n" * text.count("\n", 0, found.start(1)) + found[1]


def pages_with(language):
    pages = [page for page in PAGES if any(blocks(page, language))]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pages_with("yaml")
def test_yaml_examples_are_sound(page, tmp_path):
    for text in blocks(page, "yaml"):
        if named := re.match(r"\s*# ([\w-]+\.yaml)\n", text):  # later examples may use it
            (tmp_path / named[1]).write_text(text, encoding="utf-8")
        if not re.search(r"^model:", text, re.MULTILINE):  # it shows other sections alone
            text += "model: {type: sphere}\n"
        scene = csg.loads(text, name=str(page), folder=tmp_path)
        if all(path.exists() for path in files_of(scene)):
            check(scene)
        assert csg.loads(scene.to_yaml(), folder=tmp_path) == scene


@pages_with("python")
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "manual"}
    for code in blocks(page, "python"):
        exec(compile(code, str(page), "exec"), names)


def commands(page):
    """The words after `hewn` on each line of a page's shell examples."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ")
    for line in re.findall(r"(?m)^(?:\./)?hewn ([^>|&\n]*)", lines):
        yield shlex.split(line, comments=True)


@pages_with("sh")
def test_shell_examples_have_real_options(page):
    for words in commands(page):
        assert words[0].startswith("-") or callable(parse(words).run)


def test_the_commands_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = DOCS / "commands.md"
    Path("rows.csv").write_text(next(blocks(page, "csv")), encoding="utf-8")
    small = ["--size", "32x18", "--quality", "draft"]
    quickly = {"render": small, "batch": small, "animate": [*small, "--fps", "0.5"]}
    for words in commands(page):
        assert main([*words, *quickly.get(words[0], [])]) == 0, words
    assert sorted(file.stem for file in Path("out").iterdir()) == ["Ada Lovelace", "Emmy Noether"]


@pytest.mark.parametrize("command", COMMANDS)
def test_the_commands_page_has_every_option(command, capsys):
    assert main([command, "--help"]) == 0
    options = set(re.findall(r"--[a-z]+", capsys.readouterr().out)) - {"--output"}
    text = (DOCS / "commands.md").read_text(encoding="utf-8")
    assert [word for word in [f"`hewn {command}", *options] if word not in text] == []


def test_the_reference_is_current():
    page = runpy.run_path(str(DOCS / "build.py"))["page"]()
    current = (DOCS / "reference.md").read_text(encoding="utf-8") == page
    assert current, "run: python docs/build.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_exist(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_format_page_has_every_function_and_the_true_limits():
    text = (DOCS / "format.md").read_text(encoding="utf-8")
    assert [name for name in FUNCTIONS if not re.search(rf"`{name}[`(]", text)] == []
    for stated in (
        f"| {limits.MAX_FILE_BYTES >> 20} MiB |",
        f"| {limits.MAX_NODES:,} |",
        f"| {limits.MAX_DEPTH:,} deep |",
        f"| {limits.MAX_ALIASED_VALUES:,} |",
        f"| {limits.MAX_USE_DEPTH} deep |",
        f"| {limits.MAX_EXPRESSION_LENGTH:,} characters, {limits.MAX_EXPRESSION_DEPTH} deep |",
    ):
        assert stated in text


def test_the_python_pages_name_the_whole_api():
    text = "".join(
        (DOCS / name).read_text(encoding="utf-8") for name in ("python.md", "reference.md")
    )
    assert [name for name in csg.__all__ if not re.search(rf"(`|csg\.|### ){name}\b", text)] == []
