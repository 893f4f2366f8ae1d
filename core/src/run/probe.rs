//! Looks on as the machine runs, and may stop it. A plain run has `()`, which costs nothing.

use super::state::Configuration;
use super::{End, Write};
use crate::language::resolve::program::{Address, Op};
use crate::text::Span;

#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub op: Op,
    pub address: Address,
    pub span: Span,
    pub state: &'a Configuration,
    pub ticks: u64,
}

/// What came of an instruction.
#[derive(Clone, Copy, PartialEq)]
pub enum Result {
    Done,
    /// The machine is now at a handler.
    Caught,
    /// An `exit()` that nothing caught.
    Exited,
    Ended,
}

pub trait Probe {
    fn start(&mut self, _state: &Configuration) {}

    fn before(&mut self, _moment: Moment) -> Option<End> {
        None
    }

    /// It may take back the writes that the instruction made.
    fn after(&mut self, _moment: Moment, _result: Result, _writes: &mut Vec<Write>) -> Option<End> {
        None
    }

    /// Only with threads. An instruction's result does not say whether a thread has ended, or the whole run.
    fn ended(&mut self, _moment: Moment, _is_whole_run: bool) {}
}

impl Probe for () {}
