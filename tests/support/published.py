"""Reads all the text in a results folder's published files, whatever their formats."""

import base64
import gzip
import io
import re
import zipfile
import zlib

PRIVATE = {".work", ".snakemake", "logs", "simulated"}
PRIVATE |= {"infectors.csv", "infections.csv", "influence.csv"}


def is_private(path, results):
    return not PRIVATE.isdisjoint(path.relative_to(results).parts)


def _pdf_text(content):
    """Matplotlib writes two bytes for a letter, and breaks a word wherever it kerns."""
    for stream in re.findall(rb"stream\n(.*?)\nendstream", content, re.DOTALL):
        try:
            drawn = zlib.decompress(stream)
        except zlib.error:
            drawn = stream
        yield b"".join(re.findall(rb"\((.*?)\)", drawn, re.DOTALL)).replace(b"\0", b"")


def text_in(content):
    """A file's bytes, followed by those of all that is packed in it."""
    packed = []
    if content.startswith(b"\x1f\x8b"):
        packed = [gzip.decompress(content)]
    elif content.startswith(b"%PDF"):
        packed = list(_pdf_text(content))
    elif content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [archive.read(name) for name in archive.namelist()]
        packed = members + [re.sub(rb"<[^>]*>", b"", m) for m in members if m.startswith(b"<?xml")]
    else:
        packed = [base64.b64decode(t + b"==") for t in re.findall(rb"base64,([\w+/]{8,})", content)]
    return b"\n".join([content, *map(text_in, packed)])


def files_with(text, results, private=False):
    """The names of the published files that hold some text, or else of the private ones."""
    files = (p for p in results.rglob("*") if p.is_file() and is_private(p, results) == private)
    wanted = text.lower().encode()
    return {path.name for path in files if wanted in text_in(path.read_bytes()).lower()}


def snapshot(folder):
    """Every file and folder below one, with its permissions and its bytes."""
    return {
        path: (path.lstat().st_mode, path.is_file() and path.read_bytes())
        for path in folder.rglob("*")
    }
