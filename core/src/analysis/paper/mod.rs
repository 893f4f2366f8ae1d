//! The paper's rules, and the schemes that vary them. `data` has ASSIGN, `control` has IF and WHILE,
//! and `calls` has FCALL and RETURN. The other files go beyond the paper.
//!
//! The rules move labels. Whether a move is allowed is for the domain to say.

mod aliasing;
mod calls;
mod control;
mod data;
mod exceptions;
mod heap;
mod holds;
mod inference;
mod objects;
mod recursion;
mod sharing;
mod state;
mod threads;

use super::Subject;
use super::domain::{Domain, Taint};
use super::engine::{AllRules, FinalLabels, Frame, Instance, Paths, Showing, Store};
use super::scheme::{Labelling, Scheme};
use crate::language::resolve::program::VariableId;
use crate::text::Problem;
use heap::Heap;
use inference::Inferred;
use state::{Labelled, Labels};

type Walk<'a, T> = super::engine::Walk<'a, Paper<T>>;

pub struct Paper<T> {
    scheme: Scheme,
    heap: Heap<T>,
    /// Variables that may refer to many objects.
    crowded: Vec<VariableId>,
    inferred: Inferred<T>,
    /// The paths that call `exit()`, and the guards over them.
    exits: Paths<Labels<T>>,
    until_exit: T,
}

impl<T: Taint> AllRules<Paper<T>> for Walk<'_, T> {}

impl<T: Taint> Instance for Paper<T> {
    type Taint = T;
    type State = Labels<T>;
    type Value = Labelled<T>;
    type Block = control::Guarded<T>;
    type Loop = control::Pass<T>;
    type Frame = holds::Guards<T>;
    type Recursion = recursion::Changes<T>;
    type Aside = Vec<(VariableId, Labelled<T>)>;
    /// The caller's history.
    type Suspended = T;
    /// The heap's version, and the guards over `exit()`.
    type Setting = (u64, T);
    /// The values on the stack, those that loops go over, and what open recursions have changed.
    type Surroundings = Vec<Labelled<T>>;

    const CHECKS_DEAD_CODE: bool = true;

    fn join(first: &Labelled<T>, second: &Labelled<T>) -> Labelled<T> {
        first.join(second)
    }

    fn slot(value: &Labelled<T>) -> Labelled<T> {
        value.clone()
    }

    fn pc(&self, state: &Labels<T>, frame: &Frame<Self>) -> T {
        let guards = &frame.own;
        if self.scheme.resets_pc() {
            guards.enclosing.join(&self.holds(guards))
        } else {
            state.history.join(&guards.enclosing)
        }
    }

    fn shown<'s>(&'s self, state: &'s Labels<T>, _frame: &Frame<Self>) -> Showing<'s, T> {
        (T::default(), &state.store, None)
    }

    fn cost(&self, work: u64) -> u64 {
        work + self.heap.work
    }
}

pub fn analyse<'a, T: Taint>(
    subject: Subject<'a>,
    scheme: Scheme,
    domain: &'a mut dyn Domain<Taint = T>,
) -> Result<FinalLabels<T>, Problem> {
    let (program, count) = (subject.program, subject.program.variables.len());
    let mut store = Store::new(count);
    program.globals().for_each(|global| store.set(global, domain.global(global)));
    let paper = Paper {
        scheme,
        heap: Heap::new(subject.thresholds.largest_set, !program.downgrades.is_empty()),
        crowded: Vec::new(),
        inferred: Inferred::new(store.clone()),
        exits: Paths::default(),
        until_exit: T::default(),
    };
    let mut walk = Walk::new(
        subject,
        domain,
        Labels { store, refs: Store::new(count), history: T::default() },
        paper,
    );
    walk.make_inputs();
    if scheme.labelling() == Labelling::Inferred {
        walk.infer_labels()?;
    }
    walk.run()?;
    let last = walk.path();
    walk.own.exits.extend(last);
    walk.state = walk.own.exits.take().map_or(walk.state, |path| path.state);
    Ok(FinalLabels { pc: walk.pc(), progress: None, work: walk.cost(), store: walk.state.store })
}
