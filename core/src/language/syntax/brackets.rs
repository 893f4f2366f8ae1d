//! The grammar of what stands between brackets: displays, comprehensions, arguments and slices.
//!
//! Each rule reads its first expression once and then looks at what follows, so none backtracks.

use super::grammar::{Grammar, Rule, comma_list, name, one_or_tuple, span_of, token, within};
use super::token::{Bracket, Token};
use super::tree::{Argument, Builds, CompareOp, Comprehension, Expr, ExprKind, Level};
use chumsky::prelude::*;

pub enum Subscript {
    Index(Expr),
    Slice(Box<[Option<Expr>; 3]>),
}

/// What follows the first item.
enum Rest {
    Items(Vec<Expr>),
    Levels(Vec<Level>),
}

/// The `for`s and `if`s of a comprehension. `row` is an expression with no `if` of its own.
pub fn levels<'a>(row: Rule<'a, Expr>) -> Rule<'a, Vec<Level>> {
    let target = recursive(|targets| {
        let variable = name().map(|it| Expr::leaf(ExprKind::Name(it.symbol), it.span));
        one_or_tuple(variable.or(within(Bracket::Round, targets)).boxed())
    });
    let header = token(Token::For)
        .ignore_then(target)
        .then_ignore(token(Token::Compare(CompareOp::In)))
        .then(row.clone())
        .map_with(|(target, iterable), extra| (target, iterable, span_of(extra.slice())));
    let level = header.then(token(Token::If).ignore_then(row).repeated().collect());
    (level.map(|((target, iterable, span), tests)| Level { span, target, iterable, tests }))
        .repeated()
        .at_least(1)
        .collect()
        .boxed()
}

fn comprehension(builds: Builds, element: Vec<Expr>, levels: Vec<Level>) -> ExprKind {
    ExprKind::Comprehension(Box::new(Comprehension { builds, element, levels }))
}

fn gathered(mut first: Vec<Expr>, rest: Option<Rest>, builds: Builds) -> ExprKind {
    match rest {
        Some(Rest::Levels(levels)) => return comprehension(builds, first, levels),
        Some(Rest::Items(more)) => first.extend(more),
        None => {}
    }
    match builds {
        Builds::List => ExprKind::List(first),
        Builds::Dict => ExprKind::Dict(first),
        Builds::Set => ExprKind::Set(first),
        Builds::Generator => ExprKind::Tuple(first),
    }
}

pub fn display<'a>(
    expression: Rule<'a, Expr>,
    levels: Rule<'a, Vec<Level>>,
) -> impl Grammar<'a, ExprKind> {
    let rest = |items: Rule<'a, Vec<Expr>>| {
        let items = token(Token::Comma).ignore_then(items).map(Rest::Items);
        items.or(levels.clone().map(Rest::Levels)).or_not()
    };
    let values = rest(comma_list(expression.clone()).boxed());
    let value = token(Token::Colon).ignore_then(expression.clone());
    let pairs = comma_list(expression.clone().then(value.clone()))
        .map(|pairs| pairs.into_iter().flat_map(<[Expr; 2]>::from).collect());
    let after_key =
        (value.map(Some).then(rest(pairs.boxed()))).or(values.clone().map(|rest| (None, rest)));
    let items = expression.clone().then(values).or_not().boxed();
    choice((
        within(Bracket::Round, items.clone()).map(|inside| match inside {
            None => ExprKind::Tuple(Vec::new()),
            Some((Expr { kind: ExprKind::Starred(_), .. }, None)) => ExprKind::Invalid(
                "a `*` in brackets of its own needs a comma after it, as in `(*xs,)`",
            ),
            Some((only, None)) => only.kind,
            Some((first, rest)) => gathered(vec![first], rest, Builds::Generator),
        }),
        within(Bracket::Square, items).map(|inside| match inside {
            None => ExprKind::List(Vec::new()),
            Some((first, rest)) => gathered(vec![first], rest, Builds::List),
        }),
        within(Bracket::Curly, expression.then(after_key).or_not()).map(|inside| match inside {
            None => ExprKind::Dict(Vec::new()),
            Some((key, (Some(value), rest))) => gathered(vec![key, value], rest, Builds::Dict),
            Some((first, (None, rest))) => gathered(vec![first], rest, Builds::Set),
        }),
    ))
}

pub fn arguments<'a>(
    expression: Rule<'a, Expr>,
    levels: Rule<'a, Vec<Level>>,
) -> impl Grammar<'a, Vec<Argument>> {
    const CROWDED: &str = "a generator needs brackets of its own, unless it is the only argument";
    let keyword = name().then_ignore(token(Token::Equals)).or_not();
    let levels = token(Token::For).rewind().ignore_then(levels).or_not();
    let argument = group((keyword, expression, levels));
    within(Bracket::Round, comma_list(argument)).map(|arguments| {
        let is_alone = matches!(arguments[..], [(None, ..)]);
        let argument = |(keyword, value, levels): (_, Expr, Option<Vec<Level>>)| {
            let Some(levels) = levels else { return Argument { keyword, value } };
            let last = levels.last().map(|it| it.tests.last().unwrap_or(&it.iterable).span);
            let span = value.span.to(last.unwrap_or(value.span));
            let generator = comprehension(Builds::Generator, vec![value], levels);
            let kind = if is_alone { generator } else { ExprKind::Invalid(CROWDED) };
            Argument { keyword, value: Expr::new(kind, span) }
        };
        arguments.into_iter().map(argument).collect()
    })
}

pub fn subscript<'a>(expression: Rule<'a, Expr>) -> impl Grammar<'a, Subscript> {
    let bound = token(Token::Colon).ignore_then(expression.clone().or_not());
    let bounds = bound.clone().then(bound.or_not());
    let slice = |start, (stop, step): (_, Option<_>)| {
        Subscript::Slice(Box::new([start, stop, step.flatten()]))
    };
    let with_start =
        one_or_tuple(expression).then(bounds.clone().or_not()).map(move |parts| match parts {
            (index, None) => Subscript::Index(index),
            (start, Some(bounds)) => slice(Some(start), bounds),
        });
    within(Bracket::Square, with_start.or(bounds.map(move |bounds| slice(None, bounds))))
}
