"""Defines nine invented languages, as settings for the simulated speakers."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Language:
    """A language says how it marks each feature.

    A marking is 'prefix', 'suffix', 'before' or 'after' (a word of its own), or '' for none.
    """

    name: str
    clause: str
    phrase: str  # Demonstrative or article, quantity, adjective, noun, genitive, relative clause.
    plural: str = ""
    numbers: int = 2  # 3 adds a dual, and 4 a paucal.
    plural_of_things: bool = True
    genders: int = 0
    noun_shows_gender: bool = False
    concord: str = ""  # On adjectives and demonstratives.
    articles: str = ""  # 'both', 'definite', 'repeated' on the adjective, a 'suffix', or shown by 'order'.
    classifiers: int = 0
    case: str = ""
    cases: Sequence[str] = ()  # The roles that are marked.
    object_things: bool = True
    possessed: str = ""  # The owner's person, on the noun.
    subject: str = ""  # Agreement on the verb.
    subject_gender: bool = False
    object: str = ""
    definite_objects_only: bool = False
    drops_pronouns: bool = False
    tense: str = ""
    tenses: Sequence[str] = ("past", "future")
    negation: str = "before"
    question: str = "after"  # Or 'verb first', or a marking.
    pronoun_genders: Sequence[str] = ()  # Of 'he', 'you' and 'they'.
    clusivity: bool = False
    comparative: str = ""
    copula: bool = True
    harmony: bool = False

    @property
    def truth(self) -> dict[str, bool | str]:
        """Returns the right finding for each test, from the settings alone."""

        def order(letters: str) -> str:
            return "".join(letter for letter in self.phrase if letter in letters)

        is_head_final = self.clause.index("O") < self.clause.index("V")
        sexes = "he" in self.pronoun_genders
        return {
            "plural": bool(self.plural),
            "plural-of-things": bool(self.plural) and self.plural_of_things,
            "dual": bool(self.plural) and self.numbers > 2,
            "paucal": bool(self.plural) and self.numbers > 3,
            "pronoun-dual": self.numbers > 2,
            "definiteness": bool(self.articles),
            "gender": bool(self.genders),
            "adjective-number": bool(self.concord),
            "adjective-definiteness": False,
            "classifiers": bool(self.classifiers),
            "possessed-noun": bool(self.possessed),
            "possessor": "owner" in self.cases,
            "verb-person": bool(self.subject),
            "verb-number": bool(self.subject),
            "verb-gender": self.subject_gender,
            "pronoun-gender": sexes,
            "you-gender": "you" in self.pronoun_genders,
            "they-gender": "they" in self.pronoun_genders,
            "clusivity": self.clusivity,
            "past": bool(self.tense) and "past" in self.tenses,
            "future": bool(self.tense) and "future" in self.tenses,
            "negation": True,
            "question": bool(self.question),
            "object-case": "object" in self.cases,
            "object-case-of-things": "object" in self.cases and self.object_things,
            "ergative": "agent" in self.cases and "subject" not in self.cases,
            "object-agreement": bool(self.object),
            "object-definiteness": self.definite_objects_only,
            "comparative": self.comparative in ("prefix", "suffix"),
            "clause-order": self.clause,
            "adjective-order": order("AN"),
            "numeral-order": order("QN"),
            "demonstrative-order": order("DN"),
            "possessor-order": order("GN"),
            "adposition-order": "NP" if is_head_final else "PN",
            "relative-order": order("RN"),
            "comparison-order": "NA" if is_head_final else "AN",
        }


# fmt: off
LANGUAGES = (
    # Isolating, with classifiers.
    Language("isolating", "SVO", "GRDQAN", classifiers=4, tense="before", tenses=("future",), case="after",
             cases=("owner",), articles="order", copula=False, clusivity=True, comparative="before"),
    # Case particles, plural only for people.
    Language("particles", "SOV", "GRDQAN", plural="suffix", plural_of_things=False, case="after",
             cases=("subject", "agent", "object", "owner"), tense="suffix", tenses=("past",),
             negation="suffix", classifiers=3, pronoun_genders=("he",)),
    # Suffix chains with vowel harmony, drops pronouns.
    Language("agglutinating", "SOV", "GRDQAN", plural="suffix", case="suffix",
             cases=("object", "owner", "standard"), possessed="suffix", subject="suffix", drops_pronouns=True,
             tense="suffix", negation="suffix", harmony=True),
    # Five noun classes as prefixes, agrees with definite objects.
    Language("classes", "SVO", "NGAQDR", plural="prefix", genders=5, noun_shows_gender=True, concord="prefix",
             subject="prefix", subject_gender=True, object="prefix", definite_objects_only=True,
             tense="prefix", negation="prefix", question="before", case="before", cases=("owner",),
             drops_pronouns=True),
    # Three genders fused with number, cases, articles.
    Language("fusional", "SVO", "DQANGR", plural="suffix", genders=3, concord="suffix", articles="both",
             case="suffix", cases=("object", "owner"), subject="suffix", tense="suffix", negation="after",
             question="verb first", pronoun_genders=("he",), comparative="suffix"),
    # A dual, two genders, the article repeated.
    Language("dual", "VSO", "DQNAGR", plural="suffix", numbers=3, genders=2, concord="suffix",
             articles="repeated", possessed="suffix", subject="suffix", subject_gender=True, tense="prefix",
             question="before", pronoun_genders=("he", "you", "they"), copula=False),
    # Ergative, agrees with subject and object.
    Language("ergative", "SOV", "RGQNAD", plural="suffix", articles="suffix", case="suffix",
             cases=("agent", "owner"), subject="suffix", object="prefix", tense="suffix", question="",
             comparative="suffix"),
    # Number words with a paucal, marks only people as objects.
    Language("verb-first", "VOS", "DNAQGR", plural="before", numbers=4, articles="definite", case="before",
             cases=("object", "owner"), object_things=False, tense="before", clusivity=True, copula=False),
    # Object first, all marked on the head by prefixes.
    Language("head-marking", "OVS", "GQDNAR", possessed="prefix", subject="prefix", object="suffix",
             drops_pronouns=True, tense="suffix", tenses=("future",), negation="prefix", question="suffix",
             clusivity=True),
)
# fmt: on
