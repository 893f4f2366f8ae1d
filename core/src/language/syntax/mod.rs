//! From text to a tree: `lexer` finds logical lines, chumsky parses each, and `blocks` nests them.
//!
//! Parsing line by line is the error recovery: a typo spoils its own line and no other.

mod blocks;
mod brackets;
mod complaints;
mod expression;
mod grammar;
mod lexer;
pub mod outline;
mod precedence;
#[cfg(test)]
mod round_trip;
mod statement;
mod token;
pub mod tree;
pub mod unsupported;

use crate::limits;
use crate::text::{Fault, Problem};
use tree::Module;

/// Always gives a tree. With errors it is partial, and must not be analysed.
pub fn parse(source: &str) -> (Module, Vec<Problem>) {
    let (mut lexer, mut nest, mut slips) = (lexer::Lexer::new(source), blocks::Nest::new(), 0);
    while lexer.next_batch() {
        let rules = statement::Rules::new();
        for line in &lexer.out.lines {
            if slips >= limits::SYNTAX_ERRORS || nest.is_too_deep() {
                break;
            }
            let lexemes = &lexer.out.lexemes[line.lexemes.clone()];
            if line.broken {
                nest.add_broken(line, lexemes, Vec::new());
                continue;
            }
            match rules.parse(lexemes) {
                Ok(parsed) => nest.add(line, parsed),
                Err(stuck_at) => {
                    let faults = complaints::explain(source, lexemes, stuck_at);
                    slips += faults.iter().filter(|it| it.fault == Fault::Slip).count();
                    nest.add_broken(line, lexemes, faults);
                }
            }
        }
    }
    let lexer::Lexed { names, literals, mut problems, .. } = lexer.out;
    let (body, nesting_problems) = nest.finish();
    problems.extend(nesting_problems);
    problems.sort_by_key(Problem::offset);

    (Module { body, has_lambda: source.contains("lambda"), names, literals }, problems)
}

/// Whether a program could use this as a variable.
pub fn is_name(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(token::starts_name)
        && chars.all(token::continues_name)
        && token::keyword(text).is_none()
}
