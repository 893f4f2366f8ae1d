//! IF and WHILE, with `for`, `break`, `continue` and a loop's `else`.

use super::{Control, Paths, State, Value, Walk};
use crate::analysis::domain::{Domain, Event, Manner, Taint};
use crate::analysis::scheme::Labelling;
use crate::resolve::program::{LoopId, StepKind, VariableId};

/// A loop deeper than this resumes from the labels at which it last settled. The result is the
/// same, since labels only rise from one visit to the next, but 40 levels no longer take 2⁴⁰ passes.
const FRESH_LOOP_DEPTH: usize = 4;

pub struct OpenIf<T> {
    enclosing_before: T,
    /// The guards already joined into the variables that the remaining branches assign.
    joined_in: T,
    after_guard: Option<State<T>>,
    finished_branches: Paths<T>,
}

pub struct OpenLoop<T> {
    control_before: Control<T>,
    was_live: bool,
    /// What a `for` goes over. A change in place may raise it.
    pub sequence: Value<T>,
    pass: Pass<T>,
    /// The paths that leave by the guard, and by a `break`.
    leaving: Paths<T>,
    breaking: Paths<T>,
}

/// How a pass began, and the paths that reach its end.
struct Pass<T> {
    number: u32,
    state: State<T>,
    pc: T,
    holds: T,
    sequence: T,
    heap_version: u64,
    ending: Paths<T>,
}

