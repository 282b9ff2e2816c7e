"""Text files as people save them: any common encoding or line ending, perhaps compressed."""

import codecs
import gzip
import io
import os
import secrets
import shutil
import zlib
from pathlib import Path
from typing import IO

Source = str | os.PathLike[str] | bytes | bytearray | memoryview  # a path, or a file's content

MAX_BYTES = 20 * 2**20

_GZIP = b"\x1f\x8b"
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = (
    (b"PK\x03\x04", "a zip archive"),
    (b"BZh9", "compressed with bzip2"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
)


def read_text(source: Source, *, limit: int = MAX_BYTES) -> str:
    """The text of a file, given its path or its bytes, with every line ending as "\\n".

    Reads UTF-8, UTF-16 and UTF-32, with or without gzip, and anything else as Latin-1.
    Raises ValueError for binary data, or for more than `limit` bytes before or after unpacking.
    """
    if isinstance(source, bytes | bytearray | memoryview):
        data = _read_up_to(io.BytesIO(source), limit, "")
    elif isinstance(source, str) and "\n" in source:
        raise ValueError("expected the path of a file, not its text: pass text.encode() instead")
    elif isinstance(source, str | os.PathLike):
        with open(os.path.expanduser(source), "rb") as file:
            data = _read_up_to(file, limit, "")
    else:
        raise TypeError(f"expected a path or the bytes of a file, not {type(source).__name__}")

    if data.startswith(_GZIP):
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as unpacked:
                data = _read_up_to(unpacked, limit, " once unpacked")
        except (EOFError, OSError, zlib.error) as error:
            raise ValueError(f"the gzip file is truncated or damaged ({error})") from None
    for signature, description in _OTHER_FORMATS:
        if data.startswith(signature):
            raise ValueError(f"the file is {description}: unpack it first (only gzip is read)")

    # Files joined with `cat` keep their marks, and DOS ends a file with Ctrl-Z.
    text = _decode(data).replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise ValueError("the file is not text: it holds binary data")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def write_text(text: str, path: str | os.PathLike[str]) -> None:
    """Write UTF-8, with gzip if the name ends in .gz. A failure leaves an older file intact."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"expected the path of a file, not {type(path).__name__}")
    target = Path(path).expanduser()
    data = gzip.compress(text.encode(), mtime=0) if target.suffix == ".gz" else text.encode()
    if target.exists() and not target.is_file():  # a pipe or a device must not be replaced
        target.write_bytes(data)
        return
    target = target.resolve()
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def _read_up_to(file: IO[bytes] | gzip.GzipFile, limit: int, when: str) -> bytes:
    data = file.read(limit + 1)
    if len(data) > limit:
        size = f"{limit / 2**20:g} MB" if limit >= 2**20 else f"{limit} bytes"
        raise ValueError(f"the file is larger than the limit of {size}{when}")
    return data


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None:
        # Without a mark, UTF-16 shows as a zero beside nearly every ASCII character.
        head = data[:400]
        for zeros, name in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
            if zeros.count(0) > 0.8 * len(zeros) and head.count(0) <= 0.55 * len(head):
                encoding = name
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is None:
            return data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
        raise ValueError(
            f"the {encoding.upper()} text is truncated or damaged at byte {error.start}"
        ) from None
