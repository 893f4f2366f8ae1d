//! Proof by cases. It follows every path with the inputs unknown, and then takes each pair of paths:
//! either their conditions cannot both hold, or they force the same sight.
//!
//! Whatever it cannot follow is a gap. A gap may cost a proof, and can never give one.

mod operations;
mod paths;
mod polynomial;
mod releases;
mod shadow;
mod sights;
mod solver;
mod table;
mod unknowns;

pub use paths::{Gap, Limitation, MOST_PATHS};
pub use table::Case;
pub use unknowns::MOST_LINES;

use super::sight::Observer;
use super::{End, Inputs};
use crate::language::guess::{Guesses, Shape};
use crate::language::library::Stream;
use crate::language::resolve::program::{Program, VariableId, keep_distinct};
use crate::language::value::Frozen;
use paths::{Explorer, Path, Setting, Start};
use polynomial::{Condition, Model, Polynomial, Relation};
use sights::Atom;
use solver::Answer;
use unknowns::Input;

/// For all the observers of one program, and for one answer to an exercise.
const WORK_FOR_A_PROOF: u64 = 400_000;
const WORK_FOR_AN_ANSWER: u64 = 60_000;
const MOST_SUSPECTS: usize = 12;
const MOST_OBSERVERS: usize = 32;

pub enum Attempt<'a> {
    /// With the cases, as the first observer sees them.
    Proved(Vec<Case>),
    /// With pairs of inputs that may show a leak. Only a replay can tell.
    Open(Gap, Vec<(Observer<'a>, [Inputs; 2])>),
}

/// One side of a pair: a path's conditions, and what is seen on it.
type Side = (Vec<Condition>, Vec<Atom>);

/// For these observers, and for any of them together.
pub fn prove<'a>(observers: &[Observer<'a>], guesses: &Guesses) -> Attempt<'a> {
    let (mut explorer, mut suspects, mut rows) =
        (Explorer::new(WORK_FOR_A_PROOF), Vec::new(), None);
    if observers.first().is_some_and(|it| it.program.has_threads()) {
        return Attempt::Open(Gap { limitation: Limitation::Threads, span: None }, suspects);
    }
    let all = with_coalitions(observers);
    if all.len() > MOST_OBSERVERS {
        explorer.note(Limitation::Work);
    }
    for (at, &observer) in all.iter().enumerate().take(MOST_OBSERVERS) {
        let (program, base) = (observer.program, with_lines(observer.program, guesses));
        let secrets =
            program.globals().filter(|&it| program.supposes && !observer.knows(it)).collect();
        let starts = program.globals().map(|it| start(program, guesses, it)).collect();
        let setting = Setting { base: &base, starts, secrets };
        let paths = explorer.paths(program, &setting);
        let releases = explorer.release_paths(program, &Setting { secrets: Vec::new(), ..setting });
        let is_hidden = |input: Input| !observer.knows(input.global(program));
        for model in explorer.pairs_that_may_differ(observer, &paths, &releases, is_hidden) {
            let side = |is_second: bool| {
                explorer.unknowns.inputs(&model, (program, &base), |it| is_second && is_hidden(it))
            };
            suspects.extend((at < observers.len()).then(|| (observer, [false, true].map(side))));
        }
        if explorer.gap.is_none() && rows.is_none() {
            rows = Some(table::rows(observer, &paths, &explorer.unknowns));
        }
    }
    match explorer.gap {
        None => Attempt::Proved(rows.unwrap_or_else(|| vec![table::nothing_to_see()])),
        Some(gap) => Attempt::Open(gap, suspects),
    }
}

/// Whoever sees two globals also sees the order of their writes, which neither shows alone.
fn with_coalitions<'a>(observers: &[Observer<'a>]) -> Vec<Observer<'a>> {
    let mut all = observers.to_vec();
    let mut next = 0;
    while next < all.len() && all.len() <= MOST_OBSERVERS {
        for other in observers {
            let label = all[next].label.join(other.label);
            if all.iter().all(|it| it.label != label) {
                all.push(Observer { label, ..*other });
            }
        }
        next += 1;
    }
    all
}

fn with_lines(program: &Program, guesses: &Guesses) -> Inputs {
    let mut base = Inputs::simplest(guesses);
    if !guesses.lines.is_empty() {
        let lines = (0..MOST_LINES).map(|_| Frozen::text("0")).collect();
        base.globals[program.stream(Stream::Stdin).0 as usize] = Frozen::List(lines);
    }
    base
}

fn start(program: &Program, guesses: &Guesses, global: VariableId) -> Start {
    match guesses[global].shape {
        _ if program.streams.iter().any(|it| it.0 == global) => Start::Opaque,
        // Each boolean doubles the paths.
        Shape::Bool if !guesses[global].is_read => Start::Opaque,
        Shape::Integer | Shape::Bool | Shape::Text => Start::Unknown(None),
        Shape::Float
        | Shape::Bytes
        | Shape::List(_)
        | Shape::Tuple(_)
        | Shape::Dict(_)
        | Shape::Any(_) => Start::Opaque,
    }
}

