"""Writes a picture or a report, in place of nothing but an earlier one.

Each ends with a seal, which holds a digest of all before it. So a file that was edited since, or
that merely contains such a picture, is not taken for one.
"""

import gzip
import hashlib
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from ..common import Error

MARK = b"lodestone-plot "


@dataclass(frozen=True)
class Seal:
    """`wrap` makes a comment of the format. It goes before the bytes that must end the file."""

    wrap: Callable[[bytes], bytes]
    ending: bytes = b""

    def of(self, digest: str) -> bytes:
        return self.wrap(MARK + digest.encode()) + self.ending


def png_chunk(kind: bytes, data: bytes) -> bytes:
    return len(data).to_bytes(4, "big") + kind + data + zlib.crc32(kind + data).to_bytes(4, "big")


def xml_comment(text: bytes) -> bytes:
    return b"<!-- " + text + b" -->\n"


def fits_extension(text: bytes) -> bytes:
    """An empty one, since FITS allows nothing else after the last image."""
    numbers = {b"BITPIX": 8, b"NAXIS": 0, b"PCOUNT": 0, b"GCOUNT": 1}
    cards = [b"XTENSION= 'IMAGE   '", *(b"%-8s= %20d" % card for card in numbers.items())]
    cards += [b"EXTNAME = 'SEAL    '", b"COMMENT " + text[:64], b"COMMENT " + text[64:], b"END"]
    return b"".join(card.ljust(80) for card in cards).ljust(2880)


SEALS = {
    suffix: seal
    for suffixes, seal in {
        ".png": Seal(lambda text: png_chunk(b"tEXt", b"Comment\0" + text), png_chunk(b"IEND", b"")),
        ".gif": Seal(lambda text: b"!\xfe" + bytes([len(text)]) + text + b"\0", b";"),
        ".pdf .ps .eps .pgf": Seal(lambda text: b"% " + text + b"\n"),
        ".html .svg": Seal(xml_comment),
        ".svgz": Seal(lambda text: gzip.compress(xml_comment(text), 0, mtime=0)),
        ".mp4 .m4v .mov": Seal(lambda t: (len(t) + 8).to_bytes(4, "big") + b"free" + t),
        ".avi": Seal(lambda text: b"JUNK" + (len(text) + 1).to_bytes(4, "little") + text + b"\0"),
        ".fits": Seal(fits_extension),
        ".jpg .jpeg .tif .tiff .webp": Seal(bytes),  # their readers stop before it
    }.items()
    for suffix in suffixes.split()
}


def digest_of(path: Path, length: int) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        for done in range(0, length, 1 << 20):
            digest.update(file.read(min(1 << 20, length - done)))
    return digest.hexdigest()


def tail_of(path: Path, length: int) -> bytes:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - length))
        return file.read()


def is_sealed(path: Path, seal: Seal) -> bool:
    length = len(seal.of(hashlib.sha256().hexdigest()))
    tail = tail_of(path, length)
    return MARK in tail and tail == seal.of(digest_of(path, path.stat().st_size - length))


def add_seal(path: Path, seal: Seal) -> None:
    if tail_of(path, len(seal.ending)) == seal.ending:
        os.truncate(path, path.stat().st_size - len(seal.ending))
    comment = seal.of(digest_of(path, path.stat().st_size))
    with path.open("ab") as file:
        file.write(comment)


def check_free(path: Path, overwrite: bool) -> None:
    if not os.path.lexists(path):
        return
    if not path.is_file():
        raise Error(f"{path} exists, and is not a plain file; name another with -o")
    if not overwrite and not any(is_sealed(path, seal) for seal in set(SEALS.values())):
        raise Error(
            f"{path} exists, and is not as lodestone-plot left it; name another file with -o, "
            "or name this one and add --overwrite"
        )


@contextmanager
def replacing(path: Path, overwrite: bool, kind: str | None = None) -> Iterator[Path]:
    """Gives a file to write, which takes the place of `path` once it is whole.

    `kind` is the suffix of its format, if its name does not tell.
    """
    check_free(path, overwrite)
    target = path.resolve()
    try:
        folder = TemporaryDirectory(prefix=".lodestone-plot-", dir=target.parent)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    with folder:
        draft = Path(folder.name) / path.name
        yield draft
        if seal := SEALS.get(kind or path.suffix.lower()):
            add_seal(draft, seal)
        check_free(path, overwrite)
        draft.replace(target)
