//! Reads programs and policies from files or standard input.

use crate::arguments::Files;
use pyxflow::{Error, Policy};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// More than the largest text allowed, in the widest encoding. Reading stops here.
const MOST_BYTES: u64 = 9 << 20;

pub struct Source {
    pub name: String,
    pub text: String,
}

/// Bad input, with the text that its errors point into.
pub struct Refusal {
    pub source: Source,
    pub errors: Vec<Error>,
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn refusal(name: String, why: &str) -> Refusal {
    let errors = vec![Error::general(format!("cannot read {name}: {why}"))];
    Refusal { source: Source { name, text: String::new() }, errors }
}

impl Source {
    pub fn read(path: &Path) -> Result<Source, Refusal> {
        let mut bytes = Vec::new();
        let (name, outcome) = if is_standard_input(path) {
            ("<stdin>".to_owned(), io::stdin().take(MOST_BYTES).read_to_end(&mut bytes))
        } else {
            (
                path.display().to_string(),
                File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes)),
            )
        };
        match outcome.map(|_| pyxflow::decode(&bytes)) {
            Ok(Ok(text)) => Ok(Source { name, text }),
            Ok(Err(error)) => Err(refusal(name, &error.message)),
            Err(error) => Err(refusal(name, &error.to_string())),
        }
    }
}

pub fn policy(path: &Path, programs: &[PathBuf]) -> Result<Policy, Refusal> {
    // The second reader would get an empty program, and call it secure.
    if programs
        .iter()
        .map(PathBuf::as_path)
        .chain([path])
        .filter(|path| is_standard_input(path))
        .count()
        > 1
    {
        return Err(refusal("<stdin>".into(), "`-` can stand for only one file"));
    }
    let source = Source::read(path)?;
    Policy::from_json(&source.text).map_err(|error| Refusal { source, errors: vec![error] })
}

impl Files {
    /// Does a job on the program and the policy.
    pub fn with<T>(
        &self,
        job: impl FnOnce(&str, &Policy) -> Result<T, Vec<Error>>,
    ) -> Result<T, Refusal> {
        let policy = policy(&self.policy, std::slice::from_ref(&self.program))?;
        let source = Source::read(&self.program)?;
        job(&source.text, &policy).map_err(|errors| Refusal { source, errors })
    }
}
