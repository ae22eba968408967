import json
import random
import re
import shutil

import pytest

from metla_jax import load
from metla_jax.rules.document import read_rules
from metla_jax.rules.inspection.dead_lines import dead_lines
from metla_jax.rules.tracing.explanation import Explainer

SMALL = """metla-rules 3
model metla3
[class other]
left 2 keep  right 2 keep
[class colour]
right 3 swap
{red}
[dictionary]
red -> rouge
car -> voiture  ~0.5
<end> -> ε
[patterns]
look at * -> regarde *
"""


def test_explain(metla, write):
    assert metla("explain", write("a.rules", SMALL), "Red", "car").out.splitlines() == [
        "Red car",
        "→ Voiture rouge  (confidence 0.5)",
        "",
        "Parse",
        "  3 swap  → 2 1                 lines 6, 7",
        "  ├─ red → rouge  (colour)      line 9",
        "  └─ 2 keep                     line 4",
        "     ├─ car → voiture  (other)  line 10",
        "     └─ <end> → ε  (other)      line 11",
        "",
        "Reordering",
        "  red car <end>",
        "  car <end> red",
        "",
        "Rules that fired",
        "     4  [class other] left 2 keep right 2 keep",
        "     6  [class colour] right 3 swap",
        "     7  [class colour] {red}",
        "     9  red -> rouge",
        "    10  car -> voiture ~0.5",
        "    11  <end> -> ε",
    ]


def test_explain_as_json(metla, write):
    result = json.loads(metla("explain", write("a.rules", SMALL), "Look at car. Look at Tom!", "--json").out)
    first, second = result["sentences"]
    assert result["translation"] == "Regarde voiture. Regarde Tom!"
    assert (first["tokens"], first["pieces"]) == (["look", "at", "car"], ["regarde", "voiture"])
    assert first["links"] == [[0, 0], [1, 0], [2, 1]]
    assert first["rules"] == [
        {"line": 10, "text": "car -> voiture  ~0.5"},
        {"line": 13, "text": "look at * -> regarde *"},
    ]
    assert [node["is_unknown"] for node in second["tree"]] == [False] * 4 + [True]


@pytest.mark.parametrize("sample", ["run-1", "rules-2-metla2.rules", "run-1-metla3"])
def test_the_lines_that_an_explanation_omits_play_no_part(root, sample):
    translator, dice = load(root / "tests/samples" / sample), random.Random(0)
    explainer = Explainer(document := read_rules(translator.rules, "a"))
    words = sorted(word for word in document.grammar.vocabulary if word.isalpha())
    for _ in range(100):
        sentence = " ".join(dice.choices(words, k=dice.randint(1, 8)))
        (explanation,) = explainer.explain(sentence)
        assert explanation.translation == translator.translate(sentence)
        assert sorted(explanation.order) == list(range(len(explanation.tokens)))
        lines = translator.rules.split("\n")
        for number, line in explainer.lines.items():
            if line.meaning[:1] == ("entry",) and number not in explanation.lines:
                lines[number - 1] = lines[number - 1].replace("-> ε", "-> x").replace("-> ", "-> x ")
        assert type(translator)("\n".join(lines)).translate(sentence) == explanation.translation


def test_check_names_each_error_with_its_column(metla, write):
    broken = SMALL.replace("right 3 swap", "right 3 swop").replace("red -> rouge", "red rouge")
    broken = broken.replace("~0.5", "/ _ @color").replace("look at *", 'NP = "look')
    path = write("a.rules", broken)
    result = metla("check", path)
    assert (result.status, result.err) == (2, f"metla: {path}: 4 errors\n")
    assert result.out.replace(f"{path}, ", "").splitlines() == [
        "line 6, column 9: 'swop' means nothing here. Did you mean 'swap'?",
        "    right 3 swop",
        "            ^",
        "line 9, column 10: expected '->', but found the end of the line. For example: the -> la / _ house",
        "    red rouge",
        "             ^",
        "line 10, column 21: there is no class or group named 'color'. Did you mean 'colour'?",
        "    car -> voiture  / _ @color",
        "                        ^",
        r'line 13, column 6: a quotation mark is not closed. Close it. The mark itself is written "\"".',
        '    NP = "look -> regarde *',
        "         ^",
    ]


