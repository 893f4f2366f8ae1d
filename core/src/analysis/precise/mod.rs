//! The scheme `precise`. It knows types and constants, skips what cannot run, and splits the pc in two.
//!
//! docs/architecture.md gives its invariant, and why each rule keeps it.
//!
//! `data` has reads and assignments, `branches` and `loops` the pc, `failures` progress and
//! exceptions, and `calls` calls. Every computation goes through `operations`, where `risks` says
//! when it cannot fail, and `operators`, `library` and `changes` what it gives and stores.

#[cfg(all(test, not(target_arch = "wasm32")))]
pub mod audit;
mod branches;
mod calls;
mod cell;
mod changes;
mod containers;
mod data;
mod fact;
mod failures;
mod formats;
mod guards;
mod library;
mod loops;
mod misfits;
mod objects;
mod operations;
mod operators;
mod recursion;
mod relations;
mod release;
mod risks;
mod showing;
mod state;
mod threads;

use super::Subject;
use super::domain::{Domain, Taint};
use super::engine::{
    AllRules, FinalLabels, Frame, Instance, ObjectId, Paths, Refs, Showing, Store,
};
use crate::language::guess::Guesses;
use crate::language::resolve::program::{FunctionId, Op, VariableId};
use crate::policy::Sees;
use crate::text::Problem;
use crate::text::Span;
use fact::Fact;
use relations::{Implications, Relations, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use state::Beliefs;
use std::rc::Rc;

/// Each object has a cell on every path, so fewer are told apart than under the paper's rules.
const MOST_CALL_PATHS: usize = 4000;
/// The limit on work is met before there are this many objects.
const MOST_OBJECTS: usize = 1 << 21;
/// A trail climbs a chain like `a = b; b = c; …` one link a pass. Past this many passes, the search
/// for causes gives up exactness for speed. The verdict is not affected.
const PASSES_WITH_EXACT_TRAILS: u32 = 16;

type Walk<'a, T> = super::engine::Walk<'a, Precise<'a, T>>;

/// A value on the stack.
#[derive(Clone)]
pub struct Operand<T> {
    fact: Fact<T>,
    span: Span,
    /// These two hold only until the next assignment or change, which `stamp` tells.
    term: Option<Term>,
    implications: Option<Rc<Implications>>,
    stamp: u64,
}

pub struct Precise<'a, T> {
    guesses: &'a Guesses,
    sees: Sees,
    /// Whether this walk only tries the guesses.
    seeks_misfits: bool,
    /// Whether it looks for what threads may not share.
    checks_sharing: bool,
    shared: threads::SharedTypes,
    /// Counts assignments, changes and joins.
    stamp: u64,
    /// By object, itself and the twins that `downgrade` has made of it.
    twins: FxHashMap<ObjectId, Refs>,
    makes_objects: bool,
    /// Whether `is` has been given two numbers, strings or ranges, and whether none of those is therefore known.
    has_compared_identity: bool,
    minds_identity: bool,
    /// The variables that have referred to an object: the globals, and for the steps the locals.
    holders: FxHashSet<VariableId>,
    /// The paths that stop the program.
    stopped: Paths<Beliefs<T>>,
    no_labels: Store<T>,
}

impl<'a, T: Taint> AllRules<Precise<'a, T>> for Walk<'a, T> {}

impl<T: Taint> Instance for Precise<'_, T> {
    type Taint = T;
    type State = Beliefs<T>;
    type Value = Operand<T>;
    type Block = branches::Control<T>;
    type Loop = loops::Variant<T>;
    /// The callers' progress.
    type Frame = T;
    type Recursion = recursion::Descent;
    type Aside = recursion::Aside<T>;
    type Suspended = calls::Standing<T>;
    /// The callers' progress, whether the input is closed, the relations, and the number of open blocks,
    /// by which those name loops.
    type Setting = (T, Option<T>, Relations, usize);
    /// For each open loop and recursion, the objects that have grown in it and those that have changed.
    type Surroundings = Vec<(Refs, Refs)>;

    const CHECKS_DEAD_CODE: bool = false;

    fn join(first: &Operand<T>, second: &Operand<T>) -> Operand<T> {
        Operand { fact: first.fact.join(&second.fact), term: None, implications: None, ..*first }
    }

    fn slot(value: &Operand<T>) -> fact::Slot<T> {
        fact::Slot::new(value.fact.clone())
    }

    fn absorb_frame(progress: &mut T, other: &T) -> bool {
        progress.absorb(other)
    }

    fn absorb_block(block: &mut Self::Block, other: &Self::Block) -> bool {
        let before = block.stopping.clone();
        other.stopping.iter().for_each(|it| _ = block.stopping.get_or_insert_default().absorb(it));
        block.stopping != before
    }

    fn widen_state(before: &Beliefs<T>, state: &mut Beliefs<T>) {
        state.widen(before);
    }

    fn widen_value(before: &Operand<T>, value: &mut Operand<T>) {
        if value.fact.known.is_none() {
            value.fact.bounds = value.fact.bounds.widened(before.fact.bounds);
        }
    }

    fn refresh(&self, value: &mut Operand<T>) {
        if value.stamp != self.stamp {
            (value.term, value.implications, value.stamp) = (None, None, self.stamp);
        }
    }

    fn pc(&self, state: &Beliefs<T>, _frame: &Frame<Self>) -> T {
        state.pc.clone()
    }

    fn shown<'s>(&'s self, state: &'s Beliefs<T>, frame: &Frame<Self>) -> Showing<'s, T> {
        let shown = state.shown.as_deref();
        (
            frame.own.join(&state.progress),
            shown.map_or(&self.no_labels, |it| &it.0),
            shown.map(|it| &it.1),
        )
    }

    /// An instruction costs more here than under the paper's rules.
    fn cost(&self, work: u64) -> u64 {
        3 * work
    }
}