impl<D: Domain + ?Sized> Walk<'_, D> {
    pub(super) fn open_if(&mut self) {
        self.fold_large_sets();
        let enclosing_before = self.frame.control.enclosing.clone();
        let (joined_in, finished_branches) = Default::default();
        self.ifs.push(OpenIf { enclosing_before, joined_in, after_guard: None, finished_branches });
    }

    /// IF: joins the guard into each local that a branch assigns, since not assigning it tells too.
    pub(super) fn branch(&mut self, assigned: &[VariableId]) {
        let value = self.pop();
        let guard = self.decide_by(&value.label);
        self.tell(Event::Guard { assigned });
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
        open.finished_branches.add(&self.state);
        if let Some(after_guard) = open.after_guard.take() {
            self.state = after_guard;
        }
    }

    pub(super) fn join_branches(&mut self) {
        let Some(open) = self.ifs.pop() else { return };
        if let Some(mut joined) = open.finished_branches.joined() {
            if joined.live == self.state.live && !self.scheme.resets_pc() {
                self.tell(Event::Join {
                    first: &joined.history,
                    second: &self.state.history.clone(),
                });
            }
            joined.absorb(&self.state);
            self.state = joined;
        }
        self.frame.control.enclosing = open.enclosing_before;
    }

    pub(super) fn open_loop(&mut self, id: LoopId) {
        self.fold_large_sets();
        let control_before = self.frame.control.clone();
        let was_live = std::mem::replace(&mut self.state.live, true);
        if let Some((hold, refs)) = self.inferred.loops.get(&id) {
            self.frame.control.until_loop_ends.absorb(hold);
            self.state.refs.absorb(refs);
        }
        if let Some((state, hold)) = self.frame.settled.get(&id).filter(|_| was_live) {
            self.state.absorb(state);
            self.frame.control.until_loop_ends.absorb(hold);
        }
        let (pass, (sequence, leaving, breaking)) =
            (self.begin_pass(id, 1, Default::default()), Default::default());
        self.loops.push(OpenLoop { control_before, was_live, sequence, pass, leaving, breaking });
    }

    fn begin_pass(&mut self, id: LoopId, number: u32, sequence: D::Taint) -> Pass<D::Taint> {
        self.tell(Event::PassBegins { id, number });
        let (state, pc, holds) = (self.state.clone(), self.pc(), self.lasting_holds());
        Pass {
            number,
            state,
            pc,
            holds,
            sequence,
            heap_version: self.heap.version,
            ending: Paths::default(),
        }
    }

    /// A `for` evaluates its sequence once, in its first pass.
    pub(super) fn take_sequence(&mut self) {
        let sequence = self.pop();
        if let Some(open) = self.loops.last_mut() {
            (open.pass.sequence, open.pass.heap_version) =
                (sequence.label.clone(), self.heap.version);
            open.sequence = sequence;
        }
    }

    pub(super) fn loop_guard(&mut self, id: LoopId) {
        let shape = self.program.loop_at(id);
        let value = match self.loops.last() {
            Some(open) if shape.is_for => open.sequence.clone(),
            _ => self.pop(),
        };
        self.remember(&value.label);
        let guard = self.decide_by(&value.label);
        self.tell(Event::Guard { assigned: &shape.assigned_globals });
        if shape.is_for {
            let item = self.item_of(&value);
            self.values.push(item);
        } else if (shape.guard_has_effects || self.may_be_caught()) && self.tracks_holds() {
            // Whether the guard runs again, and does or raises anything, depends on the guard itself.
            self.frame.control.until_loop_ends.absorb(&guard);
        }
        if let Some(open) = self.loops.last_mut() {
            open.leaving.add(&self.state);
        }
    }

    /// WHILE: goes round until a pass ends with the labels that it began with.
    pub(super) fn end_pass(&mut self, id: LoopId) {
        let Some(mut open) = self.loops.pop() else { return };
        let pass = &mut open.pass;
        pass.ending.add(&self.state);
        self.state = pass.state.clone();
        let rose = std::mem::take(&mut pass.ending)
            .joined()
            .is_some_and(|ended| self.state.absorb(&ended))
            || self.lasting_holds() != pass.holds
            || open.sequence.label != pass.sequence
            || self.heap.version != pass.heap_version;
        self.frame.control.enclosing = open.control_before.enclosing.clone();

        let again = rose && self.scheme.repeats_loops();
        self.tell(Event::PassEnds { began_pc: &pass.pc, began: &pass.state.store, again });
        if !again {
            return self.leave_loop(id, open);
        }
        open.pass = self.begin_pass(id, open.pass.number + 1, open.sequence.label.clone());
        self.loops.push(open);
        self.next = self.program.loop_at(id).head;
    }

    fn leave_loop(&mut self, id: LoopId, open: OpenLoop<D::Taint>) {
        let holds = self.lasting_holds();
        if self.scheme.labelling() == Labelling::Inferred {
            // One pass cannot carry these back to the top of the body, so they are inferred too.
            let grown = Some(open.sequence.label)
                .filter(|it| *it != open.pass.sequence)
                .unwrap_or_default();
            let (hold, refs) = self.inferred.loops.entry(id).or_insert_with(|| {
                (
                    Default::default(),
                    crate::analysis::store::Store::new(self.program.variables.len()),
                )
            });
            self.inferred.rose |= hold.absorb(&holds.join(&grown));
            open.pass.state.refs.differences(&self.state.refs, &mut |variable, _, now| {
                let mut all = refs.get(variable).clone();
                self.inferred.rose |= all.absorb(now);
                refs.set(variable, all);
            });
        } else if open.was_live
            && self.scheme.repeats_loops()
            && self.loops.len() - self.frame.outer.0 >= FRESH_LOOP_DEPTH
        {
            self.frame.settled.insert(id, (self.state.clone(), holds));
        }
        open.leaving.joined().inspect(|leaving| _ = self.state.absorb(leaving));
        self.state.live = open.was_live;
        let of_breaks = std::mem::replace(
            &mut self.frame.control.until_loop_ends,
            open.control_before.until_loop_ends,
        );
        let shape = self.program.loop_at(id);
        let breaking = open
            .breaking
            .joined()
            .map(|state| State { live: state.live && open.was_live, ..state });
        if !shape.has_else() {
            breaking.inspect(|breaking| _ = self.state.absorb(breaking));
            return;
        }
        // The `else` block and the `break`s are the two branches of an `if`.
        self.open_if();
        self.frame.control.enclosing.absorb(&of_breaks);
        if let Some((open, breaking)) = self.ifs.last_mut().zip(breaking) {
            open.finished_branches.add(&breaking);
        }
    }

    pub(super) fn break_loop(&mut self) {
        self.tell(Event::Step(StepKind::Break));
        let hold = self.hold();
        self.frame.control.until_loop_ends.absorb(&hold);
        if let Some(open) = self.loops.last_mut() {
            open.breaking.add(&self.state);
        }
        self.state.live = false;
    }

    pub(super) fn continue_loop(&mut self) {
        self.tell(Event::Step(StepKind::Continue));
        let hold = self.hold();
        self.frame.control.until_loop_ends.absorb(&hold);
        if let Some(open) = self.loops.last_mut() {
            open.pass.ending.add(&self.state);
        }
        self.state.live = false;
    }
}
