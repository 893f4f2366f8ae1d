//! Seeded programs with classes, functions as values, recursion, sets and files. The secret is `h`.
//!
//! In a form, `N` is a number, `n` a plain one, `O` an instance, `F` a function of one number, `L` a list
//! of numbers, `S` a statement, and `D` a step that may bring a recursion to its end.

use fastrand::Rng;

const DEFINITIONS: &str = "h: int; l: int
class Oops(Exception):
    def __init__(self, code):
        super().__init__('oops', code)
        self.code = code
class Worse(Oops): pass
class Box:
    made = 0
    def __init__(self, v=0):
        self.v = v
        self.items = []
    def get(self): return self.v
    def put(self, k):
        S
        return N
    def __repr__(self): return f'Box({self.v})'
class Big(Box):
    def __init__(self, v, w=1):
        super().__init__(v)
        self.w = w
    def get(self): return N
    def __str__(self): return 'big'
class Odd:
    v = 7
    def get(self): return 1
    def put(self, k, extra=2):
        S
        return extra
    def __repr__(self): return 'odd'
    def never_called(self): self.late = self.action = 0
def one(k):
    S
    return N
def two(k): return N
def down(k, ys):
    if GUARD:
        S
        return N
    S
    t = RECURSE
    S
    return N
def up(k, ys):
    zs = [k]
    if GUARD: return N
    t = RECURSE
    S
    return len(zs) + t
a = Box(1); b = Big(2); c = Odd(); xs = [0, 1]; seen = {0}; x = 0; g = one; boxes = [a, b]
";

const GUARDS: &[&str] = &["k <= 0", "k <= 0", "k < 1", "k == 0", "k > 2", "k >= l + 2", "k % 3 == 0", "not k or len(ys) > 3"];
const RECURSIONS: &[&str] = &[
    "down(D, ys)", "down(D, ys)", "up(D, ys)", "down(D, zs)", "up(D, zs)", "down(D, [n]) + down(D, ys)", "sum(down(D, ys) for _ in 'a')",
    "(lambda j: up(j, [0]))(D)", "down(D, ys) if n else 0",
];
const STEPS: &[&str] = &["k - 1", "k - 1", "k - 1", "k - 2", "k + 1", "k // 2", "5 % k", "k"];

const STATEMENTS: &[&str] = &[
    "pass", "pass", "pass", "x = N", "x = N", "print(N)", "print('.')", "print('.')", "print('.')", "l = 1", "O.v = N", "O.v += n", "O.late = n",
    "a.items.append(N)", "a.items = L", "L.append(n)", "L.append(n)", "L[0] = N", "a = O", "b = Big(n)", "boxes.append(O)", "boxes.reverse()",
    "g = F", "a.action = F", "Box.made += 1", "Box.made = N", "print(O)", "print([O, n])", "print(f'{O!r} {O}', '%s' % O)", "x = len(str(O))",
    "seen.add(N)", "seen.discard(n)", "seen |= {n}", "seen -= set(L)", "w = seen; w ^= {n}", "seen = {j % 2 for j in L}", "xs.sort(key=two)", "x, *xs = n, *L",
    "print(*L, sep='-')", "if n == 1: raise Oops(n)", "if n == 2: raise Worse(0)",
    "with open('a.txt', 'a') as f: f.write(str(N))", "with open('b.txt', 'w') as f: print(n, n, file=f)", "x = len(open('a.txt').read())",
    "with open('b.txt') as f: x = len(f.readline(2)) + sum(len(line) for line in f)",
    "if n: S", "if n: S", "if n: S", "if not n: S", "for i in range(n % 3): S", "for c in boxes[:2]: S", "for x in map(F, xs[:2]): S",
    "for x in filter(F, xs[:2]): S",
];
/// These take several lines, or call what may call the functions that they would stand in.
const ONLY_AT_THE_TOP: &[&str] = &[
    "x = down(n, L)", "down(n, L)", "up(n, L)", "down(2, L)", "O.put(n)", "O.put(k=n)", "x = F(n)", "g(n)", "g(n)", "x = a.action(n)",
    "try: S\nexcept Oops as e: x = e.code", "try: O.put(n)\nexcept Worse: print('worse')\nexcept Oops as e: print(e)",
    "try: down(n, L)\nexcept Exception: print('caught')", "try: x = O.late\nexcept AttributeError: print('none')", "if n: O.put(1)", "if n: down(1, L)",
];
const NUMBERS: &[&str] = &[
    "n", "n", "n", "n", "n", "[2, 0, 1].index(n)", "O.v", "O.v", "len(a.items)", "len(L)", "L[0]", "a.made", "len(seen)", "(n in seen)", "(n + n)", "isinstance(O, Box)",
    "(O is a)", "(type(O) == Big)", "len(boxes)", "max(L, key=abs)", "sum(map(abs, L))", "len({O, O})", "len(repr(boxes))",
];
const OBJECTS: &[&str] = &["a", "a", "a", "b", "b", "c", "(a if n else b)", "(c if n else a)", "boxes[0]", "boxes[n % 2]", "Box(n)"];
const FUNCTIONS: &[&str] = &["one", "two", "g", "g", "abs", "(lambda j: j + 1)", "(one if n else two)", "[two, one][n % 2]", "{0: one}.get(n, abs)", "b.put", "xs.count"];
const SIGHTS: &[&str] = &["print(N)", "print(O.get())", "print('end')", "print('end')", "print(x)", "print(a.items, xs)", "print(sorted(seen))", "print(open('a.txt').read())"];

