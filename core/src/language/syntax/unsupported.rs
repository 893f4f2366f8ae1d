//! Python that PyX leaves out, each with what to write instead.

use crate::text::Problem;
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsupported {
    Async,
    At,
    Bang,

    Diamond,
    DoubleAmpersand,
    DoubleBar,
    Ellipsis,

    Nonlocal,
    TripleEquals,
    Walrus,

    Yield,
}

pub fn keyword(word: &str) -> Option<Unsupported> {
    Some(match word {
        "async" | "await" => Unsupported::Async,

        "nonlocal" => Unsupported::Nonlocal,

        "yield" => Unsupported::Yield,
        _ => return None,
    })
}

impl Unsupported {
    pub fn at(self, span: Span) -> Problem {
        let refusal = match self {
            Self::Bang => return Problem::at(span, "Python writes `not` in place of `!`"),
            Self::DoubleAmpersand => {
                return Problem::at(span, "Python writes `and` in place of `&&`");
            }
            Self::DoubleBar => return Problem::at(span, "Python writes `or` in place of `||`"),
            Self::Diamond => {
                return Problem::at(span, "Python writes `!=` in place of `<>`").mended_by("!=");
            }
            Self::TripleEquals => {
                return Problem::at(span, "Python writes `==` in place of `===`").mended_by("==");
            }
            Self::Async => "PyX has no `async` or `await`; write a plain `def` and call it",
            Self::At => {
                "PyX has no `@`, for decorators or matrices; write a plain function or method, and call it"
            }

            Self::Ellipsis => "PyX has no `...`; write `pass` or `None`",

            Self::Nonlocal => "PyX has no `nonlocal`; return the new value, or keep it in a list",
            Self::Walrus => "PyX has no `:=`; assign with `=` on a line of its own",

            Self::Yield => "PyX has no `yield`; build a list and `return` it",
        };
        Problem::refusal(span, refusal)
    }
}

pub const STAR: &str = "PyX has `*` only in `print`, in a display and in a target, and no `**`; name each value, or pass the list itself";
pub const MATCH: &str = "PyX has no `match`; write `if` and `elif`";