/// The globals that some path writes, in order.
fn written<'p>(paths: impl IntoIterator<Item = &'p Path>) -> Vec<VariableId> {
    let mut globals: Vec<_> =
        paths.into_iter().flat_map(|it| &it.writes).map(|it| it.global).collect();
    keep_distinct(&mut globals);
    globals
}

impl Explorer {
    fn pairs_that_may_differ(
        &mut self,
        observer: Observer,
        paths: &[Path],
        releases: &[Vec<Path>],
        is_hidden: impl Fn(Input) -> bool,
    ) -> Vec<Model> {
        let mut visible = written(paths);
        visible.retain(|&it| observer.sees(it));
        let whole = paths.iter().filter(|it| it.gap.is_none());
        let firsts: Vec<Side> = whole
            .filter_map(|it| Some((it.conditions().collect(), it.sight(observer, &visible)?)))
            .collect();
        let renamed = self.unknowns.in_second_run(is_hidden);
        let rename = &mut |it: &Polynomial| it.renamed(&mut |id| renamed[id as usize]);
        let (ways, mut models) = (self.ways_to_agree(releases, rename), Vec::new());
        for (at, (conditions, sight)) in firsts.iter().enumerate() {
            let conditions = conditions.iter().map(|it| Condition(rename(&it.0), it.1)).collect();
            let second = (conditions, sight.iter().map(|it| it.mapped(rename)).collect());
            for (first, way) in
                firsts[..=at].iter().flat_map(|it| ways.iter().map(move |way| (it, way)))
            {
                if models.len() == MOST_SUSPECTS || !self.spend(0) {
                    return models;
                } else if let Some(model) = self.difference(first, &second, way) {
                    self.note(Limitation::MayDiffer);
                    models.push(model);
                }
            }
        }
        models
    }

    /// Values with which both cases, and what is `given`, may hold while the cases look different.
    fn difference(&mut self, first: &Side, second: &Side, given: &[Condition]) -> Option<Model> {
        self.spend((first.1.len().min(second.1.len()) + first.0.len()) as u64 / 16);
        let ways: Vec<Option<Condition>> =
            match sights::differences([&first.1, &second.1], &mut self.unknowns) {
                Some(differences) => differences
                    .into_iter()
                    .map(|it| Some(Condition(it, Relation::NotZero)))
                    .collect(),
                None => vec![None],
            };
        ways.into_iter().find_map(|way| {
            match self
                .solve(first.0.iter().chain(&second.0).chain(given).cloned().chain(way).collect())
            {
                Answer::When(model) => Some(model),
                Answer::Never | Answer::CannotTell => None,
            }
        })
    }
}

/// Inputs worth trying on an answer: one for each path of either program, and those on which the two may
/// leave different values. `bounds` has the integers that vary. The rest stay as in `base`.
pub fn telling_inputs(
    programs: [&Program; 2],
    base: &Inputs,
    bounds: &[(VariableId, [i64; 2])],
) -> Vec<Inputs> {
    if programs.iter().any(|it| it.has_threads()) {
        return Vec::new();
    }
    let (mut explorer, first) = (Explorer::new(WORK_FOR_AN_ANSWER), programs[0]);
    let start = |global| match bounds.iter().find(|it| it.0 == global) {
        Some((_, ends)) => Start::Unknown(Some(ends.map(Into::into))),
        None => Start::Fixed,
    };
    let secrets =
        base.supposed.iter().map(|it| it.0).filter(|&it| matches!(start(it), Start::Unknown(_)));
    let setting =
        Setting { base, starts: first.globals().map(start).collect(), secrets: secrets.collect() };
    let paths = programs.map(|program| explorer.paths(program, &setting));
    let globals = written(paths.iter().flatten());
    let cases = paths.each_ref().map(|paths| -> Vec<Side> {
        let finished = paths.iter().filter(|it| it.gap.is_none() && it.end == End::Finished);
        finished
            .map(|it| (it.conditions().collect(), it.final_values(&globals, first.stdout())))
            .collect()
    });
    let mut models = Vec::new();
    for (ours, theirs) in cases[0].iter().flat_map(|ours| cases[1].iter().map(move |it| (ours, it)))
    {
        if models.len() == MOST_SUSPECTS || !explorer.spend(0) {
            break;
        }
        models.extend(explorer.difference(ours, theirs, &[]));
    }
    let differing = models.iter().map(|it| explorer.unknowns.inputs(it, (first, base), |_| false));
    differing.chain(paths.into_iter().flatten().map(|it| it.inputs)).collect()
}
