//! Puts a failed check into words: who is at fault, why, and what might repair it.

use super::{Finding, PathStep, Place, Prepared};
use crate::analysis::{Cause, Check, Held, Scheme, Trail, Violation};
use crate::language::library::Stream;
use crate::language::resolve::program::{Refusal, VariableId};
use crate::policy::label::{Group, Label, Principal, Runner, only};
use crate::policy::{Protects, STDOUT};
use crate::text::Span;
use crate::text::words::{code, list};

/// The title of a refusal for which no flow was found.
pub(super) const COARSE: &str = "refused, though no flow is found";

/// The wording of one failed check.
pub struct Complaint {
    pub title: &'static str,
    pub message: String,
    pub at_fault: Group,
    pub explanation: String,
    pub hint: String,
}

/// What came of the search for one write's trail.
#[derive(Clone, Copy)]
pub(super) enum Search<'a> {
    /// It met the limit on work first.
    Cut,
    Made(Option<&'a Trail>),
}

impl Prepared {
    pub(super) fn finding(&self, failure: &Violation, search: Search, scheme: Scheme) -> Finding {
        let place = Place::new(failure.span, &self.lines);
        let mut complaint = self.complaint(&failure.check);
        let (mut cause, mut source, mut path) = (None, None, Vec::new());
        if let (Check::Flow { .. } | Check::Ending { .. }, Search::Cut) = (&failure.check, search) {
            let explanation = "The search for its cause met the limit on work.".into();
            let hint = "Check a smaller part of the program to see how the data gets here.".into();
            complaint = Complaint {
                title: if failure.check.written().is_some() {
                    "write refused"
                } else {
                    complaint.title
                },
                explanation,
                hint,
                ..complaint
            };
        }
        if let (&Check::Flow { variable, target, .. }, Search::Made(trail)) =
            (&failure.check, search)
        {
            // Under a pc that resets, reading something earlier refuses nothing.
            let trail = trail.filter(|trail| !scheme.resets_pc() || trail.cause != Cause::Order);
            cause = Some(trail.map_or(Cause::Order, |trail| trail.cause));
            if let Some(trail) = trail {
                complaint = self.leak(trail, variable, target, failure.span, complaint.at_fault);
                source = Some(self.program.variable(trail.source).name.clone());
                path = self.path(trail, target);
                path.push(PathStep {
                    place,
                    message: format!("{} is written", self.named(variable)),
                });
            }
        }
        if let (&Check::Ending { hazard, target, .. }, Search::Made(trail)) =
            (&failure.check, search)
        {
            cause = Some(Cause::Termination);
            if let Some(trail) = trail {
                let at_fault = complaint.at_fault;
                let named = self.named(trail.source);
                complaint = Complaint {
                    at_fault,
                    ..self.seen_ending(hazard, trail.label.excess_over(target), &named)
                };
                (source, path) = (
                    Some(self.program.variable(trail.source).name.clone()),
                    self.path(trail, target),
                );
            }
        }
        let mut principals: Vec<String> =
            self.rules.principals.names(complaint.at_fault).map(String::from).collect();
        if let Check::Downgrade { index, refusal: Some(Refusal::UnknownPrincipal), .. } =
            failure.check
        {
            principals.clone_from(&self.program.downgrades[index as usize].strangers);
        }
        let Complaint { title, message, explanation, hint, .. } = complaint;
        let (kind, title, step) =
            (failure.check.kind(), title.to_owned(), failure.step.map(|step| step + 1));
        Finding {
            kind,
            place,
            title,
            message,
            principals,
            cause,
            source,
            path,
            explanation,
            hint,
            step,
        }
    }

