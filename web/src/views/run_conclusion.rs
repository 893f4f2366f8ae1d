//! What two runs show, in a sentence or two.

use super::wording::{beyond, proven};
use crate::state::{State, Truth};
use pyxflow::playground::{
    Differing, InputKind, PolicyModel, RunPair, RunSide, Runs, SeenWrite, count, list,
};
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

/// Where the runs part, as a sentence.
fn parting(pair: &RunPair) -> String {
    let (Some(sides), writes) = (&pair.sides, pair.differing_writes()) else {
        return String::new();
    };
    let end = |side: &RunSide| match side.ending {
        Ending::Finished => "finishes",
        Ending::Crashed => "crashes",
        Ending::Loops => "loops for ever",
        Ending::Blocked => "is blocked",
        _ => "is still going",
    };
    let act = |side: usize| {
        let told = |it: &SeenWrite| match pair.differing {
            Some(Differing::Tick) => format!("{} at tick {}", it.action, it.tick),
            Some(Differing::FinalValue) => format!("last {} at line {}", it.action, it.line),
            _ => format!("{} at line {}", it.action, it.line),
        };
        match (pair.differing, writes[side]) {
            (Some(Differing::Duration), _) => {
                format!("{} after {}", end(&sides[side]), count(sides[side].ticks as usize, "tick"))
            }
            (Some(Differing::Ending), _) => end(&sides[side]).into(),
            (_, Some(write)) => told(write),
            (_, None) => format!("{} without doing so", end(&sides[side])),
        }
    };
    let [first, second] = if writes[0].is_none() && writes[1].is_some() { [1, 0] } else { [0, 1] };
    format!("run {} {}, and run {} {}.", first + 1, act(first), second + 1, act(second))
}

fn what_gets_through(policy: &PolicyModel, pair: &RunPair) -> String {
    let names = pair.inputs.iter().filter(|row| row.differs).take(4).map(|row| match row.kind {
        InputKind::Start => format!("`{}`", row.name),
        InputKind::Lines => "the typed lines".into(),
        InputKind::Seed => "the random values".into(),
        InputKind::Supposed { line, .. } => {
            format!("the value that line {line} gives `{}`", row.name)
        }
    });
    let hidden = policy.protects.either("keeps from this observer", "does not trust");
    let agree = if beyond(policy).is_empty() {
        ""
    } else {
        ", and each expression that it lists has the same value at the start of both"
    };
    format!(
        "The runs differ only in {}, which the policy {hidden}{agree}. Yet {}",
        list(names),
        parting(pair)
    )
}

impl Conclusion {
    pub fn of(state: &State, Runs { tried, pair, .. }: &Runs) -> Conclusion {
        let policy = &state.subject.policy;
        let (told, monitor) =
            (what_gets_through(policy, pair), state.settings().monitor.map(Monitor::name));
        if monitor.is_some() && pair.quantum.is_some() {
            let text = "So this program is not run, and nothing is claimed. Choose no monitor to see its runs.";
            return conclusion(false, "The monitors do not follow threads", text);
        }
        if state.settings().monitor == Some(Monitor::Sme)
            && pair.sides.is_some()
            && pair.look_alike
            && pair.difference.is_none()
        {
            let text = "Each global's writes come from the run at its own label, which never has the inputs that are hidden from that label. A program that leaks gets other values, with no warning.";
            return conclusion(false, "Under sme, the observer sees no difference", text);
        }
        if let Some((monitor, runs)) = monitor.zip(blocked(pair)) {
            let text = match pair.shows_leak() {
                true => {
                    "The observer can still tell the runs apart, by what the blocked one never writes."
                }
                false => "Step through a run to see the labels that led there.",
            };
            return conclusion(false, format!("{monitor} blocks {runs}"), text);
        }
        let as_written =
            if state.subject.as_written { " The program is taken as written." } else { "" };
        let flow = policy.protects.either("leak", "influence");
        let is_cut = pair.sides.iter().flatten().any(|side| side.ending == Ending::Unfinished);
        match (pair.difference, tried, state.truth()) {
            _ if pair.sides.is_none() => {
                conclusion(false, "An input cannot be read", "Mend it to run the program.")
            }
            _ if !pair.look_alike && !beyond(policy).is_empty() => conclusion(
                false,
                "These inputs do not look alike",
                "They must agree on every visible input, and on each release that the policy lists. So different writes here are no leak.",
            ),
            _ if !pair.look_alike => conclusion(
                false,
                "These inputs do not look alike",
                "This observer can see how they differ, so different writes here are no leak.",
            ),
            (Some(_), _, Truth::Safe(_) | Truth::Unsettled | Truth::Release)
                if let Some(why) = &pair.outside =>
            {
                conclusion(
                    false,
                    "A difference, on inputs that the verdict does not cover",
                    format!("{why} {told}"),
                )
            }
            (Some(_), ..) if pair.proven && pair.follows_release => conclusion(
                false,
                policy.protects.either("A release", "An endorsement"),
                format!("{told} The difference comes by way of `{}`.", policy.protects.function()),
            ),
            (Some(_), ..) if pair.proven => conclusion(
                true,
                monitor.map_or(format!("Proven {flow}{}", beyond(policy)), |it| {
                    format!("Proven {flow}, which {it} misses")
                }),
                told,
            ),
            (_, Some(_), Truth::Safe(proofs)) => {
                conclusion(false, "No leak", proven(policy, proofs) + as_written)
            }
            (Some(_), _, Truth::Safe(proofs)) => conclusion(
                false,
                "One run was stopped at a limit",
                format!("It would have caught up with the other. {}", proven(policy, proofs)),
            ),
            (Some(_), ..) => conclusion(
                true,
                "Likely leak",
                format!("{told} One run was stopped at a limit, so it might yet have caught up."),
            ),
            (None, Some(tried), _) => {
                let headline = format!("No leak found in {}", count(*tried as usize, "run"));
                conclusion(
                    false,
                    headline,
                    "A search cannot show that there is none. Try inputs of your own below.",
                )
            }
            (None, None, _) if is_cut => conclusion(
                false,
                "No difference so far",
                "A run was stopped before it ended, so these two settle nothing.",
            ),
            (None, None, Truth::Safe(proofs)) => {
                conclusion(false, "The observer sees no difference", proven(policy, proofs))
            }
            (None, None, Truth::Leak(_)) => conclusion(
                false,
                "The observer sees no difference",
                "That holds for these two runs. The verdict has two others that show a leak.",
            ),
            (None, None, _) => conclusion(
                false,
                "The observer sees no difference",
                "That holds for these two inputs. Others may still show a leak.",
            ),
        }
    }
}
