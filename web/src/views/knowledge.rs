//! The Knowledge view: the secrets' values as cells, grouped by what the observer sees.

use super::cells::Cells;
use super::text::sentence;
use super::{Ui, button, chances, muted, observer, paragraph};
use crate::state::{Action, Effect, RunEdit, Truth};
use pyxflow::playground::{Field, Grouping, InputKind, Knowledge, KnowledgeInputs, bits, count};
use pyxflow::playground::{lines_as_literal, literal_as_lines};
use std::rc::Rc;
use web_sys::{HtmlInputElement, HtmlTextAreaElement};
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let (state, results) = (ui.state, &ui.state.results);
    let Some(knowledge) = results.knowledge.as_ref().and_then(|it| it.value.as_ref()) else {
        return html! {
            <div class="empty">{ status(ui).unwrap_or_else(|| "Measuring…".into()) }</div>
        };
    };
    let given = state.settings().knowledge.clone();
    let choose = ui.link.on(move |name| {
        Action::EditRuns(RunEdit::Knowledge(KnowledgeInputs {
            observer: Some(name),
            ..given.clone()
        }))
    });
    let status = status(ui);
    let is_behind = state.current(&results.knowledge).is_none() && !state.has_errors();
    let grouping = knowledge.grouping.as_ref().ok().filter(|_| status.is_none());
    let headline = match (status, &knowledge.grouping) {
        (Some(status), _) => status,
        (None, _) if let Some(map) = &knowledge.heat_map => chances::figures(ui, map),
        (None, Ok(grouping)) => figures(ui, knowledge, grouping),
        (None, Err(why))
            if knowledge.fields.iter().all(|it| !it.is_secret && it.error.is_none()) =>
        {
            let headline = ui.policy().protects.either(
                "The observer learns none of the secrets",
                "No untrusted input has any influence",
            );
            html! { <><h3>{ headline }</h3>{ muted(why) }</> }
        }
        (None, Err(why)) => paragraph("complaint", ui.rich(&sentence(why))),
    };
    html! {
        <div class={classes!("knowledge", is_behind.then_some("behind"))}>
            <div class="figures" aria-live="polite">
                { headline }
                { chances::coins(ui, knowledge) }
            </div>
            { observer::view(ui, &knowledge.observer, &knowledge.observer_label, &knowledge.observers, choose) }
            <div class="ranges">
                // The keys keep the focus on one input while others come and go.
                { for knowledge.fields.iter().map(|it| html! { <key={it.name.clone()}>{ field(ui, it) }</> }) }
            </div>
            { for knowledge.quantum.map(|it| observer::quantum_menu(ui, it, |ticks| Action::EditRuns(RunEdit::Quantum(ticks)))) }
            { chances::question(ui, knowledge) }
            if let Some(grouping) = grouping {
                { knowledge.heat_map.as_ref().map_or_else(|| picture(ui, knowledge, grouping), |it| chances::heat_map(ui, it)) }
            }
        </div>
    }
}

fn status(ui: Ui) -> Option<Html> {
    if ui.state.results.is_search_stopped {
        return Some(html! {
            <div class="actions">
                { "The measurement was stopped." }
                { button("", "Measure again", ui.on_click(|| Action::Retry)) }
            </div>
        });
    }
    let (done, total) = ui.state.results.progress?;
    Some(html! {
        <div class="actions">
            <progress aria-label="Runs made" value={done.to_string()} max={total.to_string()} />
            { format!("{done} of {total} runs") }
            { button("", "Cancel", ui.on_click(|| Action::StopSearch)) }
        </div>
    })
}

