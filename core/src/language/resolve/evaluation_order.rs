//! Where CPython 3.11 works on an operand before it has evaluated the later ones.

use super::Lowering;
use super::program::{Computation, Op};
use crate::language::syntax::tree::{BinaryOp, Expr, ExprKind, Literal};
use crate::text::Span;

/// CPython builds a dict display in runs of this many pairs.
const PAIRS_IN_A_RUN: usize = 17;
/// In a longer run than this, it stores each pair as soon as it has it.
const MOST_PAIRS_STORED_TOGETHER: usize = 15;

impl Lowering<'_> {
    pub(super) fn dict_display(&mut self, flat: &[Expr], span: Span) {
        for run in flat.chunks(2 * PAIRS_IN_A_RUN) {
            for pair in run.chunks(2) {
                pair.iter().for_each(|it| self.value(it));
                let may_fail = !matches!(pair[0].kind, ExprKind::Literal(_));
                if may_fail && run.len() > 2 * MOST_PAIRS_STORED_TOGETHER {
                    [Op::Copy(1), Op::Copy(0), Op::Compute(Computation::Dict, 2), Op::Discard]
                        .into_iter()
                        .for_each(|op| self.emit(op, pair[0].span));
                }
            }
        }
        self.emit(Op::Compute(Computation::Dict, flat.len() as u32), span);
    }

    /// CPython compiles `'%s %r' % (a, f())` as an f-string, so `a` becomes text before `f` runs.
    /// Says whether this is such a case, and if so has emitted it.
    pub(super) fn fills_in_turn(&mut self, template: &Expr, op: BinaryOp, values: &Expr) -> bool {
        let (&ExprKind::Literal(id), BinaryOp::Remainder, ExprKind::Tuple(items)) =
            (&template.kind, op, &values.kind)
        else {
            return false;
        };
        let Literal::Str(text) = &self.program.literals[id.0 as usize] else { return false };
        let Some((plain, conversions)) = text_fields(text)
            .filter(|it| it.1.len() == items.len() && items.iter().skip(1).any(has_call))
        else {
            return false;
        };
        self.literal(Literal::Str(plain.into()), template.span);
        for (item, conversion) in items.iter().zip(conversions) {
            self.compute(Computation::Format(Some(conversion)), [item], item.span);
        }
        self.emit(Op::Compute(Computation::Tuple, items.len() as u32), values.span);
        self.emit(Op::Compute(Computation::Binary(op), 2), template.span.to(values.span));
        true
    }
}

fn has_call(expr: &Expr) -> bool {
    let mut found = matches!(expr.kind, ExprKind::Call(..));
    expr.for_each_child(|part| found = found || has_call(part));
    found
}

/// If every field is `%s`, `%r` or `%a`: the template with `%s` for each, and those letters.
fn text_fields(template: &str) -> Option<(String, Vec<u8>)> {
    let (mut plain, mut conversions, mut rest) = (String::new(), Vec::new(), template);
    while let Some((before, field)) = rest.split_once('%') {
        if let Some(after) = field.strip_prefix('%') {
            plain.extend([before, "%%"]);
            rest = after;
            continue;
        }
        let mut tail = skip_number(field.trim_start_matches(['-', '+', ' ', '#', '0']))?;
        if let Some(precision) = tail.strip_prefix('.') {
            tail = skip_number(precision)?;
        }
        conversions.push(tail.bytes().next().filter(|it| b"sra".contains(it))?);
        plain.extend([before, "%", &field[..field.len() - tail.len()], "s"]);
        rest = &tail[1..];
    }
    Some((plain + rest, conversions))
}

/// CPython gives up on a number of three digits.
fn skip_number(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    (text.len() - rest.len() < 3).then_some(rest)
}
