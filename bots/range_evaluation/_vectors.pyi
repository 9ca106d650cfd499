class Vector:
    total: float
