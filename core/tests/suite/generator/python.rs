//! The part of the generator that goes beyond numbers: sharing, exceptions, the library, mixed types.
//!
//! In a form, `N` is a number, `n` a plain one, `V` a variable for one, `L` a list, `T` a variable
//! for one, and `S` a string.

use super::{Generator, Reach};

pub const PRELUDE: &str = "ys = [2]; box = [[0], ys]; d = {0: 1, 'k': [3]}; s = 'a1 b'\n";

pub const TYPES: &str = "h: int; h2: int; l: int; l2: int; hs: list[int]; ls: list[int]\n";

const STATEMENTS: &[&str] = &[
    "T = L", "ys = L", "ys = L", "T, ys = L, L", "ys = box[n % 2]", "box[n % 2] = L", "box = [L, L]", "d['k'] = L",
    "L.append(N)", "L.append(n)", "ys.append(N)", "ys.append(n)", "T += [N]", "T += L", "T *= n % 2", "L[n] = N", "L[0] = n", "L[-1] += n",
    "L.extend(L)", "L.insert(n, N)", "V = L.pop()", "L.remove(n)", "L.sort(reverse=n > 1)", "L.reverse()", "L.clear()",
    "del L[n]", "L[n:] = L", "del L[:n]", "L.extend(v + n for v in L[:2])", "box.append(L)", "box.reverse()",
    "for ys in box: ys.append(n)", "for ys in [L]: ys += [n]", "for a, ys in enumerate(box): ys.append(n)",
    "for a, b in zip(L, reversed(L)): V = a + b", "for a in L: ys.append(n) if len(ys) < 4 else 0",
    "d[n] = N", "V = d[n]", "V = d.pop(n, 0)", "d.update({n: n})", "d.setdefault('k', L).append(n)", "del d[n]", "d |= {'k': L}",
    "for a in list(d.values()): print(a)", "ys = max(L, L)", "ys = sum([[1], L], [])", "ys = dict(k=L)['k']", "ys = (L, n)[0]",
    "s = S", "s += S", "print(S, end=S)", "print(L, d)", "print(N)", "V = len(S)", "V, V = L", "V, V = divmod(N, N)",
    "V = S if n else 1", "a = None if n else L", "V = 1 // n", "a = 1 // n", "a = L[n]", "b = 1 << n % 9 - 1", "a = N / 2",
    "b = (None if n else 2) - 1; l = 1", "b = len(L if n else 0); l2 = 2", "if n: a = 'x'\nb = a + 1; print(1)", "b = [S, 1][n % 2] < 2; l = 0",
    "try: a = 1 // n\nexcept ZeroDivisionError: l = 1", "try: a = L[n]\nexcept IndexError: print('x')", "try: L.remove(n)\nexcept ValueError: a = 2",
    "if n: raise ValueError(N)", "if n: raise KeyError", "if n == 2: exit()", "n or exit(n)", "assert n, S",
    "V = int(input(S))", "s = input()", "if n: del b", "l = 1", "l2 = a", "l = b", "print('x')", "ls.append(1)",
];

/// A name that may be unbound is 0 in PyX, and its random numbers are its own.
const ONLY_FOR_CPYTHON: &[&str] = &[
    "if n: w = 1", "a = w", "if n:\n    def g(): pass", "g()", "import random; V = random.randint(0, n)", "import random; random.shuffle(L)",
];

const NUMBERS: &[&str] = &[
    "len(L)", "L[n]", "L[0]", "L.count(n)", "L.index(n)", "min(L, default=n)", "d.get(n, 0)", "(n in d)", "len(box[0])", "int(S)",
    "sum(v for v in L if v > n)", "any(v == n for v in L)", "all(v + w for v in L for w in L)", "max(v % 3 for v in L)",
    "(L == L)", "(L is L)", "ord(S[0])", "S.find(S)", "S.isdigit()", "round(n / 3)", "isinstance(a, int)", "(n * 0)", "(n or True)",
    "len({v: n for v in L})", "pow(n, n % 3)",
];

const LISTS: &[&str] = &[
    "box[0]", "box[-1]", "d['k']", "(L if n else L)", "(L or L)", "[n, n]", "L[:]", "L[n:]", "list(L)", "sorted(L)", "L.copy()", "(L + L)",
    "[v * n for v in L]", "[v for v in L if v != n]", "[row for row in box][0]", "list(range(n % 3))", "box[:][1]",
];

