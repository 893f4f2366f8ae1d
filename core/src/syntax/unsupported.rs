//! Python that PyX leaves out, each with what to write instead.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsupported {
    As,
    Async,
    At,
    Bang,
    Class,
    Del,
    Diamond,
    DoubleAmpersand,
    DoubleBar,
    Ellipsis,
    Handler,
    Import,
    Lambda,
    Nonlocal,
    Raise,
    TripleEquals,
    Try,
    Walrus,
    With,
    Yield,
}

pub fn keyword(word: &str) -> Option<Unsupported> {
    Some(match word {
        "as" => Unsupported::As,
        "async" | "await" => Unsupported::Async,
        "class" => Unsupported::Class,
        "del" => Unsupported::Del,
        "except" | "finally" => Unsupported::Handler,
        "import" | "from" => Unsupported::Import,
        "lambda" => Unsupported::Lambda,
        "nonlocal" => Unsupported::Nonlocal,
        "raise" => Unsupported::Raise,
        "try" => Unsupported::Try,
        "with" => Unsupported::With,
        "yield" => Unsupported::Yield,
        _ => return None,
    })
}

impl Unsupported {
    pub fn message(self) -> &'static str {
        match self {
            Self::As => "PyX has no `as`; assign the value with `=`",
            Self::Async => "PyX has no `async` or `await`; write a plain `def` and call it",
            Self::At => "PyX has no `@`, for decorators or matrices; call the function directly",
            Self::Bang => "Python writes `not` in place of `!`",
            Self::Class => "PyX has no `class`; use variables, lists and functions",
            Self::Del => "PyX has no `del`; assign `None`, or build a new list",
            Self::Diamond => "Python writes `!=` in place of `<>`",
            Self::DoubleAmpersand => "Python writes `and` in place of `&&`",
            Self::DoubleBar => "Python writes `or` in place of `||`",
            Self::Ellipsis => "PyX has no `...`; write `pass` or `None`",
            Self::Handler => {
                "PyX has no `except` or `finally`; test for the problem first with `if`"
            }
            Self::Import => "PyX has no `import`; define what you need in this program",
            Self::Lambda => "PyX has no `lambda`; define a function with `def`",
            Self::Nonlocal => "PyX has no `nonlocal`; return the new value, or use `global`",
            Self::Raise => "PyX has no `raise`; stop the program with `assert False`",
            Self::TripleEquals => "Python writes `==` in place of `===`",
            Self::Try => "PyX has no `try`; test for the problem first with `if`",
            Self::Walrus => "PyX has no `:=`; assign with `=` on a line of its own",
            Self::With => "PyX has no `with`, and no files; take input from a global in the policy",
            Self::Yield => "PyX has no `yield`; build a list and `return` it",
        }
    }

    pub fn replacement(self) -> Option<&'static str> {
        match self {
            Self::Diamond => Some("!="),
            Self::TripleEquals => Some("=="),
            _ => None,
        }
    }
}

pub const COMPREHENSION: &str =
    "PyX has no comprehensions; fill a list in a `for` loop with `append`";
pub const DICT: &str = "PyX has no dicts; use a list, or one variable for each key";
pub const SLICE: &str = "PyX has no slices; copy the elements in a `for` loop";
pub const STAR: &str = "PyX has no `*` or `**` unpacking; name each value";
pub const DEFAULT: &str = "PyX has no default values for parameters; pass every argument";
pub const MATCH: &str = "PyX has no `match`; write `if` and `elif`";
pub const LOOP_ELSE: &str =
    "PyX has no `else` on a loop; set a flag before `break` and test it after";
