//! One of two runs, as one observer sees it, around the point where the two part.

use crate::language::library::Stream;
use crate::language::value::Frozen;
use crate::report::{Ending, Prepared};
use crate::run::sight::Observer;
use crate::run::{Inputs, Outcome, Write};
use crate::text::words::around_difference;
use serde::{Deserialize, Serialize};

const WRITES_SHOWN: usize = 40;
const WRITES_BEFORE_DIFFERENCE: usize = 8;
const PIECES_BEFORE_DIFFERENCE: usize = 4;
const LONGEST_VALUE: usize = 200;
const LONGEST_CONSOLE: usize = 4000;

/// What is printed, and what is typed in answer: each piece, with whether it was typed.
pub type Console = Vec<(String, bool)>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunSide {
    /// From just before the difference, and what came earlier.
    pub console: Console,
    pub earlier_console: Console,
    /// The visible writes around the difference.
    pub writes: Vec<SeenWrite>,
    pub has_more: bool,
    /// The writes that the observer does not see: the first few, and how many.
    pub unseen: Vec<SeenWrite>,
    pub unseen_count: usize,
    /// What it leaves in the visible globals that it changes, if it finishes.
    pub left: Vec<String>,
    pub ticks: u64,
    pub ending: Ending,
    pub line: u32,
    pub reason: Option<String>,
    pub unlike_python: Option<String>,
    /// With threads: the first few, and how many there are.
    pub lanes: Vec<super::Lane>,
    pub thread_count: usize,
    /// Under `sme`.
    pub levels: Vec<super::LevelRun>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SeenWrite {
    pub position: usize,
    /// Such as "writes `l = 1`", with code between backticks.
    pub action: String,
    pub value: String,
    pub line: u32,
    pub tick: u64,
}

pub(super) fn shortened(text: &str, length: usize) -> String {
    text.char_indices()
        .nth(length)
        .map_or_else(|| text.into(), |(at, _)| format!("{}…", &text[..at]))
}

/// The piece that each write adds to the console, if any. A supposed value shows as the line that gives it.
fn pieces(prepared: &Prepared, inputs: &Inputs, writes: &[Write]) -> Vec<Option<(String, bool)>> {
    let (stdin, mut sampler) = (prepared.program.stream(Stream::Stdin), prepared.sampler());
    let really_typed = sampler.lines_really_typed(inputs);
    let mut typed =
        sampler.lines(&really_typed).into_iter().map(|line| (line.plain() + "\n", true));
    let piece = |write: &Write| match write.printed() {
        Some(text) => Some((shortened(text, LONGEST_CONSOLE), false)).filter(|_| !text.is_empty()),
        None if write.variable == stdin => typed.next(),
        None => None,
    };
    writes.iter().map(piece).collect()
}

fn fitted(pieces: &[Option<(String, bool)>]) -> Console {
    let (mut console, mut room) = (Vec::new(), LONGEST_CONSOLE);
    for (text, is_typed) in pieces.iter().flatten() {
        console.push((shortened(text, room), *is_typed));
        let Some(left) = room.checked_sub(text.chars().count()) else { break };
        room = left;
    }
    console
}

pub(super) fn console(prepared: &Prepared, inputs: &Inputs, writes: &[Write]) -> Console {
    fitted(&pieces(prepared, inputs, writes))
}

/// The start of a line, a few pieces before this write. It is 0 unless that leaves out several.
fn opening(pieces: &[Option<(String, bool)>], parting: usize) -> usize {
    let before =
        pieces[..parting].iter().enumerate().rev().filter_map(|(at, it)| Some((at, it.as_ref()?)));
    let mut line_ends =
        before.skip(PIECES_BEFORE_DIFFERENCE).filter(|(_, (text, _))| text.ends_with('\n'));
    line_ends.next().filter(|_| line_ends.next().is_some()).map_or(0, |(at, _)| at + 1)
}

/// `parting` is the position of its first write that the other run does not match, and what that run writes.
pub(super) fn side(
    prepared: &Prepared,
    observer: Observer,
    (inputs, outcome): (&Inputs, &Outcome),
    parting: Option<(usize, Option<&Write>)>,
) -> RunSide {
    let (sight, difference) = (observer.sight(outcome), parting.map(|it| it.0));
    let other = parting.and_then(|it| it.1).map(|it| it.listed().to_string());
    let seen = |(position, write): (usize, &Write), other: Option<&String>| {
        let value = write.listed().to_string();
        let value = around_difference(&value, other.unwrap_or(&value), LONGEST_VALUE);
        let line = prepared.lines.line(write.span);
        SeenWrite {
            tick: write.tick,
            position,
            action: prepared.action(write.variable, &value),
            value,
            line,
        }
    };
    let timed = |position: usize| {
        let (write, tick) = sight.timed(position)?;
        Some(SeenWrite {
            tick,
            ..seen((position, write), other.as_ref().filter(|_| Some(position) == difference))
        })
    };
    let first = difference.map_or(0, |at| at.saturating_sub(WRITES_BEFORE_DIFFERENCE));
    // A loop's writes are unrolled just as far as it takes to show the difference.
    let end = sight.writes.len().max(difference.map_or(0, |at| at + 1)).min(first + WRITES_SHOWN);
    let unseen = outcome.writes.iter().filter(|write| !observer.sees(write.variable));
    let left = observer.final_values(inputs, outcome).into_iter().take(WRITES_SHOWN).map(
        |(global, value)| {
            let program = &prepared.program;
            match (global, &value) {
                (_, Frozen::List(lines)) if global == program.stream(Stream::Stdin) => {
                    format!("typed lines left: {}", lines.len())
                }
                _ if global == program.stream(Stream::Random) => "random values were drawn".into(),
                _ if global == program.stdout() => {
                    format!("printed: {}", shortened(&value.to_string(), LONGEST_VALUE))
                }
                _ => format!(
                    "{} = {}",
                    program.variable(global).name,
                    shortened(&value.to_string(), LONGEST_VALUE)
                ),
            }
        },
    );
    let pieces = pieces(prepared, inputs, &outcome.writes);
    let parts_at = difference.map_or(0, |at| {
        let visible =
            outcome.writes.iter().enumerate().filter(|(_, it)| observer.sees(it.variable));
        visible.map(|it| it.0).nth(at).unwrap_or(pieces.len())
    });
    let (earlier, later) = pieces.split_at(opening(&pieces, parts_at));
    let (ending, reason) = Ending::of(&outcome.end);
    RunSide {
        console: fitted(later),
        earlier_console: fitted(earlier),
        writes: (first..end).filter_map(timed).collect(),
        left: left.collect(),
        ticks: outcome.ticks,
        has_more: sight.get(end).is_some(),
        unseen_count: unseen.clone().count(),
        unseen: unseen.take(WRITES_SHOWN).enumerate().map(|it| seen(it, None)).collect(),
        ending,
        line: prepared.lines.line(outcome.span),
        reason,
        unlike_python: prepared.unlike_python(outcome),
        lanes: super::lanes::lanes(prepared, observer, outcome, difference),
        thread_count: outcome.threads.len(),
        levels: Vec::new(),
    }
}
