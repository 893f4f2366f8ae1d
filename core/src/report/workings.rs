//! A step's label computations and checks, with the real labels filled in.

use super::Traced;
use crate::analysis::domain::trace::{Note, Step};
use crate::analysis::{Check, Hazard, Held, Manner, Scheme};
use crate::language::resolve::program::{Role, StepKind, VariableId};
use crate::policy::label::{Label, Principal, Runner};
use crate::text::words::excerpt;
use serde::{Deserialize, Serialize};

/// One computation or check within a step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Working {
    /// In symbols, such as `pc ← pc ⊕ λ(x)`.
    pub formula: String,
    /// With the labels filled in.
    pub labels: String,
    /// For a check, whether it passes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub passes: Option<bool>,
    /// Why, in words. May be empty.
    pub remark: String,
}

/// A line can read thousands of variables. Past these, only failed checks are still shown.
const MOST_TERMS: usize = 5;
const MOST_WORKINGS: usize = 12;

struct Narrator<'a> {
    traced: &'a Traced,
    step: &'a Step,
    runner: Runner,
}

fn computation(formula: String, labels: String, remark: &str) -> Working {
    Working { formula, labels, passes: None, remark: remark.into() }
}

impl Traced {
    pub fn workings(&self, step: &Step) -> Vec<Working> {
        let narrator = Narrator { traced: self, step, runner: self.trace.call(step.scope).1 };
        let mut workings: Vec<Working> = narrator.reads().into_iter().collect();
        let mut left_out = 0;
        for note in self.trace.notes(step) {
            let fails = matches!(note, Note::Check(check) if !check.passes());
            if workings.len() >= MOST_WORKINGS * if fails { 2 } else { 1 } {
                left_out += usize::from(!matches!(note, Note::Read { .. } | Note::Result { .. }));
            } else if let Some(working) =
                narrator.note(note).filter(|working| !workings.contains(working))
            {
                workings.push(working);
            }
        }
        workings.extend(narrator.call());
        workings.extend(
            (left_out > 0)
                .then(|| computation("…".into(), String::new(), &format!("And {left_out} more."))),
        );
        workings
    }
}

