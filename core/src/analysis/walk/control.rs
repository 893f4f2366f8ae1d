//! IF and WHILE, with `for`, `break` and `continue`.

use super::{Control, State, Walk};
use crate::analysis::domain::{Domain, Event, Hazard, Manner, Taint};
use crate::analysis::scheme::Labelling;
use crate::resolve::program::{LoopId, Op, StepKind, VariableId};

/// A loop deeper than this resumes from the labels at which it last settled. The result is the
/// same, since labels only rise from one visit to the next, but 40 levels no longer take 2⁴⁰ passes.
const FRESH_LOOP_DEPTH: usize = 4;

/// A trail climbs a chain like `a = b; b = c; …` one link a pass. Past this many passes, the search
/// for causes gives up exactness for speed. The verdict is not affected.
const PASSES_BEFORE_POOLING: u32 = 32;

pub struct OpenIf<T> {
    enclosing_before: T,
    /// The guards already joined into the variables that the remaining branches assign.
    joined_in: T,
    after_guard: Option<State<T>>,
    finished_branches: Option<State<T>>,
}

pub struct OpenLoop<T> {
    control_before: Control<T>,
    was_live: bool,
    pass: u32,
    began: State<T>,
    began_pc: T,
    began_holds: (T, T),
    /// The paths that leave: by the guard or a `break`.
    leaving: Option<State<T>>,
    continuing: Option<State<T>>,
}

fn gather<T: Taint>(paths: &mut Option<State<T>>, path: &State<T>) {
    match paths {
        Some(paths) => drop(paths.absorb(path)),
        None => *paths = Some(path.clone()),
    }
}

