//! What a run may spend, and why it may stop.
//!
//! Making, copying and comparing all cost steps by size, so the one limit bounds memory too.

use super::{Datum, Raised};
use crate::limits;
use std::rc::Rc;

/// Why a run cannot go on from here.
#[derive(Clone, Debug)]
pub enum Stop {
    Raised(Rc<Raised>),
    Limit(Limit),
}

/// One of our own bounds. Python might have done anything next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    Steps,
    Writes,
    Input,
    Other(&'static str),
}

pub type Attempt<T = Datum> = Result<T, Stop>;

impl Limit {
    pub fn reason(self) -> &'static str {
        match self {
            Limit::Steps => "it ran out of steps",
            Limit::Writes => "it wrote too much",
            Limit::Input => "it is waiting for input",
            Limit::Other(reason) => reason,
        }
    }
}

/// Stops where PyX cannot say what CPython would do.
pub fn unmodelled<T>(reason: &'static str) -> Attempt<T> {
    Err(Stop::Limit(Limit::Other(reason)))
}

pub fn check_size(size: usize) -> Attempt<()> {
    if size > limits::VALUE_SIZE { unmodelled("a value grew too large") } else { Ok(()) }
}

pub struct Budget {
    pub spent: u64,
    most: u64,
    /// An operation failed after it had begun to change its list or dict.
    pub left_half_done: bool,
    /// Something has depended on the order of a set, which Python leaves open.
    pub has_used_set_order: bool,
    pub showing: Option<Box<super::Showing>>,
    /// Given if random draws are coins, and do not come from the seed.
    pub coins: Option<Rc<std::cell::RefCell<super::Coins>>>,
}

impl Budget {
    pub fn new(most: u64) -> Budget {
        Budget {
            spent: 0,
            most,
            left_half_done: false,
            has_used_set_order: false,
            showing: None,
            coins: None,
        }
    }

    /// For work whose result is the same in every order of a set.
    pub fn in_any_order<T>(&mut self, work: impl FnOnce(&mut Budget) -> T) -> T {
        let before = self.has_used_set_order;
        let result = work(self);
        self.has_used_set_order = before;
        result
    }

    pub fn used(&self) -> u64 {
        self.spent.min(self.most)
    }

    pub fn spend(&mut self, steps: u64) -> Attempt<()> {
        self.spent = self.spent.saturating_add(steps);
        if self.spent > self.most { Err(Stop::Limit(Limit::Steps)) } else { Ok(()) }
    }

    pub fn spend_on_items(&mut self, count: usize) -> Attempt<()> {
        self.spend(count.div_ceil(2) as u64)
    }

    pub fn spend_on_bytes(&mut self, count: usize) -> Attempt<()> {
        self.spend(count as u64 / 8)
    }

    /// For elements that are only moved along, or bytes that are only scanned.
    pub fn spend_on_scan(&mut self, count: usize) -> Attempt<()> {
        self.spend(count as u64 / 64)
    }

    /// For each level of a walk into a value.
    pub fn descend(&mut self, depth: usize) -> Attempt<usize> {
        if depth >= limits::NESTING {
            return unmodelled("a list was nested too deeply");
        }
        self.spend(1).map(|()| depth + 1)
    }
}
