//! Runs, witnesses and leakage as text for a terminal.

use crate::text::{count, line, observer, typed};
use pyxflow::{Ending, Leakage, Proof, Run, Witness};
use std::io::{self, Write};

/// A witness lists this many writes on each side of the difference.
const WRITES_AROUND: usize = 8;
/// Groups, and combinations in each.
const MOST_LISTED: usize = 16;

pub fn bits(bits: f64) -> String {
    format!("{bits:.2}").trim_end_matches('0').trim_end_matches('.').to_owned()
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
        line(out, format!("  line {}: {} = {}{again}", write.line, write.name, write.value))?;
    }
    if end < visible.len() {
        writeln!(out, "  … {}", count(visible.len() - end, "later write"))?;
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
        line(out, format!("step {number}, line {}{function}: {}{now}", step.line, step.summary))?;
    }
    if run.steps_cut {
        writeln!(out, "The steps are cut here, at the limit.")?;
    }
    run_with(out, run, |_| true, 0..usize::MAX)
}

pub fn leakage(out: &mut impl Write, leakage: &Leakage, is_of_integrity: bool) -> io::Result<()> {
    let total: usize = leakage.groups.iter().map(Vec::len).sum::<usize>() + leakage.undecided.len();
    let (learnt, all) = (bits(leakage.bits), bits((total.max(1) as f64).log2()));
    let learnt = match leakage.most_bits.map(bits) {
        Some(most) if most != learnt => format!("between {learnt} and {most}"),
        _ => learnt,
    };
    let unit = if all == "1" { "bit" } else { "bits" };
    let (label, average) = (&leakage.observer, bits(leakage.shannon_bits));
    let at_least = if leakage.uncertain { "at least " } else { "" };
    let released = leakage.released_bits.filter(|&it| it > 0.0);
    let beyond = released.map_or(String::new(), |it| {
        format!(", beyond the {} that the policy's releases give", bits(it))
    });
    if is_of_integrity {
        line(
            out,
            format!(
                "Of the untrusted input's {all} {unit}, {learnt} can influence what is labelled {label}{beyond}."
            ),
        )?;
        writeln!(out, "By Shannon's measure, that is {at_least}{average} bits.")?;
    } else {
        line(
            out,
            format!(
                "An observer with the label {label} learns {learnt} of the secret's {all} {unit}{beyond}."
            ),
        )?;
        let [before, after] =
            [0.0, leakage.bits].map(|it| (it + released.unwrap_or(0.0)).exp2().round() as usize);
        writeln!(
            out,
            "By Shannon's measure it learns {at_least}{average} bits. A guess is right {} in {total} before, and {at_least}{after} in {total} after.",
            count(before, "time")
        )?;
    }
    if leakage.uncertain {
        writeln!(out, "Some runs were stopped at a limit, so the figures are bounds.")?;
    }
    line(out, format!("This is for {}.", observer(leakage.sees)))?;
    for supposed in &leakage.supposed {
        line(
            out,
            format!(
                "Line {} is taken to give {} each value in turn; --as-written keeps its own.",
                supposed.line, supposed.name
            ),
        )?;
    }
    for (group, sight) in leakage.groups.iter().zip(&leakage.sights).take(MOST_LISTED) {
        let cells = group.iter().take(MOST_LISTED).map(|cell| {
            cell.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
        });
        let more =
            (group.len() > MOST_LISTED).then(|| format!("and {} more", group.len() - MOST_LISTED));
        writeln!(out)?;
        line(out, format!("sees {sight}"))?;
        line(out, format!("  {}", cells.chain(more).collect::<Vec<_>>().join(", ")))?;
    }
    match leakage.groups.len().saturating_sub(MOST_LISTED) {
        0 => Ok(()),
        more => writeln!(out, "\nAnd {}.", count(more, "more group")),
    }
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