    pub(super) fn complaint(&self, check: &Check) -> Complaint {
        match *check {
            Check::Flow { variable, source, context, target } => {
                let excess = source.join(context).excess_over(target);
                Complaint {
                    title: COARSE,
                    message: self.who_is_wronged(excess, "this data", &self.target(variable)),
                    at_fault: excess.hidden_from | excess.writers,
                    explanation: "This scheme's labels cover more than what really arrives here.".into(),
                    hint: "`precise` finds no flow into this write. A separate variable for each value may cure the refusal.".into(),
                }
            }
            Check::Ending { hazard, source, target } => {
                self.seen_ending(hazard, source.excess_over(target), "protected data")
            }
            Check::Hold { what, runner, label } => self.cannot_hold(what, runner, label),
            Check::ReturnGlobal { variable, pc, label } => {
                let (excess, name) = (pc.excess_over(label), self.named(variable));
                Complaint {
                    title: "global returned under a higher pc",
                    message: self.who_is_wronged(excess, "what this function has used", &name),
                    at_fault: excess.hidden_from | excess.writers,
                    explanation: format!(
                        "A function may return the global {name} only while its pc can flow to that global's label."
                    ),
                    hint: format!(
                        "Copy {name} to a local and return that, or return it before using anything higher."
                    ),
                }
            }
            Check::Downgrade { index, subject, owner, label, refusal } => {
                self.refused_downgrade(index, subject, owner, label, refusal)
            }
        }
    }

    pub(super) fn target(&self, variable: VariableId) -> String {
        if self.program.variable(variable).name == STDOUT {
            "what is printed".into()
        } else if variable == self.program.stream(Stream::Stdin) {
            "how much is typed".into()
        } else {
            self.named(variable)
        }
    }

    pub(super) fn who_is_wronged(&self, excess: Label, source: &str, target: &str) -> String {
        let principals = &self.rules.principals;
        if self.rules.protects == Protects::Integrity {
            return format!(
                "The policy trusts {target} more than {source}, which must not influence it."
            );
        }
        let mut sentences = Vec::new();
        if excess.hidden_from != 0 {
            let level = if principals.are_levels() { "Observers at " } else { "" };
            sentences.push(format!(
                "{level}{} can read {target}, but not {source}.",
                principals.list(excess.hidden_from)
            ));
        }
        if excess.writers != 0 {
            let writers = principals.list(excess.writers);
            sentences.push(format!(
                "The writers of {source} include {writers}, who may not influence {target}."
            ));
        }
        sentences.join(" ")
    }

    fn cannot_hold(&self, what: Held, runner: Runner, label: Label) -> Complaint {
        let principals = &self.rules.principals;
        let (subject, quoted) =
            (principals.spoken(runner.subject), principals.name(runner.subject));
        let function = |id| code(&self.program.function(id).name);
        let (title, thing, role) = match what {
            Held::Variable(variable) => {
                ("read beyond clearance", self.named(variable), "This code runs".to_owned())
            }
            Held::Argument { callee, parameter } => (
                "argument beyond clearance",
                format!("the argument for {}", self.named(parameter)),
                format!("{} runs", function(callee)),
            ),
            Held::Result(callee) => (
                "result that the caller may not hold",
                format!("the result of {}", function(callee)),
                "The caller runs".to_owned(),
            ),
        };
        let excess = label.excess_over(runner.clearance);
        let (message, at_fault, hint) = if !label.is_readable_by(runner.subject) {
            let hint = match what {
                Held::Variable(_) => format!(
                    "Add {subject} to the readers of {thing}, or read it in a function that a reader runs."
                ),
                Held::Argument { .. } | Held::Result(_) => format!(
                    "Have its owner release it, with `return downgrade(…, {{'{quoted}'}})`."
                ),
            };
            (format!("{role} as {subject}, who may not read {thing}."), only(runner.subject), hint)
        } else if excess.writers != 0 {
            let writers = principals.list(excess.writers);
            let message = format!(
                "The writers of {thing} include {writers}, and the clearance of {subject} does not allow that."
            );
            (
                message,
                excess.writers,
                format!("To trust such data, add {writers} to the writers of that clearance."),
            )
        } else {
            let readers = principals.list(excess.hidden_from);
            let message = format!(
                "{readers} may not read {thing}, but the clearance of {subject} covers only what they may read."
            );
            (
                message,
                excess.hidden_from,
                format!("Take {readers} out of the readers of that clearance."),
            )
        };
        let explanation = format!(
            "A subject may hold a label only if it is a reader, and the label can flow to its clearance, here {}.",
            self.notation(Some(runner.subject), runner.clearance)
        );
        Complaint { title, message, at_fault, explanation, hint }
    }

