"""Bytes to text."""

import codecs
import re

from solver.formats.grid import WARNING
from solver.formats.meanings import LIKELY, meaning_of
from solver.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1251", "cp866", "koi8-r", "mac-roman", "cp850", "mac-cyrillic")
_SAMPLE_BYTES = 65_536
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def decode(source: str, data: bytes, chosen: str | None) -> tuple[str, list[str]]:
    """Returns a file's text, and a note that names its encoding if that had to be guessed. Raises InputError."""
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), None) or chosen or _unmarked_wide(data)
    notes = []
    try:
        text = data.decode(declared or "utf-8")
    except UnicodeError as error:
        if declared:
            raise InputError(
                f"{source}: byte {getattr(error, 'start', 0) + 1} is not valid {declared} text. "
                "Save the file again as UTF-8, or name its encoding with --encoding.",
                needs=["encoding"],
            ) from None
        text, note = _decode_by_guess(data)
        notes.append(f"{note} If names look wrong, set --encoding.")
    text = text.rstrip("\0")
    if "\0" in text or text.startswith("%PDF"):
        line = text.count("\n", 0, max(0, text.find("\0"))) + 1
        raise InputError(
            f"{source}, line {line}: this is binary data, not text. Use CSV, text, JSON, xlsx, xls, ods or a zip."
        )
    return text.lstrip("\ufeff"), notes


def _decode_by_guess(data: bytes) -> tuple[str, str]:
    text = data.decode(errors="surrogateescape")
    sample = text[: 16 * _SAMPLE_BYTES]
    strays = len(_STRAY_BYTE.findall(sample))
    if len(re.findall(r"[^\x00-\x7f]", sample)) > 3 * strays > 0:  # as when a line was pasted in from another program
        mended = _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text)
        return mended, f"{WARNING}The text is UTF-8 with stray bytes, which were read as cp1252."
    guess = _guess_code_page(data)
    doubt = "" if guess in _CODE_PAGES[:2] else WARNING
    return data.decode(guess, "replace"), f"{doubt}The text is not UTF-8 and was read as {guess}."


def _unmarked_wide(data: bytes) -> str | None:
    """UTF-16 without its mark shows as a zero byte beside each digit and separator."""
    head = data[:2000]
    even = head[0::2].count(0)
    odd = head[1::2].count(0)
    if len(data) % 2 or max(even, odd) < max(2, len(head) // 12, 8 * min(even, odd)):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _guess_code_page(data: bytes) -> str:
    """Job lists hold little prose for statistics to work on, so known headers count first."""
    headers = [cell for cell in re.split(rb"[\t;,|\r\n]", data[:2000]) if not cell.isascii()][:40]

    def known_headers(code_page: str) -> int:
        texts = [cell.decode(code_page, "replace") for cell in headers]
        return sum(meaning_of(text).strength >= LIKELY and _accents_are_letters(text) for text in texts)

    if _is_chinese(data[: 16 * _SAMPLE_BYTES]):
        return "gbk"
    if known_headers(best := max(_CODE_PAGES, key=known_headers)):
        return best
    sample = b"\n".join(re.findall(rb"[A-Za-z \x80-\xff]+", data[: 16 * _SAMPLE_BYTES]))[:_SAMPLE_BYTES]
    if not re.search(rb"[\x80-\xff]{3}", sample):  # lone accents among Latin letters
        return "mac-roman" if re.search(rb"[a-z][\x80-\x8f\x9a\x9f][a-z]", sample) else "cp1252"
    if re.search(r"\b[А-Я]?[а-яё]{3,}\b", words := sample.decode("cp1251", "replace")) and not re.search(
        r"[а-я][А-Я]|[^\x00-\x7fА-яЁё№«»–—\xa0]", words
    ):
        return "cp1251"
    from charset_normalizer import from_bytes  # slow to import, and rarely needed

    match = from_bytes(data[:_SAMPLE_BYTES], cp_exclusion=["utf_16", "utf_16_be", "utf_16_le", "utf_32"]).best()
    return match.encoding if match else "cp1252"


def _is_chinese(sample: bytes) -> bool:
    """Nearly all its pairs of bytes are the common characters of GB 2312.

    Cyrillic capitals would pass for those, but lie in a narrow range. So would Korean, whose syllables end at C8.
    """
    pairs = re.findall(rb"[\x81-\xfe][\x40-\xfe]?", sample)
    common = [pair for pair in pairs if re.fullmatch(rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]", pair)]
    is_wide = any(not 0xC0 <= byte <= 0xDF for pair in common for byte in pair) and any(
        pair[0] > 0xC8 for pair in common
    )
    return len(common) >= max(2, 0.8 * len(pairs)) and is_wide


def _accents_are_letters(text: str) -> bool:
    return all(character.isascii() or character.isalpha() or character in "\xa0№" for character in text)
