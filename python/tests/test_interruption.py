"""Ctrl-C, a kill, and the interpreter's exit, in the middle of a call."""

import signal

import pytest

# None of these ends within the minute that a program is given, unless it is interrupted.
ENDLESS = {
    "bench": "fdgs.bench('toy', depth=range(1, 9), turns=10**6)",
    "summaries": "fdgs.summaries([fdgs.Params.load('lp-128')] * 1000, depth=range(1, 33))",
    "verify_many": "epoch.verify_many(itertools.repeat((b'hello', signature)))",
    "a large file": "alice.sign(witness, Path('large'))",
    "a large file object": "alice.sign(witness, open('large', 'rb'))",
    "a large mmap": "alice.sign(witness, mmap.mmap(large.fileno(), 0, prot=mmap.PROT_READ))",
    "a device": "alice.sign(witness, Path('/dev/zero'))",
    "opening a pipe to read": "epoch.verify(b'hello', 'pipe')",
    "opening a pipe to write": "alice.sign(witness, b'hello', out='pipe')",
    "a pipe for a set": "fdgs.Params.load('pipe')",
    "an empty pipe": "os.open('pipe', os.O_RDWR); epoch.verify(b'hello', 'pipe')",
    "a pipe in a batch": "os.open('pipe', os.O_RDWR); epoch.verify_many([(b'hello', 'pipe')])",
    "a full pipe": "os.open('pipe', os.O_RDWR); alice.sign(witness, b'hello', out='pipe')",
}


@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_stops(program, call):
    ran = program(f"""
        import itertools, mmap
        os.mkfifo("pipe")
        large = open("large", "w+b")
        large.truncate(1 << 40)
        # The kernel sends this signal, since a call may keep other threads from running.
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.1)
            {ENDLESS[call]}
        except KeyboardInterrupt:
            print("stopped")
        finally:
            os.remove("large")
    """)
    assert (ran.stdout, ran.stderr) == ("stopped\n", "")


@pytest.mark.parametrize("call", ["search", "front"])
def test_a_search_heeds_signals_as_it_goes(program, call):
    """Signals that come during a call which never looks at them count as one, at its end."""
    ran = program(f"""
        handled = []
        def handle(*_):
            handled.append(True)
            if len(handled) == 4:
                raise KeyboardInterrupt
            signal.setitimer(signal.ITIMER_REAL, 0.001)
        signal.signal(signal.SIGALRM, handle)
        try:
            handle()
            fdgs.{call}(128, proof="slim")
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
        except KeyboardInterrupt:
            print("stopped")
    """)
    assert (ran.stdout, ran.stderr) == ("stopped\n", "")


IN_PYTHON_CODE = {
    "read": "alice.sign(witness, Having('read')())",
    "write": "alice.sign(witness, b'', proof='slim', out=Having('write')())",
    "a path": "epoch.verify(b'', Having('__fspath__')())",
    "an index": "fdgs.Member(Having('__index__')(), alice.public)",
    "an iterator": "epoch.verify_many(iter(stay, None))",
    "a list": "fdgs.Window(iter(stay, None))",
    "a finalizer": "epoch.verify_many((b'', Having('__del__', io.BytesIO)()) for _ in 'ab')",
    "a warning": "warnings.simplefilter('always'); warnings.showwarning = stay; "
    "fdgs.GroupKey.read('group')",
}


@pytest.mark.parametrize("place", IN_PYTHON_CODE)
def test_a_daemon_thread_lets_the_interpreter_exit(program, place):
    ran = program(f"""
        import io
        inside = threading.Event()
        def stay(*_):
            inside.set()
            while True:
                time.sleep(0.001)
        def Having(method, *bases):
            return type("Having", bases, {{method: stay}})
        def work():
            {IN_PYTHON_CODE[place]}
        class Lingering:
            def __del__(self, sleep=time.sleep):
                sleep(0.05)
        sys.modules["lingering"] = Lingering()
        threading.Thread(target=work, daemon=True).start()
        inside.wait()
    """)
    assert (ran.returncode, ran.stderr) == (0, "")


def test_a_finalizer_can_still_read_at_exit(program):
    ran = program("""
        import io
        class Late:
            def __del__(self, verify=epoch.verify, file=io.BytesIO(signature), write=os.write):
                write(1, verify(b"hello", file).encode())
        sys.modules["late"] = Late()
    """)
    assert (ran.stdout, ran.stderr) == ("slim", "")


@pytest.mark.parametrize("call", ["alice.save('new')", "alice.sign(witness, b'', out='new')"])
def test_a_kill_while_writing_leaves_nothing(program, tmp_path, call):
    ran = program(f"""
        import resource
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
        {call}
    """)
    assert ran.returncode == -signal.SIGXFSZ
    assert {file.name for file in tmp_path.iterdir()} == {"group", "alice", "witness", "program.py"}
    assert program(call).returncode == 0
