"""Launches through stubs of Slurm's commands. `make slurm-check` uses the real ones."""

import os
import sys

import pytest

from experiments.launch.execution import core_shortage

# The queue is a folder. Each call of squeue lists it, and then runs its first job. Other files
# in the folder switch on the ways in which Slurm misbehaves.
STUB = """
import os, pathlib, re, subprocess, sys
here, tool = pathlib.Path(sys.argv[0]).parent, pathlib.Path(sys.argv[0]).name
def setting(name):
    return (here / name).read_text() if (here / name).exists() else ""
if tool == "sinfo":
    nodes = [("small1", 2, "small*"), *((f"big{n}", 64, "big") for n in range(4))]
    if "--clusters=X" in sys.argv:
        print("CLUSTER: X")
        nodes = [("x1", 16, "x*")]
    for node in nodes:
        if "-p" not in sys.argv or node[2].strip("*") in sys.argv:
            print(*node)
elif tool == "sbatch":
    array = re.search(r"--array=0-(\\d+)", " ".join(sys.argv))
    tasks = [f"_{task}" for task in range(int(array[1]) + 1)] if array else [""]
    if setting("refusal"):
        sys.exit(setting("refusal"))
    if len(list(here.glob("*.job"))) + len(tasks) > int(setting("limit") or 1000):
        sys.exit("sbatch: error: QOSMaxSubmitJobPerUserLimit")
    number, script = len(list(here.glob("*.name"))) + 1, sys.stdin.read()
    (here / f"{number}.name").write_text(sys.argv[sys.argv.index("-J") + 1])
    (here / f"{number}.arguments").write_text(" ".join(sys.argv))
    for task in tasks:
        (here / f"{number}{task}.job").write_text(script)
    print(setting("answer").format(number) or f"Submitted batch job {number}")
elif tool == "sacct":
    print(setting("state"))
elif int(setting("down") or 0):
    (here / "down").write_text(str(int(setting("down")) - 1))
    sys.exit("Unable to contact slurm controller")
elif "SQUEUE_STATES" in os.environ or ("X" in setting("answer") and "--clusters=X" not in sys.argv):
    pass
else:
    jobs = sorted(here.glob("*.job"))
    print(*(job.stem for job in jobs), sep="\\n")
    for job in jobs[:1]:
        if setting("log"):
            pathlib.Path(f"aux/_slurm/{job.stem}.err").write_text(setting("log"))
        elif not setting("state"):
            task = {"SLURM_ARRAY_TASK_ID": job.stem.partition("_")[2], "SLURM_JOB_ID": "1"}
            pin = ["taskset", "-c", setting("cores")] * bool(setting("cores"))
            subprocess.run([*pin, "sh", job], env=os.environ | task, capture_output=True)
        job.unlink()
"""
LAUNCH = ("reproduce", "PROFILE=tiny", "LAUNCHER=slurm")
RUN = ("run", "METHOD=group", "K=2", "INSTANCE=tiny", "LAUNCHER=slurm")


@pytest.fixture
def slurm(suite, tmp_path, monkeypatch):
    folder = tmp_path / "slurm"
    folder.mkdir()
    for tool in ("sbatch", "squeue", "sinfo", "sacct"):
        (folder / tool).write_text(f"#!{sys.executable} -S{STUB}")
        (folder / tool).chmod(0o755)
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)
    suite.edit("experiments/launch/launcher.py", "_POLL_SECONDS = 3.0", "_POLL_SECONDS = 0.01")
    suite.edit("experiments/launch/slurm.py", "time.sleep(pause)", "pass")
    return folder


def test_runs_with_parameters_are_awaited_and_submitted_once(suite, slurm, monkeypatch):
    monkeypatch.setenv("SQUEUE_STATES", "RUNNING")
    suite.tiny("{experiments: [ust]}", eps=(0.3, 0.4))
    (slurm / "down").write_text("99")
    output = suite.make(*LAUNCH, succeeds=False)
    assert "Unable to contact slurm controller" in output and "Traceback" not in output
    (slurm / "down").write_text("3")
    assert "asking again in 4 s" in suite.make(*LAUNCH)
    submitted = sorted(path.read_text() for path in slurm.glob("*.name"))
    assert submitted == ["ust ~ eps:0.3", "ust ~ eps:0.4"]
    for eps in (0.3, 0.4):
        assert suite.record(f"ust~eps:{eps}/tiny")["status"] == "ok"


