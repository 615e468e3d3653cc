"""Bytes to text. Only headings, notes and the words in dates depend on the code page."""

import codecs
import re

from yieldlab.support.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_JAPANESE = r"\d ?(?:年|[ヶか]?月)|金利|国債|日付|基準日"
_CHINESE = r"\d ?(?:年|[个個]?月)|日期|利率|收益|[国國][债債]"
_RUSSIAN = r"(?i)(?<![а-я])(?:год|лет|мес|дат[аы]|срок|ставк|доходн)"
# Words that a table of yields is likely to hold, by code page.
_WORDS = {
    "cp932": _JAPANESE,
    "cp949": r"\d ?(?:년|개?월)|금리|국고|일자|날짜|수익률",
    "gb18030": _CHINESE,
    "cp950": _CHINESE,
    "euc_jp": _JAPANESE,
    "cp1251": _RUSSIAN,
    "koi8_r": _RUSSIAN,
    "cp866": _RUSSIAN,
}


class NotText(InputError):
    """The bytes are no text in any encoding."""


def decode(data: bytes, name: str) -> str:
    encoding = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    head = data[:4000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is None and len(re.findall(rb"[\x00-\x08\x0e-\x19]", head.rstrip(b"\x00"))) > 3:
        raise NotText(f"{name} is not text.")
    try:
        content = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        content = data.decode(encoding or _code_page(data), "replace")
    content = content.replace("\ufeff", "").rstrip("\x1a\x00")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", content[:4000])) > 3:
        raise NotText(f"{name} is not text.")
    return content


def _code_page(data: bytes) -> str:
    """A few headings are too little for statistics, so known words come first."""
    lines = data[:200_000].splitlines() + data[200_000:][-20_000:].splitlines()[1:]
    foreign = b"\n".join(line[:2000] for line in lines if not line.isascii())[:20_000]
    hits = {page: len(re.findall(words, foreign.decode(page, "replace"))) for page, words in _WORDS.items()}
    if hits[best := max(hits, key=lambda page: hits[page])]:
        return best
    # Latin accents stand alone among plain letters.
    if not re.search(rb"[\x80-\x9f\xa1-\xff]{3}", foreign):
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(foreign, cp_isolation=list(_WORDS)).best()
    return guess.encoding if guess else "cp1252"