impl<D: Domain> Walk<'_, D> {
    pub(super) fn open_if(&mut self) {
        self.ifs.push(OpenIf {
            enclosing_before: self.frame.control.enclosing.clone(),
            joined_in: Default::default(),
            after_guard: None,
            finished_branches: None,
        });
    }

    /// IF: joins the guard into each local that a branch assigns, since not assigning it tells too.
    pub(super) fn branch(&mut self, assigned: &[VariableId]) {
        let value = self.pop(1);
        let guard = self.decide_by(&value);
        self.tell(Event::Guard { assigned, of_loop: None });
        if self.ifs.last_mut().is_some_and(|open| open.joined_in.absorb(&guard)) {
            self.work += assigned.len() as u64;
            for &variable in assigned.iter().filter(|&&variable| !self.program.is_global(variable))
            {
                self.relabel(variable, Manner::Guard, &guard);
            }
        }
        if let Some(open) = self.ifs.last_mut() {
            open.after_guard = Some(self.state.clone());
        }
    }

    /// Every branch starts from the state after its guard.
    pub(super) fn end_branch(&mut self) {
        let Some(open) = self.ifs.last_mut() else { return };
        gather(&mut open.finished_branches, &self.state);
        if let Some(after_guard) = open.after_guard.take() {
            self.state = after_guard;
        }
    }

    pub(super) fn join_branches(&mut self) {
        let Some(OpenIf { enclosing_before, finished_branches: Some(mut joined), .. }) =
            self.ifs.pop()
        else {
            return;
        };
        if joined.live == self.state.live && !self.scheme.resets_pc() {
            self.tell(Event::Join { first: &joined.history, second: &self.state.history.clone() });
        }
        joined.absorb(&self.state);
        self.state = joined;
        self.frame.control.enclosing = enclosing_before;
    }

    pub(super) fn open_loop(&mut self, id: LoopId) {
        let control_before = self.frame.control.clone();
        let was_live = std::mem::replace(&mut self.state.live, true);
        self.frame.control.until_loop_ends.absorb(&self.inferred.holds[id.0 as usize]);
        if let Some((state, hold)) = self.frame.settled.get(&id).filter(|_| was_live) {
            self.state.absorb(state);
            self.frame.control.until_loop_ends.absorb(hold);
        }
        self.begin_pass(id, control_before, was_live, 1, None);
    }

    fn begin_pass(
        &mut self,
        id: LoopId,
        control_before: Control<D::Taint>,
        was_live: bool,
        pass: u32,
        leaving: Option<State<D::Taint>>,
    ) {
        let (began, began_pc, began_holds) = (self.state.clone(), self.pc(), self.holds());
        self.loops.push(OpenLoop {
            control_before,
            was_live,
            pass,
            began,
            began_pc,
            began_holds,
            leaving,
            continuing: None,
        });
        self.tell(Event::PassBegins { id, number: pass });
        self.next = self.program.loop_at(id).guard;
    }

    pub(super) fn loop_guard(&mut self, id: LoopId) {
        let shape = self.program.loop_at(id);
        let value = self.pop(1);
        let guard = self.decide_by(&value);
        self.tell(Event::Guard { assigned: &shape.assigned_globals, of_loop: Some(id) });
        if shape.is_for {
            self.values.push(value);
        } else {
            self.may_halt(&value, Hazard::Loop);
            // Whether the guard's calls run again depends on the guard itself.
            if shape.guard_calls && self.tracks_holds() {
                self.frame.control.until_loop_ends.absorb(&guard);
            }
        }
        if let Some(open) = self.loops.last_mut() {
            gather(&mut open.leaving, &self.state);
        }
    }

    /// WHILE: goes round until a pass ends with the labels that it began with.
    pub(super) fn end_pass(&mut self, id: LoopId) {
        let Some(mut open) = self.loops.pop() else { return };
        gather(&mut open.continuing, &self.state);
        self.state = open.began.clone();
        let rose = open.continuing.is_some_and(|ended| self.state.absorb(&ended));
        self.frame.control.enclosing = open.control_before.enclosing.clone();
        self.frame.control.until_pass_ends = open.control_before.until_pass_ends.clone();
        let again = self.scheme.repeats_loops() && (rose || self.holds() != open.began_holds);
        self.tell(Event::PassEnds { began_pc: &open.began_pc, began: &open.began.store, again });
        if again {
            if D::TRACKS_MOVES && open.pass >= PASSES_BEFORE_POOLING {
                self.pool_locals(id);
            }
            return self.begin_pass(
                id,
                open.control_before,
                open.was_live,
                open.pass + 1,
                open.leaving,
            );
        }

        let (loop_hold, return_hold) = self.holds();
        if self.scheme.labelling() == Labelling::Inferred {
            // One pass cannot carry a hold back to the top of the body, so it is inferred too.
            self.inferred.rose |=
                self.inferred.holds[id.0 as usize].absorb(&loop_hold.join(&return_hold));
        } else if open.was_live
            && self.scheme.repeats_loops()
            && self.loops.len() - self.frame.outer_loops >= FRESH_LOOP_DEPTH
        {
            self.frame.settled.insert(id, (self.state.clone(), loop_hold));
        }
        if let Some(leaving) = &open.leaving {
            self.state.absorb(leaving);
        }
        self.state.live = open.was_live;
        self.frame.control.until_loop_ends = open.control_before.until_loop_ends;
    }

    /// Gives each local that the loop assigns the trails of them all.
    fn pool_locals(&mut self, id: LoopId) {
        let (program, shape) = (self.program, self.program.loop_at(id));
        let assigned = program.code[shape.guard as usize..shape.exit as usize].iter().filter_map(
            |it| match it.op {
                Op::Assign(variable) | Op::Update { variable, .. }
                    if !program.is_global(variable) =>
                {
                    Some(variable)
                }
                _ => None,
            },
        );
        let store = &mut self.state.store;
        let pooled = assigned
            .clone()
            .fold(D::Taint::default(), |all, variable| all.join(store.get(variable)));
        assigned.for_each(|variable| store.set(variable, store.get(variable).join(&pooled)));
    }

    pub(super) fn break_loop(&mut self) {
        self.tell(Event::Step(StepKind::Break));
        let hold = self.hold();
        self.frame.control.until_loop_ends.absorb(&hold);
        if let Some(open) = self.loops.last_mut() {
            gather(&mut open.leaving, &self.state);
        }
        self.state.live = false;
    }

    pub(super) fn continue_loop(&mut self) {
        self.tell(Event::Step(StepKind::Continue));
        let hold = self.hold();
        let control = &mut self.frame.control;
        // A reset pc keeps the guard to the end of the loop. A cause needs only what is true.
        let held = if self.scheme.resets_pc() {
            &mut control.until_loop_ends
        } else {
            &mut control.until_pass_ends
        };
        held.absorb(&hold);
        if let Some(open) = self.loops.last_mut() {
            gather(&mut open.continuing, &self.state);
        }
        self.state.live = false;
    }

    /// A monotonic pc has every guard in it already.
    fn tracks_holds(&self) -> bool {
        self.scheme.resets_pc() || D::TRACKS_MOVES
    }

    /// The guards that decide whether a jump from here is taken.
    pub(super) fn hold(&self) -> D::Taint {
        let control = &self.frame.control;
        if !self.tracks_holds() || !self.state.live {
            return Default::default();
        }
        control.enclosing.join(&control.until_pass_ends).join(&control.until_loop_ends)
    }

    fn holds(&self) -> (D::Taint, D::Taint) {
        (self.frame.control.until_loop_ends.clone(), self.frame.control.until_return.clone())
    }
}
