//! `pyxflow mark`.

use crate::input::{self, Refusal, Source};
use crate::terminal::harmless;
use crate::text::{count, line};
use pyxflow::{Answer, Error, Exercise, Mark};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

pub type Marked = Vec<(Answer, Mark)>;

/// A little more than the largest zip allowed, so that a larger one is refused for its size.
const MOST_BYTES: u64 = 101 << 20;

/// The file itself, or all the files in a folder, in order of their names.
fn files_under(path: &Path) -> Vec<Result<PathBuf, walkdir::Error>> {
    if !path.is_dir() {
        return vec![Ok(path.into())];
    }
    let entries = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
    let files = entries.filter(|entry| entry.as_ref().map_or(true, |it| it.file_type().is_file()));
    files.map(|entry| entry.map(walkdir::DirEntry::into_path)).collect()
}

fn read(file: Result<PathBuf, walkdir::Error>) -> (String, Result<Vec<u8>, Error>) {
    let (name, bytes) = match file {
        Ok(path) => input::bytes(&path, MOST_BYTES),
        Err(why) => {
            (why.path().unwrap_or(Path::new("")).display().to_string(), Err(why.to_string()))
        }
    };
    (name, bytes.map_err(Error::general))
}

pub fn mark(
    exercise: &PathBuf,
    paths: &[PathBuf],
    seed: u64,
    may_be_empty: bool,
) -> Result<Marked, Refusal> {
    input::refuse_reading_twice(paths.iter().chain([exercise]))?;
    let source = Source::read(exercise)?;
    let exercise = Exercise::open(&source.text).map_err(|error| source.clone().refused(error))?;
    let answers = exercise.answers_in(paths.iter().flat_map(|path| files_under(path)).map(read));
    if answers.is_empty() && !may_be_empty {
        return Err(source.refused(Error::general("there is no answer in those files and folders")));
    }
    let (total, shows_progress) = (answers.len(), io::stderr().is_terminal());
    let marked = answers.into_iter().zip(1..).map(|(answer, number)| {
        if shows_progress {
            eprint!("\rMarking {number} of {total}…");
        }
        let mark = exercise.mark_answer(&answer, seed);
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
        let has_points = mark.out_of != 1.0 || !mark.pages.is_empty();
        let points = if has_points {
            format!(": {} of {} points", mark.points, mark.out_of)
        } else {
            String::new()
        };
        line(
            out,
            format!(
                "{}  {}{student}{points}",
                if mark.passed { "pass" } else { "FAIL" },
                answer.file
            ),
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
    table.lines().try_for_each(|row| write!(out, "{}\r\n", harmless(row)))
}

pub fn for_gradescope(out: &mut impl Write, marked: &Marked) -> io::Result<()> {
    let results = pyxflow::marks_for_gradescope(marked.iter().map(|(answer, mark)| (answer, mark)));
    results.lines().try_for_each(|it| line(out, it.to_owned()))
}
