//! Reads the plainest lines directly, since combinators cost several times as much for each token.
//!
//! It only ever gives what the grammar would, which a test checks. It leaves every other line, and
//! so every error, to the grammar.

use super::brackets::Subscript;
use super::expression::{Suffix, prefix, with_suffix};
use super::grammar::{leaf, span_of};
use super::precedence::{self, Infix, Operand};
use super::statement::{Header, ParsedLine};
use super::token::{Bracket, Lexeme, Token};
use super::tree::{Argument, CompareOp, Expr, ExprKind, Name, Stmt, StmtKind, UnaryOp};
use crate::text::Span;

pub fn line(lexemes: &[Lexeme]) -> Option<ParsedLine> {
    let (mut reader, span) = (Reader { lexemes, at: 0 }, span_of(lexemes));
    let parsed = if reader.peek()?.opens_block() {
        let header = reader.header()?;
        reader.take(Token::Colon)?;
        ParsedLine { header: Some((header, span)), statements: Vec::new() }
    } else {
        ParsedLine { header: None, statements: vec![Stmt { kind: reader.statement()?, span }] }
    };
    reader.peek().is_none().then_some(parsed)
}

struct Reader<'a> {
    lexemes: &'a [Lexeme],
    at: usize,
}

impl Reader<'_> {
    fn header(&mut self) -> Option<Header> {
        Some(match self.next()?.token {
            Token::If => Header::If(self.expression()?),
            Token::Elif => Header::Elif(self.expression()?),
            Token::Else => Header::Else,
            Token::While => Header::of_loop(None, self.expression()?),
            Token::For => {
                let target = self.primary()?;
                self.take(Token::Compare(CompareOp::In))?;
                Header::of_loop(Some(target), self.expression()?)
            }
            Token::Try => Header::Try,
            Token::Except => Header::Except(Some(Box::new((self.expression()?, None)))),
            _ => return None,
        })
    }

    fn statement(&mut self) -> Option<StmtKind> {
        if self.take(Token::Return).is_some() {
            return Some(StmtKind::Return(Some(self.expression()?)));
        }
        let first = self.expression()?;
        Some(match self.next().map(|it| it.token) {
            None => StmtKind::Expr(first),
            Some(Token::Equals) => {
                StmtKind::Assign { targets: vec![first], value: self.expression()? }
            }
            Some(Token::Augmented(op)) => {
                StmtKind::Augmented { target: Box::new(first), op, value: self.expression()? }
            }
            Some(_) => return None,
        })
    }

    #[inline]
    fn expression(&mut self) -> Option<Expr> {
        let ends = |next| matches!(next, Token::Equals | Token::Comma | Token::Close(_));
        self.lone(ends).or_else(|| self.conditional())
    }

    fn conditional(&mut self) -> Option<Expr> {
        let (first, mut rest) = (self.row()?, Vec::new());
        if self.peek() != Some(Token::If) {
            return Some(first);
        }
        while self.take(Token::If).is_some() {
            let test = self.row()?;
            self.take(Token::Else)?;
            rest.push((test, self.row()?));
        }
        Some(precedence::conditional(first, rest))
    }

    fn row(&mut self) -> Option<Expr> {
        let (first, mut rest) = if self.prefix().is_some() {
            (self.operand()?, Vec::new())
        } else {
            let left = self.primary()?;
            let Some(op) = self.infix() else { return Some(left) };
            let (prefixes, right) = self.operand()?;
            if prefixes.is_empty() && self.peek().and_then(Infix::of).is_none() {
                return Some(precedence::pair(left, op, right));
            }
            ((Vec::new(), left), vec![(op, (prefixes, right))])
        };
        while let Some(op) = self.infix() {
            rest.push((op, self.operand()?));
        }
        Some(precedence::arrange(first, rest))
    }

    fn operand(&mut self) -> Option<Operand> {
        let mut prefixes = Vec::new();
        while let Some(found) = self.prefix() {
            prefixes.push(found);
            self.at += 1;
        }
        Some((prefixes, self.primary()?))
    }

    #[inline]
    fn primary(&mut self) -> Option<Expr> {
        self.lone(|next| !matches!(next, Token::Open(_) | Token::Dot)).or_else(|| self.suffixed())
    }

    /// A name or a number, if nothing or one of these tokens follows.
    #[inline]
    fn lone(&mut self, ends: impl Fn(Token) -> bool) -> Option<Expr> {
        if !self.lexemes.get(self.at + 1).is_none_or(|next| ends(next.token)) {
            return None;
        }
        leaf(*self.lexemes.get(self.at)?).inspect(|_| self.at += 1)
    }

    fn suffixed(&mut self) -> Option<Expr> {
        let mut base = self.atom()?;
        while let Some(token @ (Token::Open(_) | Token::Dot)) = self.peek() {
            self.at += 1;
            let suffix = match token {
                Token::Open(Bracket::Round) => Suffix::Call(
                    self.items(Bracket::Round, |value| Argument { keyword: None, value })?,
                ),
                Token::Open(Bracket::Square) => Suffix::Subscript(self.subscript()?),
                Token::Dot => {
                    let Lexeme { token: Token::Name(symbol), span } = self.next()? else {
                        return None;
                    };
                    Suffix::Attribute(Name { symbol, span })
                }
                _ => return None,
            };
            base = with_suffix(base, suffix, self.last_span());
        }
        Some(base)
    }

    fn atom(&mut self) -> Option<Expr> {
        let first = self.next()?;
        let kind = match first.token {
            Token::Text(id) => ExprKind::Literal(id),
            Token::Open(Bracket::Square) => ExprKind::List(self.items(Bracket::Square, |it| it)?),
            Token::Open(Bracket::Round) => {
                let inner = self.expression()?;
                self.take(Token::Close(Bracket::Round))?;
                inner.kind
            }
            _ => return leaf(first),
        };
        Some(Expr::new(kind, first.span.to(self.last_span())))
    }

    fn items<T>(&mut self, bracket: Bracket, item: fn(Expr) -> T) -> Option<Vec<T>> {
        let mut items = Vec::with_capacity(2);
        while self.take(Token::Close(bracket)).is_none() {
            items.push(item(self.expression()?));
            if self.peek() != Some(Token::Close(bracket)) {
                self.take(Token::Comma)?;
            }
        }
        Some(items)
    }

    fn subscript(&mut self) -> Option<Subscript> {
        let start = self.bound()?;
        let subscript = match self.take(Token::Colon) {
            Some(()) => Subscript::Slice(Box::new([start, self.bound()?, None])),
            None => Subscript::Index(start?),
        };
        self.take(Token::Close(Bracket::Square)).map(|()| subscript)
    }

    /// `Some(None)` if it is left out.
    fn bound(&mut self) -> Option<Option<Expr>> {
        match self.peek()? {
            Token::Colon | Token::Close(_) => Some(None),
            _ => self.expression().map(Some),
        }
    }

    fn prefix(&self) -> Option<(UnaryOp, Span)> {
        prefix(*self.lexemes.get(self.at)?)
    }

    fn infix(&mut self) -> Option<Infix> {
        self.peek().and_then(Infix::of).inspect(|_| self.at += 1)
    }

    fn peek(&self) -> Option<Token> {
        self.lexemes.get(self.at).map(|it| it.token)
    }

    fn next(&mut self) -> Option<Lexeme> {
        self.lexemes.get(self.at).copied().inspect(|_| self.at += 1)
    }

    #[inline]
    fn take(&mut self, wanted: Token) -> Option<()> {
        (self.peek() == Some(wanted)).then(|| self.at += 1)
    }

    fn last_span(&self) -> Span {
        self.lexemes[self.at - 1].span
    }
}

