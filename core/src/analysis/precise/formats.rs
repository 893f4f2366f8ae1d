//! Whether a format cannot fail, found by trying it on one value of each type.

use super::fact::Fact;
use super::{Operand, Walk};
use crate::analysis::domain::Taint;
use crate::language::resolve::program::Computation;
use crate::language::syntax::tree::BinaryOp;
use crate::language::value::{Budget, Datum, Frozen, Types};

impl<T: Taint> Walk<'_, T> {
    /// Whether a known template or spec, at this place, suits every value of the others' types.
    pub(super) fn formats_safely(
        &mut self,
        computation: Computation,
        operands: &[Operand<T>],
        template: usize,
    ) -> bool {
        let Some(Frozen::Str(text)) = operands[template].fact.value() else { return false };
        self.work += text.len() as u64 / 8;
        // With these, or with fields within a spec, the value matters as well as its type.
        let is_nested = text.split('{').skip(1).any(|field| !field.contains('}'));
        if (template > 0 && text.contains('c'))
            || text.contains("c}")
            || text.contains('[')
            || is_nested
        {
            return false;
        }
        let sample = |fact: &Fact<T>| match fact.value() {
            Some(value) => value.thaw(&mut Budget::new(u64::MAX)).ok().map(|it| vec![it]),
            None if fact.is_absent() => Some(vec![Datum::Absent]),
            None => {
                let all = [
                    Datum::None,
                    Datum::Bool(true),
                    Datum::Int(-1),
                    Datum::Float(f64::INFINITY),
                    "".into(),
                    Datum::Bytes([].into()),
                    Datum::small_tuple(Vec::new()),
                ];
                let others = Types::ANY.0 & !Types::SCALAR.0;
                let has = |it: &Datum| {
                    fact.types.meets(if it.is(Types::SCALAR) { it.types() } else { Types(others) })
                };
                (!fact.types.meets(Types::OTHER)).then(|| all.into_iter().filter(has).collect())
            }
        };
        let Some(samples) = operands
            .iter()
            .map(|it| sample(&it.fact).filter(|it| !it.is_empty()))
            .collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        // Each field looks at one value, so one try for each type is enough.
        (0..samples.iter().map(Vec::len).max().unwrap_or(1)).all(|round| {
            let values: Vec<Datum> =
                samples.iter().map(|it| it[round % it.len()].clone()).collect();
            self.work += 8 + text.len() as u64 / 8;
            crate::language::compute::compute(
                self.program,
                computation,
                &values,
                &mut Datum::None,
                &mut Budget::new(2000),
            )
            .is_ok()
        })
    }

    /// `template % value`
    pub(super) fn fills_safely(&mut self, operands: &[Operand<T>]) -> bool {
        let (template, value) = (&operands[0].fact, &operands[1].fact);
        let Some(Frozen::Str(text)) = template.value() else { return false };
        self.work += text.len() as u64 / 8;
        let is_plain = text.split('%').skip(1).all(|rest| {
            !matches!(
                rest.trim_start_matches(|c: char| c.is_ascii_digit() || "#-+ .hlL".contains(c))
                    .chars()
                    .next(),
                Some('c' | '*' | '(')
            )
        });
        is_plain
            && value.is(Types::SCALAR)
            && !text.contains('{')
            && self.formats_safely(Computation::Binary(BinaryOp::Remainder), operands, 0)
    }
}
