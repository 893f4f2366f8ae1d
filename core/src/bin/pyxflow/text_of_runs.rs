//! Runs and witnesses as text for a terminal.

use crate::text::{count, line, observer, typed};
use pyxflow::{Ending, Proof, Run, Witness};
use std::io::{self, Write};

/// A witness lists this many writes on each side of the difference.
const WRITES_AROUND: usize = 8;
/// Of a proof by cases.
const MOST_LISTED: usize = 16;

/// Lists the visible writes within `shown`, and counts the others.
fn run_with(
    out: &mut impl Write,
    run: &Run,
    is_visible: impl Fn(&str) -> bool,
    shown: std::ops::Range<usize>,
) -> io::Result<()> {
    let inputs: Vec<String> =
        run.inputs.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let quantum = run.quantum.map_or(String::new(), |it| format!("; quantum {it}"));
    line(
        out,
        format!(
            "inputs: {}{quantum}",
            if inputs.is_empty() { "none".into() } else { inputs.join(", ") }
        ),
    )?;
    for supposed in &run.supposed {
        let typed = supposed
            .typed
            .as_ref()
            .map_or(String::new(), |it| format!(", as it does if {it:?} is typed"));
        line(
            out,
            format!(
                "  supposing that line {} gives {} the value {}{typed}",
                supposed.line, supposed.name, supposed.value
            ),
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
        let again = write.tick.map_or(String::new(), |tick| format!("  (tick {tick})")) + again;
        let whose = write
            .thread
            .map_or(String::new(), |it| format!(" in {}", run.threads[it as usize].name));
        line(
            out,
            format!("  line {}{whose}: {} = {}{again}", write.line, write.name, write.value),
        )?;
    }
    if end < visible.len() {
        writeln!(out, "  … {}", count(visible.len() - end, "later write"))?;
    }
    for thread in run.threads.iter().skip(1) {
        thread
            .reason
            .iter()
            .try_for_each(|it| line(out, format!("  the thread {} crashed: {it}", thread.name)))?;
    }
    let ending = match run.ending {
        Ending::Finished => "finished",
        Ending::Crashed => "crashed",
        Ending::Loops => "loops for ever",
        Ending::Blocked => "blocked",
        _ => "unfinished",
    };
    let place = run.line.map_or(String::new(), |line| format!(" at line {line}"));
    let reason = run.reason.as_ref().map_or(String::new(), |reason| format!(": {reason}"));
    line(out, format!("{ending}{place}{reason}"))?;
    run.unlike_python.iter().try_for_each(|it| line(out, format!("note: {it}")))
}

pub fn run(out: &mut impl Write, run: &Run) -> io::Result<()> {
    for (step, number) in run.steps.iter().flatten().zip(1..) {
        let function = step.function.as_ref().map_or(String::new(), |name| format!(" in {name}"));
        let label = |name| step.labels.get(name).map_or(String::new(), |label| format!(" {label}"));
        let changes =
            step.changed.iter().map(|(name, value)| format!("  {name} = {value}{}", label(name)));
        let pc = step.pc.iter().map(|pc| format!("  pc {pc}"));
        let now: String = changes.chain(pc).collect();
        let function = function + &step.thread.map_or(String::new(), |it| format!(", thread {it}"));
        line(out, format!("step {number}, line {}{function}: {}{now}", step.line, step.summary))?;
    }
    if run.steps_cut {
        writeln!(out, "The steps are cut here, at the limit.")?;
    }
    for execution in &run.executions {
        let kept = Some(execution.kept.join(", ")).filter(|it| !it.is_empty());
        line(
            out,
            format!(
                "The run at {} gives {}.",
                execution.label,
                kept.map_or("only the ending".into(), |it| format!("the writes to {it}"))
            ),
        )?;
        run_with(
            out,
            &execution.run,
            |name| execution.kept.iter().any(|it| it == name),
            0..usize::MAX,
        )?;
        writeln!(out)?;
    }
    if !run.executions.is_empty() {
        writeln!(out, "Together:")?;
    }
    run_with(out, run, |_| true, 0..usize::MAX)
}

/// What a claim rests on, each with the way to change it.
fn assumptions(out: &mut impl Write, witness: &Witness) -> io::Result<()> {
    line(out, format!("This is for {}; --sees chooses another.", observer(witness.sees)))?;
    if witness.safe && !witness.input_types.is_empty() {
        let change =
            if witness.guessed.is_empty() { "" } else { " An annotation replaces a guess." };
        line(
            out,
            format!(
                "It holds for inputs of these types: {}.{change}",
                typed(&witness.input_types, &witness.guessed)
            ),
        )?;
    }
    witness.caveats.iter().try_for_each(|it| line(out, it.clone()))?;
    if !witness.releases.is_empty() {
        let listed = witness.releases.join("`, `");
        line(
            out,
            format!("Only inputs that agree on what the policy releases are compared: `{listed}`."),
        )?;
    }
    let supposed = witness.runs.iter().flat_map(|run| &run.supposed);
    for (number, name) in
        std::collections::BTreeSet::from_iter(supposed.map(|it| (it.line, &it.name)))
    {
        line(
            out,
            format!(
                "It holds if line {number} stands for any value of {name}; --as-written takes the line as it is."
            ),
        )?;
    }
    if witness.as_written { writeln!(out, "The program is taken as written.") } else { Ok(()) }
}

fn proof(out: &mut impl Write, witness: &Witness, is_of_integrity: bool) -> io::Result<()> {
    let claim = if is_of_integrity {
        "no untrusted data influences a trusted variable"
    } else {
        "nothing leaks"
    };
    let beyond = beyond(witness);
    let how = if witness.proof == Some(Proof::Cases) {
        "a proof by cases shows"
    } else {
        "`precise` proves"
    };
    writeln!(
        out,
        "Safe: {how} that {claim}{beyond}. A scheme that refuses a flow here gives a false alarm."
    )?;
    for case in witness.cases.iter().take(MOST_LISTED) {
        let when = if matches!(&*case.when, "always" | "otherwise") { "" } else { "when " };
        line(out, format!("  {when}{}: {}", case.when, case.shows))?;
    }
    match witness.cases.len().saturating_sub(MOST_LISTED) {
        0 => Ok(()),
        more => writeln!(out, "  and {}", count(more, "more case")),
    }
}

fn beyond(witness: &Witness) -> &'static str {
    if witness.releases.is_empty() { "" } else { " beyond what is released" }
}

