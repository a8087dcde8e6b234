"""Users' text in XML, on which workbooks and KML are built."""

import re

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def fit_for_xml(text: str) -> str:
    r"""`text` with the characters that XML cannot hold spelt out.

    >>> print(fit_for_xml("a\x1b<b"))
    a\x1b<b
    """
    return _NOT_IN_XML.sub(lambda found: found[0].encode("unicode_escape").decode(), text)
