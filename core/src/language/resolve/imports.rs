//! `import`, and the names that it brings.

use super::Lowering;
use super::modules::{Imported, is_module, member, no_member, no_module};
use super::program::{FunctionId, VariableId};
use super::scopes::{Binding, Scopes};
use crate::language::library;
use crate::language::syntax::tree::{Alias, Expr, ExprKind, Path};
use crate::text::Span;
use crate::text::words::code;

impl Scopes<'_> {
    pub fn imported(&self, module: Option<&Path>, alias: &Alias) -> Imported {
        let name = self.dotted(&alias.path.0);
        match module {
            Some(module) => member(&self.dotted(&module.0), &name),
            None => library::MODULES
                .into_iter()
                .find(|it| *it == name)
                .map_or(Imported::Refused, Imported::Module),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn import(&mut self, module: Option<&Path>, names: &[Alias], span: Span) {
        let home = module.map(|(path, span)| (self.scopes.dotted(path), *span));
        match &home {
            Some((home, at)) if !is_module(home) => return self.refuse(*at, no_module(home)),
            Some((home, _)) if names.is_empty() => return self.import_all(home, span),
            _ => {}
        }
        for alias in names {
            let name = self.scopes.dotted(&alias.path.0);
            match (self.scopes.imported(module, alias), &home) {
                (Imported::Refused, None) => self.refuse(alias.path.1, no_module(&name)),
                (Imported::Refused, Some((home, _))) => {
                    self.refuse(alias.path.1, no_member(home, &name))
                }
                _ => {}
            }
            if let Some(Binding::Import(_, flag)) = self.binding(alias.bound.symbol) {
                self.note_bound(flag);
            }
        }
    }

    fn import_all(&mut self, module: &str, span: Span) {
        if self.function != FunctionId::TOP || self.depth > 1 {
            return self
                .complain(span, "`import *` must stand at the top level, outside any block");
        }
        if module == "threading" {
            return self.refuse(
                span,
                "PyX has only `Thread` of these; write `from threading import Thread`",
            );
        } else if module == "os" {
            return self.refuse(
                span,
                "this would replace `open` with another function; write `import os`",
            );
        }
        let lacking =
            self.scopes.starred_in_python(module).into_iter().map(|it| (it, Imported::Refused));
        for (symbol, member) in self.scopes.starred(module).into_iter().chain(lacking) {
            match self.binding(symbol) {
                Some(Binding::Import(bound, flag)) if bound == member => self.note_bound(flag),
                // The program never assigns it, or defines it later. Each use is checked.
                None if member == Imported::Refused => {}
                Some(Binding::Function(id, _))
                    if member == Imported::Refused
                        && self.program.function(id).name_span > span => {}
                // The program's own meaning comes later, and wins.
                Some(Binding::Variable(variable))
                    if !self.program.is_global(variable)
                        && !self.assigned.contains(&variable)
                        && !self.bound.has_called(self.function) => {}
                _ => {
                    let name = code(self.scopes.name(symbol));
                    self.refuse(
                        span,
                        format!(
                            "this imports {name}, which has another meaning here; import by name"
                        ),
                    );
                }
            }
        }
    }

    /// What `sqrt` or `math.sqrt` stands for, if it was imported.
    pub(super) fn imported(&mut self, expr: &Expr) -> Option<Imported> {
        match &expr.kind {
            ExprKind::Name(symbol) => {
                let Binding::Import(imported, flag) = self.binding(*symbol)? else { return None };
                self.check_imported(imported, flag, expr.span);
                Some(imported)
            }
            ExprKind::Attribute(inner, name) => {
                match self.imported(inner).or_else(|| self.not_imported(inner))? {
                    Imported::Module(module) => {
                        let (name, span) = (self.scopes.name(name.symbol), expr.span);
                        let found = member(module, name);
                        if found == Imported::Refused {
                            self.refuse(span, no_member(module, name));
                        }
                        Some(found)
                    }
                    Imported::Member(_) => None,
                    Imported::Refused => Some(Imported::Refused),
                }
            }
            _ => None,
        }
    }

    fn not_imported(&mut self, expr: &Expr) -> Option<Imported> {
        let ExprKind::Name(symbol) = expr.kind else { return None };
        let name = self.scopes.name(symbol);
        (is_module(name) && self.is_free(symbol)).then(|| {
            self.complain(
                expr.span,
                format!("`{name}` is not imported; add `import {name}` at the top"),
            );
            Imported::Refused
        })
    }

    fn check_imported(&mut self, imported: Imported, flag: VariableId, span: Span) {
        if imported != Imported::Refused && !self.is_surely_bound(flag) {
            let name = code(&self.program.variable(flag).name);
            self.refuse(
                span,
                format!("{name} may not be imported yet; move its `import` to the top"),
            );
        }
    }
}
