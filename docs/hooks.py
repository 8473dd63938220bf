"""Lets MkDocs build the site from Markdown whose links are written for the repository.

The READMEs and the changelog join the site as pages. Any other file outside docs/ that a page links
to is copied into the site as text, and a link to a folder becomes plain words.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[1]
PAGES = {"README.md": "index.md", "data/README.md": "bundled.md", "CHANGELOG.md": "changelog.md"}
SOURCES = {page: source for source, page in PAGES.items()}
LINK = re.compile(r"\[([^\]]*)\]\((?!\w+:)([^)#]+)(#[^)]*)?\)")


def target_of(link: re.Match[str], page: str) -> str:
    """Return the path in the repository that a page's link leads to."""
    folder = posixpath.dirname(SOURCES.get(page, f"docs/{page}"))
    return posixpath.normpath(posixpath.join(folder, link[2]))


def place_of(target: str) -> str:
    """Return the path in the site of a path in the repository."""
    if target.startswith("docs/"):
        return target.removeprefix("docs/")
    return PAGES.get(target, f"source/{target}.txt")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    def add(source: str) -> None:
        if (ROOT / source).is_file() and not files.get_file_from_path(place_of(source)):
            files.append(File.generated(config, place_of(source), abs_src_path=str(ROOT / source)))

    for source in PAGES:
        add(source)
    for page in files.documentation_pages():
        for link in LINK.finditer(page.content_string):
            add(target_of(link, page.src_uri))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    def relink(link: re.Match[str]) -> str:
        target = target_of(link, page.file.src_uri)
        if (ROOT / target).is_dir():
            return link[1]
        path = posixpath.relpath(place_of(target), posixpath.dirname(page.file.src_uri) or ".")
        return f"[{link[1]}]({path}{link[3] or ''})"

    return LINK.sub(relink, markdown)