pub fn witness(out: &mut impl Write, witness: &Witness, is_of_integrity: bool) -> io::Result<()> {
    match &witness.observer {
        Some(observer) => pair(out, witness, observer, is_of_integrity)?,
        None if witness.safe => proof(out, witness, is_of_integrity)?,
        None => writeln!(out, "Not settled: there is neither a proof nor a witness.")?,
    }
    witness
        .obstacles
        .iter()
        .filter(|_| !witness.released)
        .try_for_each(|it| line(out, format!("  {it}")))?;
    assumptions(out, witness)
}

fn pair(
    out: &mut impl Write,
    witness: &Witness,
    observer: &pyxflow::Label,
    is_of_integrity: bool,
) -> io::Result<()> {
    let certainty = match (witness.proven, witness.released) {
        (true, false) => "A real leak",
        (true, true) if is_of_integrity => "An endorsed flow",
        (true, true) => "A release, through `downgrade`,",
        (false, _) => "Not settled, but a likely leak",
    };
    let last =
        |run: &Run| run.writes.iter().filter(|it| witness.visible.contains(&it.name)).count();
    let position = witness.first_difference.or(witness.runs.iter().map(last).min()).unwrap_or(0);
    let around = position.saturating_sub(WRITES_AROUND)..position + WRITES_AROUND + 1;
    let (beyond, visible) = (beyond(witness), witness.visible.join(", "));
    let (headline, alike) = match is_of_integrity {
        true => (
            format!(
                "{certainty}{beyond}: untrusted data influences what is labelled {observer}, which is {visible}."
            ),
            "The runs have the same trusted inputs",
        ),
        false => (
            format!(
                "{certainty}{beyond} to an observer with the label {observer}, who sees {visible}."
            ),
            "The inputs look alike to the observer",
        ),
    };
    line(out, headline)?;
    for (index, run) in witness.runs.iter().enumerate() {
        write!(out, "\nRun {} ", index + 1)?;
        run_with(
            out,
            run,
            |name| witness.visible.iter().any(|visible| visible == name),
            around.clone(),
        )?;
    }
    let difference = witness.difference.as_deref().unwrap_or_default();
    let caveat =
        if witness.released && witness.runs.iter().any(|run| run.ending != Ending::Finished) {
            " A `downgrade` also releases whether its call ends."
        } else if witness.proven {
            ""
        } else {
            " One run was stopped at a limit, so it might yet have caught up."
        };
    writeln!(out, "\n{alike}, but {difference}.{caveat}")?;
    if witness.refutes_proof {
        writeln!(
            out,
            "These runs contradict a proof that the program is safe, so the proof is wrong. Please report that as a fault in PyX Flow."
        )?;
    }
    Ok(())
}
