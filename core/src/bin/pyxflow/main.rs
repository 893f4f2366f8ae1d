//! The command line: a thin shell around the library.

#![allow(clippy::disallowed_methods, reason = "this is where input and output happen")]

mod arguments;
mod diagnostics;
mod input;
mod text;

use arguments::{Command, Format};
use input::{Refusal, Source};
use pyxflow::{Error, Options, Policy, Report, Value, Verdict};
use serde::Serialize;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

/// A third of a check is spent allocating with the system's allocator.
#[cfg(not(target_arch = "wasm32"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    let command = arguments::parse();
    let mut out = Output {
        text: BufWriter::with_capacity(1 << 16, Forgiving(io::stdout().lock())),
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
    #[serde(flatten)]
    result: &'a T,
}

/// An exit status, or bad input; or else the output failed.
type Performed = io::Result<Result<u8, Refusal>>;

impl<W: Write> Output<W> {
    fn perform(&mut self, command: &Command) -> Performed {
        match command {
            Command::Check { programs, policy, options: flags } => {
                let mut options = Options::default();
                (options.scheme, options.steps) = (flags.scheme, flags.steps);
                let policy = input::policy(policy, programs);
                if let (Err(refusal), Format::Text) = (&policy, self.format) {
                    return self.refuse(refusal).map(Ok);
                }
                let mut worst = 0;
                for path in programs {
                    worst = worst.max(match (&policy, Source::read(path)) {
                        (Err(refusal), _) => self.refuse(refusal)?,
                        (_, Err(refusal)) => self.refuse(&refusal)?,
                        (Ok(policy), Ok(source)) => self.check(source, policy, &options)?,
                    });
                }
                Ok(Ok(worst))
            }
            Command::Run { files, set, .. } => {
                let ran = files.read().and_then(|(source, policy)| {
                    let inputs = set
                        .iter()
                        .map(|setting| input_value(setting))
                        .collect::<Result<Vec<_>, _>>();
                    let run = inputs
                        .map_err(|error| vec![error])
                        .and_then(|inputs| pyxflow::run(&source.text, &policy, &inputs));
                    run.map_err(|errors| Refusal { source, errors })
                });
                self.show(ran, text::run, |_| 0)
            }
            Command::Witness { files, .. } => {
                let searched = files.read().and_then(|(source, policy)| {
                    pyxflow::witness(&source.text, &policy)
                        .map_err(|errors| Refusal { source, errors })
                });
                self.show(searched, text::witness, |witness| witness.found.into())
            }
            Command::Link { files, scheme, base } => {
                let link = files.read().and_then(|(source, policy)| {
                    pyxflow::link(&source.text, &policy, *scheme, base)
                        .map_err(|error| Refusal { source, errors: vec![error] })
                });
                self.show(link, |out, link| text::link(out, link), |_| 0)
            }
        }
    }

    fn check(&mut self, source: Source, policy: &Policy, options: &Options) -> io::Result<u8> {
        let report = pyxflow::check(&source.text, policy, options);
        match (self.format, report.verdict) {
            (Format::Json, _) => self.json(&About { file: &source.name, result: &report })?,
            (Format::Text, Verdict::Error) => {
                return self.refuse(&Refusal { source, errors: report.errors });
            }
            (Format::Text, _) => text::report(&mut self.text, &source, &report)?,
        }
        Ok(report.verdict as u8)
    }

    fn show<T: Serialize>(
        &mut self,
        result: Result<T, Refusal>,
        as_text: fn(&mut W, &T) -> io::Result<()>,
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
            self.json(&About { file: &source.name, result: &Report::from_errors(errors.clone()) })?;
        } else {
            self.text.flush()?;
            let renderer = diagnostics::Diagnostics::new(source, &io::stderr());
            errors.iter().try_for_each(|error| {
                writeln!(Forgiving(io::stderr()), "{}\n", renderer.error(error))
            })?;
        }
        Ok(BAD_INPUT)
    }

    fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        value.serialize(&mut serde_json::Serializer::with_formatter(
            &mut self.text,
            text::TerminalSafeJson,
        ))?;
        writeln!(self.text)
    }
}

fn input_value(setting: &str) -> Result<(&str, Value), Error> {
    let refusal = |why: &str| Error::general(format!("--set {setting}: {why}"));
    let (name, literal) =
        setting.split_once('=').ok_or_else(|| refusal("write NAME=LITERAL, such as x=1"))?;
    Ok((name.trim(), literal.parse().map_err(|error: Error| refusal(&error.message))?))
}
