"""A particle translates no source word. Where each attaches, and when it is said, is learned here."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cmp_to_key
from itertools import combinations
from typing import NamedTuple

from metla_jax.elicit.answers import Words
from metla_jax.elicit.links.owners import Aligned, runs
from metla_jax.elicit.questions.source_grammar import Features, Node
from metla_jax.elicit.transfer.version_space import Evidence, Examples, Table, converge

_WEIGHT_OF_PRECISION = 0.5


class Site(NamedTuple):
    """A site is one side of the words or phrases of a category."""

    category: str
    is_before: bool


class Edge(NamedTuple):
    """An edge records one side of one word or phrase, and the particles there."""

    features: Features
    words: Words
    rejected: Words | None = None


def attach(sentences: Sequence[Aligned]) -> dict[tuple[Aligned, Node, bool], Words]:
    """Gives each particle to the site that is beside it most often, and least often without it."""
    uses: dict[str, list[tuple[Aligned, int, dict[Site, Node]]]] = defaultdict(list)
    for aligned in sentences:
        for run in runs([at for at, owner in enumerate(aligned.owners) if owner is None]):
            hosts = [
                (node, span) for node, span in aligned.places.items() if span and node.production.can_host
            ]
            beside = {Site(node.category, False): node for node, span in hosts if span[-1] == run[0] - 1}
            beside |= {Site(node.category, True): node for node, span in hosts if span[0] == run[-1] + 1}
            for at in run if beside else ():
                uses[aligned.words[at]].append((aligned, at, beside))
    places: dict[str, list[Node]] = defaultdict(list)
    for node in (node for aligned in sentences for node in aligned.tree.nodes if node.production.can_host):
        places[node.category].append(node)
    placed: dict[tuple[Aligned, Node, bool], list[int]] = defaultdict(list)
    for left in uses.values():
        while left:
            sites = sorted({site for _, _, beside in left for site in beside})
            hosted = {site: [beside[site] for _, _, beside in left if site in beside] for site in sites}
            site = max(sites, key=lambda candidate: _merit(hosted[candidate], places[candidate.category]))
            for aligned, at, beside in (use for use in left if site in use[2]):
                placed[aligned, beside[site], site.is_before].append(at)
            left = [use for use in left if site not in use[2]]
    return {key: tuple(key[0].words[at] for at in sorted(positions)) for key, positions in placed.items()}


def _merit(hosts: Sequence[Node], all_of_their_kind: Sequence[Node]) -> tuple[float, int]:
    shared = set.intersection(*(set(host.features.items()) for host in hosts))
    alike = sum(shared <= node.features.items() for node in all_of_their_kind)
    return len(hosts) * (len(hosts) / alike) ** _WEIGHT_OF_PRECISION, -len(all_of_their_kind)


def learn_particles(edges: Sequence[Edge], likeliest: Sequence[str]) -> list[Table[str]]:
    """Learns a table for each place in the row. Particles that like features choose share a place."""
    examples = Examples([edge.features for edge in edges], likeliest)
    precedes = Counter(pair for edge in edges for pair in combinations(edge.words, 2))
    groups: list[tuple[list[str], set[str]]] = []
    for word, _ in Counter(word for edge in edges for word in edge.words).most_common():
        names = set(converge(examples, _evidence(edges, [word])).hypothesis)
        free = [
            candidate
            for candidate in groups
            if not any(precedes[word, w] or precedes[w, word] for w in candidate[0])
        ]
        group = max(free, key=lambda candidate: len(candidate[1] & names), default=None)
        if not (group and (group[1] & names or not names)):
            groups.append(group := ([], set()))
        group[0].append(word)
        group[1].update(names)

    def lag(one: list[str], other: list[str]) -> int:
        return sum(precedes[b, a] - precedes[a, b] for a in one for b in other)

    ordered = sorted((words for words, _ in groups), key=cmp_to_key(lag))
    tables = (converge(examples, _evidence(edges, words)) for words in ordered)
    return [table for table in tables if any(table.cells.values())]


def _evidence(edges: Sequence[Edge], words: Sequence[str]) -> Evidence[str]:
    def said(particles: Words) -> str:
        return next((word for word in particles if word in words), "")

    positive = {at: said(edge.words) for at, edge in enumerate(edges)}
    negative = ((at, said(edge.rejected)) for at, edge in enumerate(edges) if edge.rejected is not None)
    return Evidence(positive, [(at, word) for at, word in negative if word != positive[at]])
