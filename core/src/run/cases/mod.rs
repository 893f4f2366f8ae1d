//! Proof by cases.

#![allow(dead_code, reason = "the proof that uses the solver comes next")]

mod polynomial;
mod solver;
