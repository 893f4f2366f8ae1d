//! The grammar of expressions. It recurses only through brackets, whose depth the lexer bounds.

use super::brackets::{self, Subscript};
use super::grammar::{Grammar, Rule, comma_list, lone, name, one_or_tuple, span_of, token};
use super::precedence::{self, Infix};
use super::token::{Lexeme, Token};
use super::tree::{
    Argument, BinaryOp, Def, Expr, ExprKind, Level, Name, Parameter, Piece, Stmt, StmtKind, Symbol,
    UnaryOp,
};
use crate::text::Span;
use chumsky::prelude::*;

pub fn expression<'a>() -> Rule<'a, Expr> {
    recursive(|expression| {
        let row = recursive(|inner| row(primary(expression.boxed(), inner.boxed())));
        let choice = token(Token::If).ignore_then(row.clone()).then_ignore(token(Token::Else));
        let plain = (row.clone().then(choice.then(row.clone()).repeated().collect()))
            .map(|(first, rest)| precedence::conditional(first, rest));
        plain
            .clone()
            .or(lambda(row.clone().boxed(), plain.boxed()).or(starred(row.boxed())).boxed())
    })
    .boxed()
}

/// Resolving refuses it where Python does not allow it.
pub fn starred<'a>(operand: Rule<'a, Expr>) -> impl Grammar<'a, Expr> {
    (token(Token::Binary(BinaryOp::Multiply)).then(operand)).map(|(star, inner)| {
        let span = star.to(inner.span);
        Expr::new(ExprKind::Starred(Box::new(inner)), span)
    })
}

/// One within another is read as a row of headers, so that the grammar does not recurse.
fn lambda<'a>(default: Rule<'a, Expr>, body: Rule<'a, Expr>) -> impl Grammar<'a, Expr> {
    let parameter = (name().then(token(Token::Equals).ignore_then(default).or_not()))
        .map(|(name, default)| Parameter { name, annotation: None, default });
    let header = token(Token::Lambda).then(comma_list(parameter)).then_ignore(token(Token::Colon));
    header.repeated().at_least(1).foldr(body, |(keyword, parameters), value: Expr| {
        let (name, span) = (Name { symbol: Symbol::NONE, span: keyword }, value.span);
        let body = vec![Stmt { kind: StmtKind::Return(Some(value)), span }];
        Expr::new(
            ExprKind::Lambda(Box::new(Def { name, parameters, result: None, body })),
            keyword.to(span),
        )
    })
}

pub fn prefix(Lexeme { token, span }: Lexeme) -> Option<(UnaryOp, Span)> {
    let op = match token {
        Token::Binary(BinaryOp::Subtract) => UnaryOp::Negate,
        Token::Binary(BinaryOp::Add) => UnaryOp::Plus,
        Token::Tilde => UnaryOp::Invert,
        Token::Not => UnaryOp::Not,
        _ => return None,
    };
    Some((op, span))
}

/// Operands with the operators between and before them.
fn row<'a>(primary: Rule<'a, Expr>) -> impl Grammar<'a, Expr> {
    let infix = any().filter_map(|lexeme: Lexeme| Infix::of(lexeme.token));
    let plain =
        lone(|next| !matches!(next, Token::Open(_) | Token::Dot)).map(|it| (Vec::new(), it));
    let operand = plain.or(any().filter_map(prefix).repeated().collect().then(primary));
    (operand.clone().then(infix.then(operand).repeated().collect()))
        .map(|(first, rest)| precedence::arrange(first, rest))
}

pub enum Suffix {
    Call(Vec<Argument>),
    Subscript(Subscript),
    Attribute(Name),
}

pub fn with_suffix(base: Expr, suffix: Suffix, end: Span) -> Expr {
    let (span, base) = (base.span.to(end), Box::new(base));
    let kind = match suffix {
        Suffix::Call(arguments) => ExprKind::Call(base, arguments),
        Suffix::Subscript(Subscript::Index(index)) => ExprKind::Index(base, Box::new(index)),
        Suffix::Subscript(Subscript::Slice(bounds)) => ExprKind::Slice(base, bounds),
        Suffix::Attribute(name) => ExprKind::Attribute(base, name),
    };
    Expr::new(kind, span)
}

/// An atom with its calls, indexes and attributes.
pub fn primary<'a>(expression: Rule<'a, Expr>, row: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let levels = brackets::levels(row);
    let suffix = choice((
        brackets::arguments(expression.clone(), levels.clone()).map(Suffix::Call),
        brackets::subscript(expression.clone()).map(Suffix::Subscript),
        token(Token::Dot).ignore_then(name()).map(Suffix::Attribute),
    ))
    .map_with(|suffix, extra| (suffix, span_of(extra.slice())));
    // Most operands have none, and one look is cheaper than three failures.
    let starts_suffix = select! { Lexeme { token: Token::Open(_) | Token::Dot, .. } => () };
    atom(expression, levels)
        .foldl(
            starts_suffix.rewind().ignore_then(suffix.boxed()).repeated(),
            |base, (suffix, end)| with_suffix(base, suffix, end),
        )
        .boxed()
}

fn atom<'a>(expression: Rule<'a, Expr>, levels: Rule<'a, Vec<Level>>) -> impl Grammar<'a, Expr> {
    let compound = brackets::display(expression.clone(), levels).or(strings(expression));
    lone(|_| true)
        .or(compound.map_with(|kind, extra| Expr::new(kind, span_of(extra.slice()))).boxed())
}

/// Strings side by side, plain or formatted.
fn strings<'a>(expression: Rule<'a, Expr>) -> Rule<'a, ExprKind> {
    let text = select! { Lexeme { token: Token::Text(id), .. } => Piece::Text(id) };
    let pieces = recursive(|pieces| {
        let conversion = select! { Lexeme { token: Token::Conversion(c), .. } => c };
        let spec = token(Token::SpecStart)
            .ignore_then(pieces)
            .map_with(|pieces, extra| Expr::new(ExprKind::Joined(pieces), span_of(extra.slice())));
        let field = group((one_or_tuple(expression), conversion.or_not(), spec.or_not()))
            .delimited_by(token(Token::FieldStart), token(Token::FieldEnd))
            .map(|(value, conversion, spec)| Piece::Field { value, conversion, spec });
        text.or(field).repeated().collect::<Vec<Piece>>()
    });
    let formatted = pieces.delimited_by(token(Token::FormatStart), token(Token::FormatEnd));
    (text.map(|piece| vec![piece]).or(formatted).repeated().at_least(1).collect())
        .map(|strings: Vec<Vec<Piece>>| {
            let pieces: Vec<Piece> = strings.into_iter().flatten().collect();
            match pieces[..] {
                [Piece::Text(id)] => ExprKind::Literal(id),
                _ => ExprKind::Joined(pieces),
            }
        })
        .boxed()
}
