"""XML, with no entity ever expanded or fetched."""

import re
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from .source import InputFile
from .text import tidy

MAX_XML_BYTES = 2**28

_PROLOGUE = re.compile(rb"<\?.*?\?>|<!--.*?-->", re.DOTALL)


def root_tag(file: InputFile) -> str:
    """The name of the outermost element without its prefix, or '' if the file is not XML."""
    head = file.data[: 2**14].lstrip()
    found = head.startswith(b"<") and re.search(rb"<(?:\w+:)?([\w-]+)", _PROLOGUE.sub(b"", head))
    return found[1].decode().lower() if found else ""


def parse_xml(file: InputFile, notes: list[str]) -> Element:
    """The tree of a UTF-8 file, with tags in lower case and without namespaces.

    A file that is cut short, as a logger leaves it when its power fails, gives all that is whole.
    """
    from defusedxml import DefusedXmlException  # only XML waits for its imports
    from defusedxml.ElementTree import DefusedXMLParser

    file.require_under(MAX_XML_BYTES, "XML")
    builder = TreeBuilder()
    top = builder.start("file", {})
    parser = DefusedXMLParser(target=builder, encoding="utf-8")
    try:
        parser.feed(file.data.lstrip())
    except DefusedXmlException:
        raise file.error(
            "This XML declares entities, which are never expanded. Remove its DOCTYPE."
        ) from None
    except ParseError as error:
        raise file.error(f"This is not valid XML: {error}. Export it again.") from None
    try:
        parser.close()
    except ParseError:
        notes.append("The file is cut short. What comes before the cut is read.")
    for element in top.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    return top


def name_of(element: Element) -> str:
    """The text of the element's own `name` child."""
    return tidy(element.findtext("name") or "")[:200]
