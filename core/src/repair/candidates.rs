//! The edits that might cut one trail, the least revealing first.

use super::edits::{Edit, Edited, Share};
use super::effects::Effects;
use crate::analysis::{Cause, Check, Move, Trail, Violation};
use crate::language::resolve::program::{FunctionId, Op};
use crate::language::syntax::tree::{Expr, ExprKind, Piece, StmtKind};
use crate::report::route::{Effect, Router, Stop};
use crate::text::Span;

/// Of the expressions around one use of a secret, this many are tried at each end.
const MOST_AROUND: usize = 3;
const MOST_CALLS: usize = 12;

/// Each candidate is a few edits that belong together.
#[derive(Default)]
pub struct Candidates {
    pub tests: Vec<Vec<Edit>>,
    pub values: Vec<Vec<Edit>>,
    /// Of a variable as it is.
    pub variables: Vec<Vec<Edit>>,
    pub removal: Option<Vec<Edit>>,
    /// Whether the write shows the secret itself.
    pub is_itself: bool,
}

pub struct Finder<'a> {
    pub router: Router<'a>,
    /// The program that the router has.
    pub edited: &'a Edited,
}

impl<'a> Finder<'a> {
    pub fn unwrapping(&self, downgrade: Span) -> Option<Edit> {
        let ExprKind::Call(_, arguments) = &self.router.outline.around(downgrade).first()?.kind
        else {
            return None;
        };
        let around = self.router.outline.around(downgrade);
        // Without its brackets, the argument might bind to the operators around it.
        let argument = &arguments.first()?.value;
        let is_safe = around.len() == 1
            || matches!(
                argument.kind,
                ExprKind::Name(_) | ExprKind::Call(..) | ExprKind::Index(..)
            );
        // Over several lines, the brackets hold the lines together, and there may be comments.
        let is_one_line = !downgrade.of(self.router.prepared.lines.text()).contains('\n');
        (is_safe && is_one_line).then(|| Edit::Unwrap {
            span: self.edited.original(downgrade),
            argument: self.edited.original(argument.span),
        })
    }