impl Narrator<'_> {
    fn owned_by(&self, owner: Option<Principal>, label: Label) -> String {
        self.traced.prepared.notation(owner, label)
    }

    fn own(&self, label: Label) -> String {
        self.owned_by(Some(self.runner.subject), label)
    }

    fn of(&self, variable: VariableId, label: Label) -> String {
        self.owned_by(self.traced.owner(variable, self.step.scope), label)
    }

    fn lambda(&self, variable: VariableId) -> String {
        let variable = self.traced.prepared.program.variable(variable);
        format!(
            "λ({}{})",
            if variable.role == Role::Hidden { "the " } else { "" },
            excerpt(&variable.name)
        )
    }

    /// What an assignment writes: just the pc, unless the pc leaves the operands out.
    fn source(&self) -> &'static str {
        if self.traced.scheme.resets_pc() { "value ⊕ pc" } else { "pc" }
    }

    /// The subject whose pc the step's reads raise: for a call, the caller.
    fn reader(&self) -> Option<Principal> {
        let trace = &self.traced.trace;
        let caller = trace.scopes[self.step.scope as usize]
            .parent
            .filter(|_| self.step.kind == StepKind::Call);
        Some(trace.call(caller.unwrap_or(self.step.scope)).1.subject)
    }

    fn reads(&self) -> Option<Working> {
        let (mut before, mut total) = (None, Label::BOTTOM);
        let (mut names, mut labels) = (Vec::new(), Vec::new());
        for note in self.traced.trace.notes(self.step) {
            let (pc, label, variable, callee) = match *note {
                Note::Read { variable, label, raises_pc: true, pc } => {
                    (pc, label, Some(variable), None)
                }
                Note::Result { callee, label, pc } => (pc, label, None, Some(callee)),
                _ => continue,
            };
            before.get_or_insert(pc);
            total = total.join(label);
            if names.len() <= MOST_TERMS {
                let function = |id| {
                    format!("λ({}(…))", excerpt(&self.traced.prepared.program.function(id).name))
                };
                let name =
                    variable.map(|variable| self.lambda(variable)).or(callee.map(function))?;
                if !names.contains(&name) {
                    names.push(name);
                    labels.push(variable.map_or_else(
                        || self.owned_by(self.reader(), label),
                        |it| self.of(it, label),
                    ));
                }
            }
        }
        for terms in [&mut names, &mut labels].into_iter().filter(|terms| terms.len() > MOST_TERMS)
        {
            terms[MOST_TERMS] = "…".into();
        }
        let is_guard = matches!(self.step.kind, StepKind::If | StepKind::Guard);
        let (before, names, labels) = (before?, names.join(" ⊕ "), labels.join(" ⊕ "));
        let shown = |label| self.owned_by(self.reader(), label);
        Some(if self.traced.scheme.resets_pc() && !is_guard {
            computation(format!("value = {names}"), format!("{labels} = {}", shown(total)), "")
        } else {
            let labels = format!("{} ⊕ {labels} = {}", shown(before), shown(before.join(total)));
            computation(format!("pc ← pc ⊕ {names}"), labels, "")
        })
    }

    fn note(&self, note: &Note) -> Option<Working> {
        Some(match *note {
            Note::Read { .. } | Note::Result { .. } | Note::Again(_) | Note::Shared(_) => {
                return None;
            }
            Note::Rose { variable: Some(variable), .. } if !self.traced.is_in_sight(variable) => {
                return None;
            }
            Note::Assign { variable, manner, source, old, new } => {
                self.assignment(variable, manner, source, old, new)
            }
            Note::Reason(_) | Note::Halt { hazard: Hazard::Released, .. } => return None,
            Note::Halt { old, deciding, decider, hazard } => {
                let labels = format!(
                    "{} ⊕ {} = {}",
                    self.own(old),
                    self.own(deciding),
                    self.own(old.join(deciding))
                );
                let formula = format!(
                    "progress ← progress ⊕ pc{}",
                    if decider.is_some() || hazard == Hazard::Join {
                        " ⊕ what decides"
                    } else {
                        ""
                    }
                );
                computation(
                    formula,
                    labels,
                    &self.traced.prepared.halt_remark(hazard, decider, deciding == Label::BOTTOM),
                )
            }
            Note::Check(check) => self.check(&check),
            Note::Foreseen(check) => {
                let mut working = self.check(&check);
                working.remark =
                    format!("A write under this guard will fail this check. {}", working.remark)
                        .trim_end()
                        .into();
                working
            }
            Note::Join { first, second } => {
                let labels = format!(
                    "{} ⊕ {} = {}",
                    self.own(first),
                    self.own(second),
                    self.own(first.join(second))
                );
                computation("pc ← pc₁ ⊕ pc₂".into(), labels, "")
            }
            Note::Yield { label, has_value } => {
                let remark = if has_value {
                    ""
                } else {
                    "Even with no value, whoever waits for the call goes on only if it ends."
                };
                computation("result".into(), self.own(label), remark)
            }
            Note::Rose { variable: Some(variable), from, to } => computation(
                self.lambda(variable),
                format!("{} → {}", self.of(variable, from), self.of(variable, to)),
                "",
            ),
            Note::Rose { variable: None, from, to } => {
                computation("pc".into(), format!("{} → {}", self.own(from), self.own(to)), "")
            }
        })
    }

    fn assignment(
        &self,
        variable: VariableId,
        manner: Manner,
        source: Label,
        old: Label,
        new: Label,
    ) -> Working {
        let (name, arriving) = (self.lambda(variable), self.source());
        let grown = format!(
            "{} ⊕ {} = {}",
            self.of(variable, old),
            self.own(source),
            self.of(variable, new)
        );
        let (formula, labels, remark) = match manner {
            Manner::Replace => (format!("{name} ← {arriving}"), self.of(variable, new), ""),
            Manner::Parameter => (format!("{name} ← argument"), self.of(variable, new), ""),
            Manner::Grow if self.traced.scheme == Scheme::Precise => {
                (format!("{name} ← all that it holds"), self.of(variable, new), "")
            }
            Manner::Grow => (format!("{name} ← {name} ⊕ {arriving}"), grown, ""),
            Manner::Outer if self.traced.trace.scopes[self.step.scope as usize].call == 0 => {
                (format!("{name} ← {name} ⊕ {arriving}"), grown, "")
            }
            Manner::Outer => (format!("{name} ← {name} ⊕ {arriving} ⊕ context"), grown, ""),
            Manner::Guard => (
                format!("{name} ← {name} ⊕ guard"),
                grown,
                "A branch assigns it, so even its old value tells of the guard.",
            ),
        };
        computation(formula, labels, remark)
    }

    fn check(&self, check: &Check) -> Working {
        let prepared = &self.traced.prepared;
        let principals = &prepared.rules.principals;
        let order = |holds: bool| if holds { "≤" } else { "≰" };
        let (formula, labels) = match *check {
            Check::Flow { variable, source, context, target } => {
                let (mut name, mut labels) = (self.source().to_owned(), self.own(source));
                if self.traced.scheme == Scheme::Precise
                    && prepared
                        .sees
                        .needs_progress(prepared.program.may_exit || prepared.program.has_threads())
                {
                    name += " ⊕ progress";
                }
                if context != Label::BOTTOM {
                    name += " ⊕ context";
                    labels += &format!(" ⊕ {}", self.own(context));
                }
                let labels =
                    format!("{labels} {} {}", order(check.passes()), self.of(variable, target));
                (format!("{name} ≤ {}", self.lambda(variable)), labels)
            }
            Check::Ending { source, target, .. } => {
                let labels =
                    format!("{} {} {}", self.own(source), order(check.passes()), self.own(target));
                ("progress ≤ every observer".into(), labels)
            }
            Check::Hold { what, runner, label } => {
                let (thing, shown) = match what {
                    Held::Variable(variable) => (self.lambda(variable), self.of(variable, label)),
                    Held::Argument { parameter, .. } => (self.lambda(parameter), self.own(label)),
                    Held::Result(_) => ("the result".into(), self.own(label)),
                };
                let clearance = self.owned_by(Some(runner.subject), runner.clearance);
                let labels =
                    format!("{shown} {} {clearance}", order(label.flows_to(runner.clearance)));
                (format!("{} may hold {thing}", principals.spoken(runner.subject)), labels)
            }
            Check::ReturnGlobal { variable, pc, label } => {
                let labels = format!(
                    "{} {} {}",
                    self.own(pc),
                    order(check.passes()),
                    self.of(variable, label)
                );
                (format!("pc ≤ {}", self.lambda(variable)), labels)
            }
            Check::Downgrade { index, subject, owner, label, .. } => {
                let downgrade = &prepared.program.downgrades[index as usize];
                let readers = downgrade.readers;
                let labels = format!(
                    "{} → {}",
                    self.owned_by(owner, label),
                    self.owned_by(owner, downgrade.applied_to(label))
                );
                let added = if readers == 0 { "readers".into() } else { principals.list(readers) };
                match downgrade.level {
                    Some(_) => ("downgrade".into(), labels),
                    None => (format!("{} may add {added}", principals.spoken(subject)), labels),
                }
            }
        };
        let remark = if check.passes() { String::new() } else { prepared.complaint(check).message };
        Working { formula, labels, passes: Some(check.passes()), remark }
    }

    /// How a callee starts.
    fn call(&self) -> Vec<Working> {
        if self.step.kind != StepKind::Call {
            return Vec::new();
        }
        let start = if self.traced.scheme.resets_pc() {
            "pc ← ⊥"
        } else {
            "pc ← join of the arguments"
        };
        let context = self.own(self.traced.trace.call(self.step.scope).2);
        vec![
            computation(start.into(), self.own(self.step.pc), ""),
            computation(
                "context ← caller's pc ⊕ context".into(),
                context,
                "It joins the check on each write to a global.",
            ),
        ]
    }
}
