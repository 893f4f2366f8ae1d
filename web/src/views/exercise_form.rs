//! The form that makes a project an exercise.

use super::assumptions::sight_in_words;
use super::fields::{Menu, NameField};
use super::text::sentence;
use super::{Ui, muted};
use crate::state::{Action, RunEdit, Writing};
use pyxflow::playground::{Ask, Gate, Goal, Task, path_in};
use pyxflow::{Scheme, Sees};
use web_sys::HtmlInputElement;
use yew::prelude::*;

const MOST_INPUTS: usize = 20;
const VARIABLE: &str = "Variable, or pc";
const LINE: &str = "After line";
const KINDS: [(&str, &str, Goal, Option<Ask>); 6] = [
    ("leak", "leak the secret", Goal::Leak, None),
    ("repair", "repair the program", Goal::Repair, None),
    ("secure", "say whether it is secure", Goal::Question, Some(Ask::Secure)),
    ("label", "give a label", Goal::Question, Some(Ask::Label)),
    ("witness", "give two inputs that show a leak", Goal::Question, Some(Ask::Witness)),
    ("policy", "find the least labels", Goal::Question, Some(Ask::Policy)),
];

/// What the text of one field does to the task.
type Change = Box<dyn Fn(&mut Task, String)>;

#[derive(Clone, Copy)]
struct Form<'a> {
    ui: Ui<'a>,
    task: &'a Task,
}

pub fn view(ui: Ui, task: &Task) -> Html {
    let form = Form { ui, task };
    let kind = KINDS.iter().find(|it| (it.2, it.3) == (task.goal, task.ask)).map_or("", |it| it.0);
    let others = KINDS.map(|(name, _, goal, ask)| (name, ui.state.task_of_kind(goal, ask)));
    let choose = move |task: &mut Task, name: String| {
        others.iter().filter(|it| it.0 == name).for_each(|it| *task = it.1.clone())
    };
    let points =
        |text: &str| text.replace(',', ".").parse().ok().filter(|it| (0.0..=1000.0).contains(it));
    let is_half_typed = ui
        .state
        .settings()
        .fields
        .keys()
        .any(|it| it.starts_with(VARIABLE) || it.starts_with(LINE));
    html! {
        <>
            { form.menu("Goal", kind, KINDS.iter().map(|it| (it.0, it.1)).collect(), Box::new(choose)) }
            { task.ask.map_or_else(|| form.challenge(), |ask| form.question(ask)) }
            { form.entered("Points", task.worth().to_string(), Box::new(move |task, text| task.points = points(&text).map_or(task.points, |it| (it != 1.0).then_some(it)))) }
            <label class="field">
                { "Hint" }
                <input
                    type="text"
                    value={task.hint.clone()}
                    oninput={form.typed(Box::new(|task, text| task.hint = text))}
                />
            </label>
            if !task.is_question() { { form.observer() } }
            if is_half_typed && task.ask == Some(Ask::Label) {
                { muted("Press Enter to see the answer.") }
            } else if let Some(why) = ui.state.exercise_flaw() {
                <p class="complaint" role="alert">{ ui.rich(&sentence(&why)) }</p>
            } else if let Some(key) = ui.state.asked().and_then(|it| it.key.as_ref()) {
                <p class="key"><strong>{ "The answer: " }</strong>{ ui.rich(&key.text) }</p>
            }
        </>
    }
}

impl<'a> Form<'a> {
    fn edit(self, change: Change) -> Callback<String> {
        let task = self.task.clone();
        self.ui.link.on(move |text: String| {
            let mut task = task.clone();
            change(&mut task, text);
            Action::Write(Writing::Task(Box::new(task)))
        })
    }

    fn typed(self, change: Change) -> Callback<InputEvent> {
        self.edit(change)
            .reform(|event: InputEvent| event.target_unchecked_into::<HtmlInputElement>().value())
    }

    /// A field that takes effect on Enter, or on leaving it. Text that changes nothing is marked as bad.
    fn entered(self, name: &'static str, value: String, change: Change) -> Html {
        let (old, send) = (self.task.clone(), self.ui.link.0.clone());
        let commit = Callback::from(move |text: String| {
            let mut task = old.clone();
            change(&mut task, text);
            (task != old).then(|| send.emit(Action::Write(Writing::Task(Box::new(task))))).is_some()
        });
        html! { <div class="field"><span>{ name }</span><NameField {name} {value} {commit} /></div> }
    }

    fn menu(
        self,
        name: &'static str,
        value: &str,
        options: Vec<(&str, &str)>,
        change: Change,
    ) -> Html {
        let options: Vec<_> =
            options.into_iter().map(|(value, text)| (value.to_owned(), text.to_owned())).collect();
        html! {
            <div class="field">
                <span>{ name }</span>
                <Menu {name} value={value.to_owned()} {options} choose={self.edit(change)} />
            </div>
        }
    }

    fn checker(self, name: &'static str, options: Vec<(&str, &str)>) -> Html {
        self.menu(
            name,
            self.task.accepted_by.map_or("", Gate::name),
            options,
            Box::new(|task, name| task.accepted_by = name.try_into().ok()),
        )
    }

