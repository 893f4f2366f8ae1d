//! Two runs that an observer can tell apart.

use super::{Difference, Observer};
use crate::language::value::{Budget, Frozen};
use crate::limits;
use crate::run::sampler::Trial;
use crate::run::{End, Inputs};
use std::rc::Rc;

pub struct Pair<'a> {
    pub observer: Observer<'a>,
    pub trials: [Rc<Trial>; 2],
    pub difference: Difference,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Strength {
    Likely,
    ProvenAfterRelease,
    ProvenByCrash,
    Proven,
}

impl<'a> Pair<'a> {
    pub fn of(observer: Observer<'a>, [first, second]: [&Rc<Trial>; 2]) -> Option<Pair<'a>> {
        first.released.filter(|&it| Some(it) == second.released)?;
        let difference = observer.difference(&first.inputs, &first.outcome, &second.outcome)?;
        let pair = || Pair { observer, trials: [first.clone(), second.clone()], difference };
        observer.knows_the_same_of([&first.inputs, &second.inputs]).then(pair)
    }

    pub fn inputs(&self) -> [Inputs; 2] {
        self.trials.each_ref().map(|trial| trial.inputs.clone())
    }

    /// Whether `run` would take its inputs. A literal in a program can be larger than any value.
    pub fn can_be_replayed(&self) -> bool {
        let fits = |value: &Frozen| {
            let budget = &mut Budget::new(limits::RUN_STEPS);
            value.thaw(budget).and_then(|it| it.freeze(budget)).is_ok()
        };
        self.trials.iter().flat_map(|trial| &trial.inputs.globals).all(fits)
    }

    pub fn proves_a_leak(&self) -> bool {
        self.difference.proven && !self.difference.follows_release
    }

    pub fn strength(&self) -> Strength {
        let crashed = self.trials.iter().any(|trial| matches!(trial.outcome.end, End::Crashed(_)));
        match (self.difference.proven, crashed) {
            (false, _) => Strength::Likely,
            (true, _) if self.difference.follows_release => Strength::ProvenAfterRelease,
            (true, true) => Strength::ProvenByCrash,
            (true, false) => Strength::Proven,
        }
    }
}
