"""Parses XML into elements that know their place. It expands no entity and opens no URL."""

import codecs
import re
from pathlib import Path
from typing import NoReturn
from xml.etree import ElementTree
from xml.parsers import expat

from ...model import Location, ModelError, caps
from ..source import Source, decode, from_text
from .files import read_bytes

_DECLARED_ENCODING = re.compile(rb"<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_COMMENT_OR_ENTITY = re.compile(
    r"<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:]]>|$)|&(?!(?:amp|lt|gt|quot|apos);)([\w.:-]+);", re.DOTALL
)


class Element(ElementTree.Element):
    """An element, whose text is kept only if it is a `<label>`. `tag` has no namespace prefix."""

    __slots__ = ("at",)
    at: Location

    @property
    def children(self) -> list["Element"]:
        """The elements directly inside."""
        return list(self)  # type: ignore[arg-type]

    def required(self, attribute: str) -> str:
        """An attribute's trimmed value; raises `ModelError` if there is none."""
        if value := self.get(attribute, "").strip():
            return value
        raise ModelError(f"<{self.tag}> needs a '{attribute}'", self.at)


def read_markup(path: Path, blame: Location) -> Source:
    """An XML file's text, in the encoding that it declares. Raises `ModelError` at `blame` if it cannot be read."""
    content = read_bytes(path, blame)
    if declared := _DECLARED_ENCODING.match(content):
        try:
            encoding = codecs.lookup(declared[1].decode()).name
            if not encoding.startswith("utf"):
                return from_text(content.decode(encoding), str(path))
        except (LookupError, UnicodeError):
            pass  # Editors save in their own encoding, whatever the file declares.
    return decode(content, str(path))


def parse_markup(source: Source) -> Element:
    """The root element. Raises `ModelError` for broken XML, an entity, or nesting past the limit."""
    parser, file, lines = expat.ParserCreate(), source.file, source.lines
    open_elements = [Element("document")]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], attributes)
        line = parser.CurrentLineNumber
        element.at = Location(file, line, parser.CurrentColumnNumber + 2, len(tag), lines[line - 1])
        open_elements[-1].append(element)
        open_elements.append(element)
        if len(open_elements) > caps.NESTING:
            raise ModelError(f"elements are nested more than {caps.NESTING} deep", element.at, "name the inner parts")

    def refuse_entity(name: str, *_: object, at: Location | None = None) -> NoReturn:
        at = at or source.location(parser.CurrentLineNumber, 1)
        hint = "write its text in place, or bring in a file with <xi:include>"
        raise ModelError(f"the entity '{name}' is not read: redlang expands no XML entities", at, hint)

    def check_attributes(*_: object) -> None:
        """Under a DTD that is not read, expat drops an unknown entity from an attribute in silence."""
        uses = (match for match in _COMMENT_OR_ENTITY.finditer(source.text) if match[1])
        if use := next(uses, None):
            refuse_entity(use[1], at=source.location_at(use.start()))

    def keep_label(text: str) -> None:
        if (element := open_elements[-1]).tag == "label":
            element.text = (element.text or "") + text

    if "label>" in source.text:
        parser.buffer_text, parser.CharacterDataHandler = True, keep_label
    parser.StartElementHandler, parser.EndDoctypeDeclHandler = start, check_attributes
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(source.text, True)
    except expat.ExpatError as error:
        at = source.location(error.lineno, error.offset + 1)
        raise ModelError(f"this is not well-formed XML: {expat.ErrorString(error.code)}", at) from None
    return open_elements[0].children[0]
