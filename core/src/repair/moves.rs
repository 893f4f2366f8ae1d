//! Moves a refused write upwards, past statements that have nothing to do with it.

use super::edits::{Edit, Edited, lines_of, stands_alone};
use super::effects::Effects;
use super::offers::Plan;
use super::workshop::Workshop;
use crate::analysis::Scheme;
use crate::language::guess::Shape;
use crate::language::resolve::program::Op;
use crate::language::syntax;
use crate::language::syntax::outline::{Entry, Outline};
use crate::language::syntax::tree::{Block, Stmt, StmtKind};
use crate::report::Prepared;
use crate::text::Span;
use crate::text::words::code;

const MOST_MOVES: usize = 20;

impl Workshop<'_> {
    pub fn only_moves(&mut self, scheme: Scheme) -> Option<Plan> {
        let project = self.project;
        let (program, moved) =
            self.moves(&project.program, scheme).filter(|it| !it.1.is_empty())?;
        Some(Plan { program, scheme, edits: Vec::new(), moved })
    }

    /// The program once its scheme accepts it, and each move in words.
    pub fn moves(&mut self, program: &str, scheme: Scheme) -> Option<(String, Vec<String>)> {
        let (mut program, mut moved) = (program.to_owned(), Vec::new());
        loop {
            let checked = self.check(&program, scheme)?;
            let Some((violation, _)) = checked.failures.first() else {
                return Some((program, moved));
            };
            let module = syntax::parse(&program).0;
            let outline = Outline::of(&module);
            let entry = outline.at(violation.span).filter(|_| moved.len() < MOST_MOVES)?;
            let options = self.places_for(&checked.prepared, &outline, entry);
            let helps = |shop: &mut Self, text: &str| {
                shop.check(text, scheme)
                    .is_some_and(|it| it.failures.len() < checked.failures.len())
            };
            // The higher it goes, the less has been read before it.
            let nearest = options.partition_point(|it| !helps(self, &it.made(&program)));
            let option = options.get(nearest)?;
            let (text, above) =
                (option.made(&program), option.above.of(&program).trim_end_matches(':'));
            moved.push(format!("{} above {}", code(entry.span.of(&program)), code(above)));
            program = text;
        }
    }

    /// Where a write can go without changing what any run that finishes computes, the nearest first.
    fn places_for(&mut self, prepared: &Prepared, outline: &Outline, entry: &Entry) -> Vec<Move> {
        let (program, text) = (&prepared.program, prepared.lines.text());
        let own = Effects::of(program, entry.span);
        // With a handler, a run that fails on the way may still finish.
        let mut around = std::iter::successors(Some(entry), |it| outline.at(it.parent?));
        let may_be_caught = !program.tries.is_empty()
            && around.any(|it| matches!(it.statement().kind, StmtKind::Try(_) | StmtKind::Def(_)));
        if may_be_caught
            || !entry.statement().blocks().is_empty()
            || !stands_alone(text, entry.span)
        {
            return Vec::new();
        }
        let may_share = may_share(prepared);
        let mut commutes = |span: Span| {
            self.spend(program.code.len() as u64)
                && own.commutes_with(&Effects::of(program, span), may_share)
        };
        let earlier =
            entry.block[..entry.index].iter().rev().take_while(|it| commutes(it.extent()));
        let mut options: Vec<_> =
            earlier.map(|it| Move { copies: vec![(entry.span, None)], above: it.span }).collect();
        // The same write at the start of every branch can go above the `if`.
        if let Some(parent) = entry.parent.and_then(|it| outline.at(it)).map(Entry::statement)
            && let StmtKind::If { branches, otherwise: Some(_) } = &parent.kind
            && let Some(copies) = first_of_each(parent, entry.span.of(text), text)
            && branches.iter().all(|it| commutes(it.guard.span))
        {
            options.push(Move { copies, above: parent.span });
        }
        options.retain(|it| {
            text[lines_of(text, it.above).start as usize..it.above.start as usize].trim().is_empty()
        });
        options
    }
}

/// Whether the program may have a list or a dict at all.
fn may_share(prepared: &Prepared) -> bool {
    let makes_one = prepared
        .program
        .code
        .iter()
        .any(|it| matches!(it.op, Op::Compute(it, _) if it.allocates()));
    let is_given_one =
        prepared.guesses().globals.iter().any(|it| {
            !matches!(it.shape, Shape::Integer | Shape::Float | Shape::Bool | Shape::Text)
        });
    makes_one || is_given_one
}

type Copy = (Span, Option<(u32, usize)>);

fn first_of_each(statement: &Stmt, wanted: &str, text: &str) -> Option<Vec<Copy>> {
    let first = |block: &Block| {
        let span = block.first()?.span;
        (span.of(text) == wanted && stands_alone(text, span))
            .then_some((span, Some((span.start, block.len()))))
    };
    statement.blocks().into_iter().map(first).collect()
}

struct Move {
    /// The statement, or its copy in each branch with that branch's block.
    copies: Vec<Copy>,
    above: Span,
}

/// With the comments on the lines just above it, which are about it.
fn with_comments(text: &str, span: Span) -> Span {
    let lines = lines_of(text, span);
    let above = text[..lines.start as usize].split_inclusive('\n').rev();
    // The last line of a string may start with `#` too.
    let may_end_a_string = |line: &str| {
        line.contains("'''")
            || line.contains("\"\"\"")
            || (text.contains("\\\n") && line.contains(['\'', '"']))
    };
    let is_comment = |line: &&str| line.trim_start().starts_with('#') && !may_end_a_string(line);
    let comments: usize = above.take_while(is_comment).map(str::len).sum();
    let start = lines.start - comments as u32;
    // Comments that open the file are about all of it.
    if start == 0 { lines } else { Span { start, ..lines } }
}

impl Move {
    fn made(&self, text: &str) -> String {
        let (target, (span, _)) = (with_comments(text, self.above).start as usize, self.copies[0]);
        if let [_] = self.copies[..] {
            let lines = with_comments(text, span);
            let (passed, rest) = (&text[target..lines.start as usize], &text[lines.end as usize..]);
            return format!(
                "{}{}\n{passed}{rest}",
                &text[..target],
                lines.of(text).trim_end_matches('\n')
            );
        }
        let indent = &text[lines_of(text, self.above).start as usize..self.above.start as usize];
        let removals: Vec<_> =
            self.copies.iter().map(|&(span, block)| Edit::Remove { span, block }).collect();
        let rest = Edited::of(text, &removals).text;
        format!("{}{indent}{}\n{}", &text[..target], span.of(text), &rest[target..])
    }
}
