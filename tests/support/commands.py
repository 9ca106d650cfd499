"""Running `acpc` as a user does, and looking at what it leaves behind."""

import contextlib
import json
import os
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
PATIENCE = 120

# Unless a test is marked `real_processes`, the `acpc` on its PATH is the fork server's client.
REAL_ACPC = str(Path(sys.executable).with_name("acpc"))
FORK_SERVER_PID = None  # conftest.py sets it for such a test.

_PROGRESS = re.compile(
    r"^(?!error: |warning: ).*: [\d,]+ (?:so far|of [\d,]+(?:, about .* left)?)\n", re.MULTILINE
)


def without_progress(errors):
    """Standard error without the lines that say how far work has come, which depend on the load."""
    return _PROGRESS.sub("", errors)


def acpc(*args, ok=True, **options):
    """Run a command to its end. With options that a fork might not obey, it is a real process."""
    command = ["acpc" if options.keys() <= {"input"} else REAL_ACPC, *map(str, args)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)
    done.stderr = without_progress(done.stderr)
    assert (done.returncode == 0) == ok, done.stderr
    return done


def acpc_json(*args, **options):
    return json.loads(acpc(*args, "--json", **options).stdout)


def refusal(*args, **options):
    """The message of a command that must fail cleanly."""
    done = acpc(*args, ok=False, **options)
    assert done.stdout == ""
    assert not done.stderr.startswith("Traceback")
    assert "\nTraceback" not in done.stderr
    return done.stderr


def invoke(command, words):
    """A Click command in this process. Click keeps the help flags of a command's first call."""
    command.main(list(words), standalone_mode=False, help_option_names=["-h", "--help"])


def mock(behaviour, *args):
    """The command line of a bot from mock_bot.py."""
    script = Path(__file__).with_name("mock_bot.py")
    return shlex.join([sys.executable, "-S", str(script), behaviour, *map(str, args)])


def hands_in(run):
    """Every STATE line of a run folder, in block order."""
    logs = sorted(Path(run).glob("**/block-*/match.log"))
    return [line for log in logs for line in log.read_text().splitlines() if line[:6] == "STATE:"]


def processes_here():
    """The commands of other live processes that work in this test's folder.

    A fork of the fork server counts through its client, which is the process that a command sees.
    """
    found, here = [], Path.cwd()
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if int(entry.name) != os.getpid() and (entry / "cwd").readlink().is_relative_to(here):
                parent = int((entry / "stat").read_bytes().rpartition(b")")[2].split()[1])
                if parent != FORK_SERVER_PID:
                    found.append((entry / "cmdline").read_text().replace("\0", " "))
    return found


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


@contextlib.contextmanager
def background(*args, **options):
    """The real `acpc` as a terminal's job: in its own process group, with its output in files."""
    with Path("stdout").open("w") as stdout, Path("stderr").open("w") as stderr:
        command = [REAL_ACPC, *map(str, args)]
        process = subprocess.Popen(
            command, stdout=stdout, stderr=stderr, process_group=0, **options
        )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def finished_blocks(run):
    return len(list(Path(run).glob("**/block-*/match.log")))


def peak_megabytes(*args, ok=True):
    """The size of the largest process of a command. A small parent keeps pytest's size out."""
    script = (
        "import resource, subprocess, sys;"
        "status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode;"
        "print(status, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, REAL_ACPC, *map(str, args)], capture_output=True, text=True
    )
    status, kilobytes = map(int, done.stdout.split())
    assert (status == 0) == ok, done.stderr
    return kilobytes / 1000, without_progress(done.stderr)
