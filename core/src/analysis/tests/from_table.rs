//! Programs that use every row of the library and every statement. A secret chooses between values of
//! different types and shapes, a few operations follow, and one small thing is shown.

use crate::language::library::{self, ANY_KEYWORD, Row, Yields};
use crate::language::value::Types;
use fastrand::Rng;

/// For the programs that use these names.
const DEFINITIONS: &str = "class K:\n def __init__(self, f): self.f = f\n def pop(self): return self.f\n def __repr__(self): return f'K({self.f})'\n\
    class M(K):\n def pop(self): print('m')\n def __str__(self): return 'M'\n";

const VALUES: [(Types, &[&str]); 15] = [
    (Types::BYTES, &["b''", "b'a'", "b'ab'", "b'\\xff'"]),
    (Types::SET, &["set()", "{0}", "{1}", "{0, 1}", "{(0, 1)}", "{l}"]),
    (Types::HASH, &["hashlib.md5()", "hashlib.md5(b'a')"]),
    (Types::VIEW, &["{0: c}.keys()", "{0: c}.values()", "{1: 0}.items()"]),
    (Types::INSTANCE, &["K(0)", "K(1)", "K(c)", "M(0)", "[K(0)]", "{K(c): 0}"]),
    (Types::FUNCTION, &["len", "str", "c.append", "c.pop", "(lambda q: 1)", "print"]),
    (Types::NONE, &["None"]),
    (Types::BOOL, &["True", "False"]),
    (Types::INT, &["0", "1", "2", "3", "-1", "l", "(l - 1)"]),
    (Types::FLOAT, &["0.0", "1.0", "2.5", "-0.5", "1e999"]),
    (Types::STR, &["''", "'a'", "'b'", "'ab'", "'a b'", "'1'", "'É'", "'{}'", "'{0[0]}'", "'%d'", "'d'", "'big'", "'ascii'", "'0a'"]),
    (Types::LIST, &["[]", "[0]", "[1]", "[1, 0]", "[0, 1]", "['a']", "['a', 'b']", "[[0], [1]]", "[(0, 1)]", "[0, 'a']", "[0] * 20", "[c]", "[l]"]),
    (Types::TUPLE, &["()", "(0,)", "(1, 0)", "('a', 'b')", "((0, [1]),)", "(c, 0)"]),
    (Types::DICT, &["{}", "{0: 0}", "{0: 1}", "{'a': 0}", "{'b': 0}", "{'a': 0, 'b': 1}", "{'b': 1, 'a': 0}", "{0: c}", "{1: 0, True: 1}", "{l: 0}"]),
    (Types::RANGE, &["range(0)", "range(2)", "range(1, 3)", "range(2, 0, -1)", "range(l)"]),
];
/// `X` and `Y` are two values, and `v` is the variable.
const CHOICES: [&str; 14] = [
    "v = X if h else Y", "v = X if h else Y", "v = X if h else Y", "v = X if h else Y", "v = (X, Y)[h % 2]", "v = X\nif h: v = Y", "v = X if l else Y",
    "v = X\nfor i in range(h): v = Y", "v = [X if h else Y, X]", "v = [X]\nif h: v.append(Y)", "v = {0: X}\nv[h] = Y", "v = h", "v = X\nif h: c.append(1)",
    "v = h and X or Y",
];
/// `A` and `B` are variables, and `V` is any value.
const OPERATIONS: [&str; 74] = [
    "r = {A, B}", "r = {q for q in A}", "r = [*A, B]", "q, *r = A", "print(*A)", "r = sorted(A, key=str)", "r = min(A, key=len)", "r = max(A, key=B)",
    "r = list(map(A, B))", "r = list(filter(A, B))", "r = A(B)", "r = A()", "r = str.upper(A)", "r = type(A).__name__", "r = type(A) == int",
    "r = K(A)", "r = K(0); r = A.f", "r = K(0); A.f = B", "r = K(0); r = A.pop()", "r = isinstance(A, (K, int))", "r = A.args", "r = '%s' % A",
    "r = A OP B", "r = A OP B", "r = A OP B", "r = A OP V", "r = A OP V", "r = V OP A", "A AUG B", "A AUG V", "r = -A", "r = ~A", "r = not A", "r = V < A <= B",
    "r = A[B]", "r = A[INDEX]", "r = A[INDEX]", "r = A[B:]", "r = A[::B]", "r = A[:1]", "A[B] = V", "A[INDEX] = B", "A[INDEX][0] = B", "A[:1] = B", "A[INDEX] AUG V",
    "del A[INDEX]", "del A[B]", "del A[B:]", "del A", "r, q = A", "[r] = A", "q, r = A, B", "r = [A, B]", "r = (V, A)", "r = {A: 0, 'a': B}", "r = {'a': A, 0: V}",
    "r = f'{A}'", "r = f'{A:{B}}'", "r = f'{A:d}'", "r = [q for q in A if q]", "r = {q: B for q in A}", "r = any(q for q in A)", "r = sum(1 for q in A)",
    "r = max(q for q in A)", "assert A, B", "r = downgrade(A, 'L')", "r = downgrade(A[INDEX], 'L')", "q = downgrade([[q] for q in (0, h)][0], 'L')", "r = A",
    "r = A * (h * 2 ** 63)", "q = 299\nr = q + 1 if h else 300\nr = r is 300", "r = ('{0.x}' if A else '').format(1)", "out = A", "r = A if B else V",
];
/// `S` is a statement, and `E` an exception's class.
const CONTEXTS: [&str; 34] = [
    "S", "S", "S", "S", "S", "S", "try:\n S\nexcept Exception: pass", "try:\n S\nexcept Exception: pass", "try:\n S\nexcept: r = V",
    "try:\n S\nexcept E: print('caught')", "try:\n S\nexcept E: pass", "try:\n S\nexcept E as e: r = {e: 1}\nelse: pass", "try:\n S\nfinally: q = 0",
    "try:\n try:\n  S\n except Exception as e: raise E from e\nexcept E: pass", "try: raise E(A)\nexcept E as e: r = [e]\nS",
    "try:\n try: raise E(c)\n except E as e: out = {e: 1}\n S\nexcept Exception: pass", "if A:\n S", "if l:\n S\nelse: r = V",
    "if A: exit()\nelif B: sys.exit(1)\nS", "try:\n if A: exit()\n elif 1 // (l - 1): exit()\n else: raise E\nexcept ZeroDivisionError: pass\nS",
    "try:\n if A: quit()\nexcept SystemExit: pass\nS", "for i in range(2):\n S", "for r in A:\n S", "for i in range(3):\n if A: break\n S\nelse: q = 1",
    "for i in (0, 1):\n if A: continue\n S", "i = 0\nwhile i < 2:\n i += 1\n S", "while A:\n S\n break", "while A: pass\nS",
    "def fN():\n global a, b, c, r, out\n S\nfN()", "def fN():\n global a, b, c, r, out\n S\nfor i in range(2): fN(); fN()",
    "def fN(a, b=0):\n global r, out\n S\n return a\nfN(V)\nr = fN(A, b=B)", "def fN(a):\n if a: return V\n return [a]\nq = fN(B)\nr = fN(A)\nS",
    "q = A\nS\nr = q", "if len(c) > 1: r = c[1]\nS",
];
const SIGHTS: [&str; 24] = [
    "print(W)", "print(W)", "print(W)", "out = W", "print(1)", "print(1)", "print(1)", "print(len(W))", "print(len(W))", "print(W[0])", "print(W[-1])", "print(W[0][0])",
    "print(W['a'])", "print(not W)", "print(W is None)", "print(isinstance(W, (int, str)))", "print(isinstance(W, list))", "print(0 in W)", "print(W == 1)",
    "print(W.get('a', 0))", "for q in W: print(1)", "for q in W: print(q); break", "print(input())", "q = W\nprint(random.random())",
];
const OPERATORS: [&str; 21] = ["^", "+", "+", "-", "*", "*", "/", "//", "%", "**", "<<", "&", "|", "==", "<", ">=", "in", "not in", "is", "and", "or"];
const CLASSES: [&str; 8] = ["TypeError", "ValueError", "LookupError", "KeyError", "AttributeError", "ZeroDivisionError", "OverflowError", "NameError"];

