//! Sets. Each is a table whose keys are its elements, in the order of insertion.

use super::{Attempt, Budget, Datum, Part, Table};
use crate::language::syntax::tree::BinaryOp;
use std::rc::Rc;

/// A set, or a view of a dict that acts as one.
pub fn is_like_a_set(value: &Datum) -> bool {
    matches!(value, Datum::Set(_) | Datum::View(Part::Keys | Part::Items, _))
}

/// The items of a value, for a use to which their order makes no difference.
pub fn members(value: &Datum, budget: &mut Budget) -> Attempt<Vec<Datum>> {
    budget.in_any_order(|budget| value.items(budget))
}

pub fn add_all(table: &Table, members: &[Datum], budget: &mut Budget) -> Attempt<()> {
    members.iter().try_for_each(|member| {
        table.set(member, Datum::None, budget)?;
        budget.left_half_done = true;
        Ok(())
    })
}

pub fn of(members: &[Datum], budget: &mut Budget) -> Attempt<Rc<Table>> {
    let table = Table::default();
    budget.spend(4)?;
    add_all(&table, members, budget).map(|()| Rc::new(table))
}

pub fn of_items(value: &Datum, budget: &mut Budget) -> Attempt<Rc<Table>> {
    of(&members(value, budget)?, budget)
}

/// The members of `value` that are in the table, or those that are not.
fn those(value: &Datum, are_in: bool, table: &Table, budget: &mut Budget) -> Attempt<Vec<Datum>> {
    let mut kept = Vec::new();
    for member in members(value, budget)? {
        if table.get(&member, budget)?.is_some() == are_in {
            kept.push(member);
        }
    }
    Ok(kept)
}

pub fn is_operator(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::BitOr | BinaryOp::BitAnd | BinaryOp::BitXor | BinaryOp::Subtract)
}

/// `op` is one of the four operators on sets.
pub fn combined(op: BinaryOp, left: &Datum, right: &Datum, budget: &mut Budget) -> Attempt {
    let (ours, theirs) = (of_items(left, budget)?, of_items(right, budget)?);
    let other = Datum::Set(theirs.clone());
    let members = match op {
        // Of `1` and `1.0`, CPython keeps the one in the smaller set.
        BinaryOp::BitAnd if matches!(right, Datum::Set(_)) && theirs.len() > ours.len() => {
            those(left, true, &theirs, budget)?
        }
        BinaryOp::BitAnd => those(&other, true, &ours, budget)?,
        BinaryOp::Subtract => those(left, false, &theirs, budget)?,
        BinaryOp::BitXor => {
            [those(left, false, &theirs, budget)?, those(&other, false, &ours, budget)?].concat()
        }
        _ => [members(left, budget)?, members(&other, budget)?].concat(),
    };
    of(&members, budget).map(Datum::Set)
}

/// `set op= other`
pub fn combine(op: BinaryOp, set: &Rc<Table>, other: &Datum, budget: &mut Budget) -> Attempt<()> {
    if op == BinaryOp::BitOr {
        return add_all(set, &members(other, budget)?, budget);
    }
    if let Datum::Set(result) = combined(op, &Datum::Set(set.clone()), other, budget)? {
        set.entries.swap(&result.entries);
        set.note_key_change();
    }
    Ok(())
}

pub fn is_subset(left: &Datum, right: &Datum, budget: &mut Budget) -> Attempt<bool> {
    let right = of_items(right, budget)?;
    Ok(those(left, false, &right, budget)?.is_empty())
}
