"""Holds the manual to the product. `mkdocs build --strict` checks its links."""

import re
import runpy

import pytest
import typer

import metla_jax
from metla_jax import cli

ENGINE_TERMS = re.compile(r"\b(chains?|kernels?|anneal\w*|genomes?|energy|energies)\b", re.I)


@pytest.fixture(scope="module")
def pages(root):
    paths = [root / "README.md", *root.glob("docs/*.md")]
    return {path.name: path.read_text(encoding="utf-8") for path in paths}


@pytest.fixture(scope="module")
def hooks(root):
    pytest.importorskip("mkdocs")
    return runpy.run_path(str(root / "docs/site_hooks.py"))


def commands(command, name="metla"):
    if not hasattr(command, "commands"):
        yield name, command
    for word, part in getattr(command, "commands", {}).items():
        yield from commands(part, f"{name} {word}")


def test_the_linguist_s_pages_have_none_of_the_engine_s_terms(root, pages):
    navigation = (root / "mkdocs.yml").read_text(encoding="utf-8")
    names = re.findall(r"[\w-]+\.md", navigation.split("For linguists:")[1].split("For researchers:")[0])
    assert "tutorial.md" in names
    texts = {name: pages[name] for name in names} | {
        "README.md": pages["README.md"].split("## Documentation")[0]
    }
    assert {name: terms for name, text in texts.items() if (terms := ENGINE_TERMS.findall(text))} == {}


def test_every_command_and_option_is_described(pages):
    manual = "\n".join(pages.values())
    found = dict(commands(typer.main.get_command(cli.app)))
    assert "metla trees train" in found
    for name, command in found.items():
        assert f"`{name} " in pages["commands.md"]
        for option in (parameter for parameter in command.params if parameter.opts[0].startswith("-")):
            # The settings' page names them as a TOML file does.
            spellings = [*option.opts, f"`{option.opts[0].lstrip('-').replace('-', '_')}`"]
            assert any(spelling in manual for spelling in spellings), (name, option.opts)


def test_the_api_reference_has_just_the_public_names(pages):
    assert sorted(re.findall(r"^::: metla_jax\.(\S+)", pages["api.md"], re.M)) == sorted(metla_jax.__all__)
    assert all(f"`{name}`" in pages["commands.md"] for name in metla_jax.__all__)


def test_the_readme_lists_every_page(pages):
    assert {*re.findall(r"\(docs/([\w-]+\.md)", pages["README.md"]), "README.md"} == set(pages)


def test_the_readme_s_figures_stand_in_the_pages_that_give_their_method(pages):
    figure = re.compile(r"\d+\.\d+|\d+%|\d+ of \d+")
    headlines = figure.findall(pages["README.md"].split("## How good it is")[1])
    measured = pages["results.md"] + pages["performance.md"]
    assert headlines
    assert [headline for headline in headlines if headline.removesuffix("%") not in measured] == []


@pytest.mark.parametrize(
    ("source", "written", "shown"),
    [
        (
            "README.md",
            "[a](docs/rules.md#writing) ![b](docs/report.png)",
            "[a](rules.md#writing) ![b](report.png)",
        ),
        (
            "docs/results.md",
            "[a](../corpora/README.md) [`b`](../README.md)",
            "[a](corpora.md) [`b`](index.md)",
        ),
        ("docs/results.md", "[`bench`](../scripts/bench)", "`bench`"),
        ("README.md", "[a](rules.md)", "[a](../rules.md)"),
        ("README.md", "`[a](docs/b.md)` [c](https://example.org) [d](#e)", None),
    ],
)
def test_links_for_github_become_links_in_the_site(hooks, source, written, shown):
    assert hooks["relink"](written, source) == (shown or written)


def test_a_pipe_in_a_table_s_code_loses_its_backslash_in_the_site(hooks):
    assert hooks["unescape_pipes"]("| `a\\|b` | c\\|d |\n`e\\|f`") == "| `a|b` | c\\|d |\n`e\\|f`"