const STRINGS: &[&str] = &[
    "s", "s", "'1'", "''", "str(n)", "S.upper()", "S[n:]", "S[::-1]", "'-'.join(S.split())", "S.replace('a', S)", "f'{n:02}{L}'", "'{} {k}'.format(n, k=S)",
    "chr(97 + n % 5)", "S.zfill(n % 5)", "hex(n)", "('%s' % n)",
];

const CLASSES: &[&str] = &[
    "", " Exception", " Exception", " ZeroDivisionError", " LookupError", " (ValueError, TypeError)", " IndexError as e", " AssertionError as e",
    " SystemExit", " NameError",
];

impl Generator {
    pub(super) fn python_statement(&mut self, depth: usize) {
        let text = match self.random.u32(..24) {
            0..=3 if depth < 3 => return self.attempt(depth),
            4 if depth < 3 => return self.counted_loop(depth),
            5 if self.reach == Reach::Python && !self.in_function && self.loops == 0 && !self.text.contains("def g") => {
                let form = self.pick(ONLY_FOR_CPYTHON);
                let is_defined = self.text.contains("w = 1");
                match form {
                    "g()" => self.filled("if n:\n    def g(): pass\ng()", 1),
                    "a = w" if !is_defined => self.filled("if n: w = 1\na = w", 1),
                    _ => self.filled(form, 1),
                }
            }
            _ => {
                let form = self.pick(STATEMENTS);
                self.filled(form, 1)
            }
        };
        text.lines().for_each(|line| self.line(depth, line));
    }

    pub(super) fn python_number(&mut self, depth: u32) -> String {
        let form = self.pick(NUMBERS);
        self.filled(form, depth)
    }

    fn attempt(&mut self, depth: usize) {
        self.line(depth, "try:");
        self.block(depth + 1, 3);
        let handlers = self.random.u32(..8).min(2).div_ceil(2) + u32::from(self.random.u32(..4) == 0);
        for left in (0..handlers).rev() {
            let classes = self.pick(&CLASSES[left as usize..]);
            self.line(depth, &format!("except{classes}:"));
            match self.random.u32(..6) {
                0 if classes.ends_with(" e") => self.line(depth + 1, "print(e)"),
                1 => {
                    let line = self.filled("if n: raise", 0);
                    self.line(depth + 1, &line);
                }
                _ => self.block(depth + 1, 2),
            }
        }
        for keyword in ["else:", "finally:"] {
            if (handlers == 0 && keyword == "finally:") || (handlers > 0 && self.random.u32(..5) == 0) {
                self.line(depth, keyword);
                self.block(depth + 1, 2);
            }
        }
    }

    /// A `while` with a counter, which may or may not reach its bound.
    fn counted_loop(&mut self, depth: usize) {
        let guard = self.pick(&["a < n", "a < n", "n >= a", "a > n", "a != n", "a < len(L)", "a < n and n", "a < b"]);
        let step = self.pick(&["a += 1", "a += 1", "a = a + 2", "a -= 1", "a += n", "if n: a += 1", "a //= 2"]);
        let (header, step, steps_first) = (self.filled(guard, 0), self.filled(step, 0), self.random.bool());
        self.line(depth, &format!("while {header}:"));
        self.loops += 1;
        for is_step in [steps_first, !steps_first] {
            if is_step { self.line(depth + 1, &step) } else { self.block(depth + 1, 2) }
        }
        self.loops -= 1;
    }

    fn filled(&mut self, form: &str, depth: u32) -> String {
        let mut text = String::new();
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        for piece in form.split_inclusive(|c| !is_word(c)) {
            let word = piece.trim_end_matches(|c| !is_word(c));
            text += &match word {
                "N" => self.number(depth),
                "n" => self.number(0),
                "V" => self.variable().into(),
                "T" => self.list().into(),
                "L" if depth == 0 || self.random.u32(..4) > 0 => self.list().into(),
                "S" if depth == 0 => self.pick(&STRINGS[..2]).into(),
                "L" | "S" => {
                    let form = self.pick(if word == "L" { LISTS } else { STRINGS });
                    self.filled(form, depth - 1)
                }
                _ => word.into(),
            };
            text += &piece[word.len()..];
        }
        text
    }
}
