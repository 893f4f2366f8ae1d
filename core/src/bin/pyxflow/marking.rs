//! `pyxflow mark`.

use crate::input::{self, Refusal, Source};
use crate::terminal::harmless;
use crate::text::{count, line};
use pyxflow::{Answer, Error, Exercise, Mark};
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

pub type Marked = Vec<(Answer, Mark)>;

pub fn mark(exercise: &PathBuf, files: &[PathBuf], seed: u64) -> Result<Marked, Refusal> {
    input::refuse_reading_twice(files.iter().chain([exercise]))?;
    let source = Source::read(exercise)?;
    let exercise = Exercise::open(&source.text).map_err(|error| source.refused(error))?;
    let read = |path: &PathBuf| match input::bytes(path) {
        (name, Ok(bytes)) => Answer::all_in(&name, &bytes),
        (name, Err(why)) => vec![Answer::unreadable(name, Error::general(why))],
    };
    let answers: Vec<Answer> = files.iter().flat_map(read).collect();
    let (total, shows_progress) = (answers.len(), io::stderr().is_terminal());
    let marked = answers.into_iter().zip(1..).map(|(answer, number)| {
        if shows_progress {
            eprint!("\rMarking {number} of {total}…");
        }
        let mark =
            answer.program.as_ref().map_or_else(Mark::unreadable, |it| exercise.mark(it, seed));
        (answer, mark)
    });
    let marked = marked.collect();
    if shows_progress {
        eprint!("\r{:40}\r", "");
    }
    Ok(marked)
}

pub fn as_text(out: &mut impl Write, marked: &Marked) -> io::Result<()> {
    for (answer, mark) in marked {
        let student = if answer.student.is_empty() {
            String::new()
        } else {
            format!(" ({})", answer.student)
        };
        line(
            out,
            format!("{}  {}{student}", if mark.passed { "pass" } else { "FAIL" }, answer.file),
        )?;
        for criterion in mark.criteria.iter().filter(|it| !it.met) {
            line(out, format!("      ✗ {}", criterion.text))?;
        }
    }
    let passed = marked.iter().filter(|(_, mark)| mark.passed).count();
    writeln!(out, "{passed} of {} passed", count(marked.len(), "answer"))
}

pub fn as_csv(out: &mut impl Write, marked: &Marked) -> io::Result<()> {
    let table = pyxflow::marks_as_csv(marked.iter().map(|(answer, mark)| (answer, mark)));
    table.lines().try_for_each(|row| writeln!(out, "{}", harmless(row)))
}
