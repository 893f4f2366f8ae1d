//! Results as text for a terminal.

use crate::diagnostics::Diagnostics;
use crate::input::Source;
use pyxflow::{Cause, Ending, Report, Run, Step, Verdict, Witness};
use std::io::{self, Write};

/// Past this many findings, or warnings, each gets one line.
const MOST_DRAWN: usize = 25;
/// A witness lists this many writes on each side of the difference.
const WRITES_AROUND: usize = 8;

/// Characters with which text could move the cursor, or reorder what is around it.
fn is_harmful(c: char) -> bool {
    (c.is_control() && c != '\t') || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub fn harmless_char(c: char) -> char {
    if is_harmful(c) { char::REPLACEMENT_CHARACTER } else { c }
}

pub fn harmless(text: impl Into<String>) -> String {
    let text = text.into();
    // Unlike `all`, a fold has no early exit, so the compiler tests many bytes at once.
    if text.bytes().fold(true, |is_plain, byte| is_plain & (b' '..=b'~').contains(&byte)) {
        return text;
    }
    text.chars().map(harmless_char).collect()
}

/// JSON escapes the low control characters by itself; this escapes the rest.
pub struct TerminalSafeJson;

impl serde_json::ser::Formatter for TerminalSafeJson {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        if !fragment.contains(is_harmful) {
            return out.write_all(fragment.as_bytes());
        }
        fragment.chars().try_for_each(|c| {
            if is_harmful(c) { write!(out, "\\u{:04x}", c as u32) } else { write!(out, "{c}") }
        })
    }
}

