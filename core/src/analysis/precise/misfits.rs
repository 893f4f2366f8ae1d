//! Notices where the operands' types alone make an operation fail, or decide a test.

use super::fact::Fact;
use super::{Operand, Walk};
use crate::analysis::domain::{Event, Taint};
use crate::language::library::{Usage, Yields};
use crate::language::resolve::program::{Computation, ObjectOp};
use crate::language::syntax::tree::{BinaryOp, CompareOp, UnaryOp};
use crate::language::value::Types;

const REPEATABLE: Types = Types::STRING.or(Types::LIST).or(Types::TUPLE);

impl<T: Taint> Walk<'_, T> {
    pub(super) fn note_misfit(&mut self, computation: Computation, operands: &[Operand<T>]) {
        let may_be = |fact: &Fact<T>| if fact.is(Types::NOTHING) { Types::ANY } else { fact.types };
        let types: Vec<Types> = operands.iter().map(|it| may_be(&it.fact)).collect();
        let misfits = match computation {
            Computation::Object(ObjectOp::Show(id)) => {
                misfits(self.program.show(id).computation, &types[..types.len() - 1])
            }
            Computation::Object(
                ObjectOp::Get(member) | ObjectOp::Set(member) | ObjectOp::Lookup(member),
            ) => {
                let built_in =
                    self.program.member(member).row.map_or(Types::NOTHING, |it| it.takes[0]);
                Vec::from_iter((!types[0].meets(Types::INSTANCE | built_in)).then_some(0))
            }
            _ => misfits(computation, &types),
        };
        for at in misfits {
            self.tell(Event::Misfit(&operands[at].fact.label));
        }
    }

    pub(super) fn note_unless_iterable(&mut self, fact: &Fact<T>) {
        if !fact.is(Types::NOTHING) && !fact.types.meets(Types::ITERABLE) {
            self.tell(Event::Misfit(&fact.label));
        }
    }
}

/// The places of the operands that are at fault.
fn misfits(computation: Computation, types: &[Types]) -> Vec<usize> {
    use Computation::*;
    let unless = |fits: bool, places: &[usize]| if fits { Vec::new() } else { places.to_vec() };
    let is = |at: usize, wanted: Types| types[at].meets(wanted);
    match computation {
        Unary(UnaryOp::Not) | List | Tuple | Set | Dict | Object(_) | Format(_) | Concatenate
        | Exception(_) | Exit | Matches(_) => Vec::new(),
        Unary(_) => unless(is(0, Types::NUMBER), &[0]),
        Augmented(BinaryOp::Add) if is(0, Types::LIST) && is(1, Types::ITERABLE) => Vec::new(),
        Binary(op) | Augmented(op) => unless(suit(op, types[0], types[1]), &[0, 1]),
        Compare(CompareOp::In | CompareOp::NotIn) if types[1] == Types::STR => {
            unless(is(0, Types::STR), &[0, 1])
        }
        Compare(CompareOp::In | CompareOp::NotIn) => unless(is(1, Types::ITERABLE), &[1]),
        Compare(_) => {
            unless(is(0, types[1]) || (is(0, Types::NUMBER) && is(1, Types::NUMBER)), &[0, 1])
        }
        Index | SetElement | DeleteElement if is(0, Types::DICT) => Vec::new(),
        Index if is(0, Types::SEQUENCE) => unless(is(1, Types::INTEGER), &[0, 1]),
        SetElement | DeleteElement if is(0, Types::LIST) => unless(is(1, Types::INTEGER), &[0, 1]),
        Index | SetElement | DeleteElement => vec![0],
        Slice => unless(is(0, Types::SEQUENCE), &[0]),
        SetSlice | DeleteSlice => unless(is(0, Types::LIST), &[0]),
        Receiver(row) | Library(row) if row.is_for_bytes_too() && types[0] == Types::BYTES => {
            Vec::new()
        }
        Receiver(row) => unless(is(0, row.takes[0]), &[0]),
        Library(row) if row.effect.result == Yields::TypeTest || row.usage == Usage::TestsType => {
            vec![0]
        }
        Library(row) => {
            (0..types.len()).filter(|&at| !is(at, row.takes_at(at, types.len()))).collect()
        }
    }
}

fn suit(op: BinaryOp, left: Types, right: Types) -> bool {
    use BinaryOp::*;
    let are = |wanted: Types| left.meets(wanted) && right.meets(wanted);
    let is_repeated = |a: Types, b: Types| a.meets(REPEATABLE) && b.meets(Types::INTEGER);
    match op {
        Subtract | BitOr | BitAnd | BitXor if (left | right).meets(Types::SET | Types::VIEW) => {
            are(Types::ITERABLE)
        }
        Add => are(Types::NUMBER) || left.and(right).meets(REPEATABLE),
        Multiply => are(Types::NUMBER) || is_repeated(left, right) || is_repeated(right, left),
        Remainder => are(Types::NUMBER) || left.meets(Types::STR),
        Subtract | Divide | FloorDivide | Power => are(Types::NUMBER),
        BitOr => are(Types::INTEGER) || are(Types::DICT),
        ShiftLeft | ShiftRight | BitAnd | BitXor => are(Types::INTEGER),
    }
}
