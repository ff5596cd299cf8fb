"""Groups that the engine makes through its command line."""

import subprocess
from functools import cached_property

from fdgs_reference.epoch import read_epoch_file
from fdgs_reference.group import read_group
from fdgs_reference.verifier import check_signature

SYSTEMS = ["stern", "compact", "slim"]
MESSAGE = bytes(range(201))
DEPTH = 3
MEMBERS = 7
REVOKED = 2

UNIFORM = '{ kind = "uniform", bound = 1 }'
GAUSSIAN = '{ kind = "gaussian", sigma = 2, bound = 5 }'
BINOMIAL = '{ kind = "binomial", bound = 2 }'
MINIMAL, PAPER, SHORT = 'samples = "minimal"', 'samples = "paper"', 'scheme = "lindner-peikert"'

# All are insecure. Beside `toy` and `lp-toy`, they cover both lane widths, k = 16, nodes that end
# within a byte, sorted pieces, all rules for m_E, all kinds of noise, short coins of several
# digits, both TurboSHAKEs and the three levels of ML-DSA.
SETS = {
    # name: security, modulus, hash dimension, encryption dimension, encryption, noise, stern
    "odd": (16, 114689, 5, 13, MINIMAL, GAUSSIAN, "piece = 37\nopening_piece = 50"),
    "lp-odd": (16, 114689, 5, 13, SHORT, GAUSSIAN, "piece = 11"),
    "binomial": (16, 12289, 3, 4, MINIMAL, BINOMIAL, "piece = 1"),
    "over-128": (130, 61441, 3, 4, PAPER, UNIFORM, "piece = 1"),
    "over-192": (193, 1073479681, 2, 3, PAPER, UNIFORM, "piece = 65536"),
}
SET_FILE = """name = "{}"
security = {}
modulus = {}
[hash]
dimension = {}
[encryption]
dimension = {}
{}
noise = {}
[stern]
{}
"""


class Club:
    """Members 0 to 6 in epoch 1, and all but member 2 in epoch 2."""

    def __init__(self, binary, folder, params, depth):
        self.binary, self.folder = binary, folder
        (folder / "message").write_bytes(MESSAGE)
        if params in SETS:
            (folder / "set.toml").write_text(SET_FILE.format(params, *SETS[params]))
            params = "set.toml"
        self.run(f"tracer keygen --params {params} --depth {depth} --out tracer")
        self.run("group init club --tracer tracer.pub")
        for i in range(MEMBERS):
            self.run(f"member keygen --group club/group.pub --out m{i}")
        self.run("group join club " + " ".join(f"m{i}.pub" for i in range(MEMBERS)))
        self.run("group publish club")
        self.run(f"group revoke club m{REVOKED}.pub")
        self.run("group publish club")
        for number in (1, 2):
            self.run(f"group export club --epoch {number} --out e{number}")

    def attempt(self, command):
        arguments = [self.binary, *command.split()]
        return subprocess.run(arguments, cwd=self.folder, capture_output=True, check=False)

    def run(self, command):
        result = self.attempt(command)
        assert result.returncode == 0, f"fdgs {command}: {result.stderr.decode()}"

    def make(self, name, command):
        """The name of a file, which the command makes if it is not there yet."""
        if not (self.folder / name).exists():
            self.run(f"{command} --group club/group.pub --out {name}")
        return name

    def read(self, name):
        return (self.folder / name).read_bytes()

    @cached_property
    def group(self):
        return read_group(self.read("club/group.pub"))

    def epoch(self, number=1):
        return read_epoch_file(self.read(f"e{number}.epoch"), self.group)

    def witness(self, member, epoch=1):
        command = f"witness --roster e{epoch}.roster --member m{member}.pub"
        return self.make(f"m{member}-e{epoch}.witness", command)

    def sign(self, member, system, epoch=1):
        witness = self.witness(member, epoch)
        command = f"sign --key m{member}.key --witness {witness} --proof {system} message"
        return self.make(f"m{member}-e{epoch}-{system}.sig", command)

    def trace(self, signature, system, epoch=1):
        command = f"trace {self.tracing(signature, system, epoch)}"
        return self.make(f"{signature}-{system}.opening", command)

    def deny(self, signature, member, system, epoch=1):
        command = f"deny --member m{member}.pub {self.tracing(signature, system, epoch)}"
        return self.make(f"{signature}-m{member}-{system}.denial", command)

    @staticmethod
    def tracing(signature, system, epoch):
        files = f"--key tracer.key --roster e{epoch}.roster --signature {signature}"
        return f"{files} --proof {system} message"

    def verified(self, signature, epoch=1):
        """What the Python verifier makes of a signature file."""
        return check_signature(self.group, self.epoch(epoch), MESSAGE, self.read(signature))
