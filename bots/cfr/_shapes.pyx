"""Sorting the last round's streets by shape. `_shapes.pxd` has its terms."""

cimport cython

from abstractions._tree cimport DECISION, FOLDED, SHOWDOWN, Node, Tree

import numpy as np


@cython.final
cdef class Shapes:
    def __cinit__(self, Tree tree not None):
        cdef int level = tree.book.rules.rounds, street, number
        streets = {}
        for street in range(tree.num_streets[level]):
            streets.setdefault(outline(&tree.nodes[tree.roots[level][street]]), []).append(street)
        self.kept, self.count = [], len(streets)
        self.of = <Shape*>self.keep(np.zeros(self.count * sizeof(Shape) // 4))
        for number, (text, own) in enumerate(streets.items()):
            nodes = [text[start:start + 4] for start in range(0, len(text), 4)]
            at = [(0, 0)]  # Each position's sequence, as the node that it leads to.
            for (_, actor, count, _), (first, second) in zip(nodes, at):
                children = range(len(at), len(at) + count)
                at += [(first, child) if actor else (child, second) for child in children]
            for position in 0, 1:
                self.of[number].layouts[position] = self.lay_out(nodes, at, position)
            self.of[number].num_streets, self.of[number].streets = len(own), self.keep(own)
            self.groups += (len(own) + 7) // 8

    cdef const int32_t* keep(self, numbers) except NULL:
        cdef int32_t[::1] array = np.append(numbers, 0).astype(np.int32)
        self.kept.append(array)
        return &array[0]

    cdef Layout lay_out(self, list nodes, list at, int position) except *:
        cdef Layout layout
        own, other = (number_sequences(nodes, at, side) for side in (position, 1 - position))
        decisions, actions, ends, slot = [], [], {}, 0
        for node, (kind, actor, count, call) in enumerate(nodes):
            sequence = own[at[node][position]]
            if kind != DECISION:
                place = 0 if kind == FOLDED else 2
                ends.setdefault(sequence, [-1] * 4)[place:place + 2] = (
                    node, other[at[node][1 - position]]
                )
            elif actor == position:
                decisions.append((sequence, slot, count, call, len(actions)))
                actions += [own[slot + 1 + action] for action in range(count)]
            slot += count
        layout.sequences, layout.ending, layout.entry = len(own), len(ends), own[0]
        layout.shown = sum([end[2] >= 0 for end in ends.values()])
        layout.num_decisions, layout.decisions = len(decisions), <Decision*>self.keep(decisions)
        layout.actions = self.keep(actions)
        layout.ends = <Ends*>self.keep([ends[sequence] for sequence in range(len(ends))])
        self.most_sequences = max(self.most_sequences, layout.sequences)
        return layout


cdef bytes outline(const Node* nodes):
    """Each node's kind, and a decision's actor, actions and place of the call."""
    cdef bytearray text = bytearray()
    cdef int number = 0, size = 1
    while number < size:
        if nodes[number].kind == DECISION:
            text.extend((DECISION, nodes[number].actor, nodes[number].count, nodes[number].call))
            size += nodes[number].count
        else:
            text.extend((nodes[number].kind, 0, 0, 0))
        number += 1
    return bytes(text)


cdef dict number_sequences(list nodes, list at, int position):
    """First those with a showdown, then those with only a fold, then the rest."""
    ranks = {}
    for node, pair in zip(nodes, at):
        rank = 0 if node[0] == SHOWDOWN else 1 if node[0] == FOLDED else 2
        ranks[pair[position]] = min(rank, ranks.get(pair[position], 2))
    return {sequence: number for number, sequence in enumerate(sorted(ranks, key=ranks.get))}
