//! What a verdict assumes, in words, and the controls that change it.

use super::fields::Menu;
use super::wording::Tone;
use super::{Ui, button};
use crate::state::{Action, Mode, RunEdit, Truth};
use pyxflow::Sees;
use pyxflow::playground::{InputKind, PolicyModel, RunPair, annotated, list};
use yew::prelude::*;

/// With more guessed types than this, one button stands for their menus.
const MOST_MENUS: usize = 3;
const TYPES: [&str; 6] = ["int", "float", "bool", "str", "list[int]", "list[str]"];
const ANY_TYPE: &str = "object";

pub fn sight_in_words(sees: Sees) -> &'static str {
    match sees {
        Sees::Final => "only the final values",
        Sees::Ending => "each write and the ending",
        Sees::Time => "each write, the ending and the time",
        _ => "each write, but not the ending",
    }
}

/// ", assuming `h: int`".
pub fn assuming(types: &[(String, String)]) -> String {
    const LISTED: usize = 6;
    let named = types.iter().take(LISTED).map(|(name, kind)| format!("`{name}: {kind}`"));
    let rest = (types.len() > LISTED).then(|| format!("{} more", types.len() - LISTED));
    if types.is_empty() { String::new() } else { format!(", assuming {}", list(named.chain(rest))) }
}

fn any_secret(policy: &PolicyModel) -> &'static str {
    policy.protects.either("any secret", "any untrusted value")
}

/// The lines that two runs suppose to give other values than they do, as a sentence.
pub fn supposing(policy: &PolicyModel, pair: &RunPair) -> Option<String> {
    let any = any_secret(policy);
    let supposed =
        pair.inputs.iter().filter(|row| row.values.iter().any(|it| !it.trim().is_empty()));
    let lines = supposed.filter_map(|row| match row.kind {
        InputKind::Supposed { line, .. } => Some(line.to_string()),
        _ => None,
    });
    match &lines.collect::<Vec<_>>()[..] {
        [] => None,
        [line] => Some(format!("This holds if line {line} stands for {any}.")),
        lines => {
            Some(format!("This holds if lines {} stand for {any}.", list(lines.iter().cloned())))
        }
    }
}

pub fn view(ui: Ui, tone: Tone) -> Html {
    let state = ui.state;
    let is_usual = state.subject.sees == Sees::default() && !state.subject.as_written;
    if matches!(tone, Tone::Waiting | Tone::Error) || (tone == Tone::Neutral && is_usual) {
        return Html::default();
    }
    let guessed = match state.truth() {
        Truth::Safe(proofs)
            if tone == Tone::FalseAlarm
                || !state.subject.sees.is_covered() && !state.subject.is_guaranteed() =>
        {
            &proofs.guessed_types[..]
        }
        _ if tone == Tone::Secure => state.latest().map_or(&[][..], |it| &it.guessed_types),
        _ => &[],
    };
    let is_safe = matches!(tone, Tone::Secure | Tone::FalseAlarm);
    let limits = state.latest().filter(|_| is_safe).into_iter().flat_map(|it| {
        let stack = "This does not cover a recursion that ends, but first runs out of stack.";
        [
            it.has_recursion.then_some(stack),
            it.has_threads.then_some(pyxflow::playground::ASSUMED_OF_THREADS),
        ]
    });
    let limits = Some(Vec::from_iter(limits.flatten()).join(" ")).filter(|it| !it.is_empty());
    // Present shows only the verdict's headline, so its assumptions are repeated here.
    if state.desk.mode == Mode::Presenting {
        let supposed =
            if let Truth::Leak(pair) = state.truth() { supposing(ui.policy(), pair) } else { None };
        let types = (!guessed.is_empty()).then(|| format!("This is proven{}.", assuming(guessed)));
        let written =
            state.subject.as_written.then(|| "The program is taken as written.".to_owned());
        let said: Vec<_> = [supposed, types, written, limits].into_iter().flatten().collect();
        return html! {
            <div class="assumptions">
                { definition(ui) }
                <span>{ ui.rich(&said.join(" ")) }</span>
            </div>
        };
    }
    html! {
        <div class="assumptions">
            { definition(ui) }
            { as_written(ui) }
            { types(ui, guessed) }
            { for limits.map(|it| html! { <span>{ it }</span> }) }
        </div>
    }
}

fn definition(ui: Ui) -> Html {
    let named = |sees: Sees| format!("{} ({})", sight_in_words(sees), sees.definition());
    let sees = ui.state.subject.sees;
    if ui.state.exercise().is_some() {
        return html! {
            <span>{ format!("In this exercise the observer sees {}.", named(sees)) }</span>
        };
    }
    let in_order = [Sees::Final, Sees::Writes, Sees::Ending, Sees::Time];
    let options: Vec<_> = in_order.iter().map(|&it| (it.name().to_owned(), named(it))).collect();
    let choose =
        ui.link.on_some(|name: String| Some(Action::EditRuns(RunEdit::Sees(name.parse().ok()?))));
    html! {
        <span class="assumption">
            <span class="lead">{ "The observer sees" }</span>
            <Menu name="The observer sees" value={sees.name()} {options} {choose} />
        </span>
    }
}

fn as_written(ui: Ui) -> Html {
    let (state, set) =
        (ui.state, |is_so: bool| ui.on_click(move || Action::EditRuns(RunEdit::AsWritten(is_so))));
    let line = state.latest().and_then(|it| it.supposable_line);
    match state.truth() {
        _ if state.exercise().is_some() => Html::default(),
        _ if state.subject.as_written => {
            let whose = line.map_or("a first value".into(), |it| format!("line {it}"));
            html! {
                <span>
                    { "The program is taken as written. " }
                    { button("link", format!("Let {whose} stand for {}", any_secret(ui.policy())), set(false)) }
                </span>
            }
        }
        Truth::Leak(pair) if supposing(ui.policy(), pair).is_some() => {
            button("link", "Take the program as written", set(true))
        }
        Truth::Unsettled if line.is_some() => {
            button("link", "Take the program as written", set(true))
        }
        _ => Html::default(),
    }
}

/// A choice is written into the program, as an annotation.
fn types(ui: Ui, guessed: &[(String, String)]) -> Html {
    let program = ui.state.subject.program.clone();
    if guessed.len() > MOST_MENUS {
        let any: Vec<_> = guessed.iter().map(|it| (it.0.clone(), ANY_TYPE.to_owned())).collect();
        return button(
            "link",
            "Allow any type, in place of these guesses",
            ui.on_click(move || Action::Rewrite(annotated(&program, &any))),
        );
    }
    let menu = |(name, guess): &(String, String)| {
        let stated = TYPES.iter().map(|&it| (it.to_owned(), it.to_owned()));
        let options: Vec<_> = [(String::new(), format!("{guess} (a guess)"))]
            .into_iter()
            .chain(stated)
            .chain([(ANY_TYPE.into(), "any type".into())])
            .collect();
        let (program, input) = (program.clone(), name.clone());
        let choose = ui
            .link
            .on(move |kind: String| Action::Rewrite(annotated(&program, &[(input.clone(), kind)])));
        html! {
            <span class="assumption">
                <code>{ name }{ ":" }</code>
                <Menu name={format!("Type of {name}")} value="" {options} {choose} />
            </span>
        }
    };
    html! { <span class="assumption">{ for guessed.iter().map(menu) }</span> }
}
