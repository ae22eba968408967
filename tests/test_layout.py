"""Which package may import which, and what the library promises."""

import ast

import metla_jax

BELOW = {
    "errors": set(),
    "corpus": {"errors"},
    "rules": {"errors", "corpus"},
    "evaluation": {"corpus", "rules"},
    "review": {"corpus", "rules", "evaluation"},
    "report": {"errors", "corpus", "rules", "evaluation", "review", "training"},
    "kernels": set(),
    "search": set(),
    "models": {"errors", "corpus", "rules", "kernels", "search"},
    "training": {"errors", "corpus", "rules", "kernels", "search", "models", "evaluation"},
    "elicit": {"errors", "corpus", "rules", "evaluation", "search", "models", "training"},
    "trees": {"errors", "corpus", "rules", "models", "training"},
    "cli": {"trees", "errors", "corpus", "rules", "evaluation", "review", "training", "report", "elicit"},
}
WITHOUT_JAX = {"errors", "corpus", "rules", "evaluation", "review", "report", "trees", "cli"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.split(".")


def test_packages_import_only_those_below_them(root):
    for path in (root / "metla_jax").rglob("*.py"):
        package = path.relative_to(root / "metla_jax").parts[0].removesuffix(".py")
        if package.startswith("__"):
            continue
        for top, *rest in imports(path):
            if top == "metla_jax" and rest:
                assert rest[0] in BELOW[package] | {package}, path
            assert not (package in WITHOUT_JAX and top in {"jax", "jaxlib"}), path


def test_the_public_names():
    assert metla_jax.__all__ == [
        "Corpus",
        "InputError",
        "Translator",
        "load",
        "marker_normal_form",
        "read_corpus",
        "train",
    ]
    assert all(callable(getattr(metla_jax, name)) for name in metla_jax.__all__)
