"""A model and an optimiser from outside the package need only the protocols, and a line in the registry."""

import json
import re
import signal

import jsonschema
import pytest

from metla_jax import InputError, evaluate, export, load, registry, train

PAIRS = [
    ("red house", "casa roja"),
    ("red table", "mesa roja"),
    ("white house", "casa blanca"),
    ("new table", "mesa nueva"),
    ("new house", "casa nueva"),
    ("house red", "roja casa"),
]


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(registry.MODELS, "toy", registry.Model("toy_model:ToyRules", "toy_model:ToyLearner"))
    monkeypatch.setitem(registry.OPTIMISERS, "threshold", "toy_model:ThresholdAccepting")


def test_they_train_resume_save_explain_and_export(metla, tmp_path):
    def interrupt(now):
        if now.step == 200:
            signal.raise_signal(signal.SIGINT)

    run, settings = tmp_path / "run", {"model": "toy", "search": "threshold", "toy": {"steps_a_word": 100}}
    with pytest.raises(KeyboardInterrupt):
        train(PAIRS, run, progress=interrupt, **settings)
    assert "model toy" in load(run).rules and not (run / "summary.json").exists()
    learned = train(PAIRS, run, resume=True)
    assert learned.rules == train(PAIRS, config=run / "summary.json").rules
    assert (learned.summary["exact"], learned.summary["steps"]) == (6, 600)
    assert {name: learned.summary["settings"][name] for name in settings} == settings

    learned.save(tmp_path / "saved.rules")
    translator = load(tmp_path / "saved.rules")
    assert translator.translate("White table.") == "Mesa blanca."
    assert translator.with_word("dog", "perra").translate("white dog") == "perra blanca"
    scores = evaluate(load(run), [("white table", "mesa blanca")])
    assert (scores["grammar"]["exact"], scores["baseline"]["exact"]) == (100, 0)
    (sentence,) = translator.explain("white table")["sentences"]
    assert [" ".join(rule["text"].split()) for rule in sentence["rules"]][:3] == [
        "mirror",
        "table -> mesa",
        "white -> blanca",
    ]
    assert sentence["links"] == [[1, 0], [0, 1]]

    grammar, schema = (json.loads(file.read_bytes()) for file in export(translator, "json", tmp_path).files)
    jsonschema.validate(grammar, schema)
    assert grammar["toy"]["mirrored"] and grammar["toy"]["words"]["new"] == ["nueva"]
    assert "white\tblanca" in export(translator, "tsv", tmp_path).files[0].read_text(encoding="utf-8")
    assert export(translator, "apertium", tmp_path / "pair").left_out[0] == "the mirroring"
    assert "<r>nueva<" in (tmp_path / "pair/bilingual.dix").read_text(encoding="utf-8")
    assert "Exactly right: 6 of 6" in metla("check", run).out
    assert metla("report", run).status == 0 and "All the toy" in (run / "report.html").read_text(
        encoding="utf-8"
    )
    with pytest.raises(InputError, match="toy rules cannot be added to"):
        train(PAIRS, start_from=run)


@pytest.mark.parametrize(("model", "search"), [("toy", "genetic"), ("metla1", "threshold")])
def test_each_works_with_the_package_s_own(model, search):
    assert train(PAIRS, model=model, search=search, chains=16, steps=600).summary["exact"] == 6


def test_its_settings_are_checked():
    with pytest.raises(InputError, match=r"toy\.steps_a_word cannot be 0"):
        train(PAIRS, model="toy", toy={"steps_a_word": 0})


def test_outside_its_folders_only_the_registry_and_auto_name_a_model_or_an_optimiser(root):
    package, names = root / "metla_jax", "|".join([*registry.trainable_models(), *registry.OPTIMISERS])
    naming = {
        path.relative_to(package).as_posix()
        for path in package.rglob("*")
        if path.suffix in (".py", ".html", ".js", ".json")
        and registry.MODELS.keys().isdisjoint(path.relative_to(package).parts)
        for line in path.read_text(encoding="utf-8").splitlines()
        if re.search(rf"""["']({names})["']|metla_jax\.(rules|models)\.({names})\b""", line)
        and ">>>" not in line
    }
    # The baseline of every run is stored as a METLA-1 dictionary.
    assert naming == {"registry.py", "training/choice.py", "rules/word_for_word.py"}
