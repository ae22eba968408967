"""Sets bounds on what is read. Past one, a file is refused before it can fill the memory."""

from metla_jax.errors import InputError

MOST_BYTES = 512 << 20  # Of a file, and of what it unpacks to.
MOST_LINES = 10_000_000  # Or XML elements.
LONGEST_LINE = 1_000_000  # Characters.
MOST_COLUMNS = 1000
DEEPEST_XML = 100
WORKBOOK_MEMORY = 3 << 30
WORKBOOK_SECONDS = 120


def past_limit(what: str, limit: int, unit: str, file: object, line: int | None = None) -> InputError:
    """Returns the error that says which limit a file has passed."""
    remedy = "Check that it is the right file, or split it."
    return InputError(f"{what} is over the limit of {limit:,} {unit}", remedy, file=file, line=line)


def check_size(size: int, what: str, file: object) -> None:
    """Raises `InputError` if that many bytes are too many to read."""
    if size > MOST_BYTES:
        raise past_limit(what, MOST_BYTES >> 20, "MiB", file)
