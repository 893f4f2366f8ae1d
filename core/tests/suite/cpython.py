"""Runs a JSON list of jobs in CPython, and says what each run does. See oracle.rs.

The program keeps its meaning. It is changed only so that writes to the policy's globals are seen,
and so that it can be stopped.
"""

import ast
import builtins
import contextlib
import getpass
import io
import json
import random
import re
import resource
import secrets
import sys
import traceback
import warnings

warnings.simplefilter("ignore")

# One operation, such as repeating a list, can ask for all of the machine's memory.
with contextlib.suppress(ValueError):
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

# Two runs must draw the same numbers.
secrets._sysrand = random._inst
secrets.choice, secrets.randbits, secrets.token_bytes = random.choice, random.getrandbits, lambda count=None: random.randbytes(32 if count is None else count)
reseed = random.seed
random.seed = lambda seed=None: None if seed is None else reseed(seed)

LARGEST = 3000
CONTAINERS = {list, tuple, dict, set}


class Stopped(BaseException):
    pass


class Watched(ast.NodeTransformer):
    """Makes each global an attribute, and looks at the run before each statement and after each call."""

    def __init__(self, names):
        self.names = names

    def hook(self, name, node, *arguments):
        return ast.copy_location(ast.Call(ast.Name(name, ast.Load()), list(arguments), []), node)

    def visit(self, node):
        node = super().visit(node)
        if isinstance(node, ast.stmt):
            hooks = ["_look"] if hasattr(node, "body") else ["_look", "_tick"]
            return [*(ast.copy_location(ast.Expr(self.hook(name, node)), node) for name in hooks), node]
        return node

    def visit_If(self, node):
        self.generic_visit(node)
        node.test = ast.copy_location(ast.BoolOp(ast.Or(), [self.hook("_tick", node), node.test]), node)
        return node

    visit_While = visit_If

    def visit_For(self, node):
        self.generic_visit(node)
        node.body.insert(0, ast.copy_location(ast.Expr(self.hook("_tick", node)), node))
        return node

    def visit_Name(self, node):
        if node.id not in self.names:
            return node
        return ast.copy_location(ast.Attribute(ast.Name("_policy", ast.Load()), node.id, node.ctx), node)

    def visit_AnnAssign(self, node):
        self.generic_visit(node)
        node.simple = int(isinstance(node.target, ast.Name))
        return node

    def visit_Call(self, node):
        return self.hook("_look", node, self.generic_visit(node))

    visit_BinOp = visit_Call


def size(container, known):
    """Counts a shared part as often as it would be printed, which can be far more than it is stored."""
    if id(container) not in known:
        known[id(container)] = len(container)
        items = container.values() if type(container) is dict else container
        if not CONTAINERS.isdisjoint(map(type, items)):
            known[id(container)] += sum(size(item, known) for item in items if type(item) in CONTAINERS)
    return known[id(container)]


def is_large(value):
    if type(value) is int:
        return value.bit_length() > 70_000
    if type(value) is str:
        return len(value) > LARGEST
    return type(value) in CONTAINERS and size(value, {}) > LARGEST


def without_addresses(text):
    return re.sub(r" (at|@) 0x[0-9a-f]+", "", text) if " 0x" in text else text


