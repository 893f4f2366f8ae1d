//! Finds the statement, and the expressions, that stand at a place in the text.

use super::tree::{Block, Expr, ExprKind, Module, Stmt, StmtKind};
use crate::text::Span;

/// A simple statement, or one header of a compound one.
pub struct Entry<'a> {
    pub span: Span,
    /// The block that holds its statement, and the statement's place in that.
    pub block: &'a Block,
    pub index: usize,
    /// The entry of the statement around that block.
    pub parent: Option<Span>,
    pub expressions: Vec<&'a Expr>,
}

/// In the order of the text.
pub struct Outline<'a>(Vec<Entry<'a>>);

impl<'a> Outline<'a> {
    pub fn of(module: &'a Module) -> Outline<'a> {
        let mut outline = Outline(Vec::new());
        outline.add(&module.body, None);
        outline.0.sort_by_key(|it| it.span);
        outline
    }

    fn add(&mut self, block: &'a Block, parent: Option<Span>) {
        for (index, statement) in block.iter().enumerate() {
            let entry = |span, expressions| Entry { span, block, index, parent, expressions };
            match &statement.kind {
                StmtKind::If { branches, .. } => {
                    self.0.extend(branches.iter().map(|it| entry(it.header, vec![&it.guard])))
                }
                _ => self.0.push(entry(statement.span, statement.expressions())),
            }
            statement.blocks().into_iter().for_each(|it| self.add(it, Some(statement.span)));
        }
    }

    pub fn at(&self, span: Span) -> Option<&Entry<'a>> {
        let before = &self.0[..self.0.partition_point(|it| it.span.start <= span.start)];
        before.last().filter(|it| span.start < it.span.end)
    }

    /// The expressions around a span, the innermost first.
    pub fn around(&self, span: Span) -> Vec<&'a Expr> {
        let entry = self.at(span).into_iter().flat_map(|it| &it.expressions);
        let outermost = entry.copied().find(|it| it.span.contains(span));
        let inner = |outer: &&'a Expr| {
            let mut found = None;
            outer.for_each_child(|it| {
                found = found.or(Some(it).filter(|it| it.span.contains(span)))
            });
            found
        };
        let mut chain: Vec<_> = std::iter::successors(outermost, inner).collect();
        chain.reverse();
        chain
    }
}

impl<'a> Entry<'a> {
    pub fn statement(&self) -> &'a Stmt {
        &self.block[self.index]
    }
}

impl Expr {
    /// Without any brackets that only group it.
    pub fn bare_span(&self, text: &str) -> Span {
        let (mut span, mut first_part) = (self.span, self.span.end);
        self.for_each_child(|it| first_part = first_part.min(it.span.start));
        let has_own_brackets = matches!(self.kind, ExprKind::Tuple(_) | ExprKind::Comprehension(_));
        while span.start < first_part
            && !has_own_brackets
            && let Some(inner) = span.of(text).strip_prefix('(').and_then(|it| it.strip_suffix(')'))
        {
            let start = span.end as usize - 1 - inner.trim_start().len();
            span = Span::new(start, start + inner.trim().len());
        }
        span
    }
}

impl Stmt {
    /// With its blocks.
    pub fn extent(&self) -> Span {
        let last = self.blocks().last().and_then(|it| it.last());
        last.map_or(self.span, |it| self.span.to(it.extent()))
    }

    /// In the order of the text.
    pub fn blocks(&self) -> Vec<&Block> {
        match &self.kind {
            StmtKind::If { branches, otherwise } => {
                branches.iter().map(|it| &it.body).chain(otherwise.iter().map(|it| &it.1)).collect()
            }
            StmtKind::Loop(it) => {
                [&it.body].into_iter().chain(it.otherwise.iter().map(|it| &it.1)).collect()
            }
            StmtKind::Try(it) => {
                let clauses = it.otherwise.iter().chain(&it.finally).map(|it| &it.1);
                [&it.body]
                    .into_iter()
                    .chain(it.handlers.iter().map(|it| &it.body))
                    .chain(clauses)
                    .collect()
            }
            StmtKind::Def(it) => vec![&it.body],
            StmtKind::Class(it) => vec![&it.body],
            StmtKind::With { body, .. } | StmtKind::Broken { body, .. } => vec![body],
            StmtKind::Pass
            | StmtKind::Break
            | StmtKind::Continue
            | StmtKind::Expr(_)
            | StmtKind::Assign { .. }
            | StmtKind::Augmented { .. }
            | StmtKind::Annotated { .. }
            | StmtKind::Return(_)
            | StmtKind::Assert { .. }
            | StmtKind::Global(_)
            | StmtKind::Delete(_)
            | StmtKind::Raise { .. }
            | StmtKind::Import { .. } => Vec::new(),
        }
    }

    /// Those that it evaluates itself, outside its blocks.
    pub fn expressions(&self) -> Vec<&Expr> {
        match &self.kind {
            StmtKind::Expr(value) | StmtKind::Delete(value) => vec![value],
            StmtKind::Assign { targets, value } => targets.iter().chain([value]).collect(),
            StmtKind::Augmented { target, value, .. } => vec![target, value],
            StmtKind::Annotated { target, value, .. } => {
                [&**target].into_iter().chain(value).collect()
            }
            StmtKind::Return(value) => value.iter().collect(),
            StmtKind::Assert { test, message } => {
                [test].into_iter().chain(message.as_deref()).collect()
            }
            StmtKind::Raise { exception, .. } => exception.as_deref().into_iter().collect(),
            StmtKind::If { branches, .. } => branches.iter().map(|it| &it.guard).collect(),
            StmtKind::Loop(it) => it.target.iter().chain([&it.guard]).collect(),
            StmtKind::With { items, .. } => items.iter().map(|it| &it.0).collect(),
            StmtKind::Class(it) => it.bases.iter().collect(),
            StmtKind::Def(it) => it.parameters.iter().flat_map(|it| &it.default).collect(),
            StmtKind::Pass
            | StmtKind::Break
            | StmtKind::Continue
            | StmtKind::Global(_)
            | StmtKind::Import { .. }
            | StmtKind::Try(_)
            | StmtKind::Broken { .. } => Vec::new(),
        }
    }
}
