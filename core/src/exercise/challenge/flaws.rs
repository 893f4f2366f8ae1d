//! What makes an exercise not worth setting, though its answers can be marked.

use super::{Challenge, PUBLIC_DRAWS, ROUNDING, SECRET_DRAWS, observer_of};
use crate::analysis::Scheme;
use crate::exercise::inputs::{self, draw};
use crate::policy::Sees;
use crate::project::task::{Gate, Goal};
use crate::run::Monitor;
use crate::run::knowledge::fingerprint;
use crate::run::releases::Tally;
use crate::text::words;
use fastrand::Rng;

/// For all the runs that look for a flaw. Fewer runs can only miss one.
const STEPS: u64 = 2 * crate::limits::RUN_STEPS;

impl Challenge {
    pub(crate) fn flaw(&self) -> Option<String> {
        if self.mark(self.project.starting_program(), 0).passed {
            return Some(
                "the starting program already wins, so a student has nothing to do".into(),
            );
        }
        let (task, checker) = (&self.task, self.task.gate().name());
        let (stops_all_leaks, stops_leaks_at_the_end) = match task.gate() {
            _ if task.downgrade && self.start.rules.releases.is_none() => (false, false),
            Gate::Scheme(Scheme::Pifthon | Scheme::Precise) => (true, true),
            // A race gets past these, even into the final values.
            Gate::Scheme(Scheme::Reset | Scheme::P1) => (false, !self.start.program.has_threads()),
            Gate::Monitor(Monitor::Nsu) => (false, true),
            Gate::Scheme(_) | Gate::Monitor(_) => (false, false),
        };
        if task.goal == Goal::Leak {
            let is_stopped = (stops_all_leaks && task.sees.is_covered())
                || (stops_leaks_at_the_end && task.sees == Sees::Final);
            return is_stopped.then(|| {
                format!("nobody is meant to be able to win: `{checker}` is built to stop every leak to this observer. Choose another checker, or let the observer see more")
            });
        }
        let least = self.bits_in_results();
        let must = format!(
            "nobody can win: an answer must give the starting program's results, and those tell whoever sees {} about the secrets",
            self.start.named(self.observer)
        );
        if least > task.wanted_bits() + ROUNDING {
            Some(format!(
                "{must}. The limit in bits must be at least {}{}, or the results must change",
                words::bits(least),
                if stops_leaks_at_the_end { ", with `downgrade` allowed" } else { "" }
            ))
        } else {
            (least > 0.0 && stops_leaks_at_the_end)
                .then(|| format!("{must}. `{checker}` allows that only through `downgrade`"))
        }
    }

    /// At least this much is given away by the final values, which every repair must keep.
    fn bits_in_results(&self) -> f64 {
        let ((public, secret), mut random) = (self.split(), Rng::with_seed(0));
        let observer = observer_of(&self.start, self.observer, Sees::Final);
        let thresholds = inputs::thresholds([&self.start; 2]);
        let (mut most, mut steps) = (0.0, 0);
        for base in draw(&public, &self.base(), &thresholds, PUBLIC_DRAWS, &mut random) {
            let mut tally = Tally::default();
            for inputs in draw(&secret, &base, &thresholds, SECRET_DRAWS, &mut random) {
                if steps > STEPS {
                    break;
                }
                let outcome = self.reference(&inputs);
                steps += outcome.as_ref().map_or(super::REFERENCE_STEPS, |it| it.steps);
                if let Some(sight) = outcome.and_then(|it| fingerprint(observer, &base, &it)) {
                    tally.add(observer.program, &inputs, sight);
                }
            }
            most = tally.worst_bits().max(most);
        }
        most
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn an_exercise_that_is_already_won_or_cannot_be_won_has_a_flaw() {
        let (repair, leak) = (json!({"goal": "repair"}), json!({"goal": "leak"}));
        for (program, mut task, flaw) in [
            ("l = 1", repair.clone(), "already wins"),
            ("assert h\nl = 1", json!({"goal": "leak", "accepted_by": "reset"}), "already wins"),
            ("l = h", repair.clone(), "must be at least 2"),
            ("l = h > 1", json!({"goal": "repair", "bits": 1}), "only through `downgrade`"),
            ("l = 0", leak, "`pifthon` is built to stop"),
            (
                "l = 0",
                json!({"goal": "leak", "accepted_by": "nsu", "sees": "final"}),
                "`nsu` is built to stop",
            ),
            ("l = h > 1", json!({"goal": "repair", "bits": 1, "downgrade": true}), ""),
            ("t = h\nl = 1", repair.clone(), ""),
            ("l = h\nl = 0", repair, ""),
            ("l = 0", json!({"goal": "leak", "sees": "ending"}), ""),
            ("l = 0", json!({"goal": "leak", "accepted_by": "reset"}), ""),
        ] {
            task["inputs"] = json!({"h": "0..3"});
            let policy = json!({"levels": ["L < H"], "globals": {"h": "H", "l": "L"}});
            let project = json!({"program": program, "policy": policy, "exercise": task});
            let found = crate::project::Project::from_json(&project.to_string()).unwrap();
            let found = Challenge::of(&found).unwrap().flaw().unwrap_or_default();
            assert!(
                found.contains(flaw) && found.is_empty() == flaw.is_empty(),
                "{project}: {found}"
            );
        }
    }
}
