//! Asks CPython what programs do.

use serde::{Deserialize, Serialize};
use std::io::Write;
use std::process::{Command, Stdio};

/// Each global with a literal, in the policy's order.
pub type Inputs = Vec<(&'static str, String)>;

#[derive(Clone, Serialize)]
pub struct Job {
    pub program: String,
    pub inputs: Vec<Inputs>,
    /// The statements and calls after which a run is stopped.
    pub fuel: u32,
}

#[derive(Debug, Deserialize, PartialEq)]
pub struct Behaviour {
    /// Each global with its `repr`, `stdout` with its text, or `downgrade` with what it releases.
    pub writes: Vec<(String, String)>,
    /// For each write, and then for the end, how many simple statements and guards had been begun.
    pub ticks: Vec<u64>,
    /// `finished`, `fuel`, `limit`, or the class of an exception.
    pub ending: String,
    pub line: Option<u32>,
}

/// For each job, what each of its runs does; `None` if the program is not Python.
pub fn in_cpython(jobs: &[Job]) -> Vec<Option<Vec<Behaviour>>> {
    ask_python("tests/suite/cpython.py", &jobs)
}

/// The script reads JSON, and answers in JSON.
pub fn ask_python<T: serde::de::DeserializeOwned>(script: &str, jobs: &impl Serialize) -> T {
    let mut python = Command::new(std::env::var("PYTHON").unwrap_or("python3".into()))
        .arg(script)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    python.stdin.take().unwrap().write_all(&serde_json::to_vec(jobs).unwrap()).unwrap();
    serde_json::from_slice(&python.wait_with_output().unwrap().stdout).unwrap()
}
