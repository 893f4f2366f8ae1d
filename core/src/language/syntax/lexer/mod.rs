//! Splits text into logical lines of tokens, as Python does, each with its indentation.

mod numbers;
mod strays;
mod strings;

use super::token::{self, Bracket, Lexeme, Token};
use super::tree::{CompareOp, Literal, LiteralId, Symbol};
use crate::limits;
use crate::text::{Fault, Problem};
use crate::text::{Span, canonical_name};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::ops::Range;

/// About this many tokens are held at a time, so that they are parsed while still in the cache.
const BATCH: usize = 8192;

pub struct Lexed {
    /// These two hold only the latest batch.
    pub lexemes: Vec<Lexeme>,
    pub lines: Vec<Line>,
    pub names: Vec<String>,
    pub literals: Vec<Literal>,
    pub problems: Vec<Problem>,
}

pub struct Line {
    pub indent: Indent,
    pub lexemes: Range<usize>,
    /// Where to point at the line as a whole: its first token.
    pub start: Span,
    /// The lexer has already reported an error in it.
    pub broken: bool,
}

/// Python measures indentation twice, and refuses a program whose meaning depends on a tab's width.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Indent {
    pub columns: u32,
    pub characters: u32,
}

impl Indent {
    /// Whether one is made with a tab, and the other of spaces alone.
    pub fn mixes_with(self, other: Indent) -> bool {
        let has_tab = |indent: Indent| indent.columns != indent.characters;
        self.columns.min(other.columns) > 0 && has_tab(self) != has_tab(other)
    }
}

pub struct Lexer<'a> {
    source: &'a str,
    at: usize,
    pub out: Lexed,
    symbols: FxHashMap<Cow<'a, str>, Symbol>,
    open: Vec<(Bracket, Span)>,
    line_start: usize,
    broken: bool,
    /// The errors so far, but for refusals, which are counted in full.
    slips: usize,
}

