//! Seeded programs and policies. The programs are well typed, so most get some way before a crash.

#[cfg(not(target_arch = "wasm32"))]
pub mod integers;
#[cfg(not(target_arch = "wasm32"))]
#[rustfmt::skip]
pub mod objects;
#[rustfmt::skip]
mod python;

use fastrand::Rng;
use pyxflow::Policy;

#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// Assignment, `if`, `while` and calls.
    Paper,
    /// Everything but `downgrade`.
    Whole,
    /// As `Whole`, with what PyX's own runs do differently, such as reading a name that is unbound.
    Python,
    /// As `Whole`, but most loops end, and all variables are printed at the end.
    #[cfg_attr(target_arch = "wasm32", allow(dead_code, reason = "it is for CPython"))]
    Ending,
}

pub const NUMBERS: [&str; 4] = ["h", "h2", "l", "l2"];
pub const LISTS: [&str; 2] = ["hs", "ls"];

pub struct Generator {
    random: Rng,
    reach: Reach,
    /// How often, in a hundred, a variable is a secret.
    secrecy: u32,
    /// How often, in a hundred, a statement goes beyond numbers.
    boldness: u32,
    text: String,
    /// Those that the code being written may call.
    functions: usize,
    in_function: bool,
    loops: usize,
}

impl Generator {
    pub fn new(seed: u64, reach: Reach) -> Generator {
        let mut random = Rng::with_seed(seed);
        let secrecy = random.u32(5..35);
        let boldness = random.u32(10..90);
        Generator {
            random,
            boldness,
            reach,
            secrecy,
            text: String::new(),
            functions: 0,
            in_function: false,
            loops: 0,
        }
    }

    pub fn case(mut self) -> (String, Policy) {
        self.text = "a = 0; b = 1; xs = [0, 1]\n".into();
        let is_paper = self.reach == Reach::Paper;
        self.text += if is_paper { "" } else { python::PRELUDE };
        // The tests give inputs of these types, which `precise` must not be left to guess.
        self.text += if self.reach == Reach::Python { python::TYPES } else { "" };
        self.in_function = true;
        for index in 0..self.random.u32(..3) {
            self.line(0, &format!("def f{index}({}):", if is_paper { "b" } else { "b, ys=[]" }));
            let shared =
                if self.reach == Reach::Paper || self.random.bool() { "a = 0" } else { "global a" };
            self.line(1, &format!("global h, h2, l, l2, hs, ls, xs, box, d, s; {shared}"));
            self.block(1, 2);
            let value = self.number(1);
            self.line(1, &format!("return {value}"));
            self.functions += 1;
        }
        self.in_function = false;
        self.block(0, if self.reach == Reach::Ending { 8 } else { 3 });
        if self.reach == Reach::Ending {
            self.line(0, "print(a, xs, ys, box, d, s)");
        }
        let policy = self.policy();
        (self.text, policy)
    }

    /// Mostly two levels, and sometimes labels at random.
    fn policy(&mut self) -> Policy {
        let is_random = self.random.u32(..3) == 0;
        let mut label = |name: &str| match (is_random, name.starts_with('h')) {
            (true, _) => format!(
                "(A,{{{}}},{{{}}})",
                self.pick(&["*", "S", "A,S", "B,S"]),
                self.pick(&["", "A", "B", "A,B"])
            ),
            (false, true) => "(A,{A,S},{A})".into(),
            (false, false) => "(S,{*},{})".into(),
        };
        let globals: Vec<String> = NUMBERS
            .iter()
            .chain(&LISTS)
            .map(|name| format!(r#""{name}": "{}""#, label(name)))
            .collect();
        let functions = self.pick(&["", "", r#""f0": "(A,{A},{*})""#]);
        let json = format!(
            r#"{{"principals": ["A", "B", "S"], "subject": "S", "clearance": "(S,{{S}},{{*}})", "globals": {{{}}}, "functions": {{{functions}}}}}"#,
            globals.join(", ")
        );
        Policy::from_json(&json).unwrap()
    }

    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.random.u32(..options.len() as u32) as usize]
    }

    fn line(&mut self, depth: usize, text: &str) {
        self.text += &format!("{}{text}\n", "    ".repeat(depth));
    }

    fn block(&mut self, depth: usize, most: u32) {
        (0..self.random.u32(1..=most)).for_each(|_| self.statement(depth));
    }

    fn is_secret(&mut self) -> bool {
        self.random.u32(..100) < self.secrecy
    }

    fn variable(&mut self) -> &'static str {
        if self.is_secret() {
            self.pick(&["h", "h2"])
        } else {
            self.pick(&["a", "b", "a", "b", "l", "l2"])
        }
    }

    fn list(&mut self) -> &'static str {
        if self.is_secret() { "hs" } else { self.pick(&["xs", "ys", "ys", "ls"]) }
    }

