//! Seeded programs on integers, many of which are harmless for a reason that no label shows.

use fastrand::Rng;

pub struct Integers {
    random: Rng,
    /// With no call and no `try`, so that ticks can be counted a statement at a time.
    is_plain: bool,
}

impl Integers {
    pub fn program(seed: u64, is_plain: bool) -> String {
        let mut maker = Integers { random: Rng::with_seed(seed), is_plain };
        let first = maker.pick(&["", "", "", "", "", "h = 2\n"]);
        let function = if is_plain {
            ""
        } else {
            "def f(x):\n    if x > 1:\n        return x - 2\n    return x\n"
        };
        format!("{first}{function}a = 0\nb = 1\n{}", maker.block(0, 3))
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.u32(..options.len() as u32) as usize]
    }

    fn number(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self
                .pick(&["h", "h", "h2", "l", "l2", "a", "b", "0", "1", "2", "3", "-1"])
                .into();
        }
        let (x, y, small) =
            (self.number(depth - 1), self.number(0), self.pick(&["2", "3", "4", "-2"]));
        match self.random.u32(..20) {
            0..4 => x,
            4 | 5 => format!("({x} + {y})"),
            6 => format!("({x} - {y})"),
            7 => format!("({x} * {y})"),
            8 => format!("({x} // {small})"),
            9 => format!("({x} % {small})"),
            10 => format!("({x} + {y} - {x})"),
            11 => format!("(({small} * {x} + {y}) % {})", self.pick(&["2", "2", "3"])),
            12 => format!("({x} // {small} * {small} + {x} % {small} - {x})"),
            13 => format!("({})", self.test()),
            14 => format!("{}({x}, {y})", self.pick(&["min", "max"])),
            15 => format!("{}({x})", self.pick(&["abs", "int", "bool", "-", "~"])),
            16 => format!("({x} {} {y})", self.pick(&["//", "%", "and", "or", "&"])),
            17 => format!("({x} if {} else {y})", self.test()),
            18 if !self.is_plain => format!("f({x})"),
            _ => format!("({x} ** 2)"),
        }
    }

    fn test(&mut self) -> String {
        let depth = self.random.u32(..3) / 2;
        let (x, y) = (self.number(depth), self.number(0));
        let compared = format!("{x} {} {y}", self.pick(&["==", "!=", "<", "<=", ">", ">="]));
        match self.random.u32(..8) {
            0 => x,
            1 => format!("not {compared}"),
            2 => format!("{compared} {} {}", self.pick(&["and", "or"]), self.number(0)),
            _ => compared,
        }
    }

    fn block(&mut self, depth: usize, most: u32) -> String {
        (0..self.random.u32(1..=most)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        let indent = "    ".repeat(depth);
        let (test, size) = (self.test(), self.random.u32(..3));
        let value = self.number(size);
        let line = match self.random.u32(..if depth < 2 { 24 } else { 12 }) {
            0..4 => format!("{} = {value}", self.pick(&["a", "b", "h2"])),
            4..7 => format!("{} = {value}", self.pick(&["l", "l2"])),
            7 => format!("{} = {}", self.pick(&["l", "l2"]), self.pick(&["0", "1", "True"])),
            8 => format!("print({value})"),
            9 => format!("assert {test}"),
            10 => self.pick(&["pass", "pass", "pass", "exit()"]).into(),
            11 => format!("{} += {value}", self.pick(&["a", "l"])),
            12..15 => return format!("{indent}if {test}:\n{}", self.block(depth + 1, 2)),
            15 | 16 => {
                return format!(
                    "{indent}if {test}:\n{}{indent}else:\n{}",
                    self.block(depth + 1, 2),
                    self.block(depth + 1, 2)
                );
            }
            17..20 => {
                let same = self.block(depth + 1, 2);
                return format!("{indent}if {test}:\n{same}{indent}else:\n{same}");
            }
            20 => {
                return format!(
                    "{indent}for i in range({}):\n{}",
                    self.pick(&["2", "2", "h % 3", "l % 2"]),
                    self.block(depth + 1, 1)
                );
            }
            21 => format!("while {test}: pass"),
            22 if !self.is_plain => {
                return format!(
                    "{indent}try:\n{}{indent}except Exception:\n{}",
                    self.block(depth + 1, 2),
                    self.block(depth + 1, 1)
                );
            }
            _ => format!("while {0} > 0: {0} -= 1", self.pick(&["a", "h2"])),
        };
        format!("{indent}{line}\n")
    }
}
