//! The pieces that the grammars share.

use super::token::{Bracket, Lexeme, Token};
use super::tree::{Expr, ExprKind, Name};
use crate::text::Span;
use chumsky::error::Cheap;
use chumsky::prelude::*;

/// An error is only the index of the furthest token; `complaints` finds the words for it.
pub type Extra = extra::Err<Cheap>;

pub type Rule<'a, T> = Boxed<'a, 'a, &'a [Lexeme], T, Extra>;

pub trait Grammar<'a, T>: Parser<'a, &'a [Lexeme], T, Extra> + Clone + 'a {}

impl<'a, T, P: Parser<'a, &'a [Lexeme], T, Extra> + Clone + 'a> Grammar<'a, T> for P {}

pub fn token<'a>(wanted: Token) -> impl Grammar<'a, Span> {
    select! { Lexeme { token, span } if token == wanted => span }
}

pub fn name<'a>() -> impl Grammar<'a, Name> {
    select! { Lexeme { token: Token::Name(symbol), span } => Name { symbol, span } }
}

pub fn span_of(lexemes: &[Lexeme]) -> Span {
    lexemes
        .first()
        .zip(lexemes.last())
        .map_or(Span::default(), |(first, last)| first.span.to(last.span))
}

/// `a`, or the tuple `a, b` or `a,`.
pub fn one_or_tuple<'a>(item: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let more = token(Token::Comma).ignore_then(comma_list(item.clone()));
    let full = item.then(more.or_not()).map_with(|(first, more), extra| match more {
        None => first,
        Some(mut items) => {
            items.insert(0, first);
            Expr::new(ExprKind::Tuple(items), span_of(extra.slice()))
        }
    });
    lone(|next| matches!(next, Token::Equals | Token::Augmented(_))).or(full).boxed()
}

pub fn comma_list<'a, T: 'a>(item: impl Grammar<'a, T>) -> impl Grammar<'a, Vec<T>> {
    item.separated_by(token(Token::Comma)).allow_trailing().collect()
}

pub fn within<'a, T: 'a>(bracket: Bracket, inner: impl Grammar<'a, T>) -> impl Grammar<'a, T> {
    inner.delimited_by(token(Token::Open(bracket)), token(Token::Close(bracket)))
}

pub fn leaf(Lexeme { token, span }: Lexeme) -> Option<Expr> {
    match token {
        Token::Name(symbol) => Some(Expr::leaf(ExprKind::Name(symbol), span)),
        Token::Constant(id) => Some(Expr::leaf(ExprKind::Literal(id), span)),
        _ => None,
    }
}

/// A name or a number with one of these tokens, or nothing, after it. Most operands are no more
/// than this, and skip the layers of the full rule.
pub fn lone<'a>(ends: fn(Token) -> bool) -> impl Grammar<'a, Expr> {
    custom(move |input| {
        let start = input.cursor();
        let found = input.next().and_then(leaf);
        found
            .filter(|_| input.peek().is_none_or(|next: Lexeme| ends(next.token)))
            .ok_or_else(|| Cheap::new(input.span_since(&start)))
    })
}