def run(code, inputs, fuel):
    values = {name: eval(literal) for name, literal in inputs if name != "stdin"}
    lines = eval(dict(inputs).get("stdin", "[]"))
    shown = {name: repr(value) for name, value in values.items()}
    writes, ticks, now = [], [], 0
    stop = None
    is_closed = is_recording = False
    files = {}

    def seen(value):
        """Calls the program's own `__repr__` without taking that for a part of the run."""
        nonlocal is_recording
        is_recording = True
        try:
            return without_addresses(repr(value))
        finally:
            is_recording = False

    def record(assigned=None):
        for name, value in values.items():
            if name == assigned or type(value) not in (int, str):
                if is_large(value):
                    halt("limit")
                try:
                    text = seen(value)
                except (ValueError, RecursionError):
                    # Too long or too deep to print. The program itself has not failed.
                    halt("limit")
                if name == assigned or text != shown[name]:
                    writes.append((name, text))
                    shown[name] = text

    def tick():
        nonlocal now
        ticks.extend([now] * (len(writes) - len(ticks)))
        now += 1

    def halt(why):
        nonlocal stop
        stop = stop or why
        raise Stopped

    def look(value=None):
        nonlocal fuel
        if is_recording:
            return value
        if stop:
            raise Stopped
        record()
        fuel -= 1
        if fuel < 0:
            halt("fuel")
        if is_large(value) or (fuel % 4 == 0 and any(map(is_large, sys._getframe(1).f_locals.values()))):
            halt("limit")
        return value

    class Policy:
        def __getattr__(self, name):
            return values[name]

        def __setattr__(self, name, value):
            if is_large(value):
                halt("limit")
            values[name] = value
            record(name)

    class Console:
        text = ""

        def write(self, piece):
            self.text += piece

    class Storage(io.RawIOBase):
        """A file on a disk that is only in memory. CPython's own layers of text lie on top of it."""

        def __init__(self, path):
            self.path = path

        def writable(self):
            return True

        def write(self, data):
            files[self.path] = files.get(self.path, b"") + bytes(data)
            writes.append((self.path, files[self.path].decode()))
            return len(data)

    def opened(path, mode="r"):
        if mode == "r":
            return io.TextIOWrapper(io.BytesIO(files.get(path, b"")), "utf-8")
        if mode == "w":
            files[path] = b""
            writes.append((path, ""))
        return io.TextIOWrapper(Storage(path), "utf-8", write_through=True)

    def printed(*items, flush=False, file=None, **options):
        if file:
            print(*items, **options, file=file)
            return
        console = Console()
        try:
            print(*items, **options, file=console)
        except Exception:
            # A `__str__` has failed, after what came before it was written.
            if console.text:
                writes.append(("stdout", without_addresses(console.text)))
            raise
        writes.append(("stdout", without_addresses(console.text)))

    def typed(*prompt):
        if prompt:
            printed(*prompt, end="")
        if is_closed:
            raise ValueError("I/O operation on closed file.")
        if not lines:
            halt("limit")
        return lines.pop(0)

    def leave(status=None):
        nonlocal is_closed
        is_closed = True
        raise SystemExit(status)

    def downgrade(value, _readers):
        writes.append(("downgrade", seen(value)))
        return value

    getpass.getpass = lambda prompt=None: typed() if prompt is None else typed(prompt)

    names = {"_look": look, "_tick": tick, "_policy": Policy(), "__name__": "__main__", "downgrade": downgrade}
    names["__builtins__"] = {**vars(builtins), "print": printed, "input": typed, "open": opened, "exit": leave, "quit": leave}
    if not {"random", "secrets"}.isdisjoint(code.co_names):
        random.seed(0)
    ending, line = "finished", None
    try:
        exec(code, names)
    except (Stopped, SystemExit):
        pass
    except BaseException as error:
        frames = traceback.walk_tb(error.__traceback__)
        lines_in_program = [line for frame, line in frames if frame.f_code.co_filename == "program"]
        ending, line = type(error).__name__, lines_in_program[-1]
    if ending == "MemoryError":
        stop = "limit"
    if not stop:
        with contextlib.suppress(Stopped):
            record()
    tick()
    return {"writes": writes, "ticks": [*ticks, now], "ending": stop or ending, "line": line}


def outcomes(job):
    try:
        compile(job["program"], "program", "exec")
    except SyntaxError:
        return None
    names = {name for inputs in job["inputs"] for name, _ in inputs}
    tree = ast.fix_missing_locations(Watched(names).visit(ast.parse(job["program"])))
    code = compile(tree, "program", "exec")
    return [run(code, inputs, job["fuel"]) for inputs in job["inputs"]]


json.dump([outcomes(job) for job in json.load(sys.stdin)], sys.stdout)
