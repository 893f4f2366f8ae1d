//! Finds every path of a program, by running it again with each decision turned the other way.

use super::polynomial::{Condition, Model};
use super::shadow::Shadow;
use super::sights::{Atom, Shown};
use super::solver::{Answer, Solver};
use super::unknowns::Unknowns;
use crate::language::resolve::program::{Address, Program, VariableId};
use crate::language::value::{Limit, Types};
use crate::run::machine::execute_with;
use crate::run::probe::Probe;
use crate::run::{End, Inputs};
use crate::text::Span;
use num_bigint::BigInt;
use std::collections::{BTreeMap, VecDeque};

pub const MOST_PATHS: usize = 300;
pub const STEPS_FOR_ONE_PATH: u64 = 40_000;

/// Why there is no proof.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limitation {
    /// An operation that is not followed on an unknown.
    Operation,
    /// This input is used, and is no integer, boolean or string.
    Type(VariableId),
    Random,
    /// A typed line is stored in this secret, other than where it is first assigned.
    TypedSecret(VariableId),
    /// A secret's first value is of one type on one path, and of another on another.
    MixedTypes,
    /// A labelled parameter or local gets a value that is not supposed.
    FixedSecret(VariableId),
    Lines,
    Paths,
    /// A path is too long, or may never end.
    Endless,
    UnlikePython,
    Solver,
    Work,
    /// Two paths may look different, but no two real runs were found that do.
    MayDiffer,
    Threads,
}

#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub limitation: Limitation,
    pub span: Option<Span>,
}

#[derive(Clone)]
pub struct Decision {
    pub condition: Condition,
    /// It cannot go the other way, after those before it.
    pub is_forced: bool,
    /// It tries one value of an unknown that must be a constant.
    pub fixes: bool,
}

pub struct Path {
    /// Of one run that takes it.
    pub inputs: Inputs,
    pub decisions: Vec<Decision>,
    /// By global, the value that it starts with.
    pub starts: Vec<Vec<Atom>>,
    pub writes: Vec<Shown>,
    /// Each assignment whose value stands for any other of the same type.
    pub supposed: Vec<(Address, Types)>,
    pub end: End,
    pub ticks: u64,
    /// Whether it sleeps. Its ticks are then rounded.
    pub has_waited: bool,
    /// Why it could not be followed to its end.
    pub gap: Option<Gap>,
}

pub enum Start {
    /// It is the same in every run that counts.
    Fixed,
    /// With its bounds, if it is an integer that has any.
    Unknown(Option<[BigInt; 2]>),
    Opaque,
}

/// Which runs count.
pub struct Setting<'a> {
    /// One of them. It gives each input its type.
    pub base: &'a Inputs,
    /// By global.
    pub starts: Vec<Start>,
    /// The globals whose first assignment may stand for any value.
    pub secrets: Vec<VariableId>,
}

pub struct Explorer {
    pub unknowns: Unknowns,
    solver: Solver,
    most_work: u64,
    /// The first reason why the paths may not be all that there are.
    pub gap: Option<Gap>,
}

impl Decision {
    pub fn choice(condition: Condition) -> Decision {
        Decision { condition, is_forced: false, fixes: false }
    }
}

impl Path {
    pub fn conditions(&self) -> impl Iterator<Item = Condition> {
        self.decisions.iter().map(|it| it.condition.clone())
    }
}

impl Explorer {
    pub fn new(most_work: u64) -> Explorer {
        Explorer { unknowns: Unknowns::default(), solver: Solver::default(), most_work, gap: None }
    }

    pub fn note(&mut self, limitation: Limitation) {
        self.gap.get_or_insert(Gap { limitation, span: None });
    }

    pub fn work(&self) -> u64 {
        self.solver.work
    }

    /// False once the budget is used up, which is then the gap.
    pub fn spend(&mut self, work: u64) -> bool {
        self.solver.work += work;
        if self.solver.work > self.most_work {
            self.note(Limitation::Work);
        }
        self.solver.work <= self.most_work
    }