fn figures(ui: Ui, knowledge: &Knowledge, grouping: &Grouping) -> Html {
    let (total, [before, after], protects) =
        (grouping.counted(), grouping.guesses(), ui.policy().protects);
    let (shows_nothing, beyond) = (before == after, super::wording::beyond(ui.policy()));
    if total == 0 {
        return html! { <h3>{ "No run finishes, so there are no final values to see" }</h3> };
    }
    let whole = bits((total as f64).log2());
    let whose = if knowledge.varied.len() > 1 { "secrets'" } else { "secret's" };
    let (least, most) = (bits(grouping.bits()), bits(grouping.most_bits()));
    let learnt = match shows_nothing {
        _ if least != most => format!("between {least} and {most}"),
        true => "none".into(),
        false => least,
    };
    let at_least = if grouping.is_uncertain && after < total { "at least " } else { "" };
    let has_downgrade = ui.state.results.sound.as_ref().is_some_and(|it| it.has_downgrade);
    let truth = ui.state.truth();
    let released = format!(
        " The expressions that the policy lists account for another {} of the bits.",
        bits(grouping.released_bits())
    );
    let remarks = [
        (
            has_downgrade && ui.policy().releases.is_none(),
            protects.either(
                " That includes what `downgrade` releases.",
                " That includes what is endorsed.",
            ),
        ),
        (!beyond.is_empty(), &*released),
        (!grouping.left_out.is_empty(), " Runs that do not finish are left out."),
        (
            shows_nothing && matches!(truth, Truth::Leak(_)),
            " Other inputs do show a leak, as the verdict says.",
        ),
        (
            shows_nothing && matches!(truth, Truth::Pending | Truth::Unsettled),
            " Other values might still show a leak.",
        ),
    ];
    let remarks: String =
        remarks.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect();
    let average = bits(grouping.shannon_bits());
    let [unit, whole_unit] = [&average, &whole].map(|it| if it == "1" { "bit" } else { "bits" });
    let (headline, below) = protects.either(
        (
            format!("The observer learns {learnt} of the {whose} {whole} {whole_unit}{beyond}"),
            format!(
                "That is among the values that are tried below. On average, by Shannon's measure, it learns {at_least}{average} {unit}. Its best guess is right {} in {total} before the run, and {at_least}{} in {total} after it.{remarks}",
                count(before, "time"),
                count(after, "time")
            ),
        ),
        (
            format!("Of the untrusted input's {whole} {whole_unit}, {learnt} can influence trusted data{beyond}"),
            format!("On average, by Shannon's measure, that is {at_least}{average} {unit}.{remarks}"),
        ),
    );
    html! {
        <>
            <h3>{ headline }</h3>
            { paragraph("muted", ui.rich(&below)) }
            if let Some(why) = knowledge.outside.as_ref().filter(|_| !shows_nothing && !matches!(truth, Truth::Leak(_))) { { paragraph("uncertain", ui.rich(why)) } }
            if grouping.is_uncertain {
                <p class="uncertain">
                    { "Some runs were stopped at a limit, or are waiting for a typed line, so the figures are bounds." }
                </p>
            }
        </>
    }
}

