//! Reads programs, policies and projects from files, links or standard input.

use crate::arguments::{Files, Question};
use pyxflow::{Error, FixOptions, Opened, Policy, Repairs, Scheme, Sees};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// More than the largest text allowed, in the widest encoding. Reading stops here.
const MOST_BYTES: u64 = 9 << 20;
const STANDARD_INPUT: [&str; 4] = ["-", "/dev/stdin", "/dev/fd/0", "/proc/self/fd/0"];

#[derive(Clone)]
pub struct Source {
    pub name: String,
    pub text: String,
}

/// Bad input, with the text that its errors point into.
#[derive(Clone)]
pub struct Refusal {
    pub source: Source,
    pub errors: Vec<Error>,
}

/// A program, with its policy and the scheme that its project chose.
pub struct Work {
    pub source: Source,
    pub policy: Policy,
    pub scheme: Scheme,
    /// The project, if the program came in one.
    pub opened: Option<Opened>,
}

fn refusal(name: String, why: &str) -> Refusal {
    let errors = vec![Error::general(format!("cannot read {name}: {why}"))];
    Refusal { source: Source { name, text: String::new() }, errors }
}

fn is_link(text: &str) -> bool {
    let text = text.trim();
    text.starts_with("#v=")
        || ((text.starts_with("http") || text.starts_with("file:"))
            && text.contains("://")
            && text.contains('#'))
}

/// A file's name and its first bytes. A link stands for itself.
pub fn bytes(path: &Path, most: u64) -> (String, Result<Vec<u8>, String>) {
    let (name, mut bytes) = (path.display().to_string(), Vec::new());
    let (name, outcome) = if is_link(&name) {
        return ("<link>".into(), Ok(name.into_bytes()));
    } else if name == "-" {
        ("<stdin>".to_owned(), io::stdin().take(most).read_to_end(&mut bytes))
    } else {
        (name, File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)))
    };
    (name, outcome.map(|_| bytes).map_err(|error| error.to_string()))
}

impl Source {
    pub fn read(path: &Path) -> Result<Source, Refusal> {
        let (name, bytes) = bytes(path, MOST_BYTES);
        match bytes.and_then(|bytes| pyxflow::decode(&bytes).map_err(|error| error.message)) {
            Ok(text) => Ok(Source { name, text }),
            Err(why) => Err(refusal(name, &why)),
        }
    }

    pub fn refused(self, error: Error) -> Refusal {
        Refusal { source: self, errors: vec![error] }
    }

    /// A program may begin with `{` too.
    fn is_project(&self) -> bool {
        let is_json = self.text.trim_start().starts_with('{') && self.text.contains("\"program\"");
        !self.name.ends_with(".py") && (is_json || is_link(&self.text))
    }
}

/// The second reader would get an empty program, and call it secure.
pub fn refuse_reading_twice<'a>(
    paths: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Refusal> {
    let standard =
        paths.into_iter().filter(|path| STANDARD_INPUT.iter().any(|it| *path == Path::new(it)));
    if standard.count() > 1 {
        Err(refusal("<stdin>".into(), "standard input can stand for only one file"))
    } else {
        Ok(())
    }
}

pub fn policy(path: Option<&PathBuf>, programs: &[PathBuf]) -> Result<Option<Policy>, Refusal> {
    refuse_reading_twice(programs.iter().chain(path))?;
    let Some(source) = path.map(|path| Source::read(path)).transpose()? else { return Ok(None) };
    Policy::from_json(&source.text).map(Some).map_err(|error| source.refused(error))
}

impl Work {
    /// A policy that is given wins over a project's own.
    pub fn read(path: &Path, policy: Option<&Policy>) -> Result<Work, Refusal> {
        let source = Source::read(path)?;
        if source.is_project() {
            let opened =
                pyxflow::open(&source.text).map_err(|error| source.clone().refused(error))?;
            return Ok(Work {
                source: Source { text: opened.program.clone(), ..source },
                policy: policy.unwrap_or(&opened.policy).clone(),
                scheme: opened.scheme,
                opened: Some(opened),
            });
        }
        match policy {
            Some(policy) => {
                Ok(Work { source, policy: policy.clone(), scheme: Scheme::default(), opened: None })
            }
            None => {
                let error = Error::general(format!(
                    "{} is no project file or link, so it needs `--policy FILE`",
                    source.name
                ));
                Err(source.refused(error))
            }
        }
    }

    /// The flag's definition of security, or else the project's.
    pub fn sees(&self, flag: Option<Sees>) -> Sees {
        flag.or(self.opened.as_ref().map(|it| it.sees)).unwrap_or_default()
    }

    pub fn quantum(&self, flag: Option<u32>) -> Option<u32> {
        flag.or(self.opened.as_ref().and_then(|it| it.quantum))
    }

    pub fn is_as_written(&self, flag: bool) -> bool {
        flag || self.opened.as_ref().is_some_and(|it| it.as_written)
    }

    pub fn fix(&self, scheme: Option<Scheme>, question: &Question) -> Result<Repairs, Vec<Error>> {
        if self.opened.as_ref().is_some_and(Opened::is_exercise) {
            return Err(vec![Error::general("no repair is offered inside an exercise")]);
        }
        let mut options = FixOptions::default();
        (options.scheme, options.sees) = (scheme.unwrap_or(self.scheme), self.sees(question.sees));
        options.as_written = self.is_as_written(question.as_written);
        pyxflow::fix(&self.source.text, &self.policy, &options)
    }

    pub fn link(&self, scheme: Scheme, base: &str) -> Result<String, Error> {
        let Some(mut opened) = self.opened.clone() else {
            return pyxflow::link(&self.source.text, &self.policy, scheme, base);
        };
        (opened.policy, opened.scheme) = (self.policy.clone(), scheme);
        opened.link(base)
    }
}

impl Files {
    /// Does a job on the program and the policy.
    pub fn with<T>(&self, job: impl FnOnce(&Work) -> Result<T, Vec<Error>>) -> Result<T, Refusal> {
        let policy = policy(self.policy.as_ref(), std::slice::from_ref(&self.program))?;
        let work = Work::read(&self.program, policy.as_ref())?;
        job(&work).map_err(|errors| Refusal { source: work.source, errors })
    }
}
