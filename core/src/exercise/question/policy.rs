//! "Find the least labels with which the checker accepts."

use super::{Form, Json, Key, Kind, Posed, Question, Reply, as_text, least, verdict_of};
use crate::analysis::Scheme;
use crate::policy::{PolicyModel, Rules};
use crate::project::Project;
use crate::report::Prepared;
use crate::text::words::{code, list};
use std::collections::BTreeMap;

struct LeastLabels {
    /// With the least policy.
    project: Project,
    free: Vec<usize>,
    scheme: Scheme,
}

/// The policy with an answer's labels in it. The labels that are fixed may be repeated, but not changed.
pub fn answered_policy(
    policy: &PolicyModel,
    fixed: &[String],
    answer: &Json,
) -> Result<PolicyModel, String> {
    let labels = answer
        .as_object()
        .ok_or(r#"the answer must give each global a label, as in `{"a": "H", "b": "L"}`"#)?;
    let (rules, mut answered) = (Rules::new(policy), policy.clone());
    let mut missing = least::free(policy, fixed)?;
    for (name, text) in labels {
        let at = policy.globals.iter().position(|it| it.is_among(std::slice::from_ref(name)));
        let at = at.ok_or_else(|| format!("{} is not a global in the policy", code(name)))?;
        let about = |why| format!("for {}: {why}", code(name));
        let label = rules.principals.parse(&as_text(text)).map_err(about)?;
        if policy.globals[at].is_among(fixed) && label != rules.globals[at].label {
            return Err(format!("the label of {} is fixed", code(name)));
        }
        answered.relabel(at, label, &rules.principals).map_err(about)?;
        missing.retain(|&it| it != at);
    }
    missing.first().map_or(Ok(answered), |&at| {
        Err(format!("{} needs a label", code(&policy.globals[at].name)))
    })
}

impl Kind for LeastLabels {
    fn judge(&self, answer: &Json) -> Result<Reply, String> {
        let (least, fixed) =
            (&self.project.policy, self.project.exercise.as_ref().map_or(&[][..], |it| &it.fixed));
        let answered =
            Project { policy: answered_policy(least, fixed, answer)?, ..self.project.clone() };
        let prepared = Prepared::for_checking(&answered)
            .map_err(|errors| format!("with these labels, {}", errors[0]))?;
        let (is_accepted, verdict, evidence) = verdict_of(&prepared, self.scheme)?;
        let lowest = Rules::new(least);
        let too_high = self
            .free
            .iter()
            .find(|&&at| prepared.rules.globals[at].label != lowest.globals[at].label);
        let (reason, evidence) = match too_high.map(|&at| &least.globals[at]) {
            _ if !is_accepted => (format!("With these labels, {verdict}"), evidence),
            None => (
                format!(
                    "`{}` accepts the program with these labels, and none of them could be lower.",
                    self.scheme
                ),
                evidence,
            ),
            Some(entry) => {
                let (name, label) = (code(&entry.name), least.spelled(&entry.label));
                (
                    format!(
                        "`{}` accepts the program with these labels, but they are not the least: {name} can be {label}.",
                        self.scheme
                    ),
                    evidence,
                )
            }
        };
        Ok(Reply { is_right: is_accepted && too_high.is_none(), reason, evidence })
    }
}

pub fn question(project: &Project, fixed: &[String], scheme: Scheme) -> Result<Question, String> {
    let (free, policy) =
        (least::free(&project.policy, fixed)?, least::least_policy(project, fixed, scheme)?);
    let entries = || {
        free.iter()
            .map(|&at| (policy.globals[at].name.clone(), policy.spelled(&policy.globals[at].label)))
    };
    let names: Vec<String> = entries().map(|it| it.0).collect();
    let whose = list(names.iter().map(|it| code(it)));
    let given = "The other labels are fixed. None of yours may be higher than it needs to be.";
    let posed = Posed {
        text: format!(
            "Find the least {} for {whose} with which `{scheme}` accepts this program.",
            if names.len() == 1 { "label" } else { "labels" }
        ),
        given: if policy.levels.is_some() {
            given.into()
        } else {
            format!(
                "{given} Write each as (owner,{{readers}},{{writers}}). The owner is not marked."
            )
        },
        form: Form::Labels {
            free: names,
            choices: policy.levels.iter().flat_map(|_| policy.principals.clone()).collect(),
        },
    };
    let key = Key {
        answer: serde_json::to_string(&BTreeMap::from_iter(entries())).unwrap_or_default(),
        text: format!(
            "{}.",
            list(entries().map(|(name, label)| format!("{} is {label}", code(&name))))
        ),
    };
    Ok(Question {
        posed,
        key,
        kind: Box::new(LeastLabels {
            project: Project { policy, ..project.clone() },
            free,
            scheme,
        }),
    })
}
