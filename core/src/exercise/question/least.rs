//! The least labels with which a scheme accepts a program, given those that are fixed.

use crate::analysis::Scheme;
use crate::analysis::domain::check::Check;
use crate::policy::label::Label;
use crate::policy::{PolicyModel, Rules};
use crate::project::Project;
use crate::report::Prepared;
use crate::text::words::code;

/// Each round raises a label. A chain of globals may need one round for each.
const MOST_ROUNDS: usize = 200;

/// The indexes of the globals that are not fixed.
pub(super) fn free(policy: &PolicyModel, fixed: &[String]) -> Result<Vec<usize>, String> {
    let is_listed =
        |name: &String| policy.globals.iter().any(|it| it.is_among(std::slice::from_ref(name)));
    if let Some(stranger) = fixed.iter().find(|it| !is_listed(it)) {
        return Err(format!("{} is fixed, but it is not a global in the policy", code(stranger)));
    }
    let free: Vec<usize> =
        (0..policy.globals.len()).filter(|&at| !policy.globals[at].is_among(fixed)).collect();
    if free.is_empty() {
        Err("every label is fixed, so there is none to find".into())
    } else {
        Ok(free)
    }
}

/// Starts the others at the bottom, and raises each by what a refused write brings to it. Higher
/// labels never make a write bring less, so any labels that are accepted lie above these.
pub fn least_policy(
    project: &Project,
    fixed: &[String],
    scheme: Scheme,
) -> Result<PolicyModel, String> {
    let (free, mut rules) = (free(&project.policy, fixed)?, Rules::new(&project.policy));
    free.iter().for_each(|&at| rules.globals[at].label = Label::BOTTOM);
    for _ in 0..MOST_ROUNDS {
        let prepared = Prepared::under(&project.program, rules.clone())
            .map_err(|errors| errors[0].to_string())?;
        let prepared = prepared.seeing(project.checked_definition());
        let failures = prepared.subject().analyse(scheme, false).map_err(|it| it.message)?.failures;
        let before = Vec::from_iter(rules.globals.iter().map(|it| it.label));
        for (failure, _) in &failures {
            let (variable, arriving) = match failure.check {
                Check::Flow { variable, source, context, .. } => (variable, source.join(context)),
                Check::ReturnGlobal { variable, pc, .. } => (variable, pc),
                _ => continue,
            };
            if free.contains(&(variable.0 as usize)) {
                let label = &mut rules.globals[variable.0 as usize].label;
                *label = label.join(arriving);
            }
        }
        let is_stable =
            |rules: &Rules| rules.globals.iter().map(|it| it.label).eq(before.iter().copied());
        if is_stable(&rules) {
            round_up(&mut rules, &free)?;
        }
        match failures.first() {
            _ if !is_stable(&rules) => {}
            Some((failure, _)) => {
                let line = prepared.lines.line(failure.span);
                return Err(match failure.check {
                    Check::Flow { .. } | Check::Hold { .. } | Check::ReturnGlobal { .. } => {
                        format!(
                            "`{scheme}` refuses line {line} whatever labels the other globals get, because of a label that is fixed, or that of what is printed"
                        )
                    }
                    _ => format!(
                        "`{scheme}` refuses line {line} by a rule that is not about writes, so the least labels cannot be worked out"
                    ),
                });
            }
            None => {
                let mut policy = project.policy.clone();
                free.iter().try_for_each(|&at| {
                    policy.relabel(at, rules.globals[at].label, &rules.principals)
                })?;
                return Ok(policy);
            }
        }
    }
    Err(format!("the labels were still rising after {MOST_ROUNDS} rounds"))
}

/// A global has one level, where the analysis may bring it a join of several.
fn round_up(rules: &mut Rules, free: &[usize]) -> Result<(), String> {
    let rounded: Vec<_> =
        free.iter().map(|&at| (at, rules.principals.rounded_up(rules.globals[at].label))).collect();
    let mut has_risen = false;
    for (at, label) in rounded.iter().filter_map(|&(at, label)| Some((at, label?))) {
        has_risen |= std::mem::replace(&mut rules.globals[at].label, label) != label;
    }
    match rounded.iter().find(|it| it.1.is_none()).filter(|_| !has_risen) {
        None => Ok(()),
        Some(&(at, _)) => {
            let global = &rules.globals[at];
            let needed = rules.principals.notation(None, global.label);
            Err(format!(
                "{} needs at least {needed}, and no one level is the least of those above that",
                code(&global.name)
            ))
        }
    }
}