struct Writer {
    random: Rng,
    /// The types that `a` and `b` mostly have.
    types: [Types; 2],
}

pub fn program(seed: u64) -> String {
    // Each row has its turn, and then half as many programs have none.
    let row = library::rows().nth(seed as usize % (library::rows().count() * 3 / 2)).filter(|it| !it.is_hidden());
    let random = Rng::with_seed(seed).fork();
    let takes = |at: usize| row.and_then(|it| it.takes.get(at).copied()).unwrap_or(Types::ANY);
    let mut writer = Writer { random, types: [takes(0), takes(1)] };
    let mut lines = vec!["import getpass, hashlib, hmac, math, random, secrets, sys\nh: int; l: int\nc = [0]; r = 0".to_owned()];
    let secret = writer.random.usize(..3);
    lines.extend([0, 1].map(|at| writer.definition(at, secret != 1 - at)));
    let count = [1, 1, 1, 2, 2, 3][writer.random.usize(..6)];
    let (place, mut has_result) = (writer.random.usize(..count), false);
    for number in 0..count {
        let statement = match row.filter(|_| number == place) {
            Some(row) => format!("r = {}", writer.call(&row)),
            None => writer.pick(&OPERATIONS).to_owned(),
        };
        lines.push(writer.within_context(&statement, number, has_result));
        has_result = true;
    }
    let sight = writer.pick(&SIGHTS).replace('W', writer.pick(&["r", "r", "r", "r", "a", "b", "c"]));
    lines.push(writer.pick(&["S", "S", "try:\n S\nexcept Exception: pass"]).lines().map(|line| if line.trim() == "S" { indented(&sight, line.len() - 1) } else { line.into() }).collect::<Vec<_>>().join("\n"));
    let text = lines.join("\n") + "\n";
    if text.contains("K(") || text.contains("M(") || text.contains("(K,") { DEFINITIONS.to_owned() + &text } else { text }
}

