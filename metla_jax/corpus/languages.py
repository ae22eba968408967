"""Names of languages, as people write them above a column."""

_NAMES = frozenset(
    """amharic arabic basque bengali burmese catalan chinese czech danish dutch english estonian farsi finnish
    french georgian german greek gujarati hausa hebrew hindi hungarian igbo indonesian irish italian japanese
    kannada kazakh khmer korean kurdish lao malay malayalam mandarin maori marathi mongolian nepali norwegian
    pashto persian polish portuguese punjabi quechua romanian russian somali spanish swahili swedish tagalog
    tamil telugu thai tibetan turkish ukrainian urdu uzbek vietnamese welsh wolof xhosa yoruba zulu""".split()  # noqa: SIM905
)


def is_language_name(title: str) -> bool:
    """In English only: "English, anglais" is a pair in a word list, but "English, French" is not."""
    return title.casefold() in _NAMES
