"""These files build and run an Apertium pair."""

from collections.abc import Sequence
from xml.sax.saxutils import quoteattr

from metla_jax.rules.exports.apertium.rtx import file_of

_DICTIONARIES = {"source": "lr", "bilingual": "lr", "target": "rl"}


def build_files(mode: str, stages: Sequence[str], left_out: Sequence[str]) -> dict[str, str]:
    """Returns the texts of modes.xml, the Makefile and the README, by their names."""
    programs = [
        ("sed -E -f", "sentences.sed"),
        ("lt-proc -w", "source.bin"),
        ("sed -E -f", "analyses.sed"),
        *(
            program
            for stage in stages
            for program in (("sed -E -f", "two-sides.sed"), ("rtx-proc", f"{stage}.bin"))
        ),
        ("sed -E -f", "exceptions.sed"),
        ("lt-proc -b", "bilingual.bin"),
        ("sed -E -f", "targets.sed"),
        ("lt-proc -n", "target.bin"),
        ("sed -E -f", "text.sed"),
    ]
    modes = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        "<modes>",
        f'  <mode name={quoteattr(mode)} install="yes">',
        "    <pipeline>",
        *(f'      <program name="{name}"><file name="{file}"/></program>' for name, file in programs),
        "    </pipeline>",
        "  </mode>",
        "</modes>",
    ]
    built = " ".join(
        [*(f"{name}.bin" for name in _DICTIONARIES), *(f"{stage}.bin" for stage in dict.fromkeys(stages))]
    )
    makefile = [
        ".DELETE_ON_ERROR:",
        ".PHONY: all clean",
        f"BUILT = {built}",
        "",
        f"all: $(BUILT) modes/{mode}.mode",
        *(f"\n{name}.bin: {name}.dix\n\tlt-comp {way} $< $@" for name, way in _DICTIONARIES.items()),
        "\n%.rtx.bin: %.rtx\n\trtx-comp $< $@",
        f"\nmodes/{mode}.mode: modes.xml\n\tapertium-gen-modes modes.xml",
        "\nclean:\n\trm -rf $(BUILT) modes",
    ]
    readme = [
        f"# {mode}",
        "",
        "An Apertium pair, exported by metla-jax. It needs GNU sed, and Debian's apertium, apertium-dev,",
        "apertium-recursive and lttoolbox-dev or their like.",
        "",
        "    make",
        f"    apertium -d . {mode} < sentences.txt",
        "",
        "`modes.xml` lists the stages. Each .rtx and .sed file begins by saying what it does.",
        "",
        "## Not exported",
        "",
        *(f"- {item}" for item in left_out),
    ]
    files = {"modes.xml": modes, "Makefile": makefile, "README.md": readme}
    return {name: file_of(*lines) for name, lines in files.items()}
