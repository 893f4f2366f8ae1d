//! The command line: a thin shell around the library.

#![allow(clippy::disallowed_methods, reason = "this is where input and output happen")]

mod arguments;
mod diagnostics;
mod input;
mod marking;
mod terminal;
mod text;
mod text_of_leakage;
mod text_of_runs;

use anstream::AutoStream;
use arguments::{CheckOptions, Command, Format, TableFormat};
use input::{Refusal, Work};
use pyxflow::{Error, LeakageOptions, Options, Report, RunOptions, Verdict, WitnessOptions};
use serde::Serialize;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    let command = arguments::parse();
    let mut out = Output {
        text: BufWriter::with_capacity(1 << 16, Forgiving(AutoStream::auto(io::stdout().lock()))),
        format: command.format(),
    };
    let status = match out.perform(&command) {
        Ok(Ok(status)) => Ok(status),
        Ok(Err(refusal)) => out.refuse(&refusal),
        Err(error) => Err(error),
    };
    match status.and_then(|status| out.text.flush().map(|()| status)) {
        Ok(status) => ExitCode::from(status),
        Err(error) => {
            eprintln!("error: cannot write the result: {error}");
            ExitCode::from(BAD_INPUT)
        }
    }
}

/// A reader that leaves early, as `head` does, must not change the exit status.
struct Forgiving<W>(W);

impl<W: Write> Write for Forgiving<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).or_else(|error| {
            if error.kind() == io::ErrorKind::BrokenPipe { Ok(bytes.len()) } else { Err(error) }
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().or_else(|error| {
            if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) }
        })
    }
}

struct Output<W> {
    text: W,
    format: Format,
}

/// A result with the file that it is about.
#[derive(Serialize)]
struct About<'a, T> {
    file: &'a str,
    #[serde(skip_serializing_if = "str::is_empty")]
    student: &'a str,
    #[serde(flatten)]
    result: &'a T,
}

/// An exit status, or bad input; or else the output failed.
type Performed = io::Result<Result<u8, Refusal>>;

impl<W: Write> Output<W> {
    fn perform(&mut self, command: &Command) -> Performed {
        let is_of_integrity = std::cell::Cell::new(false);
        match command {
            Command::Check { programs, policy, options: flags } => {
                let policy = input::policy(policy.as_ref(), programs);
                if let (Err(refusal), Format::Text) = (&policy, self.format) {
                    return self.refuse(refusal).map(Ok);
                }
                let mut worst = 0;
                for path in programs {
                    let work = policy
                        .as_ref()
                        .map_err(Clone::clone)
                        .and_then(|it| Work::read(path, it.as_ref()));
                    worst = worst.max(match work {
                        Ok(work) => self.check(work, flags)?,
                        Err(refusal) => self.refuse(&refusal)?,
                    });
                }
                Ok(Ok(worst))
            }
            Command::Run { files, set, monitor, quantum, steps, .. } => {
                let ran = files.with(|work| {
                    let mut options = RunOptions::default();
                    (options.monitor, options.steps) = (*monitor, *steps);
                    options.quantum = work.quantum(*quantum);
                    pyxflow::run_with(
                        &work.source.text,
                        &work.policy,
                        &settings("--set", set)?,
                        &options,
                    )
                });
                self.show(ran, text_of_runs::run, |_| 0)
            }
            Command::Witness { files, question, .. } => {
                let searched = files.with(|work| {
                    let mut options = WitnessOptions::default();
                    (options.sees, options.quantum) =
                        (work.sees(question.sees), work.quantum(None));
                    options.as_written = work.is_as_written(question.as_written);
                    is_of_integrity.set(work.policy.protects_integrity());
                    pyxflow::settle(&work.source.text, &work.policy, &options)
                });
                self.show(
                    searched,
                    |out, it| text_of_runs::witness(out, it, is_of_integrity.get()),
                    |witness| witness.found.into(),
                )
            }
            Command::Leakage {
                files,
                vary,
                observer,
                about,
                prior,
                quantum,
                set,
                question,
                ..
            } => {
                let measured = files.with(|work| {
                    let mut options = LeakageOptions::default();
                    (options.observer, options.sees) = (observer.clone(), work.sees(question.sees));
                    options.as_written = work.is_as_written(question.as_written);
                    (options.about, options.quantum) = (about.clone(), work.quantum(*quantum));
                    options.vary = settings("--vary", vary)?;
                    options.prior = settings("--prior", prior)?;
                    options.set = settings("--set", set)?;
                    is_of_integrity.set(work.policy.protects_integrity());
                    pyxflow::leakage(&work.source.text, &work.policy, &options)
                });
                self.show(
                    measured,
                    |out, it| text_of_leakage::leakage(out, it, is_of_integrity.get()),
                    |_| 0,
                )
            }
            Command::Fix { files, scheme, question, .. } => {
                let found = files.with(|work| work.fix(*scheme, question));
                self.show(found, text::repairs, |_| 0)
            }
            Command::Mark { exercise, answers, seed, format } => {
                let marked = match marking::mark(
                    exercise,
                    answers,
                    *seed,
                    *format == TableFormat::Gradescope,
                ) {
                    Ok(marked) => marked,
                    Err(refusal) => return Ok(Err(refusal)),
                };
                match format {
                    TableFormat::Text => marking::as_text(&mut self.text, &marked)?,
                    TableFormat::Csv => marking::as_csv(&mut self.text, &marked)?,
                    TableFormat::Gradescope => marking::for_gradescope(&mut self.text, &marked)?,
                    TableFormat::Json => marked.iter().try_for_each(|(answer, mark)| {
                        let (file, student) = (&answer.file, &answer.student);
                        mark.parts()
                            .iter()
                            .try_for_each(|result| self.json(&About { file, student, result }))
                    })?,
                }
                Ok(Ok((marked.is_empty() || marked.iter().any(|(_, mark)| !mark.passed)).into()))
            }
            Command::Link { files, scheme, base } => {
                let link = files.with(|work| {
                    work.link(scheme.unwrap_or(work.scheme), base).map_err(|error| vec![error])
                });
                self.show(link, |out, link| text::link(out, link), |_| 0)
            }
        }
    }