/// Spaces of every width count: pasted code is full of them.
fn is_space(c: char) -> bool {
    c == ' '
        || c == '\t'
        || c == '\x0c'
        || matches!(c, '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{3000}')
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str) -> Lexer<'a> {
        let (lexemes, lines, names, open) = Default::default();
        let symbols = FxHashMap::with_capacity_and_hasher(source.len() / 64, Default::default());
        let literals =
            vec![Literal::None, Literal::Bool(false), Literal::Bool(true), Literal::Absent];
        let problems = crate::text::foreign_encoding(source).into_iter().collect();
        let out = Lexed { lexemes, lines, names, literals, problems };
        Lexer { source, at: 0, out, symbols, open, line_start: 0, broken: false, slips: 0 }
    }

    /// Reads the next lines, and says whether there were any.
    pub fn next_batch(&mut self) -> bool {
        self.out.lexemes.clear();
        self.out.lines.clear();
        while self.at < self.source.len()
            && self.slips < limits::SYNTAX_ERRORS
            && self.out.lexemes.len() < BATCH
        {
            self.logical_line();
        }
        !self.out.lines.is_empty()
    }

    fn logical_line(&mut self) {
        let indent = self.indentation();
        let (start, problems_before) = (self.at, self.out.problems.len());
        self.line_start = self.out.lexemes.len();
        self.broken = false;
        while let Some(c) = self.peek() {
            match c {
                ' ' => self.at += 1,
                'a'..='z' | 'A'..='Z' => self.word(),
                '\n' => {
                    self.at += 1;
                    if self.open.is_empty() {
                        break;
                    }
                }
                _ => self.token(c),
            }
        }
        if let Some(&(bracket, span)) = self.open.first() {
            self.recover_from_unclosed(bracket, span, indent, problems_before);
        }
        let lexemes = self.line_start..self.out.lexemes.len();
        if !lexemes.is_empty() || self.broken {
            let start =
                self.out.lexemes.get(self.line_start).map_or(Span::new(start, start), |it| it.span);
            self.out.lines.push(Line { indent, lexemes, start, broken: self.broken });
        }
    }

    fn indentation(&mut self) -> Indent {
        let mut indent = Indent::default();
        while let Some(c) = self.peek().filter(|&c| is_space(c) || c == '\u{feff}') {
            self.at += c.len_utf8();
            indent = match c {
                '\u{feff}' => indent,
                '\x0c' => Indent::default(),
                '\t' => Indent {
                    columns: indent.columns / 8 * 8 + 8,
                    characters: indent.characters + 1,
                },
                _ => Indent { columns: indent.columns + 1, characters: indent.characters + 1 },
            };
        }
        indent
    }

    /// The bracket swallowed the rest of the file. Starts again at the next line that is no deeper.
    fn recover_from_unclosed(&mut self, bracket: Bracket, span: Span, indent: Indent, kept: usize) {
        self.open.clear();
        self.at = span.start as usize;
        while let Some(newline) = self.rest().find('\n') {
            self.at += newline + 1;
            let line_start = self.at;
            let deeper = self.indentation().columns > indent.columns;
            if !deeper && !matches!(self.peek(), Some('\n' | '#' | ')' | ']' | '}')) {
                self.at = line_start;
                return self.report_unclosed(bracket, span, kept);
            }
        }
        self.at = self.source.len();
        self.report_unclosed(bracket, span, kept);
    }

    fn report_unclosed(&mut self, bracket: Bracket, span: Span, kept: usize) {
        let resume = self.at as u32;
        let lexemes = self.out.lexemes.partition_point(|lexeme| lexeme.span.start < resume);
        self.out.lexemes.truncate(lexemes);
        self.out.problems.retain(|problem| problem.span.is_none_or(|span| span.start < resume));
        self.broken = self.out.problems.len() > kept;
        self.slips = self.out.problems.iter().filter(|it| it.fault == Fault::Slip).count();
        let (open, close) = bracket.symbols();
        self.refuse(Problem::at(span, format!("this `{open}` is never closed; add a `{close}`")));
    }

    #[inline]
    fn token(&mut self, c: char) {
        let start = self.at;
        match c {
            _ if is_space(c) => self.at += c.len_utf8(),
            '#' => self.skip_to_line_end(),
            '\\' => self.continuation(),
            '"' | '\'' => self.string(start),
            '0'..='9' => self.number(),
            '.' if self.rest().as_bytes().get(1).is_some_and(u8::is_ascii_digit) => self.number(),
            _ => match token::punctuation(&self.source.as_bytes()[start..]) {
                Some((token, length)) => {
                    self.at += length;
                    self.punctuation(token, start);
                }
                None if token::starts_name(c) => self.word(),
                None => self.stray(c),
            },
        }
    }

    fn continuation(&mut self) {
        let start = self.at;
        self.at += 1;
        if self.rest().starts_with('\n') && self.rest().len() > 1 {
            self.at += 1;
        } else {
            self.refuse_from(
                start,
                "a `\\` must be the last character of a line that goes on below",
            );
        }
    }

    fn word(&mut self) {
        let start = self.at;
        self.skip_while(|c| c.is_ascii_alphanumeric() || c == '_');
        let is_ascii = self.source.as_bytes().get(self.at).is_none_or(u8::is_ascii);
        if !is_ascii {
            self.skip_while(token::continues_name);
        }
        let word = &self.source[start..self.at];
        if matches!(self.peek(), Some('"' | '\'')) && strings::is_prefix(word) {
            return self.string(start);
        }
        let Some(token) = token::keyword(word) else {
            let symbol = self.symbol(if is_ascii { word.into() } else { canonical_name(word) });
            return self.push(Token::Name(symbol), start);
        };
        let previous = self.out.lexemes[self.line_start..].last_mut();
        let Some(previous) = previous else { return self.push(token, start) };
        let two_words = match (previous.token, token) {
            (Token::Not, Token::Compare(CompareOp::In)) => CompareOp::NotIn,
            (Token::Compare(CompareOp::Is), Token::Not) => CompareOp::IsNot,
            _ => return self.push(token, start),
        };
        previous.token = Token::Compare(two_words);
        previous.span.end = self.at as u32;
    }

    fn symbol(&mut self, name: Cow<'a, str>) -> Symbol {
        let names = &mut self.out.names;
        *self.symbols.entry(name).or_insert_with_key(|name| {
            names.push(name.to_string());
            Symbol(names.len() as u32 - 1)
        })
    }

    fn punctuation(&mut self, token: Token, start: usize) {
        self.push(token, start);
        match token {
            Token::Open(bracket) => self.open_bracket(bracket, start),
            Token::Close(bracket) => {
                let (open, close) = bracket.symbols();
                match self.open.pop().map(|(expected, _)| expected.symbols()) {
                    None => self.refuse_from(start, format!("this `{close}` has no `{open}` to close")),
                    Some((other, needed)) if other != open => self.refuse_from(
                        start,
                        format!("this `{close}` does not match the `{other}` before it; write `{needed}`"),
                    ),
                    Some(_) => {}
                }
            }
            _ => {}
        }
    }

    fn open_bracket(&mut self, bracket: Bracket, start: usize) {
        self.open.push((bracket, Span::new(start, self.at)));
        if self.open.len() > limits::NESTING {
            let limit = limits::NESTING;
            self.refuse_from(start, format!("brackets nest more than {limit} levels deep here"));
            self.abandon_line();
            self.at = self.source.len();
        }
    }

    /// Gives up on this line, with whatever it had opened.
    fn abandon_line(&mut self) {
        self.open.clear();
        self.skip_to_line_end();
    }

    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn peek(&self) -> Option<char> {
        match *self.source.as_bytes().get(self.at)? {
            byte @ ..0x80 => Some(byte.into()),
            _ => self.rest().chars().next(),
        }
    }

    #[inline]
    fn skip_while(&mut self, keep: impl Fn(char) -> bool) {
        let rest = &self.source.as_bytes()[self.at..];
        let plain =
            rest.iter().take_while(|byte| byte.is_ascii() && keep(char::from(**byte))).count();
        self.at += plain;
        if rest.get(plain).is_none_or(u8::is_ascii) {
            return;
        }
        while let Some(c) = self.peek().filter(|&c| keep(c)) {
            self.at += c.len_utf8();
        }
    }

    fn skip_to_line_end(&mut self) {
        self.skip_while(|c| c != '\n');
    }

    fn push(&mut self, token: Token, start: usize) {
        self.out.lexemes.push(Lexeme { token, span: Span::new(start, self.at) });
    }

    fn literal(&mut self, literal: Literal) -> LiteralId {
        self.out.literals.push(literal);
        LiteralId(self.out.literals.len() as u32 - 1)
    }

    fn refuse_from(&mut self, start: usize, message: impl Into<String>) {
        self.refuse(Problem::at(Span::new(start, self.at), message));
    }

    fn leave_out(&mut self, start: usize, message: &str) {
        self.refuse(Problem::refusal(Span::new(start, self.at), message));
    }

    /// One error a line, except those that come with a repair, so that one click mends them all.
    fn refuse(&mut self, problem: Problem) {
        if self.slips < limits::SYNTAX_ERRORS && (!self.broken || problem.replacement.is_some()) {
            self.slips += usize::from(problem.fault == Fault::Slip);
            self.out.problems.push(problem);
        }
        self.broken = true;
    }
}