    fn sight(self) -> Html {
        let options = Sees::ALL.iter().map(|&it| (it.name(), sight_in_words(it))).collect();
        self.menu(
            "What it sees",
            self.task.sees.name(),
            options,
            Box::new(|task, name| task.sees = name.parse().unwrap_or_default()),
        )
    }

    fn globals(self) -> Vec<&'a str> {
        let globals = self.ui.state.subject.policy.globals.iter().take(MOST_INPUTS);
        globals.map(|it| path_in(&it.name).unwrap_or(&it.name)).collect()
    }

    fn question(self, ask: Ask) -> Html {
        let (ui, task) = (self.ui, self.task);
        let schemes = || Scheme::ALL.iter().map(|it| (it.name(), it.name()));
        let is_of_runs = task.scheme().is_none_or(|it| it == Scheme::Precise);
        let as_written = ui.state.subject.as_written;
        let has_supposition = task.scheme().is_none()
            && (as_written || ui.state.latest().is_some_and(|it| it.supposable_line.is_some()));
        let toggle = self.edit(Box::new(|task, name| {
            let before = task.fixed.len();
            task.fixed.retain(|it| *it != name && Some(&**it) != path_in(&name));
            task.fixed.extend((task.fixed.len() == before).then_some(name));
        }));
        html! {
            <>
                if ask == Ask::Secure {
                    { self.checker("Judged by", [("", "the proven truth")].into_iter().chain(schemes()).collect()) }
                } else if ask != Ask::Witness {
                    { self.checker("Under", schemes().collect()) }
                }
                if ask == Ask::Label {
                    { self.entered(VARIABLE, task.of.clone().unwrap_or_default(), Box::new(|task, name| task.of = Some(name))) }
                    { self.entered(LINE, task.line.map(|it| it.to_string()).unwrap_or_default(), Box::new(|task, line| task.line = line.parse().ok().or(task.line))) }
                }
                if ask == Ask::Policy {
                    <div class="field">
                        <span>{ "Labels given" }</span>
                        { super::least::fixed_globals(ui, &task.fixed, &toggle) }
                    </div>
                }
                if is_of_runs { { self.sight() } }
                if has_supposition {
                    <label class="check">
                        <input
                            type="checkbox"
                            checked={as_written}
                            oninput={ui.link.on(move |_| Action::EditRuns(RunEdit::AsWritten(!as_written)))}
                        />
                        { "Take the program as written, with only the values that it gives its secrets" }
                    </label>
                }
            </>
        }
    }

    fn challenge(self) -> Html {
        let (ui, task, globals) = (self.ui, self.task, self.globals());
        let input = |name: &str| {
            let key = name.to_owned();
            let oninput = self.typed(Box::new(move |task, text| {
                drop(if text.is_empty() {
                    task.inputs.remove(&key)
                } else {
                    task.inputs.insert(key.clone(), text)
                })
            }));
            html! {
                <label class="field">
                    <code>{ name }</code>
                    <input
                        type="text"
                        aria-label={format!("Inputs for {name}")}
                        placeholder="not an input"
                        value={task.inputs.get(name).cloned().unwrap_or_default()}
                        {oninput}
                    />
                </label>
            }
        };
        let others = task.inputs.keys().map(String::as_str).filter(|name| !globals.contains(name));
        let bits = ui.link.on(|event: InputEvent| {
            Action::Write(Writing::Bits(event.target_unchecked_into::<HtmlInputElement>().value()))
        });
        html! {
            <>
                { self.checker("Accepted by", Gate::all().into_iter().map(|it| (it.name(), it.name())).collect()) }
                <label class="field">
                    { if task.goal == Goal::Leak { "At least, in bits" } else { "At most, in bits" } }
                    <input
                        type="text"
                        inputmode="decimal"
                        value={ui.state.work().bits.clone().unwrap_or_else(|| task.wanted_bits().to_string())}
                        placeholder={task.wanted_bits().to_string()}
                        aria-invalid={ui.state.has_bad_bits().then_some("true")}
                        oninput={bits}
                    />
                </label>
                { muted("Give each input a range, such as 0..15, or a list of values.") }
                { for globals.iter().copied().chain(others).map(input) }
            </>
        }
    }

    fn observer(self) -> Html {
        let observers = [("", "the lowest that is written")]
            .into_iter()
            .chain(self.globals().into_iter().map(|it| (it, it)));
        html! {
            <details>
                <summary>{ "The observer, and downgrade" }</summary>
                { self.menu("Who observes", self.task.observer.as_deref().unwrap_or_default(), observers.collect(), Box::new(|task, name| task.observer = Some(name).filter(|it| !it.is_empty()))) }
                { self.sight() }
                <label class="check">
                    <input
                        type="checkbox"
                        checked={self.task.downgrade}
                        oninput={self.typed(Box::new(|task, _| task.downgrade = !task.downgrade))}
                    />
                    { "The answer may use downgrade" }
                </label>
            </details>
        }
    }
}