#[cfg(test)]
mod tests {
    use super::super::{lexer::Lexer, statement};

    const OPERANDS: [&str; 8] = ["a", "b", "1", "'s'", "None", "[]", "f()", "f'{a}'"];
    const FORMS: [&str; 26] = [
        "? + ?",
        "? * ?",
        "? ** ?",
        "? < ?",
        "? not in ?",
        "? and ?",
        "? or ?",
        "-?",
        "not ?",
        "~?",
        "? if ? else ?",
        "(?)",
        "(?, ?)",
        "[?]",
        "[?, ?,]",
        "?(?)",
        "?(?, ?)",
        "?(a=?)",
        "?.b",
        "?[?]",
        "?[:]",
        "?[?:?]",
        "?[:?:?]",
        "{?: ?}",
        "[? for a in ?]",
        "? ?",
    ];
    const LINES: [&str; 14] = [
        "?",
        "? = ?",
        "? = ? = ?",
        "? += ?",
        "?: ? = ?",
        "return ?",
        "if ?:",
        "if ?: ?",
        "elif ?:",
        "while ?:",
        "for ? in ?:",
        "except ?:",
        "else:",
        "try:",
    ];

    fn filled(form: &str, depth: u32, random: &mut fastrand::Rng) -> String {
        let mut pieces = form.split('?');
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(first, |text, piece| {
            let forms = if random.u32(..3) < depth { &FORMS[..] } else { &OPERANDS[..] };
            let inner = forms[random.usize(..forms.len())];
            text + &filled(inner, depth.saturating_sub(1), random) + piece
        })
    }

    /// One line in three loses a token, and one in three has one twice.
    #[test]
    fn it_gives_only_what_the_grammar_gives() {
        let (mut random, mut taken, mut left) = (fastrand::Rng::with_seed(1), 0, 0);
        for round in 0..30_000 {
            let source = filled(LINES[random.usize(..LINES.len())], 3, &mut random);
            let mut lexer = Lexer::new(&source);
            assert!(lexer.next_batch());
            let mut lexemes = lexer.out.lexemes;
            let at = random.usize(..lexemes.len());
            match round % 3 {
                0 => drop(lexemes.remove(at)),
                1 => lexemes.insert(random.usize(..=lexemes.len()), lexemes[at]),
                _ => {}
            }
            let Some(ours) = super::line(&lexemes) else {
                left += 1;
                continue;
            };
            let theirs = statement::Rules::new().parse(&lexemes);
            assert_eq!(format!("{:?}", Ok::<_, usize>(ours)), format!("{theirs:?}"), "{source}");
            taken += 1;
        }
        assert!(taken > 3000 && left > 3000, "{taken} lines were taken, and {left} left");
    }
}
