//! With hidden coins: follows every outcome of every draw, for each value of the secrets.

use super::{ALL_STEPS, Channel, Experiment, Sorter, combination, combinations, with_secrets};
use crate::language::library::Stream;
use crate::language::resolve::program::Op;
use crate::language::value::{Coins, Limit, TOO_MANY_OUTCOMES};
use crate::limits;
use crate::run::End;
use crate::run::machine::execute_tossing;
use crate::run::releases::released;
use crate::text::Problem;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

impl Experiment<'_> {
    /// Whether the program makes a draw that is left to chance: neither its result nor the seed is varied.
    pub fn has_chance(&self) -> bool {
        let program = self.observer.program;
        // Only a line's first value is supposed, so a later draw on that line is a coin.
        let is_varied = |at| {
            self.secrets.iter().any(|it| program.only_feeds(at, it.0))
                && program.runs_at_most_once(at)
        };
        let draws = |op| matches!(op, Op::Compute(computation, _) | Op::Change { computation, .. } if computation.stream() == Some(Stream::Random));
        self.secrets.iter().all(|it| it.0 != program.stream(Stream::Random))
            && (0..).zip(&program.code).any(|(at, it)| draws(it.op) && !is_varied(at))
    }

    /// It gives exact chances, or none. `report` is told how many combinations are done.
    pub fn toss_coins(self, report: &mut dyn FnMut(u32)) -> Result<Channel, Problem> {
        let Experiment { observer, base, secrets, has_endless_recursion } = self;
        let (mut sorter, mut outcomes, mut channel) =
            (Sorter::default(), Vec::new(), Channel::default());
        let (mut spent, mut reported, mut numbers) = (0, 0, FxHashMap::default());
        for index in 0..combinations(secrets) as u32 {
            let inputs = with_secrets(base, combination(secrets, index));
            let ((digest, steps), next) =
                (released(observer.program, &inputs), numbers.len() as u32);
            channel.released.push(*numbers.entry(digest.ok_or(index)).or_insert(next));
            let (coins, mut has_more) = (Rc::new(RefCell::new(Coins::default())), true);
            spent += steps;
            while has_more {
                let outcome = execute_tossing(observer.program, &inputs, limits::RUN_STEPS, &coins);
                let outcome = outcome.into_sure_part().with_depth_as_limit(has_endless_recursion);
                spent += outcome.steps + 16 * outcome.writes.len() as u64;
                let refusal = match outcome.end {
                    End::Limit(Limit::Other(reason)) => Some(Problem::at(outcome.span, reason)),
                    End::Limit(limit) => Some(Problem::at(
                        outcome.span,
                        format!("one run was stopped, since {}", limit.reason()),
                    )),
                    _ if outcomes.len() as u64 == limits::OUTCOMES => {
                        Some(Problem::general(TOO_MANY_OUTCOMES))
                    }
                    _ if spent + sorter.events.work > ALL_STEPS => {
                        Some(Problem::general("the runs together met the limit on steps"))
                    }
                    _ => None,
                };
                refusal.map_or(Ok(()), Err)?;
                sorter.grouping.released.push(0);
                sorter.add(observer, outcomes.len() as u32, base, &outcome);
                outcomes.push((index as usize, coins.borrow().chance()));
                has_more = coins.borrow_mut().turn();
            }
            if spent - reported > limits::RUN_STEPS {
                reported = spent;
                report(index + 1);
            }
        }
        channel.rows = vec![BTreeMap::new(); channel.released.len()];
        for (sight, group) in sorter.finish().groups.into_iter().enumerate() {
            for (index, chance) in group.members.iter().map(|&it| outcomes[it as usize]) {
                *channel.rows[index].entry(sight).or_default() += chance;
            }
            channel.sights.push(group.sight);
        }
        Ok(channel)
    }
}
