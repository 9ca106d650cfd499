"""Runs each `acpc` command in a fork of one process that has done the imports.

Most commands of the tests would spend longer importing than working. So the `acpc` on a test's
PATH, which is also what starts a match's bots, is `fork_client.c`. The server forks for each
client, and gives the fork the client's arguments, environment, folder, process group and standard
streams. The client ends as the fork does, and the fork is killed if the client ends first.

A fork does not take over its client's resource limits, signals or `PYTHON*` settings, its hash
seed is 0, and it is no child of the caller. Tests of those things, or of what is imported when, are
marked `real_processes`.
"""

import atexit
import contextlib
import gc
import importlib
import json
import os
import secrets
import select
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path

# What commands and their workers import only when they need it. None of these starts a thread.
LAZY_IMPORTS = (
    "acpc.support.messages", "acpc.support.usage", "bots.loading.strategy_files",
    "bots.queries.clients", "bots.queries.remote", "bots.training.api", "ctypes", "encodings.idna",
    "evaluator.ranges", "importlib.metadata", "numpy.random", "safetensors.numpy", "scipy.special",
    "threadpoolctl",
)  # fmt: skip


@contextlib.contextmanager
def running(setup=""):
    """Yields the server's process id and the path of its client. It first runs the code `setup`."""
    # pytest's own folders can be too deep for the path of a socket.
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address := f"{folder}/socket")
        listener.listen()
        source, client = Path(__file__).with_name("fork_client.c"), Path(folder, "acpc")
        subprocess.run(
            ["cc", f"-DSERVER_PATH={json.dumps(address)}", "-o", client, source], check=True
        )
        with subprocess.Popen(
            [sys.executable, "-P", __file__, str(listener.fileno()), client, setup],
            stdin=subprocess.PIPE,  # The server ends when this closes, however pytest ends.
            pass_fds=[listener.fileno()],
            cwd=folder,
            env=os.environ | {"PYTHONHASHSEED": "0"},  # As a match gives to its bots.
        ) as server:
            listener.close()  # Should the server fail, clients are refused and do not wait.
            try:
                yield server.pid, client
            finally:
                server.kill()  # A stray fork of pytest could hold its pipe open.


def prepare_for_forks():
    """Import what each fork would import again, and keep the collector off the shared pages."""
    for name in LAZY_IMPORTS:
        importlib.import_module(name)
    gc.freeze()


def usual_seed(bits):
    """What a run that is given no seed draws in the tests, so that they are all seeded."""
    return 1


def import_commands(client, setup):
    from acpc import cli
    from acpc.support import processes

    processes.ACPC_COMMAND, secrets.randbits = (client,), usual_seed
    for target, _ in cli.COMMANDS.values():
        importlib.import_module(target.partition(":")[0])
    exec(setup, {})
    prepare_for_forks()
    return cli.main


def load_equity_tables():
    """Those of hold'em, once a test has built them. Returns whether it has."""
    from acpc import load_game
    from bots.catalog import build_equity_tables
    from evaluator.cache import cache_folder

    if are_built := len(list(cache_folder().glob("*flop-4x13-2+5.*.table"))) == 2:
        build_equity_tables(load_game("hunl"))
    return are_built


def serve(listener, main):
    clients, has_tables = {}, False  # The clients are by the process id of their forks.
    child_ended, wakeup = socket.socketpair()
    wakeup.setblocking(False)
    signal.set_wakeup_fd(wakeup.fileno())
    signal.signal(signal.SIGCHLD, lambda *_: None)
    while True:
        ready = select.select([sys.stdin, listener, child_ended, *clients.values()], [], [])[0]
        if child_ended in ready:
            child_ended.recv(4096)
        for pid, client in list(clients.items()):
            if client in ready or sys.stdin in ready:  # It has ended, or pytest has.
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)
                clients.pop(pid).close()
            elif (ended := os.waitpid(pid, os.WNOHANG))[0]:
                with clients.pop(pid), contextlib.suppress(OSError):
                    client.sendall(struct.pack("i", os.waitstatus_to_exitcode(ended[1])))
        if sys.stdin in ready:
            return
        if listener in ready:
            has_tables = has_tables or load_equity_tables()
            client, _ = listener.accept()
            streams = socket.recv_fds(client, 1, 3)[1]
            if (pid := os.fork()) == 0:
                signal.set_wakeup_fd(-1)
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                for own in listener, child_ended, wakeup, *clients.values():
                    own.close()
                run(main, client, streams)
            for descriptor in streams:
                os.close(descriptor)
            clients[pid] = client


def take_over(client, streams):
    """Give this process the surroundings of the client."""
    with client:
        credentials = client.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
    for number, descriptor in enumerate(streams):
        os.dup2(descriptor, number)
        os.close(descriptor)
    pid, _, _ = struct.unpack("3i", credentials)
    words, variables = (
        os.fsdecode(Path(f"/proc/{pid}/{name}").read_bytes()).split("\0")[:-1]
        for name in ("cmdline", "environ")
    )
    os.setpgid(0, os.getpgid(pid))
    os.chdir(f"/proc/{pid}/cwd")
    os.environ.clear()
    os.environ.update(variable.split("=", 1) for variable in variables)
    if "--parsed" in words and os.environ.get("PYTHONHASHSEED") != "0":
        # A match's bot that was not given this hash seed must not get it from the server.
        os.execv(sys.executable, [sys.executable, "-P", "-m", "acpc", *words[1:]])
    sys.argv = words
    sys.stdin = sys.__stdin__ = open(0, closefd=False)  # noqa: SIM115
    sys.stdout = sys.__stdout__ = open(1, "w", closefd=False)  # noqa: SIM115
    sys.stderr = sys.__stderr__ = open(2, "w", buffering=1, closefd=False)  # noqa: SIM115
    sys.stdout.reconfigure(line_buffering="PYTHONUNBUFFERED" in os.environ)
    sys.modules["numpy.random"].seed()  # Python's own `random` does this by itself.


def run(main, client, streams):
    """Run the client's command, and leave as Python does, but without taking the modules apart."""
    status = 1
    try:
        take_over(client, streams)
        main()
        status = 0
    except SystemExit as end:
        if end.code is None or isinstance(end.code, int):
            status = end.code or 0
        else:
            print(end.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    finally:
        with contextlib.suppress(BaseException):
            atexit._run_exitfuncs()
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])), import_commands(*sys.argv[2:]))
