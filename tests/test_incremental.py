"""`--start-from`."""

import pytest

from metla_jax import InputError, Translator, train

NOUNS = {"dog": "kutta", "cat": "billi", "cow": "gae", "goat": "bakri"}
OLD = [(f"{one} sees {other}", f"{NOUNS[one]} {NOUNS[other]} dekhta") for one in NOUNS for other in NOUNS]
WORDS = """# From my notebook.
dog->kutta   # fixed
cat -> billi  # Or billa.
cow -> gae
goat -> bakri
yak -> bara bail
"""
RULES = {
    "metla1": f"""[grammar]
Top -> W {{sees}} W {{dog cat cow goat yak}} W   order 1 3 2  # fixed: verbs go last
W -> words
[dictionary main]
sees -> dekhta
{WORDS}""",
    "metla2": f"""[frame verb]
S = N _ N   order 1 2 _  # fixed: verbs go last
sees -> dekhta
[frame noun]
N = _
{WORDS}""",
    "metla3": f"""[class other]
[class verb]
left 5 keep   right 4 swap  {{sees}}  # fixed: verbs go last
[dictionary]
sees -> dekhta
goat -> bakra / old _  # No pair has this.
{WORDS}""",
}
pytestmark = pytest.mark.parametrize("model", RULES)


@pytest.fixture
def start(write, model):
    return write(
        "old.rules", f"metla-rules 1\nmodel {model}\n{RULES[model]}[new words]\nant -> chyunti like dog\n"
    )


def assert_keeps_the_users_lines(translator, start):
    lines = translator.rules.splitlines()
    assert all(line in lines for line in start.read_text().splitlines() if "#" in line)
    assert translator.translate("ant sees yak") == "chyunti bara bail dekhta"


def test_new_words_are_added_without_a_search(start):
    new = [("horse sees dog", "ghora kutta dekhta"), ("cat bites horse", "billi ghora katta")]
    translator = train(OLD + new, start_from=start, progress=pytest.fail)
    assert translator.summary["exact"] == len(OLD + new) and translator.summary["steps"] == 0
    assert translator.translate("horse bites goat") == "ghora bakri katta"
    assert_keeps_the_users_lines(translator, start)


def test_the_new_pairs_alone_will_do(start):
    translator = train([("cat sees horse", "billi ghora dekhta")], start_from=start, time_limit=0.1)
    assert all(
        translator.translate(source) == target
        for source, target in [*OLD, ("horse sees cow", "ghora gae dekhta")]
    )


def test_the_search_learns_a_new_construction_and_changes_no_fixed_line(start):
    sizes = {"big": "bara", "small": "chota"}
    new = [
        (f"{size} {noun}", f"{NOUNS[noun]} {said}")
        for size, said in sizes.items()
        for noun in list(NOUNS)[1:]
    ] * 2
    wrong = [("dog", "sag")] * 30
    translator = train(OLD + new + wrong, start_from=start, chains=64, steps=3000, metla3={"variations": 0})
    assert translator.summary["steps"] == 3000
    assert translator.summary["exact"] == len(OLD + new)
    assert "kutta" in translator.translate("dog")
    assert_keeps_the_users_lines(translator, start)


def test_an_edit_that_is_not_fixed_may_be_corrected(start):
    start.write_text(start.read_text().replace("cow -> gae", "cow -> gaye"))
    assert train(OLD, start_from=start, progress=pytest.fail).translate("cow") == "gae"


def test_a_fixed_heading_fixes_its_lines(start, model):
    heading = {"metla1": "[dictionary main]", "metla2": "[frame noun]", "metla3": "[dictionary]"}[model]
    start.write_text(
        start.read_text().replace("cow -> gae", "cow -> gaye").replace(heading, f"{heading} # fixed")
    )
    translator = train([*OLD[:2], ("cow sees horse", "gae ghora dekhta")], start_from=start, time_limit=0.1)
    assert (
        "cow -> gaye  # fixed" in translator.rules.splitlines() and heading in translator.rules.splitlines()
    )
    assert Translator(translator.rules).translate("cow") == "gaye"


def test_hints_reach_the_new_words(start, write):
    hints = write(
        "hints.toml",
        '[translations]\nbites = "katta"\nhears = "sunta"\n[classes]\nverbs = ["sees", "bites", "hears"]',
    )
    translator = train([*OLD, ("bites", "katta")], start_from=start, hints=hints, progress=pytest.fail)
    assert translator.translate("Dog bites cat. Dog hears cat.") == "Kutta billi katta. Kutta billi sunta."
    with pytest.raises(InputError, match="this fixed line and the hints translate 'dog' differently"):
        train(OLD, start_from=start, hints=write("other.toml", '[translations]\ndog = "sag"'))


def test_another_model_is_refused(start, model):
    with pytest.raises(InputError, match=f"these rules are for {model}"):
        train(OLD, start_from=start, model="metla2" if model == "metla1" else "metla1")


def test_a_lone_pair_does_not_overturn_what_absent_pairs_taught(start):
    translator = train([("cow sees cat", "gae billa dekhta jaldi")], start_from=start, time_limit=0.1)
    assert all(translator.translate(source) == target for source, target in OLD)


def test_no_comment_and_no_guess_is_lost(start):
    head, rest = start.read_text().replace("like dog", "like dog  # From Ali.").split("\n", 1)
    kept = [
        "bee -> makhi like ant # Mine.",
        "fox -> lomri like dog # fixed",
        "[guesses]",
        "_s -> sees # My guess.",
        "[writing]",
        "sentence ?! -> sentence ! # fixed",
        "dotless-i target source # fixed",
        "# Used by the school.",
    ]
    start.write_text("\n".join(["# By the language centre.", "", f"{head} # Second draft.", rest, *kept]))
    new = [("fox sees ant", "lomri chyunti dekhta")]
    translator = train(OLD + new, start_from=start, progress=pytest.fail)
    assert translator.summary["exact"] == len(OLD + new)
    assert {*kept, "# By the language centre."} - {kept[0]} <= set(translator.rules.splitlines())
    assert all(remark in translator.rules for remark in ("# From Ali.", "# Mine.", "# Second draft."))
    assert translator.unknown_words("hears") == {"hears": "sees"}


def test_a_hint_wins_over_the_lines_that_would_hide_it(start, model, write):
    extra = "cow -> gaye / sees _\nsees cow -> dekhta" if model == "metla3" else ""
    start.write_text(start.read_text().replace("cow -> gae", f"cow -> gaye\n{extra}"))
    translator = train(OLD, start_from=start, hints=write("h.toml", '[translations]\ncow = "gae"'))
    assert translator.summary["exact"] == len(OLD) and "gaye" not in translator.rules