def test_a_broken_rule_is_not_also_reported_as_missing(metla, write):
    rules = "metla-rules 3\nmodel metla1\n[grammar]\nS -> A {is} A\nA -> wordz {\n[dictionary main]\n"
    assert metla("check", write("a.rules", rules)).out.count("column") == 1
    rules = "metla-rules 3\nmodel patterns\n[patterns]\nN = a -> b\nNP = the @M -> la @M / g=f\n -> le @M\n"
    assert re.findall(r"line \d, column \d+", metla("check", write("a.rules", rules)).out) == [
        "line 5, column 10"
    ]


@pytest.mark.parametrize(
    "rules",
    [
        """model metla1\n[grammar]\ndepth 1\nS -> A {is} A\nA -> B {in} B\nB -> words dictionary rare # dead
        [dictionary main]\na -> b\n[dictionary rare]\na -> c # dead
        [guesses]\n_ing -> a\n_ed -> gone # dead""",
        """model metla2\n[frame n]\nN = _\ndog -> chien\ndog -> chienne / f # dead
        cat -> chat\ncat -> chatte / f
        [frame other]\nN = _\ndog -> cabot # dead\n[frame empty]\nV = N _ # dead\n[feature f]\n{cat}""",
        """model metla3\n[group g]\n{b}\n[group none]\n[dictionary]\na -> 1 / _ @g
        a -> 2 / c _ b # dead\na -> 3 / b _
        a b -> 4 # dead\na -> 5 / _ ... c\na -> 6 / _ * c # dead
        a -> 7 / <end> _ # dead\na -> 8 / _ @none # dead
        a -> 3 / b _ # dead\na -> 9\nz -> 1 # dead\n[patterns]\nz -> 2""",
        """model patterns\n[patterns]\nN[n=sg] = dog -> a\nN[n=sg] = dog -> b # dead\nX = @X a -> c # dead
        S = @N[n=pl] -> d # dead\nS = @N[n=sg] a -> @N[c=x]
        T = b -> e / c=x\n -> f / q=x # dead\n -> g\n -> h # dead
        U = @N[n=?v] b -> i / v=pl # dead\n -> j / v=sg\n -> k""",
    ],
)
def test_lines_that_can_never_fire(rules):
    lines = f"metla-rules 3\n{rules}".split("\n")
    assert sorted(dead_lines(read_rules("\n".join(lines), "a"))) == [
        n for n, line in enumerate(lines, 1) if "dead" in line
    ]


def test_check_against_an_older_file(metla, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("old.rules", SMALL)
    write("new.rules", f"{SMALL}car park -> parking\nred tape -> ruban\nnever -> jamais\n")
    write(
        "a.tsv",
        "car\tvoiture\ncar park\tparking\nred tape\ttape rouge\nred\trouge\nthe car park\tle parking\n",
    )
    assert metla("check", "new.rules", "a.tsv", "--against", "old.rules", "--all").out.splitlines() == [
        "new.rules: no errors.",
        "Can never fire: 0 lines",
        "Rest on a single sentence of a.tsv: 3 lines",
        *(
            "     9  red -> rouge",
            "        line 4: red",
            "    10  car -> voiture ~0.5",
            "        line 1: car",
        ),
        *("    15  red tape -> ruban", "        line 3: red tape"),
        *(
            "Fire in none of its sentences: 2 lines",
            "    13  look at * -> regarde *",
            "    16  never -> jamais",
        ),
        "Exactly right: 3 of 5 sentences",
        "Differ from old.rules: 3 sentences (1 broken, 1 nearer, 1 mended)",
        *("", "broken, line 3: red tape", "  was:  tape rouge", "  now:  ruban", "  want: tape rouge"),
        *(
            "",
            "nearer, line 5: the car park",
            "  was:  the voiture park",
            "  now:  the parking",
            "  want: le parking",
        ),
        *("", "mended, line 2: car park", "  was:  voiture park", "  now:  parking"),
    ]
    assert "needs sentence pairs" in metla("check", "new.rules", "--against", "old.rules").err


def test_check_finds_the_pairs_that_a_run_keeps(metla, root, tmp_path, write):
    run = shutil.copytree(root / "tests/samples/run-1", tmp_path / "run")
    shutil.copy(root / "tests/samples/run-data-1.json", run / "run-data.json")
    assert "Exactly right: 1 of 2 sentences" in metla("check", run).out
    seen = metla("evaluate", run, write("test.tsv", "Book!\tkitab\nhat\ttopi\n")).err
    assert "1 of 2 test sentences also occur in training" in seen
    (run / "run-data.json").write_text('{"format": 1, "pairs": [[1, 2, 3]]}')
    assert "not as a run wrote it" in metla("check", run).err
