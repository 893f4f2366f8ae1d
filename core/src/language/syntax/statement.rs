//! The grammar of one logical line.

use super::expression::{expression, primary, starred};
use super::grammar::{Grammar, Rule, comma_list, name, one_or_tuple, span_of, token, within};
use super::token::{Bracket, Lexeme, Token};
use super::tree::{
    Alias, BinaryOp, ClassDef, CompareOp, Def, Expr, Loop, Name, Parameter, Stmt, StmtKind,
};
use crate::text::Span;
use chumsky::prelude::*;

#[derive(Debug)]
pub struct ParsedLine {
    pub header: Option<(Header, Span)>,
    /// The whole line, or what follows the header's colon.
    pub statements: Vec<Stmt>,
}

#[derive(Debug)]
pub enum Header {
    If(Expr),
    Elif(Expr),
    Else,
    Loop(Box<Loop>),
    Try,
    Except(Option<Box<(Expr, Option<Name>)>>),
    Finally,
    Def(Box<Def>),
    Class(Box<ClassDef>),
    With(Vec<(Expr, Option<Name>)>),
}

impl Header {
    pub fn of_loop(target: Option<Expr>, guard: Expr) -> Header {
        Header::Loop(Box::new(Loop { target, guard, body: Vec::new(), otherwise: None }))
    }
}

/// A line's first token says which applies, so the other is never tried.
pub struct Rules<'a> {
    simple: Rule<'a, ParsedLine>,
    compound: Rule<'a, ParsedLine>,
}

impl<'a> Rules<'a> {
    pub fn new() -> Rules<'a> {
        let expression = expression();
        let statements = simple_statement(expression.clone())
            .separated_by(token(Token::Semicolon))
            .at_least(1)
            .allow_trailing()
            .collect();
        let compound = header(expression)
            .then_ignore(token(Token::Colon))
            .map_with(|header, extra| Some((header, span_of(extra.slice()))))
            .then(statements.clone().or_not())
            .map(|(header, inline)| ParsedLine { header, statements: inline.unwrap_or_default() });
        let simple = statements.map(|statements| ParsedLine { header: None, statements });
        Rules { simple: simple.boxed(), compound: compound.boxed() }
    }

    /// An error is the index of the token at which the line went wrong.
    pub fn parse(&self, line: &'a [Lexeme]) -> Result<ParsedLine, usize> {
        let is_header = line.first().is_some_and(|first| first.token.opens_block());
        let rule = if is_header { &self.compound } else { &self.simple };
        rule.parse(line)
            .into_result()
            .map_err(|errors| errors.first().map_or(0, |it| it.span().start))
    }
}

fn header<'a>(expression: Rule<'a, Expr>) -> impl Grammar<'a, Header> {
    let caught = expression.clone().then(token(Token::As).ignore_then(name()).or_not());
    let bases = within(Bracket::Round, comma_list(expression.clone())).or_not();
    let class = name().then(bases).map(|(name, bases)| {
        Header::Class(Box::new(ClassDef {
            name,
            bases: bases.unwrap_or_default(),
            body: Vec::new(),
        }))
    });
    let target = primary(expression.clone(), expression.clone());
    let for_loop = token(Token::For)
        .ignore_then(one_or_tuple(target.clone().or(starred(target)).boxed()))
        .then_ignore(token(Token::Compare(CompareOp::In)))
        .then(one_or_tuple(expression.clone()))
        .map(|(target, iterable)| Header::of_loop(Some(target), iterable));
    choice((
        token(Token::If).ignore_then(expression.clone()).map(Header::If),
        token(Token::Elif).ignore_then(expression.clone()).map(Header::Elif),
        token(Token::Else).map(|_| Header::Else),
        token(Token::While)
            .ignore_then(expression.clone())
            .map(|guard| Header::of_loop(None, guard)),
        for_loop,
        token(Token::Class).ignore_then(class),
        token(Token::Try).map(|_| Header::Try),
        token(Token::With)
            .ignore_then(caught.clone().separated_by(token(Token::Comma)).at_least(1).collect())
            .map(Header::With),
        token(Token::Except).ignore_then(caught.map(Box::new).or_not()).map(Header::Except),
        token(Token::Finally).map(|_| Header::Finally),
        token(Token::Def).ignore_then(signature(expression)).map(Header::Def),
    ))
}

