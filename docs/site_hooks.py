"""Lets the same Markdown serve both GitHub and the site. MkDocs calls the `on_…` functions.

Links are written for GitHub, as paths in the repository. Here they become paths in the site.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[1]
OUTSIDE_DOCS = {
    "index.md": "README.md",
    "contributing.md": "CONTRIBUTING.md",
    "corpora.md": "corpora/README.md",
}

_CODE_OR_LINK = re.compile(
    r"(?s:```.*?```)|`[^`\n]*`|\[(?P<text>[^\]]*)\]\((?P<path>[^):#]+)(?P<anchor>#[^)]*)?\)"
)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for page, source in OUTSIDE_DOCS.items():
        files.append(File.generated(config, page, abs_src_path=str(ROOT / source)))
    return files


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    name = page.file.src_uri
    return unescape_pipes(relink(markdown, OUTSIDE_DOCS.get(name, f"docs/{name}")))


def relink(markdown: str, source: str) -> str:
    """Points the links of the repository's file `source` at the site's pages.

    A link to a file that is not in the site, such as a script, becomes its text.
    """
    pages = {path: page for page, path in OUTSIDE_DOCS.items()}

    def replace(match: re.Match[str]) -> str:
        if not match["path"]:
            return match[0]
        path = posixpath.normpath(posixpath.join(posixpath.dirname(source), match["path"]))
        if path in pages or path.startswith("docs/"):
            return f"[{match['text']}]({pages.get(path, path.removeprefix('docs/'))}{match['anchor'] or ''})"
        # A broken link must stay broken, for MkDocs to report it.
        return match["text"] if (ROOT / path).exists() else f"[{match['text']}](../{path})"

    return _CODE_OR_LINK.sub(replace, markdown)


def unescape_pipes(markdown: str) -> str:
    """Drops the backslash that GitHub needs before a pipe in a table's code, as MkDocs would print it."""
    return "\n".join(
        re.sub(r"`[^`]*`", lambda code: code[0].replace(r"\|", "|"), line) if line.startswith("|") else line
        for line in markdown.split("\n")
    )
