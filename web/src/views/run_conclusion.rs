//! What two runs show, in a sentence or two.

use super::wording::assuming;
use crate::state::{State, Truth};
use pyxflow::playground::{Differing, InputKind, RunPair, Runs, count, list};
use pyxflow::{Ending, Monitor};

pub struct Conclusion {
    pub is_leak: bool,
    pub headline: String,
    pub text: String,
}

fn conclusion(is_leak: bool, headline: impl Into<String>, text: impl Into<String>) -> Conclusion {
    Conclusion { is_leak, headline: headline.into(), text: text.into() }
}

/// "run 2 at line 3", or "both runs", if the monitor blocks any.
pub fn blocked(pair: &RunPair) -> Option<String> {
    let sides =
        pair.sides.iter().flatten().zip(1..).filter(|(side, _)| side.ending == Ending::Blocked);
    match sides.collect::<Vec<_>>()[..] {
        [] => None,
        [(side, number)] => Some(format!("run {number} at line {}", side.line)),
        _ => Some("both runs".into()),
    }
}

fn what_gets_through(pair: &RunPair) -> String {
    let sight = match pair.differing {
        Some(Differing::Tick) => "the same write at different times",
        Some(Differing::Ending) => "one run finish and the other not",
        Some(Differing::Duration) => "the runs end at different times",
        Some(Differing::FinalValue) => "different final values",
        Some(Differing::Write) | None => "different writes",
    };
    let differing = pair.inputs.iter().filter(|row| row.values[0] != row.values[1]);
    let supposed = differing.clone().find_map(|row| match row.kind {
        InputKind::Supposed(line) => {
            Some((line, &row.name, row.values.iter().rfind(|it| !it.is_empty())?))
        }
        _ => None,
    });
    match supposed {
        Some((line, name, value)) => format!(
            "Had line {line} given `{name}` the value `{}`, the observer would have seen {sight}, though it cannot read `{name}`.",
            value.replace('`', "'")
        ),
        None => {
            let names = list(differing.take(4).map(|row| format!("`{}`", row.name)));
            format!(
                "The inputs differ only in {names}, which the observer cannot see. Yet it sees {sight}."
            )
        }
    }
}

impl Conclusion {
    pub fn of(state: &State, Runs { tried, pair }: &Runs) -> Conclusion {
        let (told, monitor) =
            (what_gets_through(pair), state.settings().monitor.map(Monitor::name));
        if let Some((monitor, runs)) = monitor.zip(blocked(pair)) {
            let text = match pair.shows_leak() {
                true => {
                    "The observer can still tell the runs apart, by what the blocked one never writes."
                }
                false => "Step through a run to see the labels that led there.",
            };
            return conclusion(false, format!("{monitor} blocks {runs}"), text);
        }
        match (pair.difference, tried, state.truth()) {
            _ if pair.sides.is_none() => {
                conclusion(false, "An input cannot be read", "Mend it to run the program.")
            }
            _ if !pair.look_alike => conclusion(
                false,
                "These inputs do not look alike",
                "This observer can see how they differ, so different writes here are no leak.",
            ),
            (Some(_), ..) if pair.proven && pair.follows_release => conclusion(
                false,
                "A release",
                format!("{told} The difference comes by way of a `downgrade`."),
            ),
            (Some(_), ..) if pair.proven => conclusion(
                true,
                monitor
                    .map_or("Proven leak".into(), |it| format!("Proven leak, which {it} misses")),
                told,
            ),
            (_, Some(_), Truth::Safe(types)) if state.settings().sees.is_covered() => {
                let beyond = if state.latest().is_some_and(|it| it.has_downgrade) {
                    " but what `downgrade` releases"
                } else {
                    ""
                };
                conclusion(
                    false,
                    "No leak",
                    format!(
                        "`precise` proves that nothing leaks{beyond}{}. Try inputs of your own below.",
                        assuming(types)
                    ),
                )
            }
            (Some(_), ..) => conclusion(
                true,
                "Likely leak",
                format!("{told} One run was stopped at a limit, so it might yet have caught up."),
            ),
            (None, Some(tried), _) => {
                let why = if *tried == 0 {
                    "The program writes nothing lower than what it reads, so there was nothing to try. "
                } else {
                    ""
                };
                let text = format!(
                    "{why}A search cannot show that there is none. Try inputs of your own below."
                );
                conclusion(
                    false,
                    format!("No leak found in {}", count(*tried as usize, "run")),
                    text,
                )
            }
            (None, None, _) => conclusion(
                false,
                "The observer sees no difference",
                "That holds for these two inputs. Others may still show a leak.",
            ),
        }
    }
}
