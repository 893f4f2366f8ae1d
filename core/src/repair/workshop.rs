//! Analyses changed programs, within one budget for the whole search.

use crate::analysis::Scheme;
use crate::policy::PolicyModel;
use crate::project::Project;
use crate::report::{Failure, Prepared};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// In operations of the analysis. Reading a byte of the program costs about as much as `BYTE_COST` do.
const MOST_WORK: u64 = 30_000_000;
const BYTE_COST: u64 = 6;

pub struct Checked {
    pub prepared: Prepared,
    pub failures: Vec<Failure>,
}

pub struct Workshop<'a> {
    pub project: &'a Project,
    work: u64,
    /// Several searches take the same first steps.
    earlier: FxHashMap<(String, Scheme), Option<Rc<Checked>>>,
}

impl Workshop<'_> {
    pub fn new(project: &Project) -> Workshop<'_> {
        Workshop { project, work: 0, earlier: FxHashMap::default() }
    }

    /// `None` if the program has errors, or the budget is used up.
    pub fn check(&mut self, program: &str, scheme: Scheme) -> Option<Rc<Checked>> {
        let (key, policy) = ((program.to_owned(), scheme), &self.project.policy);
        if !self.spend(program.len() as u64 / 8) {
            return None;
        } else if let Some(earlier) = self.earlier.get(&key) {
            return earlier.clone();
        }
        let checked = self.check_under(policy, program, scheme).map(Rc::new);
        self.earlier.insert(key, checked.clone());
        checked
    }

    pub fn accepts(&mut self, program: &str, scheme: Scheme) -> bool {
        self.check(program, scheme).is_some_and(|it| it.failures.is_empty())
    }

    /// This goes on when the budget is used up, so its caller must stop by itself.
    pub fn check_under(
        &mut self,
        policy: &PolicyModel,
        program: &str,
        scheme: Scheme,
    ) -> Option<Checked> {
        self.work += BYTE_COST * (program.len() as u64 + 1000);
        let prepared = Prepared::new(program, policy).ok()?.seeing(self.project.sees());
        let analysis = prepared.subject().analyse(scheme, false);
        self.work += analysis.as_ref().map_or(MOST_WORK, |it| it.work);
        let failures = analysis.ok()?.failures;
        Some(Checked { prepared: prepared.taken_as_written(self.project.as_written), failures })
    }

    /// False once the budget is used up.
    pub fn spend(&mut self, work: u64) -> bool {
        self.work += work;
        self.work < MOST_WORK
    }
}