fn signature<'a>(expression: Rule<'a, Expr>) -> Rule<'a, Box<Def>> {
    let after = |sign| token(sign).ignore_then(expression.clone()).or_not();
    let parameter = group((name(), after(Token::Colon), after(Token::Equals)))
        .map(|(name, annotation, default)| Parameter { name, annotation, default });
    group((name(), within(Bracket::Round, comma_list(parameter)), after(Token::Arrow)))
        .map(|(name, parameters, result)| {
            Box::new(Def { name, parameters, result, body: Vec::new() })
        })
        .boxed()
}

fn import<'a>() -> Rule<'a, StmtKind> {
    let path = (name().separated_by(token(Token::Dot)).at_least(1).collect::<Vec<Name>>())
        .map_with(|names, extra| (names, span_of(extra.slice())));
    let alias = (path.clone().then(token(Token::As).ignore_then(name()).or_not()))
        .map(|(path, renamed)| Alias { bound: renamed.unwrap_or(path.0[0]), path });
    let aliases = alias.separated_by(token(Token::Comma)).at_least(1);
    let members = choice((
        aliases.clone().collect(),
        within(Bracket::Round, aliases.clone().allow_trailing().collect()),
        token(Token::Binary(BinaryOp::Multiply)).map(|_| Vec::new()),
    ));
    let module = token(Token::From).ignore_then(path.map(|path| Some(Box::new(path))));
    (token(Token::Import).map(|_| None).then(aliases.collect()))
        .or(module.then_ignore(token(Token::Import)).then(members))
        .map(|(module, names)| StmtKind::Import { module, names })
        .boxed()
}

fn raise<'a>(expression: Rule<'a, Expr>) -> impl Grammar<'a, StmtKind> {
    let boxed = expression.map(Box::new);
    let cause = token(Token::From).ignore_then(boxed.clone()).or_not();
    token(Token::Raise).ignore_then(boxed.then(cause).or_not()).map(|parts| {
        let (exception, cause) = parts.unzip();
        StmtKind::Raise { exception, cause: cause.flatten() }
    })
}

fn simple_statement<'a>(expression: Rule<'a, Expr>) -> Rule<'a, Stmt> {
    let values = one_or_tuple(expression.clone());
    let message = token(Token::Comma).ignore_then(expression.clone()).or_not();
    let names = name().separated_by(token(Token::Comma)).at_least(1).collect();
    choice((
        assignment_or_value(expression.clone()),
        token(Token::Pass).map(|_| StmtKind::Pass),
        token(Token::Break).map(|_| StmtKind::Break),
        token(Token::Continue).map(|_| StmtKind::Continue),
        token(Token::Return).ignore_then(values.clone().or_not()).map(StmtKind::Return),
        token(Token::Del).ignore_then(values).map(StmtKind::Delete),
        raise(expression.clone()),
        import(),
        token(Token::Assert)
            .ignore_then(expression.then(message))
            .map(|(test, message)| StmtKind::Assert { test, message: message.map(Box::new) }),
        token(Token::Global).ignore_then(names).map(StmtKind::Global),
    ))
    .map_with(|kind, extra| Stmt { kind, span: span_of(extra.slice()) })
    .boxed()
}

/// What follows a statement's first expression.
enum Tail {
    /// What follows the first `=`, and each later one.
    Assigned(Expr, Vec<Expr>),
    Augmented(BinaryOp, Expr),
    Annotated(Box<Expr>, Option<Expr>),
}

fn assignment_or_value<'a>(expression: Rule<'a, Expr>) -> impl Grammar<'a, StmtKind> {
    let values = one_or_tuple(expression.clone());
    let assigned = token(Token::Equals).ignore_then(values.clone());
    let augmented = select! { Lexeme { token: Token::Augmented(op), .. } => op };
    let tail = choice((
        (assigned.clone().then(assigned.clone().repeated().collect()))
            .map(|(second, more)| Tail::Assigned(second, more)),
        augmented.then(values.clone()).map(|(op, value)| Tail::Augmented(op, value)),
        token(Token::Colon)
            .ignore_then(expression.then(assigned.or_not()))
            .map(|(annotation, value)| Tail::Annotated(Box::new(annotation), value)),
    ));
    values.then(tail.or_not()).map(|(first, tail)| match tail {
        None => StmtKind::Expr(first),
        Some(Tail::Assigned(mut value, more)) => {
            let mut targets = vec![first];
            more.into_iter().for_each(|next| targets.push(std::mem::replace(&mut value, next)));
            StmtKind::Assign { targets, value }
        }
        Some(Tail::Augmented(op, value)) => {
            StmtKind::Augmented { target: Box::new(first), op, value }
        }
        Some(Tail::Annotated(annotation, value)) => {
            StmtKind::Annotated { target: Box::new(first), annotation, value }
        }
    })
}
