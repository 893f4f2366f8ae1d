"""Runs a JSON list of programs in CPython, with PyX's two differences, for cpython.rs."""

import ast
import copy
import json
import sys
import traceback
import warnings

warnings.simplefilter("ignore")


def checked(value):
    if isinstance(value, complex) or (isinstance(value, int) and not -(2**63) <= value < 2**63):
        raise OverflowError
    return copy.deepcopy(value)


def bounded(left, right):
    """The right operand of ** or <<, unless the result would take an age before it overflowed."""
    if isinstance(left, int) and isinstance(right, int) and right > 200:
        return 200 + right % 2
    return right


class AsPyx(ast.NodeTransformer):
    """Copies each value that is read, and checks that each integer fits in 64 bits."""

    def wrap(self, node):
        return ast.copy_location(ast.Call(ast.Name("checked", ast.Load()), [node], []), node)

    def visit_Name(self, node):
        return self.wrap(node) if isinstance(node.ctx, ast.Load) else node

    def visit_Attribute(self, node):
        return node

    def visit_Subscript(self, node):
        if isinstance(node.ctx, ast.Load):
            return self.generic_visit(node)
        node.slice = self.visit(node.slice)
        return node

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, (ast.Pow, ast.LShift)):
            node.right = ast.Call(ast.Name("bounded", ast.Load()), [node.left, node.right], [])
        return self.wrap(node)

    def visit_Call(self, node):
        return self.wrap(self.generic_visit(node))

    visit_UnaryOp = visit_Call

    def visit_AugAssign(self, node):
        self.generic_visit(node)
        if not isinstance(node.target, ast.Name):
            return node
        check = ast.Expr(self.wrap(ast.copy_location(ast.Name(node.target.id, ast.Load()), node)))
        return [node, ast.copy_location(check, node)]


def behaviour(program):
    try:
        tree = ast.fix_missing_locations(AsPyx().visit(ast.parse(program)))
        code = compile(tree, "program", "exec")
    except SyntaxError:
        return None
    printed = []

    def record(*values, sep=" ", end=""):
        printed.append(sep.join(map(str, values)) + end)

    names = {"h": 3, "h2": -2, "l": 1, "l2": 0, "hs": [4, 0, 2], "ls": [1, 2]}
    try:
        exec(code, {**names, "print": record, "checked": checked, "bounded": bounded})
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        return [printed, [frame.lineno for frame in frames if frame.filename == "program"][-1]]
    return [printed, None]


json.dump([behaviour(program) for program in json.load(sys.stdin)], sys.stdout)
