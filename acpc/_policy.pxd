from acpc._state cimport Action, State


cdef class Policy:
    cdef readonly tuple actions
    cdef readonly object probabilities
    cdef const double* table
    cdef Py_ssize_t rows, columns

    # Raise an error unless this is a distribution over legal actions for every live hand.
    cdef int check(self, State state, strategy) except -1

    # out[row] is the row's probability of this one action.
    cdef void fill_likelihood(self, Action action, double* out) noexcept


# The strategy's checked answer at a public state.
cpdef Policy query(strategy, State state)
