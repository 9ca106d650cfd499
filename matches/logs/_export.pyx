"""A batch's hands as text. Each writer returns a list with the bytes of each hand."""

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_Resize
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport isnan, signbit
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from acpc._lines cimport Cursor, is_space, write_number, write_value
from acpc._rules cimport MAX_PLAYERS

import numpy as np

from matches.logs import _scan

cdef int LINE = _scan.LINE, NUMBER = _scan.NUMBER, START = _scan.START
cdef int VALUES_AT = _scan.VALUES_AT
cdef int TIME_DIGITS = 10  # Of the Unix times from 2001 to 2286.


cdef struct LineFields:
    Cursor betting, board
    Cursor holes[MAX_PLAYERS]


@cython.final
cdef class ByteBuffer:
    """One hand's bytes. `escape` takes the text of a field that has more than cards or actions."""

    def __cinit__(self, escape):
        self.room, self.escape = bytearray(1024), escape

    cdef inline int add_span(self, const char* start, Py_ssize_t size) except -1:
        if self.size + size > len(self.room):
            PyByteArray_Resize(self.room, 2 * (self.size + size))
        memcpy(PyByteArray_AS_STRING(self.room) + self.size, start, size)
        self.size += size
        return 0

    cdef inline int add(self, bytes text) except -1:
        return self.add_span(text, len(text))

    cdef int add_number(self, int64_t number) except -1:
        cdef char digits[32]
        return self.add_span(digits, write_number(digits, number) - digits)

    cdef int add_value(self, double value) except -1:
        cdef char digits[32]
        return 0 if isnan(value) else self.add_span(digits, write_value(digits, value) - digits)

    cdef int add_field(self, Cursor field) except -1:
        cdef const char* at = field.at
        while at < field.end and (b"/" <= at[0] <= b"9" or b"a" <= at[0] | 32 <= b"z"):
            at += 1
        if at < field.end:
            return self.add(self.escape(decoded(field)))
        return self.add_span(field.at, field.end - field.at)

    cdef bytes take(self):
        size, self.size = self.size, 0
        return PyByteArray_AS_STRING(self.room)[:size]


def csv_rows(batch, list logs not None, list names not None, pots, double mbb, escape):
    """`logs` has a cell for each hand, and `names` for each player. `mbb` is a chip's, or NaN."""
    cdef const int64_t[:, ::1] table = batch.table
    cdef const double[:, ::1] values = batch.values
    cdef const int32_t[:, ::1] players = batch.players
    cdef const int64_t[::1] pot = pots, showdowns = batch.showdowns()
    cdef bytes data = batch.data
    cdef ByteBuffer text = ByteBuffer(escape)
    cdef LineFields fields
    cdef Py_ssize_t row
    cdef int position
    cdef list hands = []
    for row in range(table.shape[0]):
        split(data, &table[row, 0], &fields)
        for position in range(values.shape[1]):
            text.add(logs[row])
            text.add(b",")
            text.add_number(table[row, LINE])
            text.add(b",")
            text.add_number(table[row, NUMBER])
            text.add(b",")
            text.add_number(position)
            text.add(b",")
            text.add(names[players[row, position]])
            text.add(b",")
            text.add_value(values[row, position])
            text.add(b",")
            text.add_value(values[row, position] * mbb)
            text.add(b",")
            text.add_field(fields.holes[position])
            text.add(b",")
            text.add_field(fields.board)
            text.add(b",")
            text.add_field(fields.betting)
            text.add(b",")
            if pot[row] >= 0:
                text.add_number(pot[row])
            text.add(b",True\n" if showdowns[row] >> position & 1 else b",False\n")
        hands.append(text.take())
    return hands


def json_lines(batch, list logs not None, list names not None, pots, escape, encode):
    """`logs`, `names` and what `escape` gives stand between quotes. `encode` writes any value."""
    cdef const int64_t[:, ::1] table = batch.table
    cdef const double[:, ::1] values = batch.values
    cdef const int32_t[:, ::1] players = batch.players
    cdef const int64_t[::1] pot = pots
    cdef bytes data = batch.data
    cdef bytes ending = b',"game":%s}\n' % encode(batch.section.game and batch.section.game.name)
    cdef ByteBuffer text = ByteBuffer(escape)
    cdef LineFields fields
    cdef Py_ssize_t row
    cdef int position
    cdef double value
    cdef list hands = []
    for row in range(table.shape[0]):
        split(data, &table[row, 0], &fields)
        text.add(b'{"log":"')
        text.add(logs[row])
        text.add(b'","line":')
        text.add_number(table[row, LINE])
        text.add(b',"hand":')
        text.add_number(table[row, NUMBER])
        for position in range(values.shape[1]):
            text.add(b'","' if position else b',"players":["')
            text.add(names[players[row, position]])
        for position in range(values.shape[1]):
            text.add(b"," if position else b'"],"chips":[')
            value = values[row, position]
            if value == <int64_t>value and (value or not signbit(value)):
                text.add_number(<int64_t>value)
                text.add(b".0")
            else:
                text.add(encode(value))
        text.add(b'],"betting":"')
        text.add_field(fields.betting)
        for position in range(values.shape[1]):
            text.add(b'","' if position else b'","holes":["')
            text.add_field(fields.holes[position])
        text.add(b'"],"board":"')
        text.add_field(fields.board)
        text.add(b'","pot":')
        if pot[row] >= 0:
            text.add_number(pot[row])
        else:
            text.add(b"null")
        text.add(ending)
        hands.append(text.take())
    return hands


