"""Optax fits the weights on held-out pairs here: those that choose a translation, and those of confidence."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import jax
import jax.numpy as jnp
import numpy as np
import optax
import regex
from jaxtyping import Array, Float

from metla_jax.models.metla4.held_out import Trial
from metla_jax.rules.metla4.choosing import MOST_CANDIDATES, bare
from metla_jax.rules.metla4.confidence import logistic, sentence_signs, words_of
from metla_jax.rules.metla4.likeness import ORDERS, RECALL_WEIGHT, shared_grams
from metla_jax.rules.metla4.weights import MEASURES, SentenceSigns, Tuning, Weights, WordSigns
from metla_jax.text.tokens import fold

Numbers = TypeVar("Numbers", Weights, WordSigns, SentenceSigns)

_EXACT_WORTH = 0.5  # A percent of exact sentences, in points of chrF.
_WEIGHTS_PULL, _SIGNS_PULL = 1.5, 1.0  # Towards the defaults, which little evidence should not move far.
_STEPS, _RATE = 200, 0.05
_NO_CANDIDATE = -1e9
_WORD = regex.compile(r"[\p{L}\p{M}\p{N}\p{S}]+")


def tuned_weights(trials: Sequence[Trial]) -> Weights:
    """Raises the chrF and the exact matches that are expected if candidates are drawn by their scores."""
    rows = [row for trial in trials for row in _candidates(trial)]
    if not rows:
        return Weights()
    slopes = _slopes(np.sum([counts[0] for _, counts, _ in rows], 0))
    measures = np.zeros((len(rows), MOST_CANDIDATES, len(MEASURES)))
    gains, absent = np.zeros(measures.shape[:2]), np.full(measures.shape[:2], _NO_CANDIDATE)
    for at, (values, counts, is_exact) in enumerate(rows):
        measures[at, : len(values)], absent[at, : len(values)] = values - values[0], 0
        gains[at, : len(values)] = (
            len(rows) * ((counts - counts[0]) * slopes).sum((1, 2)) + _EXACT_WORTH * is_exact
        )
    return _fitted(_expected_loss, Weights(), _WEIGHTS_PULL, measures, gains, absent)


def with_confidence(tuning: Tuning, trials: Sequence[Trial]) -> Tuning:
    """Fits the chance that a reference has a word, and then the chance that a sentence is exact."""
    words = [
        [list(words_of(choice, trial.grammar.resources, tokens)) for tokens, choice in trial.sentences]
        for trial in trials
    ]
    signs, is_right = [], []
    for trial, sentences in zip(trials, words, strict=True):
        wanted = {word for reference in trial.references for word in _plain(reference)}
        signs += [word.signs for sentence in sentences for word in sentence]
        is_right += [wanted.issuperset(_plain(word.text)) for sentence in sentences for word in sentence]
    word = _fitted(_logistic_loss, WordSigns(), _SIGNS_PULL, np.array(signs), np.array(is_right))
    single = [(trial, said[0]) for trial, said in zip(trials, words, strict=True) if len(said) == 1]
    whole = [
        sentence_signs(trial.sentences[0][1], [logistic(w.signs, word) for w in said])
        for trial, said in single
    ]
    is_exact = [_plain(trial.translation) in map(_plain, trial.references) for trial, _ in single]
    sentence = _fitted(_logistic_loss, SentenceSigns(), 4 * _SIGNS_PULL, np.array(whole), np.array(is_exact))
    return tuning._replace(word=word, sentence=sentence)


def _plain(text: str) -> list[str]:
    return _WORD.findall(fold(text).replace("ı", "i"))


def _candidates(trial: Trial) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Returns each sentence's candidates: their measures, their counts for chrF, and whether they are exact.

    The pair's other sentences keep their best translations, since the reference is not cut into sentences.
    """
    best = [bare(choice.best.pieces) for _, choice in trial.sentences]
    wanted = ["".join(_plain(reference)) for reference in trial.references]
    rows = []
    for at, (_, choice) in enumerate(trial.sentences):
        texts = [
            "".join(_plain("".join([*best[:at], bare(c.pieces), *best[at + 1 :]]))) for c in choice.candidates
        ]
        shared, said, sizes = shared_grams(texts, wanted)
        nearest = (shared[:, 0].sum(0) / (1 + sizes.sum(0))).argmax()
        counts = np.stack(
            [shared[:, :, nearest].T, said.T, np.broadcast_to(sizes[:, nearest], said.T.shape)], 1
        )
        rows.append((np.array([c.measures for c in choice.candidates]), counts, np.isin(texts, wanted)))
    return rows


def _slopes(totals: Float[np.ndarray, "3 orders"]) -> Float[np.ndarray, "3 orders"]:
    """Returns how chrF changes with each count: of shared n-grams, of those said, and of those wanted."""

    def chrf(counts: np.ndarray) -> float:
        precision, recall = ((counts[0] + 1e-9) / (counts[1:] + 1)).mean(1)
        return (1 + RECALL_WEIGHT) * precision * recall / (RECALL_WEIGHT * precision + recall)

    return np.reshape(
        [chrf(totals + step) - chrf(totals) for step in np.eye(3 * ORDERS).reshape(-1, 3, ORDERS)],
        (3, ORDERS),
    )


def _expected_loss(
    weights: Float[Array, "measures"],
    measures: Float[Array, "sentences candidates measures"],
    gains: Float[Array, "sentences candidates"],
    absent: Float[Array, "sentences candidates"],
) -> Float[Array, "sentences"]:
    return -(jax.nn.softmax(measures @ weights + absent) * gains).sum(1)


def _logistic_loss(
    weights: Float[Array, "signs"], signs: Float[Array, "cases signs"], is_right: Float[Array, "cases"]
) -> Float[Array, "cases"]:
    return optax.sigmoid_binary_cross_entropy(signs @ weights, is_right)


def _fitted(loss: Callable[..., Array], usual: Numbers, pull: float, *data: np.ndarray) -> Numbers:
    if not len(data[0]):
        return usual
    fitted = _descend(
        loss, np.array(usual, np.float32), np.float32(pull), *(array.astype(np.float32) for array in data)
    )
    return type(usual)(*(round(value, 2) for value in fitted.tolist()))


@partial(jax.jit, static_argnums=0)
def _descend(
    loss: Callable[..., Array], usual: Float[Array, "numbers"], pull: Float[Array, ""], *data: Array
) -> Float[Array, "numbers"]:
    optimiser = optax.adam(optax.cosine_decay_schedule(_RATE, _STEPS))
    slope = jax.grad(lambda numbers: loss(numbers, *data).sum() + pull * jnp.square(numbers - usual).sum())

    def step(_: Array, carried: tuple[Array, optax.OptState]) -> tuple[Array, optax.OptState]:
        updates, state = optimiser.update(slope(carried[0]), carried[1])
        return carried[0] + updates, state

    return jax.lax.fori_loop(0, _STEPS, step, (usual, optimiser.init(usual)))[0]
