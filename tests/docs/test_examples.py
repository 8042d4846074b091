"""The manual's examples run, and print what the manual says that they do.

make test-fronts installs the command under SCANSTAT_PREFIX/bin and the R package under
SCANSTAT_PREFIX/R. The C library's own tests run the examples of docs/c.md.

With SCANSTAT_REFRESH_MANUAL=1, printed lines and pictures are replaced by today's.
"""

import difflib
import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from manual import PAGES, ROOT, blocks, name_of, prose

# Blocks that build or install are the work of make test itself, and the machine may have no GPU.
NOT_RUN = re.compile(r"^(make|go|pip|R|Rscript|cc|cmake|eval) |--backend cuda", re.MULTILINE)
IN_A_CLONE = "go run ./cmd/scanstat"
NEXT_BLOCK = "-- the next block --"
REFRESH = os.environ.get("SCANSTAT_REFRESH_MANUAL") == "1"

# How to run a file of each language, and to print a line in it. In Python and R a warning fails.
LANGUAGES = {
    "sh": (["bash", "-euo", "pipefail"], "echo '{}'"),
    "python": ([sys.executable, "-u", "-W", "error::UserWarning"], "print('{}')"),
    "r": (["Rscript", "-e", "options(warn = 2); source(commandArgs(TRUE), print.eval = TRUE)"],
          "writeLines('{}')"),
}  # fmt: skip


def runnable(script):
    """Return the part of a shell block to run, with the installed command for that of a clone."""
    if IN_A_CLONE in script:
        return "scanstat" + script.partition(IN_A_CLONE)[2]
    return "" if NOT_RUN.search(script) else script


def examples_of(page, language):
    """Return each block of a language, with the lines that the page shows it to print."""
    examples, shown = [], None
    for kind, text in blocks(page):
        if not kind:
            assert shown is not None, f"{name_of(page)} shows the output of no example:\n{text}"
            shown += [line.rstrip() for line in text.splitlines() if line.strip()]
        elif kind in LANGUAGES:
            shown = []
            program = runnable(text) if kind == "sh" else text
            if kind == language and program:
                examples.append((program, shown))
    if language == "sh":
        in_tables = re.findall(r"\| `(scanstat \w+ examples/.*?)` \|", prose(page))
        examples += [(command, []) for command in in_tables]
    return examples


@pytest.fixture
def run(tmp_path):
    """Return a function that runs blocks as one program, beside examples/, for their outputs."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    prefix = os.environ["SCANSTAT_PREFIX"]
    settings = {"PATH": f"{prefix}/bin{os.pathsep}{os.environ['PATH']}", "R_LIBS": f"{prefix}/R"}

    def run_blocks(language, texts):
        interpreter, printing = LANGUAGES[language]
        program = tmp_path / f"page.{language}"
        program.write_text(f"\n{printing.format(NEXT_BLOCK)}\n".join(texts), "utf-8")
        done = subprocess.run(
            [*interpreter, program],
            cwd=tmp_path,
            env={**os.environ, **settings, "MPLBACKEND": "Agg"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            check=False,
        )
        assert done.returncode == 0, done.stdout
        return done.stdout.split(NEXT_BLOCK)

    return run_blocks


def refresh_line(page, stale, printed):
    def likeness(line):
        # A list compares by its first words, which name a table's row.
        words_alike = [old == new for old, new in zip(stale.split(), line.split(), strict=False)]
        return words_alike, difflib.SequenceMatcher(a=stale, b=line).ratio()

    nearest = max(printed, key=likeness)
    text = page.read_text("utf-8").replace(f"\n{stale}\n", f"\n{nearest}\n", 1)
    page.write_text(text, "utf-8")


def refresh_pictures(page, folder):
    for link in re.findall(r'(?:\]\(|src=")([^)"]+\.png)', prose(page)):
        picture = page.parent / link
        if (folder / picture.name).exists():
            shutil.copy(folder / picture.name, picture)


@pytest.mark.parametrize(
    ("page", "language"),
    [
        pytest.param(page, language, id=f"{language}_{name_of(page)}")
        for page in PAGES
        for language in LANGUAGES
        if examples_of(page, language)
    ],
)
def test_page(page, language, run, tmp_path):
    texts, all_shown = zip(*examples_of(page, language), strict=True)
    for text, shown, output in zip(texts, all_shown, run(language, texts), strict=True):
        printed = [line.rstrip() for line in output.splitlines()]
        for line in shown:
            if REFRESH and line not in printed:
                refresh_line(page, line, printed)
            else:
                assert line in printed, f"{text}\nprints\n{output}"
    if REFRESH:
        refresh_pictures(page, tmp_path)


def test_stated_tails(run):
    text = "".join(page.read_text("utf-8") for page in PAGES)
    stated = re.findall(r"^(scanstat dist .*?) +# sf = 0\.(\d+)$", text, re.MULTILINE)
    assert stated
    for command, digits in stated:
        (output,) = run("sh", [f"{command} --seed 1 --format json 2>/dev/null"])
        row = json.loads(output)["rows"][0]
        # Twice a 95% error is about four standard errors.
        allowed = 0.5 * 10 ** -len(digits) + 2 * row["error"]
        assert abs(row["sf"] - float(f"0.{digits}")) <= allowed, command


def test_go_example(tmp_path):
    (program,) = [text for language, text in blocks(ROOT / "docs/go.md") if language == "go"]
    (tmp_path / "main.go").write_text(program, "utf-8")
    output = subprocess.check_output(["go", "run", tmp_path / "main.go"], cwd=ROOT, text=True)
    assert re.search(r"// Prints (.*)", program)[1] == output.strip()