fn indented(text: &str, depth: usize) -> String {
    text.lines().map(|line| " ".repeat(depth) + line).collect::<Vec<_>>().join("\n")
}

impl Writer {
    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.random.usize(..options.len())]
    }

    /// Mostly of these types.
    fn kind(&mut self, types: Types) -> Types {
        loop {
            let (kind, _) = VALUES[self.random.usize(..VALUES.len())];
            // Where any type will do, the usual ones come most often.
            let is_rare = types == Types::ANY && kind.0 >= Types::VIEW.0 && self.random.u32(..3) > 0;
            if (kind.meets(types) && !is_rare) || self.random.u32(..60) == 0 {
                return kind;
            }
        }
    }

    fn value(&mut self, types: Types) -> String {
        let kind = self.kind(types);
        let value = self.pick(VALUES.iter().find(|it| it.0 == kind).unwrap().1);
        if value.starts_with('-') || value.contains('*') { format!("({value})") } else { value.into() }
    }

    fn definition(&mut self, at: usize, is_secret: bool) -> String {
        let first = self.kind(self.types[at]);
        let second = if self.random.bool() { first } else { self.types[at] };
        let form = if is_secret { self.pick(&CHOICES) } else { "v = X" };
        form.replace('v', ["a", "b"][at]).replace('X', &self.value(first)).replace('Y', &self.value(second))
    }

    fn call(&mut self, row: &Row) -> String {
        let count = self.random.usize(row.fewest..=row.most.min(row.takes.len() + 1));
        let mut arguments: Vec<String> = (0..count).map(|at| match at {
            1 if row.effect.result == Yields::TypeTest => self.pick(&["int", "str", "(list, tuple)"]).into(),
            1 if row.is_method() && self.random.u32(..12) == 0 => "h * 2 ** 63".into(),
            0 | 1 if at == 0 || self.random.u32(..4) > 0 => ["a", "b"][at].into(),
            _ if self.random.u32(..4) == 0 => self.pick(&["h", "h + 1", "c"]).into(),
            _ => self.value(row.takes[at.min(row.takes.len() - 1)]),
        }).collect();
        for &(name, types) in row.options {
            let value = if self.random.u32(..3) == 0 { "b".into() } else { self.value(types) };
            let name = if name == ANY_KEYWORD { "a" } else { name };
            arguments.extend(self.random.bool().then(|| format!("{name}={value}")));
        }
        let receiver = if row.is_method() { arguments.remove(0) } else { String::new() };
        let call = format!("{receiver}{}({})", row.name, arguments.join(", "));
        match row.effect.result {
            Yields::View(_) => self.pick(&["list(@)", "[q for q in @]", "[1 for q in @]"]).replace('@', &call),
            _ if row.gives == Types::FUNCTION => format!("str({call})"),
            Yields::Hash => format!("{call}.digest()"),
            _ => call,
        }
    }

    /// Fills in each capitalised placeholder.
    fn within_context(&mut self, statement: &str, number: usize, has_result: bool) -> String {
        let class = self.pick(&CLASSES);
        let place = |line: &str| if line.trim() == "S" { indented(statement, line.len() - 1) } else { line.to_owned() };
        let text = self.pick(&CONTEXTS).lines().map(place).collect::<Vec<_>>().join("\n").replace("fN", &format!("f{number}"));
        let words = text.split_inclusive(|c: char| !c.is_alphanumeric());
        let first = if has_result { self.pick(&["a", "b", "r", "r", "r", "c"]) } else { self.pick(&["a", "a", "b"]) };
        words.map(|piece| {
            let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
            let filling = match word {
                "A" => first.into(),
                "B" => self.pick(&["b", "b", "a", "h", "c"]).into(),
                "V" => self.value(Types::ANY),
                "E" => class.into(),
                "INDEX" => self.pick(&["0", "0", "1", "-1", "'a'", "h", "l"]).into(),
                "OP" => self.pick(&OPERATORS).into(),
                "AUG" => self.pick(&["+=", "+=", "*=", "|=", "-=", "%=", "&="]).into(),
                other => other.to_owned(),
            };
            filling + &piece[word.len()..]
        }).collect()
    }
}
