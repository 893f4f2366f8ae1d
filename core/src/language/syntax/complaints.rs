//! Says in a student's words why a line did not parse, from the token at which the parser stuck.

use super::grammar::span_of;
use super::token::{Bracket, Lexeme, Token};
use super::tree::{BinaryOp, CompareOp};
use super::unsupported;
use crate::text::Span;
use crate::text::words::{code, nearest};
use crate::text::{Fault, Problem};

struct Stuck<'a> {
    source: &'a str,
    line: &'a [Lexeme],
    at: usize,
    found: Option<Token>,
    previous: Option<Token>,
    /// The innermost bracket that is open here.
    bracket: Option<Bracket>,
    /// The keyword of the header that has not yet reached its colon.
    header: Option<Token>,
}

/// The fault at `at`, and whatever else in the line PyX leaves out.
pub fn explain(source: &str, line: &[Lexeme], at: usize) -> Vec<Problem> {
    let later = line.iter().skip(at + 1).filter_map(|lexeme| match lexeme.token {
        Token::Unsupported(what) => Some(what.at(lexeme.span)),
        _ => None,
    });
    let later = later.filter(|problem| problem.fault == Fault::Refusal);
    std::iter::once(first_fault(source, line, at)).chain(later).collect()
}

fn first_fault(source: &str, line: &[Lexeme], at: usize) -> Problem {
    let at = at.min(line.len());
    let mut open = Vec::new();
    let mut header = line.first().map(|first| first.token).filter(|token| token.opens_block());
    for lexeme in &line[..at] {
        match lexeme.token {
            Token::Open(bracket) => open.push(Some(bracket)),
            Token::FieldStart => open.push(None),
            Token::Close(_) | Token::FieldEnd => drop(open.pop()),
            Token::Colon if open.is_empty() => header = None,
            _ => {}
        }
    }
    let token_at = |index: usize| line.get(index).map(|lexeme| lexeme.token);
    let (found, previous) = (token_at(at), token_at(at.wrapping_sub(1)));
    let stuck = Stuck { source, line, at, found, previous, bracket: open.pop().flatten(), header };
    (stuck.unsupported_construct())
        .or_else(|| stuck.habit_from_elsewhere())
        .or_else(|| stuck.in_header())
        .unwrap_or_else(|| stuck.in_expression())
}