fn line(out: &mut impl Write, text: String) -> io::Result<()> {
    writeln!(out, "{}", harmless(text))
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn report(out: &mut impl Write, source: &Source, report: &Report) -> io::Result<()> {
    for (index, step) in report.steps.iter().flat_map(|steps| steps.changes()).enumerate() {
        self::step(out, index + 1, &step)?;
    }
    if report.steps_cut {
        writeln!(
            out,
            "The steps are cut here, at the limit. The verdict and findings are complete.\n"
        )?;
    }
    let diagnostics = Diagnostics::new(source, &io::stdout());
    // What may be a real leak comes before what is probably not.
    let mut findings: Vec<_> = report.findings.iter().collect();
    findings.sort_by_key(|finding| finding.cause == Some(Cause::Order));
    for (index, finding) in findings.into_iter().enumerate() {
        if index < MOST_DRAWN {
            writeln!(out, "{}\n", diagnostics.finding(finding))?;
        } else {
            let message = format!("{}: {}", finding.title, finding.message);
            writeln!(out, "{}", diagnostics.brief("misuse", Some(finding.place), &message))?;
        }
    }
    for (index, warning) in report.warnings.iter().enumerate() {
        if index < MOST_DRAWN {
            writeln!(out, "{}\n", diagnostics.warning(warning))?;
        } else {
            writeln!(out, "{}", diagnostics.brief("warning", warning.place, &warning.message))?;
        }
    }

    let verdict = if report.verdict == Verdict::Secure { "secure" } else { "misuse" };
    let tallies = [(report.findings.len(), "finding"), (report.warnings.len(), "warning")];
    let tallies: String = tallies
        .iter()
        .filter(|(number, _)| *number > 0)
        .map(|(number, noun)| format!(", {}", count(*number, noun)))
        .collect();
    line(out, format!("{}: {verdict}{tallies}", source.name))?;
    let width =
        report.locals.keys().map(|name| name.chars().count()).max().unwrap_or(0).clamp(2, 24);
    let width = if report.progress.is_some() { width.max(8) } else { width };
    if !report.input_types.is_empty() {
        line(out, format!("  assuming {}", typed(&report.input_types)))?;
    }
    line(out, format!("  {:width$}  {}", "pc", report.pc))?;
    if let Some(progress) = &report.progress {
        line(out, format!("  {:width$}  {progress}", "progress"))?;
    }
    report
        .locals
        .iter()
        .try_for_each(|(name, label)| line(out, format!("  {name:width$}  {label}")))
}

fn typed(types: &std::collections::BTreeMap<String, String>) -> String {
    types.iter().map(|(name, kind)| format!("{name}: {kind}")).collect::<Vec<_>>().join(", ")
}

fn step(out: &mut impl Write, number: usize, step: &Step) -> io::Result<()> {
    let function = step.function.as_ref().map_or(String::new(), |name| format!(" in {name}"));
    let passes: String = step.passes.iter().map(|pass| format!(", pass {pass}")).collect();
    line(
        out,
        format!(
            "step {number}, line {}{function}{passes}: {}. {}",
            step.line, step.rule, step.summary
        ),
    )?;
    for working in &step.workings {
        let mark = working.passes.map_or(' ', |passes| if passes { '✓' } else { '✗' });
        line(
            out,
            format!("  {mark} {}:  {}  {}", working.formula, working.labels, working.remark)
                .trim_end()
                .into(),
        )?;
    }

    let value =
        |name: &String| step.known.get(name).map_or(String::new(), |value| format!(" = {value}"));
    let changed: String = step
        .locals
        .iter()
        .map(|(name, label)| format!(", {name}{} {label}", value(name)))
        .collect();
    let progress =
        step.progress.as_ref().map_or(String::new(), |label| format!(", progress {label}"));
    line(out, format!("    now pc {}{progress}{changed}", step.pc))?;
    writeln!(out)
}

/// Lists the visible writes within `shown`, and counts the others.
fn run_with(
    out: &mut impl Write,
    run: &Run,
    is_visible: impl Fn(&str) -> bool,
    shown: std::ops::Range<usize>,
) -> io::Result<()> {
    let inputs: Vec<String> =
        run.inputs.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    line(
        out,
        format!("inputs: {}", if inputs.is_empty() { "none".into() } else { inputs.join(", ") }),
    )?;
    for supposed in &run.supposed {
        line(
            out,
            format!("  had line {} given {} {}:", supposed.line, supposed.name, supposed.value),
        )?;
    }
    let visible: Vec<_> =
        run.writes.iter().enumerate().filter(|(_, write)| is_visible(&write.name)).collect();
    let (start, end) = (shown.start.min(visible.len()), shown.end.min(visible.len()));
    if start > 0 {
        writeln!(out, "  … {}", count(start, "earlier write"))?;
    }
    for &(index, write) in &visible[start..end] {
        let again = if run.repeats_from.is_some_and(|start| index >= start) {
            "  (repeats for ever)"
        } else {
            ""
        };
        line(out, format!("  line {}: {} = {}{again}", write.line, write.name, write.value))?;
    }
    if end < visible.len() {
        writeln!(out, "  … {}", count(visible.len() - end, "later write"))?;
    }
    let ending = match run.ending {
        Ending::Finished => "finished",
        Ending::Crashed => "crashed",
        Ending::Loops => "loops for ever",
        _ => "unfinished",
    };
    let place = run.line.map_or(String::new(), |line| format!(" at line {line}"));
    let reason = run.reason.as_ref().map_or(String::new(), |reason| format!(": {reason}"));
    line(out, format!("{ending}{place}{reason}"))
}

pub fn run(out: &mut impl Write, run: &Run) -> io::Result<()> {
    run_with(out, run, |_| true, 0..usize::MAX)
}

pub fn witness(out: &mut impl Write, witness: &Witness) -> io::Result<()> {
    let Some(observer) = &witness.observer else {
        let inputs = typed(&witness.input_types);
        let inputs = if inputs.is_empty() {
            inputs
        } else {
            format!(", for inputs of these types: {inputs}")
        };
        let tried = count(witness.tried as usize, "run");
        return line(
            out,
            match witness.safe {
                true => format!(
                    "Safe: `precise` proves that nothing leaks{inputs}. A scheme that refuses a flow here gives a false alarm."
                ),
                false => format!(
                    "Not settled: no leak was found in {tried}, and `precise` does not prove that there is none."
                ),
            },
        );
    };
    let certainty = match (witness.proven, witness.released) {
        (true, false) => "A real leak",
        (true, true) => "A release, through `downgrade`,",
        (false, _) => "Not settled, but a likely leak",
    };
    let position = witness.first_difference.unwrap_or(0);
    let around = position.saturating_sub(WRITES_AROUND)..position + WRITES_AROUND + 1;
    line(
        out,
        format!(
            "{certainty} to an observer with the label {observer}, who sees {}.",
            witness.visible.join(", ")
        ),
    )?;
    for (index, run) in witness.runs.iter().enumerate() {
        write!(out, "\nRun {} ", index + 1)?;
        run_with(
            out,
            run,
            |name| witness.visible.iter().any(|visible| visible == name),
            around.clone(),
        )?;
    }
    let position = position + 1;
    let caveat =
        if witness.released && witness.runs.iter().any(|run| run.ending != Ending::Finished) {
            " A `downgrade` also releases whether its call ends."
        } else if witness.proven {
            ""
        } else {
            " One run was stopped at a limit, so it might yet have caught up."
        };
    writeln!(
        out,
        "\nThe inputs look alike to the observer, but visible write {position} differs.{caveat}"
    )
}

pub fn link(out: &mut impl Write, link: &str) -> io::Result<()> {
    if link.len() > 2000 {
        eprintln!(
            "warning: this link has {} characters, and some apps cut links over 2,000",
            link.len()
        );
    }
    line(out, link.into())
}
