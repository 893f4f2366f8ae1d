//! The clock, `time.sleep`, and clearing the screen.

use super::Lowering;
use super::arguments::Signature;
use super::program::{FunctionId, Op, Role};
use crate::language::syntax::tree::{Argument, Expr, ExprKind, Literal, LiteralId};
use crate::text::Span;

impl Lowering<'_> {
    /// `name` is that of a function of `time`, or `os.system`.
    pub(super) fn system_call(&mut self, name: &str, arguments: &[Argument], span: Span) {
        let count = usize::from(matches!(name, "time.sleep" | "os.system"));
        if self
            .places(
                &Signature { name, fewest: count, most: count, keywords: Vec::new() },
                arguments,
                span,
            )
            .is_none()
        {
            return;
        }
        arguments.iter().for_each(|it| self.value(&it.value));
        match name {
            "time.sleep" => {
                self.apply_row("<ticks to wait>", 1, span);
                self.emit(Op::Wait, span);
                self.emit(Op::Literal(LiteralId::NONE), span);
            }
            "os.system" => self.clear_screen(&arguments[0].value, span),
            _ => {
                if self.program.clock.is_none() {
                    let clock =
                        self.program.new_variable("the clock", FunctionId::TOP, Role::Hidden);
                    (self.program.clock, self.program.variables[clock.0 as usize].is_many) =
                        (Some(clock), true);
                }
                self.emit(Op::Clock, span);
                if !name.ends_with("_ns") {
                    self.apply_row("float", 1, span);
                }
            }
        }
    }

    /// Whoever sees `stdout` sees this, though it prints no text.
    fn clear_screen(&mut self, command: &Expr, span: Span) {
        if !self.only_clears(command) {
            self.refuse(
                command.span,
                "PyX runs no commands; `os.system` takes only `'cls'` or `'clear'`",
            );
        }
        let stdout = self.program.stdout();
        self.emit(Op::Discard, span);
        self.literal(Literal::Str("(the screen is cleared)".into()), span);
        self.mention(stdout, span);
        self.assigned.push(stdout);
        self.emit(Op::Assign(stdout), span);
        self.literal(Literal::Int(0), span);
    }

    fn only_clears(&self, command: &Expr) -> bool {
        match &command.kind {
            ExprKind::Conditional { then, otherwise, .. } => {
                self.only_clears(then) && self.only_clears(otherwise)
            }
            _ => self
                .text_of(command)
                .is_some_and(|it| it.eq_ignore_ascii_case("cls") || it == "clear"),
        }
    }

    pub(super) fn text_of(&self, expr: &Expr) -> Option<&str> {
        let ExprKind::Literal(id) = expr.kind else { return None };
        if let Literal::Str(text) = &self.program.literals[id.0 as usize] {
            Some(text)
        } else {
            None
        }
    }
}
