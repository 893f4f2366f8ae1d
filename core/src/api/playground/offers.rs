//! The repairs, in a form that a worker can send to the page.

use crate::project::Project;
use crate::{Proof, RepairKind, Scheme};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Offers {
    pub repairs: Vec<OfferedRepair>,
    pub proof: Option<Proof>,
    pub note: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OfferedRepair {
    pub kind: RepairKind,
    pub text: String,
    pub program: String,
    /// As JSON.
    pub policy: String,
    pub scheme: Scheme,
    pub diff: String,
}

impl Offers {
    /// There are none if the program has errors.
    pub fn of(project: &Project) -> Offers {
        let Ok(found) = crate::repair::repairs(project) else { return Offers::default() };
        let offered = |crate::Repair { kind, text, program, policy, scheme, diff, .. }| {
            OfferedRepair { kind, text, program, policy: policy.to_json(), scheme, diff }
        };
        Offers {
            repairs: found.repairs.into_iter().map(offered).collect(),
            proof: found.proof,
            note: found.note,
        }
    }
}
