//! Information-flow analysis for PyX, a subset of Python.
//!
//! The rules are those of Ghosal and Shyamasundar, *Pifthon: A Compile-Time Information Flow
//! Analyzer for an Imperative Language*. [`check`] gives a verdict, [`run`] runs a program, and
//! [`witness`] looks for two runs that show a leak. Each result serialises to the JSON that the
//! command line prints.
//!
//! ```
//! use pyxflow::{Cause, Options, Policy, Verdict};
//!
//! let policy = Policy::from_json(r#"{
//!     "subject": "S", "clearance": "(S,{S},{A,B})",
//!     "globals": { "x": "(A,{A,S},{A})", "y": "(B,{B,S},{B})" }
//! }"#)?;
//! let program = "while x == 0:\n    pass\ny = 1\n";
//!
//! let report = pyxflow::check(program, &policy, &Options::default());
//! assert_eq!(report.verdict, Verdict::Misuse);
//! assert_eq!(report.findings[0].cause, Some(Cause::Termination));
//! assert!(pyxflow::witness(program, &policy).is_ok_and(|witness| witness.proven));
//! # Ok::<(), pyxflow::Error>(())
//! ```

#![cfg_attr(not(feature = "playground"), warn(missing_docs))]
// Some internals serve only the page. Builds with every feature still find dead code.
#![cfg_attr(not(feature = "playground"), allow(dead_code, unused_imports))]

// The tests within the crate share the generator of those outside it.
#[cfg(test)]
extern crate self as pyxflow;

mod analysis;
mod api;
mod exercise;
mod invariant;
mod language;
mod limits;
mod policy;
mod project;
mod repair;
mod report;
mod run;
mod text;

pub use analysis::{Cause, FindingKind, Scheme};
#[cfg(feature = "playground")]
#[doc(hidden)]
pub use api::playground;
pub use api::{
    FixOptions, Opened, Options, Policy, check, decode, fix, leakage, link, mark, open, run,
    run_with, settle, witness, witness_with,
};
pub use exercise::{Answer, Criterion, Exercise, Mark, marks_as_csv, marks_for_gradescope};
pub use language::resolve::WarningKind;
pub use policy::Sees;
pub use repair::{Repair, RepairKind, Repairs};
pub use report::{
    Chances, Coins, Ending, Execution, Finding, Label, Leakage, LeakageOptions, PathStep, Prior,
    Proof, Report, Root, Run, RunOptions, RunStep, Step, Steps, Supposed, Thread, Value, Values,
    Verdict, Warning, Witness, WitnessOptions, Working, Write,
};
pub use run::Monitor;
pub use run::cases::Case;
pub use text::{Error, Place};
