//! A trace, with the program that it is of.

use super::Prepared;
use crate::analysis::Scheme;
use crate::analysis::domain::trace::Trace;

pub struct Traced {
    pub prepared: Prepared,
    pub trace: Trace,
    pub scheme: Scheme,
}