    fn check(&mut self, work: Work, flags: &CheckOptions) -> io::Result<u8> {
        let mut options = Options::default();
        options.sees = work.sees(flags.sees);
        let Work { source, policy, scheme, .. } = work;
        (options.scheme, options.steps) = (flags.scheme.unwrap_or(scheme), flags.steps);
        let report = pyxflow::check(&source.text, &policy, &options);
        match (self.format, report.verdict) {
            (Format::Json, _) => {
                self.json(&About { file: &source.name, student: "", result: &report })?
            }
            (Format::Text, Verdict::Error) => {
                return self.refuse(&Refusal { source, errors: report.errors });
            }
            (Format::Text, _) => text::report(&mut self.text, &source, &report, &options)?,
        }
        Ok(report.verdict as u8)
    }

    fn show<T: Serialize>(
        &mut self,
        result: Result<T, Refusal>,
        as_text: impl Fn(&mut W, &T) -> io::Result<()>,
        status: fn(&T) -> u8,
    ) -> Performed {
        match (&result, self.format) {
            (Ok(value), Format::Json) => self.json(value)?,
            (Ok(value), Format::Text) => as_text(&mut self.text, value)?,
            (Err(_), _) => {}
        }
        Ok(result.map(|value| status(&value)))
    }

    fn refuse(&mut self, Refusal { source, errors }: &Refusal) -> io::Result<u8> {
        if self.format == Format::Json {
            self.json(&About {
                file: &source.name,
                student: "",
                result: &Report::from_errors(errors.clone()),
            })?;
        } else {
            self.text.flush()?;
            let renderer = diagnostics::Diagnostics::new(source, &io::stderr());
            errors.iter().try_for_each(|error| {
                writeln!(Forgiving(AutoStream::auto(io::stderr())), "{}\n", renderer.error(error))
            })?;
        }
        Ok(BAD_INPUT)
    }

    fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        value.serialize(&mut serde_json::Serializer::with_formatter(
            &mut self.text,
            terminal::TerminalSafeJson,
        ))?;
        writeln!(self.text)
    }
}

/// The `NAME=TEXT` of each use of a flag.
fn settings<'a, N: From<&'a str>, T: std::str::FromStr<Err = Error>>(
    flag: &str,
    all: &'a [String],
) -> Result<Vec<(N, T)>, Vec<Error>> {
    let form = match flag {
        "--set" => "write NAME=LITERAL, such as x=1",
        "--prior" => "write NAME=WEIGHT,WEIGHT,..., such as x=3,1",
        _ => "write NAME=RANGE, such as x=0..15",
    };
    let read = |setting: &'a String| {
        let refusal = |why: &str| vec![Error::general(format!("{flag} {setting}: {why}"))];
        let (name, text) = setting.split_once('=').ok_or_else(|| refusal(form))?;
        Ok((name.trim().into(), text.parse().map_err(|error: Error| refusal(&error.message))?))
    };
    all.iter().map(read).collect()
}
