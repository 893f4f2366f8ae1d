//! Challenges, marked by the analyzer and the interpreter.

use crate::analysis::Scheme;
use crate::policy::PolicyModel;
use crate::report::{Error, Prepared, Value, Verdict};
use crate::run::hints::Hints;
use crate::run::witness::search;
use crate::run::{End, execute, parse_literal};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Challenge {
    pub goal: Goal,
    /// The scheme that must accept the program.
    pub accepted_by: Scheme,
    /// A scheme that must refuse it, to rule out an easier trick.
    pub refused_by: Option<Scheme>,
    #[serde(default)]
    pub samples: Vec<Sample>,
    pub hint: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Goal {
    /// Won with a proven witness.
    Leak,
    Repair,
}

/// Globals' values at the start and at the end, as literals.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sample {
    pub inputs: BTreeMap<String, String>,
    pub outputs: BTreeMap<String, String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Criterion {
    pub text: String,
    pub is_met: bool,
}

impl Challenge {
    /// The challenge is won when every criterion is met.
    pub fn mark(&self, program: &str, policy: &PolicyModel) -> Vec<Criterion> {
        let prepared = Prepared::new(program, policy).ok();
        let criterion = |text: String, test: &dyn Fn(&Prepared) -> bool| Criterion {
            text,
            is_met: prepared.as_ref().is_some_and(test),
        };
        let gives = |scheme, verdict| {
            move |prepared: &Prepared| {
                prepared.examine(scheme, false, 0).is_ok_and(|it| it.verdict() == verdict)
            }
        };

        let mut criteria = vec![criterion(
            format!("`{}` accepts the program", self.accepted_by),
            &gives(self.accepted_by, Verdict::Secure),
        )];
        criteria.extend(self.refused_by.map(|scheme| {
            criterion(format!("`{scheme}` refuses it"), &gives(scheme, Verdict::Misuse))
        }));
        if self.goal == Goal::Leak {
            criteria.push(criterion("two runs prove a leak".into(), &|prepared| {
                search(
                    &prepared.program,
                    &prepared.rules,
                    &Hints::of(&prepared.program),
                    Default::default(),
                )
                .pair
                .is_some_and(|pair| pair.difference.proven)
            }));
        }
        criteria.extend(
            self.samples.iter().map(|sample| {
                criterion(sample.description(), &|prepared| sample.holds_for(prepared))
            }),
        );
        criteria
    }
}

impl Sample {
    fn description(&self) -> String {
        let spelled = |values: &BTreeMap<String, String>| {
            let pairs: Vec<String> =
                values.iter().map(|(name, value)| format!("{name}={value}")).collect();
            format!("`{}`", pairs.join(" "))
        };
        format!("{} gives {}", spelled(&self.inputs), spelled(&self.outputs))
    }

    pub fn holds(&self, program: &str, policy: &PolicyModel) -> bool {
        Prepared::new(program, policy).is_ok_and(|prepared| self.holds_for(&prepared))
    }

    fn holds_for(&self, prepared: &Prepared) -> bool {
        let inputs: Result<Vec<(&str, Value)>, Error> =
            self.inputs.iter().map(|(name, value)| Ok((name.as_str(), value.parse()?))).collect();
        let Ok(mut values) = inputs.and_then(|inputs| prepared.inputs(&inputs)) else {
            return false;
        };
        let outcome = execute(&prepared.program, &values, crate::limits::RUN_STEPS);
        outcome
            .writes
            .into_iter()
            .for_each(|write| values.globals[write.variable.0 as usize] = write.listed());
        let is_left = |(name, wanted): (&String, &String)| {
            let value = prepared
                .rules
                .globals
                .iter()
                .zip(&values.globals)
                .find(|(global, _)| global.name == *name);
            value.is_some_and(|(_, value)| parse_literal(wanted).as_ref() == Ok(value))
        };
        outcome.end == End::Finished && self.outputs.iter().all(is_left)
    }
}
