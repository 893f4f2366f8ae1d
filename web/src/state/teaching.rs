//! A page's title and note, and its exercise.

use super::{Notice, Panel, State, Subject, Truth, Writing};
use crate::documents::{Document, Role, Standing};
use crate::protocol::Question;
use pyxflow::Scheme;
use pyxflow::playground::{Ask, Description, Entry, Gate, Goal, Task};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// `Some(None)` for an empty field, which asks for the usual number. A phone may offer only a comma.
fn parse_bits(text: &str) -> Option<Option<f64>> {
    let number = text.trim().replace(',', ".").parse().ok().filter(|it: &f64| it.is_finite());
    if text.trim().is_empty() { Some(None) } else { number.map(Some) }
}

impl State {
    /// The page's own title and note, or else its example's.
    pub fn description(&self) -> Cow<'_, Description> {
        self.work().shown_description()
    }

    pub fn is_policy_locked(&self) -> bool {
        self.document().is_attempting()
    }

    pub(super) fn write(&mut self, writing: Writing) {
        match writing {
            Writing::Student(name) if self.document().role == Role::Student => {
                self.workspace.edit(Some("student"), |it| it.student = name)
            }
            Writing::Become(role) => self.take_role(role),
            Writing::Answer(answer) => self.give_answer(answer),
            Writing::Reset => self.reset_attempt(),
            Writing::MakeExercise if self.exercise().is_none() => self.make_exercise(),
            _ if self.document().is_attempting() => {}
            // Once its words are changed, it is the author's own.
            Writing::Description(new) => {
                let old = self.description();
                let field = [("title", old.title != new.title), ("note", old.note != new.note)];
                let field = field.into_iter().find(|it| it.1).map(|it| it.0);
                self.edit_work(field, |it| (it.description, it.example) = (new, None))
            }
            Writing::Task(task) if self.exercise().is_some() => self.set_task(*task, None),
            Writing::Bits(text) => {
                if let Some(task) = self.exercise().cloned() {
                    self.set_task(
                        Task { bits: parse_bits(&text).unwrap_or(task.bits), ..task },
                        Some(text),
                    );
                }
            }
            Writing::RemoveExercise => {
                self.edit_work(None, |it| {
                    it.attempt.take_if(|_| it.exercise.as_ref().is_some_and(Task::is_question));
                    (it.exercise, it.example, it.bits) = (None, None, None)
                });
                self.desk.notice = Some(Notice::undoable("This is no longer an exercise.".into()));
            }
            Writing::Student(_) | Writing::MakeExercise | Writing::Task(_) => {}
        }
    }

    fn reset_attempt(&mut self) {
        if self.document().answer().is_some() {
            self.edit_work(None, |it| it.attempt = None);
            self.desk.notice = Some(Notice::undoable("Took the answer back.".into()));
        } else if self.document().shows_attempt() {
            let copy = self.page_copy("before Reset");
            self.edit_text(None, self.work().program.clone());
            self.workspace.keep_as_deleted(copy);
            self.desk.notice = Some(Notice::undoable("This is the starting program again.".into()));
        }
    }

    fn take_role(&mut self, role: Role) {
        if let Some((key, page)) = self.document().class_of.clone() {
            self.open_draft(&key, Some(page));
        }
        if self.document().role == Role::Student
            || (self.document().standing == Standing::Untouched && self.exercise().is_none())
        {
            self.edit_a_copy();
        }
        self.workspace.set_role(role);
        if let Some(scheme) = self.marking_scheme() {
            self.workspace.adjust(|settings| settings.scheme = scheme);
        }
        self.desk.panel = (role == Role::Author).then_some(Panel::Teach);
    }

    fn make_exercise(&mut self) {
        let (task, description) = (self.suggested_task(), self.description().into_owned());
        if self.document().role == Role::Student {
            self.edit_a_copy();
        }
        self.workspace.set_role(Role::Author);
        self.edit_work(Some("exercise"), |work| work.description = description);
        self.set_task(task, None);
        self.workspace.end_burst();
    }

    /// The verdict on show is that of the checker which the exercise is marked by.
    fn set_task(&mut self, task: Task, typed_bits: Option<String>) {
        let old = self.exercise().cloned();
        if let Some(challenge) = old.clone().filter(|it| !it.is_question() && task.is_question()) {
            self.desk.earlier_challenge = Some((self.document().current, challenge));
        }
        let field = match &old {
            None => Some("exercise"),
            Some(_) if typed_bits.is_some() => Some("bits"),
            Some(old) if old.hint != task.hint => Some("hint"),
            Some(old) => old
                .inputs
                .keys()
                .eq(task.inputs.keys())
                .then_some("inputs")
                .filter(|_| old.inputs != task.inputs),
        };
        // A trial of one kind of exercise is no answer to another.
        let drops_trial =
            old.as_ref().and_then(|it| it.ask) != task.ask && self.work().attempt.is_some();
        let earlier_trial =
            drops_trial.then(|| Document { role: Role::Trial, ..self.page_copy("earlier trial") });
        let scheme =
            if task.is_question() { self.scheme_before_leak() } else { self.subject.scheme };
        self.workspace.edit(field, |document| {
            let page = document.page_mut();
            page.settings.scheme = scheme;
            page.work.attempt.take_if(|_| drops_trial);
            if let Some(scheme) = task.scheme()
                && old.as_ref().is_none_or(|it| it.accepted_by != task.accepted_by)
            {
                page.settings.scheme = scheme;
            }
            let keeps_bits = old.is_some_and(|it| (it.goal, it.bits) == (task.goal, task.bits));
            page.work.bits = typed_bits.or(page.work.bits.take().filter(|_| keeps_bits));
            (page.work.exercise, page.work.example) = (Some(task), None);
        });
        earlier_trial.into_iter().for_each(|it| self.workspace.keep_as_deleted(it));
    }

    /// The exercise on show as another kind, with what both kinds have, and likely values for the rest.
    pub fn task_of_kind(&self, goal: Goal, ask: Option<Ask>) -> Task {
        let old = self.exercise().cloned().unwrap_or_default();
        let (hint, points, sees) = (old.hint.clone(), old.points, old.sees);
        let Some(kind) = ask else {
            let challenge = match &self.desk.earlier_challenge {
                _ if !old.is_question() => old,
                Some((page, earlier)) if *page == self.document().current => earlier.clone(),
                _ => self.suggested_task(),
            };
            return Task { goal, bits: None, hint, points, sees, ..challenge };
        };
        let mut task = Task { goal, ask, hint, points, sees, ..Task::default() };
        let step = self.results.shown_step.as_ref();
        match kind {
            Ask::Label => {
                (task.of, task.line) = (Some("pc".into()), Some(step.map_or(1, |it| it.place.line)))
            }
            Ask::Policy => task.fixed.extend(self.likeliest_secret()),
            Ask::Secure | Ask::Witness => {}
        }
        task.with_usual_gate(self.scheme_before_leak())
    }

    /// An exercise that asks for a leak is given `reset`, which its author did not choose.
    fn scheme_before_leak(&self) -> Scheme {
        let is_given = self.exercise().is_some_and(|it| it.goal == Goal::Leak)
            && self.subject.scheme == Scheme::Reset;
        if is_given { Scheme::Pifthon } else { self.subject.scheme }
    }

    /// The first of the globals that have the fewest readers.
    pub(super) fn likeliest_secret(&self) -> Option<String> {
        let policy = &self.subject.policy;
        let readers = |it: &&Entry| {
            policy.principals.iter().filter(|name| it.label.readers.contains(name)).count()
        };
        policy.globals.iter().min_by_key(readers).map(|it| it.name.clone())
    }

    fn suggested_task(&self) -> Task {
        let sound = self.results.sound.as_ref();
        let mut inputs: BTreeMap<String, String> =
            sound.iter().flat_map(|it| it.names.ranges.iter().cloned()).collect();
        if inputs.is_empty() {
            inputs.extend(
                self.subject.policy.globals.first().map(|it| (it.name.clone(), "0..15".into())),
            );
        }
        let is_refused = sound.is_some_and(|overview| overview.finding_count > 0);
        let goal = if is_refused && matches!(self.truth(), Truth::Safe(_)) {
            Goal::Repair
        } else {
            Goal::Leak
        };
        let Subject { scheme, sees, .. } = self.subject;
        let scheme = match (goal, scheme) {
            (Goal::Leak, Scheme::Pifthon | Scheme::Precise) if sees.is_covered() => Scheme::Reset,
            (_, own) => own,
        };
        Task { goal, accepted_by: Some(Gate::Scheme(scheme)), inputs, sees, ..Task::default() }
    }

    /// The scheme that marks the exercise, if the page shows another's verdict.
    pub fn marking_scheme(&self) -> Option<Scheme> {
        self.exercise()?.scheme().filter(|it| *it != self.settings().scheme)
    }

    pub fn has_bad_bits(&self) -> bool {
        self.work().bits.as_deref().is_some_and(|it| parse_bits(it).is_none())
    }

    /// Why the author should not hand the exercise out as it is.
    pub fn exercise_flaw(&self) -> Option<String> {
        let task = self.exercise().filter(|_| self.document().role != Role::Student)?;
        if self.has_bad_bits() {
            return Some(format!(
                "the bits must be a number, such as 1.5. Until you correct them, the exercise uses {}",
                task.wanted_bits()
            ));
        }
        self.results
            .assessment
            .as_ref()?
            .value
            .as_ref()
            .map_or_else(|why| Some(why.clone()), |it| it.flaw.clone())
    }

    pub(super) fn assessment_question(&self) -> Option<Question> {
        self.exercise().map(|task| Question::Assess {
            is_for_author: self.document().role != Role::Student,
            answer: task.is_question().then(|| self.document().answer().unwrap_or_default().into()),
        })
    }

    pub(super) fn note_any_win(&mut self) {
        let is_passed = self
            .current(&self.results.assessment)
            .is_some_and(|it| it.as_ref().is_ok_and(|it| it.mark.passed));
        let is_own = self.document().role == Role::Student && self.document().class_of.is_none();
        if let Some(example) =
            self.example().filter(|it| is_passed && is_own && it.exercise.is_some())
        {
            self.desk.add_win(&example.name, &self.workspace.host);
        }
    }
}