    pub fn candidates(&self, violation: &Violation, trail: &Trail) -> Candidates {
        let (router, mut found) = (&self.router, Candidates::default());
        let (Check::Flow { target, .. } | Check::Ending { target, .. }) = violation.check else {
            return found;
        };
        let readers = router.prepared.rules.principals.as_argument(target.hidden_from);
        // The program may have a function of its own by either name.
        let names = [router.prepared.rules.protects.function(), "downgrade", "endorse"];
        let Some(function) = names.into_iter().find(|it| !router.is_defined(it)) else {
            return found;
        };
        let call = (function, readers.as_str());
        let release = |around: &[&'a Expr], share| vec![self.release(around, share, call)];
        let stops = router.stops(trail, violation.span);
        for stop in &stops {
            let tests =
                self.places(&stop.around).filter(|it| router.effect(it[0]) == Effect::Tests);
            found.tests.extend(tests.rev().map(|it| release(it, Share::Test)));
            found.tests.extend(self.guard(stop).map(|it| release(it, Share::Test)));
        }
        // A value that is computed later, or further out, holds no more of the secret than its parts.
        for (at, stop) in stops.iter().enumerate().rev() {
            let values =
                self.places(&stop.around).filter(|it| router.effect(it[0]) == Effect::Computes);
            found.values.extend(values.rev().map(|it| release(it, Share::Value)));
            let is_whole = router.keeps(&stops[..at]);
            let share = if is_whole { Share::Whole } else { Share::Value };
            let kept = self.places(&stop.around).filter(|it| router.effect(it[0]) == Effect::Keeps);
            let list = if is_whole { &mut found.variables } else { &mut found.values };
            list.extend(kept.take(MOST_AROUND).map(|it| release(it, share)));
        }
        if let Some(stop) = stops.last().filter(|_| trail.cause == Cause::Termination) {
            found.values.splice(
                ..0,
                self.calls_around(stop.around[0].span).map(|calls| {
                    calls.iter().map(|it| self.release(it, Share::Value, call)).collect()
                }),
            );
        }
        found.is_itself = trail.cause == Cause::Explicit && router.keeps(&stops);
        found.removal =
            (trail.cause == Cause::Explicit).then(|| self.removal(violation.span)).flatten();
        found
    }

    /// Each expression that could be released, with those around it. The innermost comes first.
    fn places<'s>(
        &self,
        around: &'s [&'a Expr],
    ) -> impl DoubleEndedIterator<Item = &'s [&'a Expr]> {
        let statement = self.router.outline.at(around[0].span).map(|it| &it.statement().kind);
        let is_dropped = matches!(statement, Some(StmtKind::Expr(_)));
        let is_value = move |&at: &usize| {
            !(matches!(around[at].kind, ExprKind::Attribute(..))
                || (is_dropped && at + 1 == around.len())
                || (MOST_AROUND + 1..around.len().saturating_sub(MOST_AROUND)).contains(&at)
                || self.router.is_downgrade(around[at]))
        };
        (0..around.len()).filter(is_value).map(|at| &around[at..])
    }

    /// A guard such as `if h:`, of which only the truth need be released.
    fn guard<'s>(&self, stop: &'s Stop<'a>) -> Option<&'s [&'a Expr]> {
        let at = self.router.working(stop).len();
        let is_only_tested = match stop.around.get(at + 1).map(|it| &it.kind) {
            Some(ExprKind::Conditional { test, .. }) => test.span == stop.around[at].span,
            Some(_) => false,
            None => match &self.router.outline.at(stop.around[0].span)?.statement().kind {
                StmtKind::Loop(it) => it.target.is_none(),
                StmtKind::Assert { test, .. } => test.span == stop.around[at].span,
                kind => matches!(kind, StmtKind::If { .. }),
            },
        };
        let is_needed = matches!(stop.onward, Some((Move::Guard | Move::Halt(_), _)))
            && self.router.effect(stop.around[at]) != Effect::Tests
            && !self.router.is_defined("bool");
        (is_only_tested && is_needed).then(|| &stop.around[at..])
    }

    /// Every call of the function that a place is in. To release a call is to release whether it ends too.
    fn calls_around(&self, span: Span) -> Option<Vec<Vec<&'a Expr>>> {
        let (outline, program) = (&self.router.outline, &self.router.prepared.program);
        let mut around = std::iter::successors(outline.at(span), |it| outline.at(it.parent?));
        let name = around.find_map(|it| {
            if let StmtKind::Def(def) = &it.statement().kind { Some(def.name.span) } else { None }
        })?;
        let function =
            program.functions.iter().position(|it| it.name_span == name && it.returns_value)?;
        let calls = self.router.calls_of(FunctionId(function as u32)).take(MOST_CALLS);
        let mut calls: Vec<_> =
            calls.map(|it| outline.around(it)).filter(|it| !it.is_empty()).collect();
        calls.dedup_by_key(|it| it[0].span);
        Some(calls)
    }

    /// Releases the first of these expressions. The others are around it.
    fn release(&self, around: &[&Expr], share: Share, (function, readers): (&str, &str)) -> Edit {
        let text = self.router.prepared.lines.text();
        let (mut released, mut readers) = (around[0], readers.to_owned());
        // Python 3.11 allows no quote of an f-string's own within its braces, and `{x=}` prints its own text.
        if let Some(string) = around[1..].iter().rfind(|it| matches!(it.kind, ExprKind::Joined(_)))
        {
            let (own, mut shows_its_text) = (string.span.of(text), false);
            for string in &around[1..] {
                let ExprKind::Joined(pieces) = &string.kind else { continue };
                shows_its_text |= pieces.iter().any(|piece| {
                    matches!(piece, Piece::Field { value, .. } if text[value.span.end as usize..].trim_start().starts_with('='))
                });
            }
            let opens_with = |quote: char| {
                own.trim_start_matches(|c: char| c.is_alphabetic() || c == '(').starts_with(quote)
                    && own.trim_end_matches(')').ends_with(quote)
            };
            match (own.contains('\''), own.contains('"')) {
                _ if shows_its_text || readers.contains('\\') => released = string,
                (true, false) => readers = readers.replace('\'', "\""),
                (true, true) if !opens_with('"') || own.matches('"').count() > 2 => {
                    released = string
                }
                _ => {}
            }
        }
        let is_truth = share == Share::Test
            && self.router.effect(around[0]) != Effect::Tests
            && released.span == around[0].span;
        let (open, close) = if is_truth { ("bool(", ")") } else { ("", "") };
        let is_bare_tuple = matches!(released.kind, ExprKind::Tuple(_)) && !is_truth;
        let (open, close) = if is_bare_tuple { ("(", ")") } else { (open, close) };
        Edit::Release {
            span: self.edited.original(released.bare_span(text)),
            before: format!("{function}({open}"),
            after: format!("{close}, {readers})"),
            share: if released.span == around[0].span { share } else { share.max(Share::Value) },
        }
    }

    /// Of a statement that makes one write, and does nothing else.
    fn removal(&self, write: Span) -> Option<Vec<Edit>> {
        let (entry, program) = (self.router.outline.at(write)?, &self.router.prepared.program);
        let is_write = match &entry.statement().kind {
            StmtKind::Expr(call) => self.router.callee(call) == Some("print"),
            StmtKind::Assign { targets, .. } => targets.len() == 1,
            kind => matches!(kind, StmtKind::Augmented { .. } | StmtKind::Annotated { .. }),
        };
        let effects = Effects::of(program, entry.span);
        let prints = program
            .code
            .iter()
            .filter(|it| matches!(it.op, Op::Print(_)) && entry.span.contains(it.span));
        // Without the write, a later read would fail or give something else.
        let is_read = program.code.iter().any(|it| {
            let (Op::Read(id) | Op::Argument(id) | Op::Lookup(id)) = it.op else { return false };
            effects.writes.contains(&id) && !entry.span.contains(it.span)
        });
        let is_all = effects.writes.len() == 1
            && !is_read
            && effects.writes.iter().all(|&it| program.variable(it).home().is_none())
            && !effects.jumps
            && !effects.calls_to_write
            && prints.map(|it| it.span).all(|it| it == write);
        let block = entry
            .parent
            .map(|_| (self.edited.original(entry.block[0].span).start, entry.block.len()));
        (is_write && is_all)
            .then(|| vec![Edit::Remove { span: self.edited.original(entry.span), block }])
    }
}
