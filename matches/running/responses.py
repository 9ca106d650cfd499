"""Taking a response's run to its end, from wherever it stands: first training, then a match."""

import contextlib
import copy
import filecmp
from collections.abc import Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace

from acpc import AcpcError, Player
from acpc.support.files import write_atomically
from bots.environment.opponents import may_remember
from bots.loading.players import loaded_from
from bots.loading.response_files import write_response_file
from bots.policy_networks.files import PolicyFile
from bots.recipes.stopping import Stop
from bots.sources import (
    ClassSource,
    InMemory,
    ObjectSource,
    PolicySource,
    ResponseSource,
    Source,
)
from bots.training import pytorch
from bots.training.ppo.responses import train_response
from bots.training.ppo.training import Resources
from matches.folders import fingerprints
from matches.folders.locks import locked
from matches.folders.manifest import MANIFEST, Manifest, manifest_for, write_json
from matches.folders.response_folder import (
    CHECKPOINT,
    POLICY,
    RESPONSE_FILE,
    last_match_number,
    match_folder,
)
from matches.folders.run_folder import RunFolder, runs_in
from matches.planning.options import RunOptions
from matches.planning.response_plan import ResponsePlan
from matches.planning.user_code import users_code
from matches.running.cluster import Cluster
from matches.running.origins import check_unchanged
from matches.running.resume_advice import advising, check_objects, objects_in
from matches.running.runner import play_run
from matches.scoring.response_results import ResponseResult, response_result

_CHECKPOINT_EVERY = "1m"


def check_can_train(path: Path | None, plan: ResponsePlan) -> None:
    """Refuse a training that is due in this folder, and cannot be carried out."""
    if path and _is_trained(path, plan):
        return
    pytorch.check_installed("Learning a response")
    if path and (path / POLICY).exists() and not (path / CHECKPOINT).exists():
        raise AcpcError(
            f"{path / CHECKPOINT} is gone, so the response cannot be trained further. Nothing was "
            "changed. Choose another --out."
        )
    if plan.device != "cpu":
        pytorch.check_device_before_forks(plan.device)


def resume_response(
    path: Path, manifest: Manifest, ignore: Sequence[Path], options: RunOptions
) -> ResponseResult:
    assert manifest.response
    run = _current_match(path, manifest)
    if run and _is_finished(run):
        return response_result(run, path, manifest.response.seed)
    with locked(path):
        check_unchanged(path, manifest, ignore)
        check_objects(manifest, options)
        check_can_train(path, manifest.response)
        return finish_response(path, manifest, options)


def finish_response(path: Path, manifest: Manifest, options: RunOptions) -> ResponseResult:
    """The caller holds the folder's lock."""
    plan = manifest.response
    assert plan
    if not _is_trained(path, plan):
        _name_opponent(path, plan)
        with advising(path, manifest, options):
            _train(path, plan, options)
    # Nothing shows whether an object is the one that played before, so it gets a new match.
    run = None if objects_in(manifest) else _current_match(path, manifest)
    run = run or _new_match(path, manifest)
    if not _is_finished(run):
        with locked(run.path):
            play_run(run.path, manifest_for(run.plan, run.origin), options, whole=path)
    return response_result(run, path, plan.seed)


def _name_opponent(path: Path, plan: ResponsePlan) -> None:
    """Write the YAML file that makes a BOT of a response, if it needs one and can have one."""
    (bot,), file = plan.bots, path / RESPONSE_FILE
    if bot.strategy is None or isinstance(known := loaded_from(bot.strategy), ObjectSource):
        file.unlink(missing_ok=True)
    else:
        write_response_file(file, POLICY, known, bot.folder)


def _is_trained(path: Path, plan: ResponsePlan) -> bool:
    if not (path / POLICY).exists():
        return False
    history = PolicyFile.read(path / POLICY).history
    limits = (history.iterations, plan.iterations), (history.seconds, plan.seconds)
    return any(limit is not None and done >= limit for done, limit in limits)


def _is_finished(run: RunFolder) -> bool:
    return run.finished_hands() == run.hands()


def _train(path: Path, plan: ResponsePlan, options: RunOptions) -> None:
    (bot,), address = plan.bots, options.get("cluster")
    resources = Resources.make(
        options.get("jobs"), Cluster(address) if address else None, plan.device, _CHECKPOINT_EVERY
    )
    stop, out = Stop(plan.iterations, plan.seconds), path / POLICY
    with _as_opponent(bot.strategy or bot.source, out) as (opponent, out):
        train_response(
            opponent, plan.game, bot.strategy is not None, plan.bets, plan.training_seed, stop, out,
            resources,
        )  # fmt: skip


@contextlib.contextmanager
def _as_opponent(source: Source, out: Path) -> Iterator[tuple[Source, Path]]:
    """A class runs in its own folder. An object that may remember hands is left as it was."""
    with users_code([source]), contextlib.ExitStack() as stack:
        if isinstance(source, ClassSource) and source.folder != Path.cwd():
            out = out.absolute()
            stack.enter_context(contextlib.chdir(source.folder))
        elif isinstance(source, ObjectSource):
            own = source.bot.value
            if isinstance(own, Player) and may_remember(own):
                with contextlib.suppress(Exception):  # The trainer copies it too, and says why not.
                    source = replace(source, bot=InMemory(copy.deepcopy(own)))
        yield source, out


def _current_match(path: Path, manifest: Manifest) -> RunFolder | None:
    """The last match, if it has the plan's terms and plays the fully trained response."""
    plan = manifest.response
    assert plan
    for run in runs_in(path, manifest) if _is_trained(path, plan) else []:
        terms = [(own.deals, own.block_size, own.clocks) for own in (plan, run.plan)]
        copied, response = run.path / POLICY, run.plan.bots[0].source
        assert isinstance(response, PolicySource | ResponseSource)
        # After the folder has been moved, the match's plan names a network that is not this one.
        can_end = _is_finished(run) or response.file == copied.resolve()
        if terms[0] == terms[1] and can_end and filecmp.cmp(copied, path / POLICY, shallow=False):
            return run
    return None


def _new_match(path: Path, manifest: Manifest) -> RunFolder:
    """Its manifest is written last, so a folder that a kill has left without one is used again."""
    plan, number = manifest.response, last_match_number(path) + 1
    assert plan
    folder = match_folder(path, number)
    folder.mkdir(exist_ok=True)
    write_atomically(folder / POLICY, (path / POLICY).read_bytes())
    _name_opponent(folder, plan)
    match = plan.match(number, (folder / POLICY).resolve())
    taken = fingerprints.take(match.bots[:1]) | manifest.origin.fingerprints
    run = RunFolder(folder, match, replace(manifest.origin, fingerprints=taken))
    write_json(folder / MANIFEST, manifest_for(run.plan, run.origin))
    return run