impl Stuck<'_> {
    fn text(&self, index: usize) -> &str {
        self.line.get(index).map_or("", |lexeme| lexeme.span.of(self.source))
    }

    /// The token at which the parser stuck, or the last one if the line ended too soon.
    fn span(&self) -> Span {
        self.line.get(self.at).or(self.line.last()).map_or(Span::default(), |lexeme| lexeme.span)
    }

    fn here(&self, message: impl Into<String>) -> Option<Problem> {
        Some(Problem::at(self.span(), message))
    }

    fn over(&self, first: usize, last: usize, message: impl Into<String>) -> Option<Problem> {
        Some(Problem::at(span_of(self.line.get(first..=last)?), message))
    }

    fn wants_value(&self) -> bool {
        !self.previous.is_some_and(Token::ends_value)
    }

    fn unsupported_construct(&self) -> Option<Problem> {
        let ends_in_colon = self.line.last().is_some_and(|last| last.token == Token::Colon);
        if ends_in_colon && matches!(self.text(0), "match" | "case") {
            return Some(Problem::refusal(self.line[0].span, unsupported::MATCH));
        }
        match self.found? {
            Token::Unsupported(what) => Some(what.at(self.span())),
            Token::Lambda => self.here("a `lambda` needs brackets around it here"),
            Token::Binary(BinaryOp::Multiply | BinaryOp::Power)
                if matches!(
                    self.previous,
                    None | Some(Token::Comma | Token::Open(_) | Token::Except | Token::Lambda)
                ) =>
            {
                Some(Problem::refusal(self.span(), unsupported::STAR))
            }
            _ if matches!(self.line[0].token, Token::Import | Token::From) => {
                self.here("an import reads `import math`, or `from math import sqrt`")
            }
            _ => None,
        }
    }

    fn habit_from_elsewhere(&self) -> Option<Problem> {
        let last = self.at.wrapping_sub(1);
        let before_last = self.at.wrapping_sub(2);
        let starts_with_name = self.at == 1 && matches!(self.previous, Some(Token::Name(_)));
        match (self.previous, self.found) {
            (None, Some(Token::Binary(BinaryOp::FloorDivide | BinaryOp::Divide))) => {
                self.here("a comment starts with `#` in Python")
            }
            (None, Some(Token::Binary(BinaryOp::ShiftRight))) => {
                self.here("remove the `>>>` prompt from the start of the line")
            }
            (Some(Token::Else), Some(Token::If)) if self.at == 1 => Some(
                self.over(0, 1, "Python writes `elif` in place of `else if`")?.mended_by("elif"),
            ),
            (Some(Token::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract))), None)
                if self.text(before_last) == op.symbol() =>
            {
                let sign = op.symbol();
                self.over(
                    before_last,
                    last,
                    format!("Python has no `{sign}{sign}`; write `{sign}= 1`"),
                )
            }
            (
                Some(Token::Equals),
                Some(Token::Compare(op @ (CompareOp::Less | CompareOp::Greater))),
            ) => {
                let mended = format!("{}=", op.symbol());
                let message = format!("Python writes this comparison as `{mended}`");
                Some(self.over(last, self.at, message)?.mended_by(mended))
            }
            (_, Some(Token::Equals)) if matches!(self.text(self.at + 1), "<" | ">" | "!") => {
                let mended = format!("{}=", self.text(self.at + 1));
                let message = format!("Python writes this comparison as `{mended}`");
                Some(self.over(self.at, self.at + 1, message)?.mended_by(mended))
            }
            (_, Some(_)) if starts_with_name && self.text(0) == "print" => {
                self.over(0, 0, "`print` needs brackets, as in `print(x)`")
            }
            (Some(Token::Name(_)), Some(Token::Name(_) | Token::Constant(_) | Token::Text(_)))
                if matches!(
                    self.text(last),
                    "range" | "len" | "input" | "int" | "str" | "print"
                ) =>
            {
                let call = code(&format!("{}({})", self.text(last), self.text(self.at)));
                self.over(
                    last,
                    self.at,
                    format!("the brackets of a call are missing, as in {call}"),
                )
            }
            _ if self.header.is_none() && self.line.last()?.token == Token::Colon => {
                let word = self.text(0);
                let keyword = match word {
                    "function" | "func" | "fn" => "def",
                    "elseif" | "elsif" => "elif",
                    "catch" => "except",
                    _ => nearest(
                        word,
                        ["if", "elif", "else", "while", "for", "def", "try", "except", "finally"],
                    )?,
                };
                let is_name = matches!(self.line[0].token, Token::Name(_)) && word.len() > 1;
                let message = format!("{} is not a keyword; did you mean `{keyword}`?", code(word));
                self.over(0, 0, message)
                    .filter(|_| is_name)
                    .map(|problem| problem.mended_by(keyword))
            }
            _ => None,
        }
    }

    fn in_header(&self) -> Option<Problem> {
        let (header, keyword) = (self.header?, self.text(0));
        let has_in =
            self.line[..self.at].iter().any(|it| it.token == Token::Compare(CompareOp::In));
        let stands_alone =
            matches!(header, Token::Else | Token::Try | Token::Except | Token::Finally);
        let complete =
            self.bracket.is_none() && (!self.wants_value() || self.at == 1 && stands_alone);
        match (header, self.found) {
            (Token::Class, _) if self.at == 1 => {
                self.here("`class` needs a name, as in `class Account:`")
            }
            (Token::Class, Some(Token::Equals)) if self.bracket.is_some() => {
                Some(Problem::refusal(self.span(), "PyX has no `metaclass=`; leave it out"))
            }
            (Token::Def, _) if self.at == 1 => self.here("`def` needs a name, as in `def f(x):`"),
            (Token::Def, _) if self.at == 2 => {
                self.here("a function's name needs brackets after it, as in `def f():`")
            }
            (Token::Def, _) if self.bracket.is_some() => {
                self.here("parameters are names with commas between them, as in `def f(a, b):`")
            }
            (Token::Except, Some(Token::Comma)) => self.here(
                "several classes need brackets, as in `except (KeyError, IndexError) as error:`",
            ),
            (Token::For, _) if !has_in => {
                self.here("`for` needs a name and `in`, as in `for i in range(3):`")
            }
            (Token::If | Token::Elif | Token::While, Some(Token::Equals)) => {
                Some(self.here("`=` assigns; to compare, write `==`")?.mended_by("=="))
            }
            (Token::If | Token::Elif | Token::While, None | Some(Token::Colon)) if self.at == 1 => {
                self.over(0, 0, format!("`{keyword}` needs a condition"))
            }
            (Token::Else, Some(_)) if self.line.last()?.token == Token::Colon => {
                self.here("`else` takes no condition; write `elif`")
            }
            (_, None) if complete && !self.lacks_else() => {
                let repaired = format!("{}:", self.text(self.at - 1));
                Some(self.here(format!("`{keyword}` needs a `:` at the end"))?.mended_by(repaired))
            }
            (_, Some(_))
                if complete && self.line[self.at..].iter().all(|it| it.token != Token::Colon) =>
            {
                self.here(format!("`{keyword}` needs a `:` here"))
            }
            _ => None,
        }
    }

    /// Whether an `a if b` before this point never got its `else`.
    fn lacks_else(&self) -> bool {
        let count =
            |token| self.line[..self.at].iter().skip(1).filter(|it| it.token == token).count();
        count(Token::If) > count(Token::Else) && count(Token::For) == 0
    }

    fn in_expression(&self) -> Problem {
        let (found, previous) =
            (code(self.text(self.at)), code(self.text(self.at.wrapping_sub(1))));
        let is_keyword = self.text(self.at).chars().all(|c| c.is_ascii_lowercase())
            && !matches!(self.found, Some(Token::Name(_)));
        let message = match (self.previous, self.found) {
            (Some(Token::Dot | Token::Global | Token::As | Token::Import), _) => {
                format!("{previous} needs a name after it")
            }
            (Some(Token::FieldStart), Some(Token::FieldEnd)) => {
                "this `{}` in an f-string needs a value".into()
            }
            (Some(Token::Colon | Token::Semicolon), Some(token)) if token.opens_block() => {
                format!("{found} must start a line of its own")
            }
            (Some(Token::Pass | Token::Break | Token::Continue), _) => {
                format!("{previous} is a keyword, and stands alone on its line")
            }
            (None, _) => format!("a line cannot start with {found}"),
            (_, None) if self.wants_value() => format!("{previous} needs a value after it"),
            (_, Some(_)) if self.wants_value() && is_keyword => {
                format!("{found} is a keyword, and cannot be used as a value or a name")
            }
            (_, Some(_)) if self.wants_value() => {
                format!("a value is missing between {previous} and {found}")
            }
            _ if self.lacks_else() => "`a if condition` needs an `else` and a second value".into(),
            (_, Some(Token::Equals)) if self.bracket.is_some() => {
                "`=` assigns; to compare, write `==`".into()
            }
            (
                _,
                Some(Token::Name(_) | Token::Constant(_) | Token::Text(_) | Token::FormatStart),
            ) => {
                let missing =
                    if self.bracket.is_some() { "a comma or an operator" } else { "an operator" };
                format!("{missing} is missing between {previous} and {found}")
            }
            (_, Some(_)) => format!("{found} cannot follow {previous} here"),
            (_, None) => format!("the line cannot end after {previous}"),
        };
        Problem::at(self.span(), message)
    }
}
