"""A set of small integers, one bit each.

The operations on one member are functions whose C versions stand in bit_vector.pxd, because only
those are inlined into the loops of other modules. The versions here serve uncompiled code.
"""

from __future__ import annotations

import cython
import numpy as np

if not cython.compiled:
    from lpbackend.core.types import Flag, Index


class BitVector:
    """A subset of 0 .. size - 1, packed 64 members to a word. It starts empty."""

    def __init__(self, size: Index) -> None:
        self.words = np.zeros(size // 64 + 1, dtype=np.uint64)

    def clear(self) -> None:
        for word in range(self.words.shape[0]):
            self.words[word] = 0


if not cython.compiled:

    def word_of(member: Index) -> Index:
        return member // 64

    def member_at(word: Index, bit: Index) -> Index:
        return 64 * word + bit

    def has_bit(bits: BitVector, member: Index) -> Flag:
        return bool(bits.words[member // 64] >> (member % 64) & 1)

    def set_bit(bits: BitVector, member: Index) -> None:
        bits.words[member // 64] |= np.uint64(1 << member % 64)

    def clear_bit(bits: BitVector, member: Index) -> None:
        bits.words[member // 64] &= ~np.uint64(1 << member % 64)
