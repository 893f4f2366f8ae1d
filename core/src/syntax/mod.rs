//! From text to a tree: `lexer` finds logical lines, chumsky parses each, and `blocks` nests them.
//!
//! Parsing line by line is the error recovery: a typo spoils its own line and no other.

mod blocks;
mod brackets;
mod complaints;
mod expression;
mod grammar;
mod lexer;
mod precedence;
#[cfg(test)]
mod round_trip;
mod statement;
mod token;
pub mod tree;
pub mod unsupported;

use crate::limits;
use crate::order::sort_by_number;
use crate::problem::{Fault, Problem};
use chumsky::Parser;
use tree::Module;

/// Always gives a tree. With errors it is partial, and must not be analysed.
pub fn parse(source: &str) -> (Module, Vec<Problem>) {
    let lexer::Lexed { lexemes, lines, names, literals, mut problems } = lexer::lex(source);
    let grammar = statement::line();
    let mut nest = blocks::Nest::new();
    let mut slips = 0;
    for line in &lines {
        if slips >= limits::SYNTAX_ERRORS || nest.is_too_deep() {
            break;
        }
        let lexemes = &lexemes[line.lexemes.clone()];
        if line.broken {
            nest.add_broken(line, lexemes, Vec::new());
            continue;
        }
        let is_header = lexemes.first().is_some_and(|first| first.token.opens_block());
        let rule = if is_header { &grammar.compound } else { &grammar.simple };
        match rule.parse(lexemes).into_result() {
            Ok(parsed) => nest.add(line, parsed),
            Err(errors) => {
                let stuck_at = errors.first().map_or(0, |error| error.span().start);
                let faults = complaints::explain(source, lexemes, stuck_at);
                slips += faults.iter().filter(|it| it.fault == Fault::Slip).count();
                nest.add_broken(line, lexemes, faults);
            }
        }
    }
    let (body, nesting_problems) = nest.finish();
    problems.extend(nesting_problems);
    sort_by_number(&mut problems, Problem::offset);

    (Module { body, names, literals }, problems)
}

/// Whether a program could use this as a variable.
pub fn is_name(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(token::starts_name)
        && chars.all(token::continues_name)
        && token::keyword(text).is_none()
}