fn field(ui: Ui, Field { name, kind, is_secret, text, error }: &Field) -> Html {
    let (given, key) = (ui.state.settings().knowledge.clone(), name.clone());
    // What was typed a moment ago is ahead of the answer.
    let text = given.values.get(name).unwrap_or(text).clone();
    let lines = literal_as_lines(&text).filter(|_| *kind == InputKind::Lines && !is_secret);
    let is_box = lines.is_some();
    let oninput = ui.link.on(move |event: InputEvent| {
        let (mut given, typed) = (
            given.clone(),
            match is_box {
                true => {
                    lines_as_literal(&event.target_unchecked_into::<HtmlTextAreaElement>().value())
                }
                false => event.target_unchecked_into::<HtmlInputElement>().value(),
            },
        );
        given.values.insert(key.clone(), typed);
        Action::EditRuns(RunEdit::Knowledge(given))
    });
    if let Some(lines) = lines {
        return html! {
            <label class="lines">
                <span class="muted">{ "Lines typed" }</span>
                <textarea
                    aria-label="Lines typed"
                    rows={lines.split('\n').count().clamp(2, 4).to_string()}
                    value={lines.clone()}
                    placeholder="one answer a line"
                    autocapitalize="off"
                    spellcheck="false"
                    {oninput}
                />
            </label>
        };
    }
    let relation = match (kind, is_secret) {
        (InputKind::Supposed { line, .. }, _) => format!("gets, on line {line}, one of"),
        (InputKind::Seed, true) => "has as its seed one of".into(),
        (InputKind::Seed, false) => "has the seed".into(),
        (_, true) => "is one of".into(),
        (_, false) => "is".into(),
    };
    html! {
        <>
            <label>
                <code>{ name }</code>
                <span class="muted">{ relation }</span>
                <input
                    type="text"
                    aria-label={format!("{} of {name}", if *is_secret { "Range" } else { "Value" })}
                    style={format!("--characters:{}", text.chars().count().clamp(6, 48))}
                    value={text.clone()}
                    aria-invalid={error.as_ref().map(|_| "true")}
                    autocapitalize="off"
                    spellcheck="false"
                    {oninput}
                />
            </label>
            if let Some(error) = error { { paragraph("complaint", ui.rich(&sentence(error))) } }
        </>
    }
}

fn picture(ui: Ui, knowledge: &Rc<Knowledge>, grouping: &Grouping) -> Html {
    let (picked, groups) = (ui.state.focus.picked.clone(), &grouping.groups);
    let own = picked
        .first()
        .filter(|_| picked.len() == 1)
        .and_then(|cell| groups.iter().position(|it| it.members.contains(cell)));
    let events = own.map_or(&[][..], |own| &groups[own].events);
    let watched = ui.state.focus.watched.min(events.len() + 1);
    let is_possible =
        |(at, group): (usize, &pyxflow::playground::Group)| match (own, events.get(..watched)) {
            (None, _) => true,
            (Some(_), Some(seen)) => group.events.starts_with(seen),
            (Some(own), None) => at == own,
        };
    let possible: Vec<bool> = groups.iter().enumerate().map(is_possible).collect();
    let names = knowledge.varied.join(", ");
    let controls = match (own, &picked[..]) {
        (_, &[first, second]) => button(
            "",
            "Open these two as runs",
            ui.on_click(move || Effect::OpenCells([first, second])),
        ),
        (Some(own), &[cell]) => {
            let left: usize = groups
                .iter()
                .zip(&possible)
                .filter(|(_, is_possible)| **is_possible)
                .map(|(it, _)| it.members.len())
                .sum();
            let seen = match watched.checked_sub(1).map(|last| events.get(last)) {
                None => "Nothing is seen yet".into(),
                Some(Some(event)) => format!("It sees `{}`", event.text.replace('`', "'")),
                Some(None) => format!(
                    "In the end: {}",
                    Some(&*groups[own].then).filter(|it| !it.is_empty()).unwrap_or("that is all")
                ),
            };
            let oninput = ui.link.on(|event: InputEvent| {
                Action::Watch(
                    event.target_unchecked_into::<HtmlInputElement>().value_as_number() as usize
                )
            });
            html! {
                <>
                    <label>
                        { "Watch " }
                        <code>{ format!("{names} = {}", knowledge.cells[cell as usize]) }</code>
                        <input
                            type="range"
                            aria-label="Writes seen"
                            min="0"
                            max={(events.len() + 1).to_string()}
                            value={watched.to_string()}
                            {oninput}
                        />
                    </label>
                    <p role="status" aria-label="Still possible">
                        { ui.rich(&format!("{seen}. Still possible: {}.", count(left, "value"))) }
                    </p>
                </>
            }
        }
        _ => muted(
            "Pick a cell to watch which values are still possible, write by write. Pick two to open them as runs.",
        ),
    };
    html! {
        <>
            <div class="watching">{ controls }</div>
            <Cells knowledge={knowledge.clone()} {picked} {possible} link={ui.link.clone()} />
        </>
    }
}
