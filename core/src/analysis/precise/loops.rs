//! Loops. Passes repeat until all is stable, and a loop not shown to end adds its pc to progress.

use super::fact::{Fact, Slot};
use super::failures::Failure;
use super::relations::{Drift, Finding, Form, Relation, Term};
use super::state::{Paths, State};
use super::{Kind, Operand, Walk};
use crate::analysis::domain::{Domain, Event, Hazard, Move, Reason, Taint};
use crate::analysis::refs::Refs;
use crate::resolve::program::{LoopId, Op, StepKind, VariableId};
use crate::value::{Class, Types};

/// As under the paper's rules, a deeper loop resumes from where it last settled.
const FRESH_LOOP_DEPTH: usize = 4;
/// A trail climbs a chain like `a = b; b = c; …` one link a pass. Past this many passes, the search
/// for causes gives up exactness for speed. The verdict is not affected.
const PASSES_BEFORE_POOLING: u32 = 16;

pub struct OpenLoop<T> {
    id: LoopId,
    pass: u32,
    began: State<T>,
    /// The pc after the guard, which is that of the next pass unless this one may break.
    guarded_pc: T,
    may_break: bool,
    ending: Paths<T>,
    /// The paths on which the guard fails. Those that break have arrived at the block's end.
    leaving: Paths<T>,
    sequence: Operand<T>,
    /// Pairs of integers that the guard keeps in order.
    orders: Vec<(Option<Term>, Option<Term>)>,
    /// The objects that may have grown within it, and those that may have changed at all.
    pub grown: Refs,
    pub changed: Refs,
}

