"""Generalised advantage estimation (GAE), over the decisions of many hands in one array.

The hands' decisions are interleaved. For each decision, `steps` says how far on in the array the
same player's next decision of that hand lies. It is 0 for the player's last.
"""

from libc.stdint cimport int32_t, int64_t

import numpy as np


def steps_to_next(const int64_t[::1] keys not None, Py_ssize_t count):
    """`keys`, each below `count`, name the hand and the player of each decision."""
    result = np.empty(keys.shape[0], np.int32)
    cdef int32_t[::1] steps = result
    cdef int64_t[::1] later = np.zeros(count, np.int64)
    cdef Py_ssize_t i
    for i in range(keys.shape[0] - 1, -1, -1):
        if not 0 <= keys[i] < count:
            raise ValueError("a key is out of range")
        steps[i] = later[keys[i]] - i if later[keys[i]] else 0
        later[keys[i]] = i
    return result


def advantages_and_returns(
    const float[::1] rewards not None, const float[::1] values not None,
    const int32_t[::1] steps not None, double discount, double gae_lambda,
):
    """Each decision's advantage, and the discounted sum of the rewards from it on."""
    cdef Py_ssize_t i, later, count = rewards.shape[0]
    if values.shape[0] != count or steps.shape[0] != count:
        raise ValueError("need a value and a step for each reward")
    results = np.empty(count, np.float32), np.empty(count, np.float32)
    cdef float[::1] advantages = results[0], returns = results[1]
    cdef double error
    for i in range(count - 1, -1, -1):
        later, error = i + steps[i], <double>rewards[i] - values[i]
        if not i <= later < count:
            raise ValueError("a step leaves the array")
        if later == i:
            advantages[i], returns[i] = error, rewards[i]
        else:
            advantages[i] = error + discount * (values[later] + gae_lambda * advantages[later])
            returns[i] = rewards[i] + discount * returns[later]
    return results
