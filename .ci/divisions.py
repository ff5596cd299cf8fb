"""A gdb script that fails if a secret reaches a division, which memcheck does not report.

It stops the program, which runs under valgrind's gdb server, at each division instruction and
reads memcheck's shadow of the operands. A set bit there is a bit that depends on a secret.
"""

import re
import subprocess

import gdb

# Each division is looked at this many times; the ones on lengths run very often.
VISITS = 20


def shadow(operand: str, bits: int) -> int:
    """The secret bits of a register or of a memory operand, in AT&T syntax."""
    if operand.startswith("%"):
        name = re.sub(r"^(r\d+)[dwb]$", r"\1", operand[1:])
        name = re.sub(r"^e?([abcd])[xl]$", r"r\1x", name)
        name = re.sub(r"^e?(si|di|bp)l?$", r"r\1", name)
        return int(gdb.parse_and_eval(f"${name}s1")) & ((1 << bits) - 1)
    offset, inside = operand.rstrip(")").replace("%", "$").split("(")
    base, index, scale = [*inside.split(","), "0", "0"][:3]
    address = int(gdb.parse_and_eval(f"{offset or 0} + (long) {base} + {index} * {scale}"))
    answer = gdb.execute(f"monitor get_vbits {address:#x} {bits // 8}", to_string=True)
    return int("".join(answer.split()), 16)


def width(suffix: str, operand: str) -> int:
    """The operand size in bits."""
    if suffix:
        return {"b": 8, "w": 16, "l": 32, "q": 64}[suffix]
    patterns = {8: r"%(\w+l|r\d+b)", 16: r"%([a-z]{2}|r\d+w)", 32: r"%(e\w+|r\d+d)"}
    return next((bits for bits, name in patterns.items() if re.fullmatch(name, operand)), 64)


def main() -> int:
    """Runs the program to its end or to the first leak, and returns the exit status."""
    gdb.execute("set breakpoint always-inserted on")
    program = gdb.current_progspace().filename or ""
    command = ["objdump", "--disassemble", "--no-show-raw-insn", program]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    (start,) = re.findall(r"^([0-9a-f]+) <main>:", listing, re.MULTILINE)
    load = int(gdb.parse_and_eval("(long) &main")) - int(start, 16)
    found = re.findall(r"^ *([0-9a-f]+):\ti?div([bwlq]?) +(\S+)", listing, re.MULTILINE)
    sites = {load + int(at, 16): (operand, width(suffix, operand)) for at, suffix, operand in found}
    stops = {address: gdb.Breakpoint(f"*{address:#x}", internal=True) for address in sites}

    visits: dict[int, int] = {}
    while True:
        gdb.execute("continue", to_string=True)
        if not gdb.selected_inferior().threads():
            print(f"{len(visits)} of {len(sites)} divisions ran, none on a secret")
            return 0 if visits and int(gdb.parse_and_eval("$_exitcode")) == 0 else 2
        address = int(gdb.parse_and_eval("(long) $pc"))
        operand, bits = sites[address]
        dividend = shadow("%rax", 16) if bits == 8 else shadow("%rax", bits) | shadow("%rdx", bits)
        if dividend or shadow(operand, bits):
            print("a secret reaches a division:", gdb.execute("backtrace 3", to_string=True))
            gdb.execute("kill")
            return 1
        visits[address] = visits.get(address, 0) + 1
        stops[address].enabled = visits[address] < VISITS


gdb.execute(f"quit {main()}")