    pub fn solve(&mut self, conditions: Vec<Condition>) -> Answer {
        if !self.spend(0) {
            return Answer::CannotTell;
        }
        let answer = self.solver.solve(&self.unknowns.defined(conditions));
        if matches!(answer, Answer::CannotTell) {
            self.note(Limitation::Solver);
        }
        answer
    }

    /// Unless there is a gap, every run that counts takes one of these. Half the budget is left for later.
    pub fn paths(&mut self, program: &Program, setting: &Setting) -> Vec<Path> {
        let (mut paths, mut waiting) = (Vec::new(), VecDeque::from([(Vec::new(), Model::new())]));
        let (last_work, mut supposed_types) =
            (self.work().midpoint(self.most_work), BTreeMap::new());
        while let Some((expected, model)) = waiting.pop_front() {
            if paths.len() + waiting.len() >= MOST_PATHS || self.work() > last_work {
                self.note(Limitation::Paths);
                break;
            }
            let mut path = self.follow(program, setting, &expected, &model);
            self.gap = self.gap.or(path.gap);
            for at in expected.len()..path.decisions.len() {
                if path.decisions[at].is_forced {
                    continue;
                }
                let mut turned = path.decisions[..=at].to_vec();
                turned[at].condition = turned[at].condition.negated();
                match self.solve(turned.iter().map(|it| it.condition.clone()).collect()) {
                    Answer::When(model) => waiting.push_back((turned, model)),
                    Answer::Never => path.decisions[at].is_forced = true,
                    Answer::CannotTell => {}
                }
            }
            // A hidden line may decide the secret's type, and the paths take that line for public.
            for &(address, types) in &path.supposed {
                if *supposed_types.entry(address).or_insert(types) != types {
                    let span = Some(program.code[address as usize].span);
                    self.gap.get_or_insert(Gap { limitation: Limitation::MixedTypes, span });
                }
            }
            paths.push(path);
        }
        paths
    }

    fn follow(
        &mut self,
        program: &Program,
        setting: &Setting,
        expected: &[Decision],
        model: &Model,
    ) -> Path {
        let inputs = self.unknowns.inputs(model, (program, setting.base), |_| false);
        let (decisions, starts, writes, supposed) = Default::default();
        let path = Path {
            inputs: inputs.clone(),
            decisions,
            starts,
            writes,
            supposed,
            end: End::Finished,
            ticks: 0,
            has_waited: false,
            gap: None,
        };
        let mut shadow = Shadow::new(program, setting, &mut self.unknowns, (expected, path));
        let outcome =
            execute_with(program, &inputs, STEPS_FOR_ONE_PATH, &mut shadow as &mut dyn Probe);
        let Shadow { path, last_change, work, .. } = shadow;
        self.solver.work += work + outcome.steps / 4;
        let limitation = match outcome.end {
            _ if outcome.departure.is_some() => Some(Limitation::UnlikePython),
            End::Limit(Limit::Input) => Some(Limitation::Lines),
            End::Limit(Limit::Steps | Limit::Writes) => Some(Limitation::Endless),
            End::Limit(Limit::Other(_)) | End::Blocked(_) => Some(Limitation::Operation),
            // The values have come round again. So have the terms, if none has changed since.
            End::Loops { period, .. } if last_change > outcome.ticks - period => {
                Some(Limitation::Endless)
            }
            _ if path.decisions.len() < expected.len() => Some(Limitation::Solver),
            End::Finished | End::Crashed(_) | End::Loops { .. } => None,
        };
        let span = Some(outcome.departure.map_or(outcome.span, |it| it.1));
        let gap = path.gap.or(limitation.map(|limitation| Gap { limitation, span }));
        Path { end: outcome.end, ticks: outcome.ticks, gap, ..path }
    }
}
