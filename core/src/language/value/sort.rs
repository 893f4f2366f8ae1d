//! Sorting, with the comparisons that CPython makes wherever a program could tell.

use super::compare::order;
use super::{Attempt, Budget, Datum, Stop, unmodelled};
use crate::language::syntax::tree::CompareOp;
use std::cmp::Ordering;

/// CPython sorts a shorter list by insertion alone.
const SHORT: usize = 64;
const UNORDERED: &str = "PyX cannot sort a long list whose elements have no order";

/// A failure leaves the items as far as they had got.
pub fn sort(items: &mut [Datum], descending: bool, budget: &mut Budget) -> Attempt<()> {
    sort_by(items, &Datum::clone, descending, budget)
}

pub fn sort_by(
    items: &mut [Datum],
    key: &dyn Fn(&Datum) -> Datum,
    descending: bool,
    budget: &mut Budget,
) -> Attempt<()> {
    let is_long = items.len() >= SHORT;
    let mut is_less = |a: &Datum, b: &Datum| {
        budget.spend(1)?;
        match order(CompareOp::Less, &key(a), &key(b), 0, budget) {
            Ok(None) | Err(Stop::Raised(_)) if is_long => unmodelled(UNORDERED),
            ordering => Ok(ordering? == Some(Ordering::Less)),
        }
    };
    if descending {
        items.reverse();
    }
    let outcome = by_merging(items, &mut is_less);
    if descending {
        items.reverse();
    }
    outcome
}

type IsLess<'a> = dyn FnMut(&Datum, &Datum) -> Attempt<bool> + 'a;

/// The standard sort cannot stop at a comparison that fails.
fn by_merging(items: &mut [Datum], is_less: &mut IsLess) -> Attempt<()> {
    if items.len() < SHORT {
        return by_insertion(items, is_less);
    }
    let middle = items.len() / 2;
    by_merging(&mut items[..middle], is_less)?;
    by_merging(&mut items[middle..], is_less)?;
    let (front, mut back) = (items[..middle].to_vec(), middle);
    for (taken, item) in front.into_iter().enumerate() {
        while back < items.len() && is_less(&items[back], &item)? {
            items.swap(taken + back - middle, back);
            back += 1;
        }
        items[taken + back - middle] = item;
    }
    Ok(())
}

/// Takes the run with which the list starts, then puts each later item in its place.
fn by_insertion(items: &mut [Datum], is_less: &mut IsLess) -> Attempt<()> {
    let [first, second, ..] = &*items else { return Ok(()) };
    let (falls, mut run) = (is_less(second, first)?, 2);
    while run < items.len() && is_less(&items[run], &items[run - 1])? == falls {
        run += 1;
    }
    if falls {
        items[..run].reverse();
    }
    for next in run..items.len() {
        let (mut low, mut high) = (0, next);
        while low < high {
            let middle = low.midpoint(high);
            if is_less(&items[next], &items[middle])? { high = middle } else { low = middle + 1 }
        }
        items[low..=next].rotate_right(1);
    }
    Ok(())
}
