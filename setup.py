"""The Cython build. ACPC_BOUNDS_CHECK=1 checks array bounds, and ACPC_SANITIZE=1 all memory."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

PACKAGES = ("evaluator", "acpc", "abstractions", "bots", "dealer", "matches")
CHECKED = os.environ.get("ACPC_BOUNDS_CHECK") == "1"
SANITIZED = ["-fsanitize=address"] * (os.environ.get("ACPC_SANITIZE") == "1")
# No vector is passed to a function, and arrays that are filled as far as they are read are sound.
QUIET = "-Wno-psabi", "-Wno-maybe-uninitialized"
LEVEL = ("-O1", "-g1") if SANITIZED else ("-O3", "-g0")

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=["evaluator"],
        depends=[str(header) for header in Path("evaluator").glob("*.h")],
        # Fused multiply-adds would make a bot's choices depend on the processor.
        extra_compile_args=[*LEVEL, "-ffp-contract=off", *QUIET, *SANITIZED],
        extra_link_args=SANITIZED,
    )
    for package in PACKAGES
    for source in sorted(Path(package).rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/checked" if CHECKED else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "annotation_typing": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
