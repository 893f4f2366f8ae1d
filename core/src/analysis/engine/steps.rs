//! The end of a step, and the fields of objects that it shows. No verdict depends on this.

use super::{AllRules, Instance, Walk};
use crate::analysis::domain::{Event, Field, Shown, Taint};
use crate::language::resolve::program::{MemberId, StepKind, VariableId};
use crate::language::value::ClassId;

/// Fields are shown for this many of a function's locals, and this many for each.
const MOST_LOCALS: usize = 100;
const MOST_FIELDS: usize = 12;

pub trait StepRules<I: Instance> {
    /// The fields of each instance that a local may be. The policy's labels are put in afterwards.
    fn instances(&mut self, variable: VariableId) -> Vec<(ClassId, Vec<Field<I::Taint>>)>;
}

impl<I: Instance> Walk<'_, I>
where
    Self: AllRules<I>,
{
    pub fn end_step(&mut self, kind: StepKind) {
        let (program, cost) = (self.program, self.cost());
        let has_objects = !program.classes.is_empty() && !self.is_silent;
        if has_objects && self.domain.shows_steps() && self.domain.wants_every_call(cost) {
            for variable in program.named_locals(self.frame.function).take(MOST_LOCALS) {
                let fields = self.fields_of(variable);
                self.work += 1 + fields.len() as u64;
                self.tell(Event::Fields(variable, &fields));
            }
        }
        self.tell(Event::Step(kind));
    }

    fn fields_of(&mut self, variable: VariableId) -> Vec<Field<I::Taint>> {
        let mut all = Vec::new();
        for (class, fields) in self.instances(variable) {
            if self.program.is_thread_class(class) {
                continue;
            }
            let labelled = &self.program.class(class).labelled;
            let is_own = |it: &MemberId| *it != MemberId::ARGS && !labelled.contains_key(it);
            all.extend(fields.into_iter().filter(|it| is_own(&it.member)));
            for (&member, &global) in labelled {
                all.push(Field { member, label: self.domain.global(global), value: Shown(None) });
            }
        }
        all.sort_by_key(|it| it.member.0);
        all.dedup_by(|later, kept| {
            let is_same = later.member == kept.member;
            if is_same {
                kept.label.absorb(&later.label);
                kept.value.absorb(&later.value);
            }
            is_same
        });
        all.truncate(MOST_FIELDS);
        all
    }
}