def standard_lines(batch, const double[:, ::1] values not None, const uint8_t[::1] changed):
    """The lines as they are written, but with these values where they have `changed`."""
    cdef const int64_t[:, ::1] table = batch.table
    cdef bytes data = batch.data
    cdef const char* base = data
    cdef ByteBuffer text = ByteBuffer(None)
    cdef Py_ssize_t row, start, end
    cdef int position, names_at = _scan.NAMES_AT, end_at = _scan.END
    cdef list hands = []
    for row in range(table.shape[0]):
        start, end = table[row, START], table[row, end_at]
        if changed[row]:
            text.add_span(base + start, table[row, VALUES_AT] - 1 - start)
            for position in range(values.shape[1]):
                text.add((b"|%f" if position else b":%f") % (values[row, position] + 0.0))
            start = table[row, names_at] - 1
        while base[end - 1] in b" \t\r\v\f":
            end -= 1
        text.add_span(base + start, end - start)
        text.add(b"\n")
        hands.append(text.take())
    return hands


def text_columns(batch):
    """(holes, boards, bettings), each with an entry for each player in each hand."""
    cdef const int64_t[:, ::1] table = batch.table
    cdef bytes data = batch.data
    cdef LineFields fields
    cdef Py_ssize_t row
    cdef int position, width = batch.width
    cdef list holes = [], boards = [], bettings = []
    for row in range(table.shape[0]):
        split(data, &table[row, 0], &fields)
        board, betting = decoded(fields.board), decoded(fields.betting)
        for position in range(width):
            holes.append(decoded(fields.holes[position]))
            boards.append(board)
            bettings.append(betting)
    return holes, boards, bettings


def noted_times(batch):
    """The Unix time in a comment that ends a hand's line, as in " # 1478520223.88", or else 0."""
    cdef const int64_t[:, ::1] table = batch.table
    cdef bytes data = batch.data
    cdef const char* base = data
    cdef const char* at
    cdef const char* end
    cdef Py_ssize_t row
    cdef int digits, names_at = _scan.NAMES_AT, end_at = _scan.END
    cdef int64_t time
    result = np.zeros(table.shape[0], np.int64)
    cdef int64_t[::1] times = result
    for row in range(table.shape[0]):
        at, end = base + table[row, names_at], base + table[row, end_at]
        while at < end and not (at[0] == b"#" and is_space((at - 1)[0])):
            at += 1
        while at < end and (at[0] == b"#" or is_space(at[0])):
            at += 1
        time = digits = 0
        while digits <= TIME_DIGITS and b"0" <= at[digits] <= b"9":  # A newline ends the line.
            time, digits = 10 * time + at[digits] - 48, digits + 1
        times[row] = time if digits == TIME_DIGITS else 0
    return result


cdef void split(const char* data, const int64_t* row, LineFields* fields) noexcept:
    """The scanner has seen that the fields are there, with hole cards for each player."""
    cdef const char* at = data + row[START]
    cdef const char* end = data + row[VALUES_AT] - 1
    cdef Cursor* hole = fields.holes
    fields.betting.at = after_colon(after_colon(at))
    hole.at = at = after_colon(fields.betting.at)
    fields.betting.end = at - 1
    while at < end and at[0] != b"/":
        if at[0] == b"|":
            hole.end = at
            hole += 1
            hole.at = at + 1
        at += 1
    hole.end, fields.board = at, Cursor(at + (at < end), end)


cdef inline const char* after_colon(const char* at) noexcept:
    while at[0] != b":":
        at += 1
    return at + 1


cdef inline str decoded(Cursor field):
    return PyUnicode_DecodeUTF8(field.at, field.end - field.at, "backslashreplace")