    fn statement(&mut self, depth: usize) {
        if self.reach != Reach::Paper && self.random.u32(..100) < self.boldness {
            return self.python_statement(depth);
        }
        let kinds = if self.reach == Reach::Paper { 9 } else { 20 };
        let (target, value, list) = (self.variable(), self.number(2), self.list());
        let item = value.clone();
        let simple = match self.random.u32(..kinds) {
            0 | 1 if depth < 3 => return self.conditional(depth),
            2 | 3 | 9 if depth < 3 => return self.repetition(depth),
            4 | 5 if self.functions > 0 => self.call(1),
            6 => format!("l = {}", self.random.u32(..3)),
            10 => format!("{target} {}= {value}", self.pick(&["+", "-", "*", "//", "%", "&"])),
            11 => format!("{target}, {} = {value}, {}", self.variable(), self.number(1)),
            12 => format!("if len({list}) < 9: {list}.append({item})"),
            13 => format!("{list}[{}] {} {item}", self.number(0), self.pick(&["=", "+="])),
            14 => format!("print(f'{{{target}:>3}}', {value}, sep=str({}))", self.number(0)),
            15 => format!("assert {value} != 2"),
            16 => format!(
                "if len({list}) < 9: {} = {list} + [{value}]",
                if self.in_function { "ls" } else { self.list() }
            ),
            17 | 18 if self.loops > 0 => {
                format!("if {value}: {}", self.pick(&["break", "continue"]))
            }
            19 if self.in_function => format!("if {value}: return {}", self.number(1)),
            _ => format!("{target} = {value}"),
        };
        self.line(depth, &simple);
    }

    fn conditional(&mut self, depth: usize) {
        let headers: &[&str] =
            if self.reach == Reach::Paper { &["if", "else"] } else { &["if", "elif", "else"] };
        for &keyword in headers {
            if keyword == "if" || self.random.u32(..3) == 0 {
                let guard =
                    if keyword == "else" { String::new() } else { format!(" {}", self.number(1)) };
                self.line(depth, &format!("{keyword}{guard}:"));
                self.block(depth + 1, 2);
            }
        }
    }

    fn repetition(&mut self, depth: usize) {
        let (guard, target) = (self.number(1), self.pick(&["a", "b"]));
        match (self.reach, self.random.u32(..4)) {
            (Reach::Ending, 0 | 1) => {
                self.line(depth, &format!("n{depth} = 0"));
                self.line(depth, &format!("while n{depth} < 3 and ({guard}):"));
                self.line(depth + 1, &format!("n{depth} += 1"));
            }
            (Reach::Paper, _) | (_, 0 | 1) => self.line(depth, &format!("while {guard}:")),
            (_, 2) => self.line(depth, &format!("for {target} in range(({guard}) % 4):")),
            _ => {
                let list = self.list();
                self.line(depth, &format!("for {target} in {list}:"));
            }
        }
        self.loops += 1;
        self.block(depth + 1, 3);
        self.loops -= 1;
        if self.reach != Reach::Paper && self.random.u32(..6) == 0 {
            self.line(depth, "else:");
            self.block(depth + 1, 2);
        }
    }

    fn call(&mut self, depth: u32) -> String {
        let (function, number) = (self.random.u32(..self.functions as u32), self.number(depth));
        match if self.reach == Reach::Paper { 0 } else { self.random.u32(..4) } {
            0 => format!("f{function}({number})"),
            1 => format!("f{function}(ys={}, b={number})", self.list()),
            _ => format!("f{function}({number}, {})", self.list()),
        }
    }

    fn number(&mut self, depth: u32) -> String {
        let kinds = if depth == 0 {
            3
        } else if self.reach == Reach::Paper {
            7
        } else {
            15
        };
        let kind = self.random.u32(..kinds);
        let can_call = self.functions > 0;
        let mut inner = || self.number(depth - 1);
        match kind {
            0 => self.pick(&["0", "1", "2", "3", "-1", "True"]).into(),
            3 => format!(
                "({} {} {})",
                inner(),
                self.pick(&["+", "-", "*", "//", "%", "^"]),
                self.number(depth - 1)
            ),
            4 | 5 => format!(
                "({} {} {})",
                inner(),
                self.pick(&["==", "!=", "<", ">="]),
                self.number(depth - 1)
            ),
            6 if can_call => self.call(depth - 1),
            7 => format!(
                "({} {} {})",
                inner(),
                self.pick(&["and", "or", "and not"]),
                self.number(depth - 1)
            ),
            8 => format!("({} if {} else {})", inner(), inner(), inner()),
            9 => format!("({} < {} <= {})", inner(), inner(), inner()),
            10 => format!("{}({})", self.pick(&["len", "sum", "max"]), self.list()),
            11 => format!("{}[{}]", self.list(), self.number(depth - 1)),
            12 => format!("(abs({}) in {})", inner(), self.list()),
            13 | 14 => self.python_number(depth - 1),
            _ => self.variable().into(),
        }
    }
}