    fn unlisted_release(&self, label: Label) -> Complaint {
        let listed = self.rules.releases.iter().flatten().map(|it| code(it));
        let [title, noun, verb] = self.rules.protects.either(
            ["release that the policy does not list", "release", "released"],
            ["endorsement that the policy does not list", "endorsement", "endorsed"],
        );
        let (message, hint) = match list(listed) {
            none if none.is_empty() => (
                format!("The policy's list of {noun}s is empty, so it allows none."),
                format!("Remove this {noun}, or add its expression to the policy's list."),
            ),
            listed => (
                format!(
                    "This expression is not in the policy's list of {noun}s, which has {listed}."
                ),
                "Write the expression just as it is listed, with the globals' own names.".into(),
            ),
        };
        let explanation = format!("When a policy lists its {noun}s, nothing else may be {verb}.");
        Complaint { title, message, at_fault: label.hidden_from, explanation, hint }
    }

    fn laundered_release(&self, label: Label, global: VariableId, write: Span) -> Complaint {
        let (name, line) = (self.named(global), self.lines.line(write));
        Complaint {
            title: "possible laundering",
            message: format!("Line {line} may change {name} before this release."),
            at_fault: label.hidden_from,
            explanation: "The policy releases the expression's value at the start. After a change, the same expression could carry anything.".into(),
            hint: format!(
                "If line {line} only gives {name} its first value, delete that line, so that {name} is an input. Otherwise make the release earlier, and keep its result in a variable."
            ),
        }
    }

    fn refused_downgrade(
        &self,
        index: u32,
        subject: Principal,
        owner: Option<Principal>,
        label: Label,
        refusal: Option<Refusal>,
    ) -> Complaint {
        let principals = &self.rules.principals;
        let name = principals.spoken(subject);
        let (message, at_fault, hint) = match refusal {
            Some(Refusal::NotListed) => return self.unlisted_release(label),
            Some(Refusal::Changed(global, span)) => {
                return self.laundered_release(label, global, span);
            }
            Some(Refusal::NotWriters(outsiders)) => {
                let writers = match label.writers {
                    0 => "nobody has influenced it".into(),
                    writers => format!("it was influenced by {}", principals.list(writers)),
                };
                let message = format!(
                    "{} never influenced this value, and it is not the work of {name} alone: {writers}.",
                    principals.list(outsiders)
                );
                (message, outsiders, "Release it only to its writers, or compute it from the subject's own data alone.".into())
            }
            Some(Refusal::UnknownPrincipal) => {
                let strangers = list(
                    self.program.downgrades[index as usize].strangers.iter().map(|name| code(name)),
                );
                (
                    format!("The policy's principals do not include {strangers}."),
                    0,
                    "Check the spelling, or add the principal to the policy.".into(),
                )
            }
            Some(Refusal::NotOwner) | None => {
                let owner = owner.map_or("nobody".into(), |owner| principals.spoken(owner));
                (
                    format!("This function runs as {name}, but the value is owned by {owner}."),
                    only(subject),
                    "Let the owner run this function, with an entry in the policy.".into(),
                )
            }
        };
        let explanation = "Only a label's owner may add readers: anyone if it is the only writer, and otherwise only writers.".into();
        Complaint { title: "refused downgrade", message, at_fault, explanation, hint }
    }
}
