"""A real Slurm of one node, with its default settings, on this machine's loopback."""

import getpass
import os
import re
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager

from harness import ROOT

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket={home}/munge.socket
SlurmUser={user}
SlurmdUser={user}
StateSaveLocation={home}
SlurmdSpoolDir={home}
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=test Nodes={host} Default=YES State=UP
"""


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Slurm:
    def __init__(self, home):
        self.home = home
        self.env = {k: v for k, v in os.environ.items() if not k.startswith(("SLURM", "SBATCH"))}
        self.env |= {
            "SLURM_CONF": str(home / "slurm.conf"),
            "PATH": self.env["PATH"] + ":/usr/sbin",
        }

    def call(self, *command, **variables):
        options = {"capture_output": True, "text": True, "timeout": 120, "check": False}
        return subprocess.run(command, cwd=ROOT, env=self.env | variables, **options)

    def submit(self, script, *arguments, **variables):
        """On two ranks. Gives the job's number."""
        shape = ["--nodes=1", "--ntasks-per-node=2", "--cpus-per-task=1"]
        options = ["--parsable", f"--output={self.home}/%j.log", *shape]
        process = self.call("sbatch", *options, f"jobscripts/{script}.sh", *arguments, **variables)
        assert process.returncode == 0, process.stderr
        return process.stdout.strip()

    def show(self, job, field):
        return re.search(rf"\b{field}=(\S+)", self.call("scontrol", "show", "job", job).stdout)[1]

    def wait(self, job):
        """Gives the state that it has ended in, and its status."""
        wait_until(lambda: self.show(job, "JobState") not in ("PENDING", "RUNNING", "COMPLETING"))
        return self.show(job, "JobState"), int(self.show(job, "ExitCode").split(":")[0])


@contextmanager
def running_slurm(home):
    slurm = Slurm(home)
    host, ports = socket.gethostname().split(".")[0], [free_port(), free_port()]
    text = CONFIGURATION.format(host=host, ports=ports, home=home, user=getpass.getuser())
    (home / "slurm.conf").write_text(text)
    (home / "munge.key").touch(0o600)
    (home / "munge.key").write_bytes(os.urandom(128))
    files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
    munge = [f"--{option}={home}/munge.{ending}" for option, ending in files.items()]
    with ExitStack() as stack, open(home / "daemons.log", "w") as log:
        for command in (["munged", "-Ff", *munge], ["slurmctld", "-Dc"], ["slurmd", "-Dc"]):
            daemon = subprocess.Popen(command, env=slurm.env, stdout=log, stderr=log)
            stack.enter_context(daemon)
            stack.callback(daemon.terminate)
            wait_until((home / "munge.socket").exists)
        wait_until(lambda: slurm.call("sinfo", "-h", "-o", "%t").stdout.strip() == "idle")
        try:
            yield slurm
        finally:
            slurm.call("scancel", "--partition=test")
            wait_until(lambda: not slurm.call("squeue", "-h").stdout)