impl<D: Domain + ?Sized> Walk<'_, D> {
    fn innermost_loop(&mut self) -> Option<&mut OpenLoop<D::Taint>> {
        if let Kind::Loop(open) = &mut self.blocks.last_mut()?.kind { Some(open) } else { None }
    }

    pub(super) fn open_loop(&mut self, id: LoopId) {
        let pc = self.state.pc.clone();
        if let Some(settled) = self.frame.settled.get(&id) {
            self.state.absorb(settled);
        }
        let (guarded_pc, ending, leaving, orders, grown, changed) = Default::default();
        let (began, sequence) = (self.state.clone(), self.operand(Fact::nothing()));
        let open = OpenLoop {
            id,
            pass: 1,
            began,
            guarded_pc,
            may_break: false,
            ending,
            leaving,
            sequence,
            orders,
            grown,
            changed,
        };
        self.open(Kind::Loop(Box::new(open)));
        self.blocks.last_mut().into_iter().for_each(|block| block.pc_before = pc.clone());
        self.frame.loops += 1;
        self.tell(Event::PassBegins { id, number: 1 });
    }

    pub(super) fn take_sequence(&mut self) {
        let sequence = self.pop();
        if !sequence.fact.is(Types::ITERABLE) {
            self.may_fail(Failure::by_type(sequence.fact.label.clone(), sequence.span));
        }
        if let Some((variable, Form::Indexes)) = sequence.term {
            self.state.relations.add(Relation::Kept(self.blocks.len(), variable));
        }
        let began = self.state.clone();
        self.innermost_loop()
            .into_iter()
            .for_each(|open| (open.sequence, open.began) = (sequence.clone(), began.clone()));
    }

    pub(super) fn next_item(&mut self) {
        let depth = self.blocks.len();
        let Some((sequence, pass)) =
            self.innermost_loop().map(|open| (open.sequence.clone(), open.pass))
        else {
            return;
        };
        let (length, item) = (self.length(&sequence.fact), self.item(&sequence.fact));
        self.state.pc.absorb(&self.moved(&length.label, Move::Guard));
        let (state, is_empty) = (self.state.clone(), length.bounds.1 == 0);
        if let Some(open) = self.innermost_loop() {
            open.guarded_pc = state.pc.clone();
            // Each later way out is added as its pass ends.
            if pass == 1 && length.bounds.0 <= 0 {
                open.leaving.add(state);
            }
        }
        if is_empty {
            self.tell(Event::Reason(Reason::KnownGuard(false)));
            self.tell(Event::Step(StepKind::Guard));
            self.live = false;
        }
        let is_kept = |&(variable, form): &Term| {
            form == Form::Indexes && self.state.relations.has(&Relation::Kept(depth, variable))
        };
        let term = sequence.term.filter(is_kept).map(|(variable, _)| (variable, Form::Index));
        self.stack.push(Operand { term, ..self.operand(item) });
    }

    pub(super) fn while_guard(&mut self, id: LoopId) {
        let (guard, depth) = (self.pop(), self.blocks.len());
        let [leaving, mut entering] = self.split(&guard);
        if entering.is_none() {
            self.tell(Event::Reason(Reason::KnownGuard(false)));
            self.tell(Event::Step(StepKind::Guard));
        }
        let mut orders = Vec::new();
        if let Some(state) =
            entering.as_mut().filter(|_| !self.program.loop_at(id).guard_has_effects)
        {
            state.relations.forget_drifts(depth);
            for finding in guard.shows(true) {
                let Finding::Ordered(low, high) = finding else { continue };
                orders.push((low, high));
                low.iter().chain(&high).for_each(|term| {
                    state.relations.add(Relation::Drifted(depth, term.0, Drift::NONE))
                });
            }
        }
        let pc = self.state.pc.clone();
        if let Some(open) = self.innermost_loop() {
            (open.guarded_pc, open.orders) = (pc, orders);
            leaving.into_iter().for_each(|path| open.leaving.add(path));
        }
        self.resume(entering);
    }

    pub(super) fn leave_pass(&mut self, id: LoopId, breaks: bool) {
        self.tell(Event::Step(if breaks { StepKind::Break } else { StepKind::Continue }));
        let is_target =
            |block: &super::Block<_>| matches!(&block.kind, Kind::Loop(open) if open.id == id);
        let Some(target) = self.blocks.iter().rposition(is_target) else { return };
        self.leave_for(target);
        let block = &mut self.blocks[target];
        if let Kind::Loop(open) = &mut block.kind {
            open.may_break |= breaks;
            if breaks { &mut block.arrived } else { &mut open.ending }.add(self.state.clone());
        }
        self.live = false;
    }

    pub(super) fn end_pass(&mut self, id: LoopId) {
        let (path, depth) = (self.live.then(|| self.state.clone()), self.blocks.len());
        let Some(super::Block { kind: Kind::Loop(open), was_left, lost, .. }) =
            self.blocks.last_mut()
        else {
            return;
        };
        path.into_iter().for_each(|path| open.ending.add(path));
        let (ending, began, lost) = (open.ending.take(), open.began.clone(), lost.clone());
        let falls_to = (!open.may_break && !*was_left).then(|| open.guarded_pc.clone());
        self.resume(ending);
        let mut again = false;
        if self.live {
            self.state.pc = falls_to.unwrap_or(self.state.pc.clone());
            lost.inspect(|lost| self.halt_by(lost));
            self.go_round(id);
            self.state.relations.forget_drifts(depth);
            let ended = std::mem::replace(&mut self.state, began.clone());
            again = self.state.absorb(&ended);
            self.widen(&began, id);
        } else {
            self.state = began.clone();
        }
        let labels = began.shown.as_ref().map_or(self.no_labels.clone(), |shown| shown.0.clone());
        self.live = true;
        self.tell(Event::PassEnds { began_pc: &began.pc, began: &labels, again });
        self.stamp += 1;
        if !again {
            return self.leave_loop(id);
        }
        let began = self.state.clone();
        let Some(open) = self.innermost_loop() else { return };
        (open.began, open.pass) = (began, open.pass + 1);
        let number = open.pass;
        self.tell(Event::PassBegins { id, number });
        self.next = self.program.loop_at(id).head;
    }

    /// This path comes round to the guard again.
    fn go_round(&mut self, id: LoopId) {
        let Some(open) = self.innermost_loop() else { return };
        let (sequence, orders) = (open.sequence.clone(), open.orders.clone());
        let (grown, changed) = (open.grown.clone(), open.changed.clone());
        if !self.program.loop_at(id).is_for {
            return match orders.into_iter().find_map(|order| self.closing_gap(order, &grown)) {
                Some(reason) => self.tell(Event::Reason(reason)),
                None => self.may_stop(Hazard::Loop, &Default::default(), self.span),
            };
        }
        let (sources, length) = (self.sources(&sequence.fact), self.length(&sequence.fact));
        let is_among = |objects: &Refs| sources.ids().iter().any(|id| objects.ids().contains(id));
        self.state.pc.absorb(&self.moved(&length.label, Move::Guard));
        if is_among(&changed)
            && sequence.fact.types.meets(Types::DICT | Types::VIEW | Types::ITERATOR)
        {
            let classes = Class::RuntimeError.alone();
            self.may_fail(Failure {
                classes,
                hazard: Hazard::Operation,
                decider: length.label,
                span: sequence.span,
            });
        }
        if is_among(&grown) {
            self.may_stop(Hazard::Loop, &Default::default(), self.span);
        } else {
            self.tell(Event::Reason(Reason::SequenceEnds));
        }
        let state = self.state.clone();
        self.innermost_loop().into_iter().for_each(|open| open.leaving.add(state.clone()));
    }

    /// Why a loop ends, if this pass has brought the two sides of its guard closer on every path.
    fn closing_gap(
        &self,
        (low, high): (Option<Term>, Option<Term>),
        grown: &Refs,
    ) -> Option<Reason> {
        let drift = |side: Option<Term>| {
            let Some((variable, form)) = side else { return Some(Drift::NONE) };
            let drift = self.state.relations.drift(self.blocks.len(), variable)?;
            let has_grown = || {
                self.state
                    .variables
                    .get(variable)
                    .0
                    .refs
                    .ids()
                    .iter()
                    .any(|id| grown.ids().contains(id))
            };
            match form {
                Form::Plus(_) => Some(drift),
                Form::Length(_) if side == high && side != low => {
                    Some(drift).filter(|it| *it == Drift::NONE && !has_grown())
                }
                Form::Function => Some(drift).filter(|it| *it == Drift::NONE),
                Form::Length(_) | Form::Moved(_) | Form::Indexes | Form::Index => None,
            }
        };
        let (rising, falling) =
            (drift(low).filter(|it| !it.down)?, drift(high).filter(|it| !it.up)?);
        let (counter, bound) = if rising.same { (high, low) } else { (low, high) };
        let counter = counter.filter(|_| !(rising.same && falling.same))?.0;
        let bound = bound.map(|(variable, form)| (variable, matches!(form, Form::Length(_))));
        Some(Reason::CounterEnds { counter, climbs: !rising.same, bound })
    }

    /// Lets go of bounds that have moved, or they would climb for ever.
    fn widen(&mut self, began: &State<D::Taint>, id: LoopId) {
        let joined = self.state.variables.clone();
        began.variables.differences(&joined, &mut |variable, before, now| {
            self.work += 1 + now.0.refs.ids().len() as u64 / 8;
            let bounds = now.0.bounds.widened(before.0.bounds);
            if bounds != now.0.bounds && now.0.known.is_none() {
                self.state.variables.set(variable, Slot::new(Fact { bounds, ..now.fact() }));
            }
        });
        if self.domain.tracks_moves()
            && self.innermost_loop().is_some_and(|open| open.pass >= PASSES_BEFORE_POOLING)
        {
            self.pool_locals(id);
        }
    }

    /// Gives each local that the loop assigns what is known of them all.
    fn pool_locals(&mut self, id: LoopId) {
        let (program, shape) = (self.program, self.program.loop_at(id));
        let code = &program.code[shape.head as usize..shape.exit as usize];
        let assigned = code
            .iter()
            .filter_map(|it| if let Op::Assign(variable) = it.op { Some(variable) } else { None });
        let locals: Vec<VariableId> = assigned.filter(|&it| !program.is_global(it)).collect();
        let variables = &mut self.state.variables;
        let pooled = locals.iter().fold(Fact::nothing(), |all, &it| all.join(&variables.get(it).0));
        let pooled = Slot::new(pooled);
        locals.iter().for_each(|&it| variables.set(it, pooled.clone()));
    }

    fn leave_loop(&mut self, id: LoopId) {
        self.frame.loops -= 1;
        if self.frame.loops >= FRESH_LOOP_DEPTH {
            self.frame.settled.insert(id, self.state.clone());
        }
        let Some(block) = self.blocks.last_mut() else { return };
        // What follows is like the last branch of an `if`, whose other branches are the `break`s.
        let Kind::Loop(mut open) = std::mem::replace(&mut block.kind, Kind::If(Default::default()))
        else {
            return;
        };
        self.resume(open.leaving.take());
        if !self.program.loop_at(id).has_else() {
            self.close();
        }
    }
}
