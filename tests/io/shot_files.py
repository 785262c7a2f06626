"""Shots written byte by byte, as the standards lay them out."""

import struct

import numpy as np

RATE = 500
SPREAD = 2.0 * np.arange(12)
SAMPLES = np.random.default_rng(0).integers(-100, 100, (12, 200)).astype(float)
TYPES = {2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1", 9: "i8"}


def strings(words, order):
    texts = (f"{key} {value}\0".encode() for key, value in words.items() if value is not None)
    block = b"".join(struct.pack(order + "H", len(text) + 2) + text for text in texts) + b"\0\0"
    return block + bytes(-len(block) % 4)


def seg2(each=None, samples=SAMPLES, order="<", **common):
    """`each` has every trace's own words."""
    each = each or [{"RECEIVER_LOCATION": x} for x in SPREAD]
    blocks = []
    for row, words in zip(samples, each, strict=True):
        text = strings({"SAMPLE_INTERVAL": 1 / RATE, "SOURCE_LOCATION": -8} | words, order)
        head = struct.pack(order + "HHLLB19x", 0x4422, 32 + len(text), 4 * len(row), len(row), 4)
        blocks.append(head + text + row.astype(order + "f4").tobytes())
    count, text = len(blocks), strings(common, order)
    head = struct.pack(order + "4H6B18x", 0x3A55, 1, 4 * count, count, 1, 0, 0, 1, 10, 0)
    starts = 32 + 4 * count + len(text) + np.cumsum([0, *map(len, blocks[:-1])])
    return head + starts.astype(order + "u4").tobytes() + text + b"".join(blocks)


def packed(size, fields, order, first=1):
    """`fields` are keyed by their first byte, counted as the standard counts, and their type."""
    block = bytearray(size)
    for (byte, kind), value in fields.items():
        struct.pack_into(order + kind, block, byte - first, value if kind == "d" else round(value))
    return bytes(block)


def su(each=None, samples=SAMPLES, order=">", code=5, every=None, extra=b""):
    each = each or [{(81, "i"): x} for x in SPREAD]
    usual = {(73, "i"): -8, (115, "H"): samples.shape[1], (117, "H"): 1e6 / RATE} | (every or {})
    return b"".join(
        packed(240, usual | own, order) + extra + row.astype(order + TYPES[code]).tobytes()
        for row, own in zip(samples, each, strict=True)
    )


def segy(each=None, samples=SAMPLES, order=">", code=5, file=None, texts=b"", **how):
    usual = {(3217, "H"): 1e6 / RATE, (3221, "H"): samples.shape[1], (3225, "H"): code}
    binary = packed(400, usual | (file or {}), order, 3201)
    return (
        "C 1".ljust(3200).encode("cp500") + binary + texts + su(each, samples, order, code, **how)
    )
