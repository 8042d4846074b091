"""Usage: gather.py FOLDER

Collects the sources of the manual's site in a folder: the README, every file that can be reached
from it by links, and a reference page for each language. The README's lists are the site's menu.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LOCAL_LINK = re.compile(r'(?:\]\(|src=")([^)":#]+)[)"#]')


def copy_with_links(path: Path, folder: Path) -> None:
    """Copy a file of the repository, and what it links to. Sphinx reports what is missing."""
    copy = folder / path.relative_to(ROOT)
    if copy.exists() or not path.is_file():
        return
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(path, copy)
    if path.suffix == ".md":
        for link in LOCAL_LINK.findall(path.read_text("utf-8")):
            copy_with_links((path.parent / link).resolve(), folder)


def output_of(*command: str) -> str:
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8")


def python_reference() -> str:
    """List the functions before the classes, most of which are their results."""
    package = (ROOT / "bindings/python/src/scanstat/__init__.py").read_text("utf-8")
    exported = re.findall(r'^    "(\w+)",$', package, re.MULTILINE)
    entries = [".. automodule:: scanstat"]
    entries += [f".. autofunction:: {name}" for name in exported if name.islower()]
    entries += [f".. autoclass:: {name}\n   :members:" for name in exported if not name.islower()]
    return "# Python API\n\n```{eval-rst}\n" + "\n\n".join(entries) + "\n```\n"


def r_reference() -> str:
    page = "# R API\n"
    for source in sorted(ROOT.glob("bindings/r/man/*.Rd")):
        html = output_of("Rscript", "-e", f"tools::Rd2HTML('{source}', no_links = TRUE)")
        # The page's own heading replaces R's frame and title.
        title, body = re.findall(r"<h2>(.*?)</h2>(.*)</div>\s*</body>", html, re.DOTALL)[0]
        page += f"\n## {source.stem}\n\n```{{raw}} html\n<p>{title}</p>{body}\n```\n"
    return page


def c_reference() -> str:
    return f"# C API\n\n```c\n{(ROOT / 'include/scanstat.h').read_text('utf-8')}```\n"


def go_reference() -> str:
    return f"# Go API\n\n```text\n{output_of('go', 'doc', '-all', './engine')}```\n"


REFERENCES = {"python": python_reference, "r": r_reference, "c": c_reference, "go": go_reference}


def menu_part(caption: str, pages: list[str]) -> str:
    entries = "\n".join(dict.fromkeys(pages))
    return f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"


def menu(readme: str) -> str:
    """Make a part of each row of the README's table "Manual"."""
    table = readme.partition("\n## Manual\n")[2]
    rows = re.findall(r"^\| (\w[^|]*) \|(.*\]\(.*)\|$", table, re.MULTILINE)
    parts = [menu_part(caption, LOCAL_LINK.findall(links)) for caption, links in rows]
    return "".join(parts) + menu_part("API", [f"api/{language}" for language in REFERENCES])


def main(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    # A page that the menu lacks is copied too, and then fails the build.
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]:
        copy_with_links(page, folder)
    (folder / "api").mkdir()
    for language, reference in REFERENCES.items():
        (folder / "api" / f"{language}.md").write_text(reference(), "utf-8")
    readme = (folder / "README.md").read_text("utf-8")
    (folder / "README.md").write_text(readme + menu(readme), "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
