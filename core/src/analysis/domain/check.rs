//! One comparison of labels that a rule calls for.

use super::Hazard;
use crate::language::resolve::program::{FunctionId, Refusal, VariableId};
use crate::policy::label::{Label, Principal, Runner};
use serde::{Deserialize, Serialize};

/// The rule that a finding breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FindingKind {
    /// A write to a global whose label does not allow it, or an ending that an observer may not see.
    Flow,
    /// A subject reads, or is handed, what it may not hold.
    Clearance,
    /// A function returns what it, or its caller, may not.
    Return,
    /// A `downgrade` that is not allowed.
    Downgrade,
}

#[derive(Clone, Copy, Debug)]
pub enum Check {
    /// pc ⊕ context ≤ λ(x)
    Flow {
        variable: VariableId,
        source: Label,
        context: Label,
        target: Label,
    },
    /// What decides the ending can flow to every observer, and so to the meet of their labels.
    Ending {
        hazard: Hazard,
        source: Label,
        target: Label,
    },
    Hold {
        what: Held,
        runner: Runner,
        label: Label,
    },
    /// pc ≤ λ(g)
    ReturnGlobal {
        variable: VariableId,
        pc: Label,
        label: Label,
    },
    Downgrade {
        index: u32,
        subject: Principal,
        owner: Option<Principal>,
        label: Label,
        refusal: Option<Refusal>,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Held {
    Variable(VariableId),
    Argument { callee: FunctionId, parameter: VariableId },
    Result(FunctionId),
}

impl Check {
    pub fn passes(&self) -> bool {
        match *self {
            Check::Flow { source, context, target, .. } => source.join(context).flows_to(target),
            Check::Ending { source, target, .. } => source.flows_to(target),
            Check::Hold { runner, label, .. } => runner.may_hold(label),
            Check::ReturnGlobal { pc, label, .. } => pc.flows_to(label),
            Check::Downgrade { refusal, .. } => refusal.is_none(),
        }
    }

    /// Whether a proof that nothing leaks makes its failure a false alarm.
    pub fn is_about_flow(&self) -> bool {
        match self {
            Check::Downgrade { refusal, .. } => {
                matches!(refusal, Some(Refusal::NotListed | Refusal::Changed(..)))
            }
            _ => self.kind() == FindingKind::Flow,
        }
    }

    pub fn written(&self) -> Option<VariableId> {
        if let Check::Flow { variable, .. } = *self { Some(variable) } else { None }
    }

    pub fn kind(&self) -> FindingKind {
        match self {
            Check::Flow { .. } | Check::Ending { .. } => FindingKind::Flow,
            Check::Hold { what: Held::Result(_), .. } | Check::ReturnGlobal { .. } => {
                FindingKind::Return
            }
            Check::Hold { .. } => FindingKind::Clearance,
            Check::Downgrade { .. } => FindingKind::Downgrade,
        }
    }
}