struct Writer {
    random: Rng,
    /// How often, in a hundred, a plain number is the secret.
    secrecy: u32,
    /// The function that is being written has a parameter `k`, and perhaps lists `ys` and `zs`.
    has_k: bool,
    has_lists: bool,
}

pub fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed).fork();
    let mut writer = Writer { secrecy: random.u32(3..25), random, has_k: false, has_lists: false };
    let mut text = String::new();
    for line in DEFINITIONS.lines() {
        let header = line.trim_start().strip_prefix("def ");
        if let Some(header) = header {
            (writer.has_k, writer.has_lists) = (header.contains("k)") || header.contains("k,"), header.contains("ys"));
        }
        text += &(writer.filled(line, 2) + "\n");
        if header.is_some_and(|it| it.ends_with(':') && writer.has_k) {
            let indent = " ".repeat(line.len() - line.trim_start().len() + 4);
            text += &format!("{indent}global a, b, c, xs, seen, x, g, l\n");
            text += if line.contains("down") { "    zs = [k]\n" } else { "" };
        }
    }
    (writer.has_k, writer.has_lists) = (false, false);
    for _ in 0..writer.random.u32(2..7) {
        let form = if writer.random.bool() { writer.pick(ONLY_AT_THE_TOP) } else { "S" };
        text += &(writer.filled(form, if form == "S" { 2 } else { 1 }) + "\n");
    }
    let sight = writer.pick(SIGHTS);
    text + &writer.filled(sight, 2) + "\n"
}

impl Writer {
    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.random.u32(..options.len() as u32) as usize]
    }

    fn statement(&mut self, depth: u32) -> &'static str {
        loop {
            let form = if self.has_k && self.random.bool() { "pass" } else { self.pick(STATEMENTS) };
            // A header cannot follow another on its line.
            if depth > 1 || !["if", "for", "with"].iter().any(|it| form.starts_with(it)) {
                return form;
            }
        }
    }

    fn filled(&mut self, form: &str, depth: u32) -> String {
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let mut fill = |piece: &str| {
            let word = piece.trim_end_matches(|c| !is_word(c));
            let inner = match word {
                "n" if self.random.u32(..100) < self.secrecy => "h",
                "n" => if self.has_k { self.pick(&["k", "k", "x", "l", "0", "1"]) } else { self.pick(&["x", "l", "l", "0", "1", "2"]) },
                "N" => self.pick(NUMBERS),
                "O" => self.pick(OBJECTS),
                "F" => self.pick(FUNCTIONS),
                "L" => if self.has_lists { self.pick(&["ys", "ys", "zs", "xs"]) } else { self.pick(&["xs", "xs", "[1, n]"]) },
                "S" => self.statement(depth),
                "D" => self.pick(STEPS),
                "GUARD" => self.pick(GUARDS),
                "RECURSE" => self.pick(RECURSIONS),
                _ => return piece.to_owned(),
            };
            self.filled(inner, depth.saturating_sub(1)) + &piece[word.len()..]
        };
        form.split_inclusive(|c| !is_word(c)).map(&mut fill).collect()
    }
}
