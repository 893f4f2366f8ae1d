//! The Steps view: what one step does, and the labels after it.

use super::glossary::{about_rule, explain, term};
use super::icons::Icon;
use super::text::{formula, principal};
use super::timeline::TimelineView;
use super::{Ui, muted, pager, paragraph};
use crate::notation::in_words;
use crate::state::Action;
use pyxflow::Working;
use pyxflow::playground::{Frame, LabelRow, StepView, count};
use yew::prelude::*;

/// The top level, and this many of the innermost calls.
const FRAMES_SHOWN: usize = 5;

pub fn view(ui: Ui) -> Html {
    let state = ui.state;
    let Some(step) = &state.results.shown_step else {
        return state
            .latest()
            .map(|_| paragraph("empty", "Type a statement, and its steps appear here.".into()))
            .unwrap_or_default();
    };
    let rows =
        [&step.pc].into_iter().chain(&step.progress).chain(&step.context).chain(&step.locals);
    let is_cut = state.results.sound.as_ref().is_some_and(|overview| overview.steps_cut);
    let send = ui.link.0.clone();
    html! {
        <div class="steps">
            <div class="step">
                { heading(ui, step) }
                { paragraph("summary", ui.rich(&step.summary)) }
                <ul class="workings">{ for step.workings.iter().map(|it| working(ui, it)) }</ul>
            </div>
            <div class="now">
                <h3>{ "Labels after this step" }</h3>
                <table class="labels" aria-label="Labels">
                    <tbody>{ for rows.map(|it| row(ui, it)) }</tbody>
                </table>
                { pager("locals", step.page, step.page_count, |page| ui.on_click(move || Action::PageLocals(page))) }
            </div>
            if let Some(timeline) = &state.results.timeline {
                <TimelineView
                    timeline={timeline.clone()}
                    policy={state.subject.policy.clone()}
                    step={step.number}
                    total={state.step_count()}
                    {send}
                />
            }
            if is_cut {
                { muted("The trace is cut here, at its limit. The verdict and the findings are complete.") }
            }
            if !step.globals.is_empty() {
                <div class="reference">
                    <h3>{ "Globals, fixed by the policy" }</h3>
                    <table class="labels" aria-label="Fixed by the policy">
                        <tbody>{ for step.globals.iter().map(|it| row(ui, it)) }</tbody>
                    </table>
                    if step.more_globals > 0 {
                        { muted(format!("And {}.", count(step.more_globals, "more global"))) }
                    }
                </div>
            }
        </div>
    }
}

pub fn heading(ui: Ui, step: &StepView) -> Html {
    let is_nested = step.passes.len() > 1;
    let pass = |(line, pass): &(u32, String)| {
        let text = if is_nested { format!("loop at {line}: {pass}") } else { pass.clone() };
        term(
            "tag",
            text.into(),
            "A pass is one look at the loop's body by the checker. It is not one round of a run.",
        )
    };
    let hidden = step.stack.len().saturating_sub(FRAMES_SHOWN + 1);
    let frame = |(index, Frame { function, subject, is_thread }): (usize, &Frame)| {
        let name = function
            .as_ref()
            .map_or("top level".into(), |name| html! { <code>{ format!("{name}()") }</code> });
        html! {
            <li>
                { (index == 1 + hidden && hidden > 0).then(|| format!("{hidden} more › ")) }
                { is_thread.then_some("thread ") }
                { name }
                if let Some(subject) = subject { { " as " }{ principal(subject, ui.policy()) } }
            </li>
        }
    };
    let frames = step.stack.iter().enumerate().filter(|&(index, _)| index == 0 || index > hidden);
    let (words, meaning) = about_rule(&step.rule);
    html! {
        <div class="step-heading">
            { term("rule", html! { <>{words}{" "}<small>{&step.rule}</small></> }, meaning) }
            <strong>{ format!("Line {}", step.place.line) }</strong>
            { for step.passes.iter().map(pass) }
            <ol class="stack" aria-label="Call stack">{ for frames.map(frame) }</ol>
        </div>
    }
}

fn working(ui: Ui, working: &Working) -> Html {
    let (class, mark) = match working.passes {
        Some(true) => (
            "passes",
            html! { <>{ Icon::Check.svg() }<span class="unseen">{ "Passes: " }</span></> },
        ),
        Some(false) => {
            ("fails", html! { <>{ Icon::Close.svg() }<span class="unseen">{ "Fails: " }</span></> })
        }
        None => ("", Html::default()),
    };
    html! {
        <li {class}>
            <span class="mark">{ mark }</span>
            { term("formula", ui.rich(&working.formula), &explain(&working.formula)) }
            <span class="filled">{ formula(&working.labels, ui.policy()) }</span>
            if !working.remark.is_empty() {
                <span class="remark">{ ui.rich(&working.remark) }</span>
            }
        </li>
    }
}

fn row(ui: Ui, row: &LabelRow) -> Html {
    html! {
        <tr
            class={classes!(row.before.as_ref().map(|_| "changed"), row.is_field.then_some("of-object"))}
        >
            <th scope="row">
                { term("", row.name.as_str().into(), &explain(&row.name)) }
                if let Some(value) = &row.known { <span class="known">{ " = " }{ value }</span> }
            </th>
            <td class="value">
                if let Some(before) = &row.before {
                    <span class="before">{ ui.label(before) }{ " → " }</span>
                }
                { ui.label(&row.label) }
            </td>
            <td class="words">{ ui.rich(&in_words(&row.label, ui.policy())) }</td>
        </tr>
    }
}
