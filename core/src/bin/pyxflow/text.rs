//! Verdicts as text for a terminal.

use crate::diagnostics::Diagnostics;
use crate::input::Source;
use crate::terminal::harmless;
use pyxflow::{Options, Repairs, Report, Scheme, Sees, Step, Verdict};
use std::fmt::Write as _;
use std::io::{self, Write};

/// Past this many causes, or warnings, each gets one line.
const MOST_DRAWN: usize = 25;

pub fn line(out: &mut impl Write, text: String) -> io::Result<()> {
    out.write_all(harmless(text).as_bytes())?;
    out.write_all(b"\n")
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn report(
    out: &mut impl Write,
    source: &Source,
    report: &Report,
    options: &Options,
) -> io::Result<()> {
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
    for (index, root) in report.roots.iter().enumerate() {
        let findings: Vec<_> = root.findings.iter().map(|&at| &report.findings[at]).collect();
        if index < MOST_DRAWN {
            writeln!(out, "{}\n", diagnostics.root(root, &findings))?;
        } else {
            let message = format!("{}: {}", findings[0].title, root.message);
            writeln!(out, "{}", diagnostics.brief("misuse", Some(root.place), &message))?;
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
    let causes = if report.roots.len() < report.findings.len() { report.roots.len() } else { 0 };
    let tallies =
        [(causes, "cause"), (report.findings.len(), "finding"), (report.warnings.len(), "warning")];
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
        line(out, format!("  assuming {}", typed(&report.input_types, &report.guessed)))?;
    }
    if report.assumes_enough_stack && report.findings.is_empty() {
        line(out, "  assuming that a recursion which ends does not run out of stack".to_owned())?;
    }
    if report.assumes_round_robin && report.findings.is_empty() {
        line(
            out,
            "  assuming that the threads take equal turns, and share no list, tuple or dict"
                .to_owned(),
        )?;
    }
    if options.scheme == Scheme::Precise {
        line(out, format!("  for {}", observer(options.sees)))?;
    } else if !options.sees.is_covered() {
        line(
            out,
            format!(
                "  {} checks only the writes; for a {} check, use --scheme precise",
                options.scheme,
                options.sees.definition()
            ),
        )?;
    }
    line(out, format!("  {:width$}  {}", "pc", report.pc))?;
    if let Some(progress) = &report.progress {
        line(out, format!("  {:width$}  {progress}", "progress"))?;
    }
    report.locals.iter().try_for_each(|(name, label)| {
        let mut row = String::with_capacity(2 * width + 32);
        write!(row, "  {name:width$}  {label}").map_err(io::Error::other)?;
        line(out, row)
    })
}

pub fn typed(types: &std::collections::BTreeMap<String, String>, guessed: &[String]) -> String {
    let guessed = std::collections::BTreeSet::from_iter(guessed);
    let one = |(name, kind)| {
        format!("{name}: {kind}{}", if guessed.contains(name) { " (a guess)" } else { "" })
    };
    types.iter().map(one).collect::<Vec<_>>().join(", ")
}

pub fn observer(sees: Sees) -> String {
    format!("an observer who sees {} ({})", sees.description(), sees.definition())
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

pub fn repairs(out: &mut impl Write, found: &Repairs) -> io::Result<()> {
    if !found.note.is_empty() {
        line(out, found.note.clone())?;
    }
    for (index, repair) in found.repairs.iter().enumerate() {
        if index > 0 || !found.note.is_empty() {
            writeln!(out)?;
        }
        line(out, format!("{}. {}", index + 1, repair.text))?;
        repair.diff.lines().try_for_each(|it| line(out, format!("   {it}")))?;
    }
    Ok(())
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
