//! Leakage as text for a terminal.

use crate::text::{count, line, observer};
use pyxflow::{Coins, Leakage};
use std::io::{self, Write};

/// Groups, and combinations in each.
const MOST_LISTED: usize = 16;

pub fn bits(bits: f64) -> String {
    format!("{bits:.2}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

fn counted(out: &mut impl Write, leakage: &Leakage, is_of_integrity: bool) -> io::Result<()> {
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
    Ok(())
}

/// With hidden coins, a prior, or a question about only some of the secrets.
fn weighed(out: &mut impl Write, leakage: &Leakage) -> io::Result<()> {
    let asked = Vec::from_iter(leakage.chances[0].values.keys().cloned()).join(" and ");
    let beyond = if leakage.released_bits.is_some_and(|it| it > 0.0) {
        ", beyond the policy's releases"
    } else {
        ""
    };
    line(
        out,
        format!(
            "An observer with the label {} learns {:.3} bits about {asked}{beyond}.",
            leakage.observer, leakage.bits
        ),
    )?;
    let epsilon = leakage
        .epsilon
        .map_or("has no bound: some sight rules a value out".into(), |it| format!("is {it:.3}"));
    writeln!(
        out,
        "By Shannon's measure it learns {:.3} bits. Epsilon {epsilon}.",
        leakage.shannon_bits
    )
}

pub fn leakage(out: &mut impl Write, leakage: &Leakage, is_of_integrity: bool) -> io::Result<()> {
    match leakage.chances.is_empty() {
        true => counted(out, leakage, is_of_integrity)?,
        false => weighed(out, leakage)?,
    }
    if !leakage.chances.is_empty() && leakage.sees == pyxflow::Sees::Final {
        writeln!(
            out,
            "The figures are given that the run finishes. The chances below also count the runs that do not."
        )?;
    }
    match leakage.coins {
        Some(Coins::Hidden) => writeln!(
            out,
            "The observer cannot see the random draws, so every outcome of each was followed."
        )?,
        Some(_) => writeln!(
            out,
            "The observer knows the random draws, so this is for one seed. To hide them, give `random` a secret label in the policy."
        )?,
        None => {}
    }
    leakage.quantum.iter().try_for_each(|it| {
        writeln!(
            out,
            "Each thread's turn lasts {}; --quantum chooses another.",
            count(*it as usize, "tick")
        )
    })?;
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
