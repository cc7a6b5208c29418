"""Mark a figure's file, so that a later run knows it for ours, unrenamed and unedited."""

import hashlib
import re
import zlib
from pathlib import Path

_STAMP = re.compile(
    rb"(?s)\x00\x00\x00\x49tEXtpaleodem\x00[0-9a-f]{64}.{4}|%paleodem [0-9a-f]{64}\n"
)


def stamped(name: str, content: bytes) -> bytes:
    """Return a PNG or PDF file with a digest of its name and content hidden in it.

    The stamp is a text chunk before a PNG's final chunk, or a comment before a PDF's `startxref`.
    """
    digest = hashlib.sha256(name.encode() + content).hexdigest().encode()
    if name.endswith(".pdf"):
        place, stamp = content.rfind(b"startxref"), b"%paleodem " + digest + b"\n"
    else:
        chunk = b"tEXtpaleodem\x00" + digest
        place = len(content) - 12
        stamp = (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4)
    return content[:place] + stamp + content[place:]


def is_ours(path: Path) -> bool:
    """Return whether paleodem wrote this figure, and it was neither renamed nor edited since."""
    try:
        content = path.read_bytes()
    except OSError:
        return False
    return stamped(path.name, _STAMP.sub(b"", content)) == content