pub fn analyse<'a, T: Taint>(
    subject: Subject<'a>,
    domain: &'a mut dyn Domain<Taint = T>,
) -> Result<FinalLabels<T>, Problem> {
    let mut walk = start(subject, domain);
    walk.run()?;
    Ok(walk.ending())
}

/// Tells the domain of each misfit, as far as the limit on work allows.
pub fn try_guesses<'a, T: Taint>(
    subject: Subject<'a>,
    guesses: &'a Guesses,
    domain: &'a mut dyn Domain<Taint = T>,
) {
    let mut walk = new_walk(Subject { sees: Sees::Final, ..subject }, guesses, domain, false);
    walk.own.seeks_misfits = true;
    let _ = walk.run();
}

/// Refuses a program whose threads may share an object.
pub fn check_sharing<'a, T: Taint>(
    subject: Subject<'a>,
    domain: &'a mut dyn Domain<Taint = T>,
) -> Result<(), Problem> {
    let mut walk = start(subject, domain);
    (walk.is_silent, walk.own.checks_sharing) = (true, true);
    walk.run()
}

/// Silent walks first find out whether `is` may tell equal values apart, and what threads may write.
fn start<'a, T: Taint>(subject: Subject<'a>, domain: &'a mut dyn Domain<Taint = T>) -> Walk<'a, T> {
    let program = subject.program;
    let (mut minds_identity, mut shared) =
        (program.may_show_addresses, threads::SharedTypes::default());
    let mut is_open = program.compares_identity || program.has_threads();
    while is_open {
        let mut trial = new_walk(subject, subject.guesses(), domain, minds_identity);
        (trial.is_silent, trial.own.shared) = (true, shared.clone());
        let compares =
            (trial.run().is_err() || trial.own.has_compared_identity) && program.compares_identity;
        is_open =
            program.has_threads() && (trial.own.shared != shared || (compares && !minds_identity));
        (minds_identity, shared) = (minds_identity || compares, trial.own.shared);
    }
    let mut walk = new_walk(subject, subject.guesses(), domain, minds_identity);
    walk.own.shared = shared;
    walk
}

fn new_walk<'a, T: Taint>(
    mut subject: Subject<'a>,
    guesses: &'a Guesses,
    domain: &'a mut dyn Domain<Taint = T>,
    minds_identity: bool,
) -> Walk<'a, T> {
    let (program, count, thresholds) =
        (subject.program, subject.program.variables.len(), &mut subject.thresholds);
    thresholds.call_paths = thresholds.call_paths.min(MOST_CALL_PATHS);
    if domain.tracks_moves() {
        thresholds.passes_before_pooling =
            thresholds.passes_before_pooling.min(PASSES_WITH_EXACT_TRAILS);
    }
    let state = Beliefs {
        variables: Store::new(count),
        cells: Store::new(MOST_OBJECTS),
        relations: Relations::default(),
        pc: T::default(),
        progress: T::default(),
        may_halt: false,
        input_closed: None,
        shown: domain.shows_steps().then(|| Box::new((Store::new(count), Store::new(count)))),
    };
    let precise = Precise {
        guesses,
        sees: subject.sees,
        seeks_misfits: false,
        checks_sharing: false,
        shared: Default::default(),
        stamp: 0,
        has_compared_identity: false,
        minds_identity,
        twins: FxHashMap::default(),
        makes_objects: program.changes_in_place
            || program
                .code
                .iter()
                .any(|it| matches!(it.op, Op::Compute(computation, _) if computation.allocates())),
        holders: FxHashSet::default(),
        stopped: Paths::default(),
        no_labels: Store::new(count),
    };
    let mut walk = Walk::new(subject, domain, state, precise);
    program.globals().for_each(|global| walk.start_global(global));
    walk.start_thread_variables();
    let ticks =
        Fact { bounds: fact::Bounds::NATURAL, ..Fact::plain(crate::language::value::Types::INT) };
    program.clock.into_iter().for_each(|clock| walk.store(clock, ticks.clone()));
    walk
}

impl<T: Taint> Walk<'_, T> {
    fn ending(mut self) -> FinalLabels<T> {
        let last = self.path();
        let pc = last.as_ref().map(|it| it.state.pc.clone());
        self.own.stopped.extend(last);
        self.state = self.own.stopped.take().map_or(self.state, |it| it.state);
        let (mut store, program, is_wanted) =
            (self.own.no_labels.clone(), self.program, self.domain.wants_ending());
        for variable in program.named_locals(FunctionId::TOP).filter(|_| is_wanted) {
            store.set(variable, self.whole_label(&self.state.variables.get(variable).fact()));
        }
        let work = self.cost();
        FinalLabels {
            pc: pc.unwrap_or(self.state.pc),
            progress: Some(self.state.progress),
            store,
            work,
        }
    }

    fn operand(&self, fact: Fact<T>) -> Operand<T> {
        Operand { fact, span: self.span, term: None, implications: None, stamp: self.own.stamp }
    }

    fn progress(&self) -> T {
        self.frame.own.join(&self.state.progress)
    }
}
