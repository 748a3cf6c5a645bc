"""Plain numbers, read from many cells at once.

Eight letters of each cell are held in one 64-bit word, so a few operations on arrays of words read a whole
column. That is less work than pandas' parser does, spares its import, and one odd cell slows no other.

A plain number is an optional sign, digits with at most one decimal mark, and an optional exponent. With up
to 15 digits, and a size from 1e-7 to 1e22, its value is exactly that of `float`. Otherwise it may differ by
less than 1 part in 10¹⁵.
"""

import numpy as np

from reduce.arrays import Array

_MOST_WORDS = 4  # to a cell, without its sign and its exponent
_MOST_POWER = 250
_WORD = np.dtype("<u8")  # the first letter is the lowest byte
_ZEROS = 0x3030303030303030  # "00000000"
_FROM_END = 0x0807060504030201  # times a word with one byte set, the top byte counts it from the end
_TENS = np.array([float(10**power) for power in range(_MOST_POWER + 1)])


class Numerals:
    """The numbers in a block of text."""

    def __init__(self, data: bytes) -> None:
        self._letters = np.frombuffer(data, np.uint8)
        self._words = np.frombuffer(b"".join([bytes(8 * _MOST_WORDS), data, bytes(8 - len(data) % 8)]), _WORD)
        self._signed = b"-" in data or b"+" in data
        self._scientific = b"e" in data or b"E" in data

    def read(self, starts: Array, ends: Array, decimal: str) -> Array:
        """The value of each cell; NaN for one that is not a plain number. `decimal` may be empty."""
        starts, negative = self._unsigned(starts)
        lengths = ends - starts
        words = self._last_words(ends, lengths)
        if self._scientific and (exponents := self._exponents(words[-1], ends)):
            ends, powers = exponents
            lengths = ends - starts
            values, places = _mantissas(self._last_words(ends, lengths), lengths, decimal)
            powers -= places
            values[np.abs(powers) > _MOST_POWER] = np.nan
            values *= _TENS.take(powers, mode="clip")
            values /= _TENS.take(-powers, mode="clip")
        else:
            values, places = _mantissas(words, lengths, decimal)
            values /= _TENS.take(places, mode="clip")
        if negative is not None:
            values *= 1 - 2 * negative.view(np.int8)
        return values

    def _unsigned(self, starts: Array) -> tuple[Array, Array | None]:
        """Where each cell starts after its sign, and which are negative if any has a sign."""
        if self._signed:
            first = self._letters.take(starts, mode="clip")
            negative = first == ord("-")
            if (signed := negative | (first == ord("+"))).any():
                return starts + signed, negative
        return starts, None

    def _last_words(self, ends: Array, lengths: Array) -> list[Array]:
        """Words that end with each cell, first to last. A digit is its value, and before the cell are 0s."""
        count, shortest = min(max(-(-int(lengths.max()) // 8), 1), _MOST_WORDS), int(lengths.min())
        # NumPy gathers two aligned words and joins them faster than it gathers one that is not aligned.
        at, down = ends >> 3, ends & 7
        down <<= 3
        up = 64 - down
        words, word = [], self._words[_MOST_WORDS - count :].take(at, mode="clip")
        for left in range(count, 0, -1):
            following = self._words[_MOST_WORDS - left + 1 :].take(at, mode="clip")
            word >>= down.view(np.uint64)
            word |= following << up.view(np.uint64)
            word ^= _ZEROS
            if shortest < 8 * left:
                before = 8 * left - lengths
                before <<= 3
                if left < count:
                    np.maximum(before, 0, out=before)
                word >>= before.view(np.uint64)
                word <<= before.view(np.uint64)
            words.append(word)
            word = following
        return words

    def _exponents(self, last: Array, ends: Array) -> tuple[Array, Array] | None:
        """Where each cell's mantissa ends, and its power of ten; None if no cell has an exponent."""
        marks = _bytes_equal(last | 0x2020202020202020, ord("e") ^ 0x30 | 0x20)
        if not marks.max():
            return None
        length = _from_end(marks)
        starts, negative = self._unsigned(ends - np.maximum(length - 1, 0))
        before = ((8 - (ends - starts)) << 3).view(np.uint64)
        digits = last >> before << before
        # A cell with no sound exponent keeps its letter, and so is no number.
        sound = (starts < ends) & _all_digits(digits) & (marks & (marks - 1) == 0)
        powers = _as_integer(digits) * sound
        if negative is not None:
            powers *= 1 - 2 * negative.view(np.int8)
        return ends - length * sound, powers


def _mantissas(words: list[Array], lengths: Array, decimal: str) -> tuple[Array, Array]:
    """Each cell's digits as a whole number (or NaN), and how many of them are decimals. Uses up the words.

    The digits after the mark move up over it, which leaves a 0 as one more decimal.
    """
    values = places = np.empty(0)
    for index, word in enumerate(words):
        marks = _bytes_equal(word, ord(decimal) ^ 0x30) if decimal else np.zeros_like(word)
        moved = word >> 8
        if index + 1 < len(words):
            moved |= words[index + 1] << 56
        stay = marks - 1
        if index:
            past = places > 0
            stay *= ~past
            places += np.where(past, 8, _from_end(marks))
        else:
            places = _from_end(marks)
        word ^= moved
        word &= stay
        word ^= moved
        odd = ~_all_digits(word) if word.view(np.uint8).max() > 9 else None
        if index:
            values *= 1e8
            values += _as_integer(word)
        else:
            values = _as_integer(word).astype(float)
        if odd is not None:
            values[odd] = np.nan
    if lengths.min() < 2 or len(words) == _MOST_WORDS:
        values[(lengths <= (places > 0)) | (lengths > 8 * _MOST_WORDS)] = np.nan
    return values, places


def _bytes_equal(words: Array, byte: int) -> Array:
    """Words with a 1 in each byte that is this one."""
    return (words.view(np.uint8) == byte).view(_WORD)


def _all_digits(words: Array) -> Array:
    return (words.view(np.uint8) > 9).view(_WORD) == 0


def _from_end(marks: Array) -> Array:
    """How many letters there are from the marked one to the word's end; 0 if none is marked."""
    count = marks * _FROM_END
    count >>= 56
    return count.view(np.int64)


def _as_integer(digits: Array) -> Array:
    """Eight digits as one number, in place: neighbours join into pairs, then fours, then the eight."""
    for size in (1, 2, 4):
        lanes = digits.view(f"<u{2 * size}")
        lanes *= (10**size << 8 * size) + 1
        lanes >>= 8 * size
    return digits.view(np.int64)