def test_a_cancelled_job_is_submitted_again(suite, slurm):
    suite.tiny()
    (slurm / "down").write_text("99")
    suite.make(*RUN, succeeds=False)
    for name in ("down", "1.job"):
        (slurm / name).unlink()
    suite.make(*RUN)
    assert (slurm / "2.name").read_text() == "group ~ k:2"


@pytest.mark.parametrize(
    "answer", ["Submitted batch job {} on cluster X", "Billed to 7\nSubmitted batch job {}"]
)
def test_a_job_is_followed_whatever_else_sbatch_prints(suite, slurm, answer):
    suite.tiny()
    (slurm / "answer").write_text(answer)
    suite.make(*RUN)
    assert suite.record("group~k:2/tiny")["status"] == "ok" and not (slurm / "2.name").exists()


def test_a_submit_limit_slows_the_launch_and_another_refusal_ends_it(suite, slurm):
    suite.tiny("{experiments: [cg], axes: [], repetitions: 3}")
    (slurm / "refusal").write_text("sbatch: error: Invalid account")
    output = suite.make(*LAUNCH, succeeds=False)
    assert "Invalid account" in output and "Traceback" not in output
    (slurm / "refusal").unlink()
    (slurm / "limit").write_text("2")
    assert "submit limit" in suite.make(*LAUNCH) and len(suite.results()) == 3


def test_only_a_window_of_jobs_is_queued_at_once(suite, slurm):
    suite.tiny(f"{{experiments: [cg], axes: [], repetitions: {150}}}")
    (slurm / "down").write_text("99")
    suite.make(*LAUNCH, succeeds=False)
    assert len(list(slurm.glob("*.job"))) == 100


@pytest.mark.parametrize(
    ("name", "text"),
    [("log", "*** JOB 1 CANCELLED AT 9 DUE TO TIME LIMIT ***"), ("state", "TIMEOUT")],
)
def test_a_job_that_slurm_cut_off_has_timed_out(suite, slurm, name, text):
    suite.tiny()
    (slurm / name).write_text(text)
    assert "FAILED group~k:2/tiny: timed out: Slurm cut it off" in suite.make(*RUN, succeeds=False)


def test_a_job_must_fit_into_one_partition(suite, slurm):
    suite.tiny()
    (slurm / "state").write_text("CANCELLED")
    assert "needs 1 x 8 cores" in suite.make(*RUN, "THREADS=8", succeeds=False)
    assert not list(slurm.glob("*.name"))
    suite.make(*RUN, "THREADS=8", "QUEUE=big", succeeds=False)
    assert "-p big -c 8" in (slurm / "1.arguments").read_text()


def test_the_nodes_are_those_of_the_chosen_cluster(suite, slurm):
    suite.tiny()
    (slurm / "state").write_text("CANCELLED")
    suite.edit("experiments.yml", "    name: ust\n", "    name: ust\n    slurm_args: [-M, X]\n")
    suite.make(*RUN, "THREADS=8", succeeds=False)
    assert "-c 8" in (slurm / "1.arguments").read_text()


def test_ranks_get_the_slurm_args_and_check_their_cores(suite, slurm):
    suite.tiny("{experiments: [ust], axes: [ranks]}")
    suite.edit("experiments/profiles/tiny.yml", "eps, enum: [0.3]", "ranks, enum: [2]")
    suite.edit("experiments.yml", "    name: ust\n", "    name: ust\n    slurm_args: [--mem=3G]\n")
    (slurm / "cores").write_text(str(min(os.sched_getaffinity(0))))
    assert "not run: ust~ranks:2/tiny: 2 ranks need 2 cores, and share 1" in suite.make(*LAUNCH)
    assert {"--ntasks=2", "--mem=3G"} <= set((slurm / "1.arguments").read_text().split())


@pytest.mark.parametrize(
    ("allowed", "complaint"),
    [
        ([("a", {0, 1}), ("b", {0, 1})], None),
        ([("a", {0, 1, 2, 3})] * 2, None),
        ([("a", {0, 1}), ("b", {0})], "rank 1 needs 2 cores, and was bound to 1"),
        ([("a", {0, 1}), ("a", {0, 1}), ("a", {2, 3, 4, 5})], "2 ranks need 4 cores, and share 2"),
    ],
)
def test_each_rank_needs_cores_of_its_own(allowed, complaint):
    assert core_shortage(allowed, 2) == complaint
