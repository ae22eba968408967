"""Parses XML into elements that know their lines. No entity is expanded, and nothing is fetched."""

import re
from collections.abc import Iterator
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from metla_jax.corpus.files.limits import DEEPEST_XML, MOST_LINES, past_limit
from metla_jax.errors import InputError

_DECLARATION = re.compile(r"\A(\s*)<\?xml\b([^>]*)>")
# XML forbids control characters, but translation tools write them. Nor may a no-break space be in a tag.
_CONTROLS = re.compile(
    r"[\x01-\x08\x0b\x0c\x0e-\x1f\xa0]|&#(?:x0*(?:[1-8bcef]|1[\da-f])|0*(?:[1-8]|1[124-9]|2\d|3[01]));", re.I
)
# What these hold is the original document's formatting, in TMX and in XLIFF.
_CODES = frozenset({"bpt", "ept", "it", "ph", "ut", "x", "bx", "ex", "sc", "ec", "sm", "em"})
_BREAK = re.compile(r"(?i)^(?:x-)?(?:xlf:)?(?:lb|br|pb|cb|tab)$|<br\b|<mq:ch\b|^LINE_BREAK$|^\\n$|^\s+$")


class Element:
    """Holds an XML element. Its name and those of its attributes lack their namespaces."""

    __slots__ = ("attributes", "content", "line", "name")

    def __init__(self, name: str, attributes: dict[str, str], line: int) -> None:
        self.name, self.attributes, self.line = name, attributes, line
        self.content: list[Element | str] = []

    def get(self, attribute: str) -> str:
        return self.attributes.get(attribute, "")

    def children(self, *names: str) -> list["Element"]:
        return [
            child
            for child in self.content
            if isinstance(child, Element) and (not names or child.name in names)
        ]

    def find(self, name: str) -> Iterator["Element"]:
        """Yields the outermost elements of that name, at any depth."""
        for child in self.children():
            yield from [child] if child.name == name else child.find(name)

    @property
    def text(self) -> str:
        """Returns the text without inline codes. A code for a line break leaves a space."""
        if self.name == "cp":
            return " "  # A control character.
        if self.get("mtype") == "x-sdl-deleted" or self.get("tctype") == "del":  # A tracked change.
            return ""
        inside = "".join(part if isinstance(part, str) else part.text for part in self.content)
        if self.name not in _CODES:
            return inside
        return " " * any(
            map(_BREAK.search, (inside, *map(self.get, ("ctype", "type", "subType", "equiv", "disp"))))
        )


class _Builder:
    def __init__(self, file: str) -> None:
        self.file, self.count = file, 0
        self.open = [Element("", {}, 0)]
        self.parser = DefusedXMLParser(target=self, forbid_entities=True, forbid_external=True)

    @property
    def line(self) -> int:
        return self.parser.parser.CurrentLineNumber

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.count += 1
        if len(self.open) > DEEPEST_XML:
            raise past_limit("the depth of this XML", DEEPEST_XML, "elements", self.file, self.line)
        if self.count > MOST_LINES:
            raise past_limit("the file", MOST_LINES, "XML elements", self.file)
        unqualified = {key.rpartition("}")[2]: value for key, value in attributes.items()}
        self.open.append(Element(name.rpartition("}")[2], unqualified, self.line))
        self.open[-2].content.append(self.open[-1])

    def data(self, text: str) -> None:
        self.open[-1].content.append(text)

    def end(self, name: str) -> None:
        self.open.pop()


def parse(text: str, root: str, file: str) -> Element:
    """Returns the document's element. Raises `InputError` if the XML is broken, or that is not `root`."""
    # The text is decoded already, and the declaration may name the encoding that it once had.
    text = _CONTROLS.sub(" ", _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text))
    builder = _Builder(file)
    try:
        builder.parser.feed(text)
        builder.parser.close()
    except DefusedXmlException:
        remedy = "Entities are never expanded. Remove the <!ENTITY> lines, and write out their text."
        raise InputError("this file declares an XML entity", remedy, file=file, line=builder.line) from None
    except ParseError as error:
        cause = f"this XML is broken: {ErrorString(error.code)}"
        remedy = "Look for a bare & or <, a curly quote in a tag, or a file that was cut off."
        raise InputError(cause, remedy, file=file, line=error.position[0]) from None
    (document,) = builder.open[0].children()
    if document.name != root:
        raise InputError(
            f"this XML begins with <{document.name}>, not <{root}>", "Check --format.", file=file
        )
    return document
