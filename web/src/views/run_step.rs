//! One step of one run.

use super::text::formula;
use super::{Ui, button, choice_button, muted, paragraph};
use crate::state::Action;
use pyxflow::playground::{RunVariable, count};
use yew::prelude::*;

pub fn console(pieces: &[(String, bool)]) -> Html {
    let piece = |(text, is_typed): &(String, bool)| {
        if *is_typed {
            html! { <kbd>{ text }</kbd> }
        } else {
            text.into()
        }
    };
    html! { <pre class="console" tabindex="0">{ for pieces.iter().map(piece) }</pre> }
}

pub fn view(ui: Ui, side: usize) -> Html {
    let choice = |other: usize| {
        choice_button(
            &format!("Run {}", other + 1),
            other == side,
            ui.on_click(move || Action::FollowRun(Some(other))),
        )
    };
    let head = html! {
        <div class="actions">
            { button("", "Back to both runs", ui.on_click(|| Action::FollowRun(None))) }
            <div class="switch">{ choice(0) }{ choice(1) }</div>
            { super::observer::monitor_menu(ui) }
        </div>
    };
    let Some(step) = &ui.state.results.run_step else {
        return html! { <div class="runs">{ head }{ paragraph("empty", "Running…".into()) }</div> };
    };
    let is_nested = step.rounds.len() > 1;
    let round = |(line, round): &(u32, u32)| {
        html! {
            <span class="tag">
                { is_nested.then(|| format!("loop at {line}: ")) }
                { format!("round {round}") }
            </span>
        }
    };
    let row = |RunVariable { name, value, label, is_changed }: &RunVariable| {
        html! {
            <tr class={is_changed.then_some("changed")}>
                <th scope="row">{ name }</th>
                <td class="held"><code>{ value }</code></td>
                if let Some(label) = label { <td>{ ui.label(label) }</td> }
            </tr>
        }
    };
    html! {
        <div class="runs run-step">
            { head }
            <div aria-live="polite">
                <div class="step-heading">
                    <strong>{ format!("Line {}", step.line) }</strong>
                    if let Some(name) = &step.function { <code>{ format!("in {name}()") }</code> }
                    if let Some((_, name)) = &step.thread {
                        <span class="tag">{ format!("thread: {name}") }</span>
                    }
                    { for step.rounds.iter().map(round) }
                    <span
                        class="stack"
                    >
                        { count(step.ticks as usize, "tick") }
                    </span>
                </div>
                { paragraph(if step.is_end { "summary last" } else { "summary" }, super::text::note(&step.summary, ui.policy())) }
            </div>
            if let Some(((runs, _), (lane, _))) = ui.state.shown_runs().zip(step.thread.as_ref()) {
                { super::lanes::view(ui, &runs.pair, Some((side, *lane, step.ticks))) }
            } else if ui.state.settings().monitor == Some(pyxflow::Monitor::Sme) {
                { muted("These are the steps of the run at the lowest label, which has defaults for the secrets.") }
            }
            <table class="labels" aria-label="Variables">
                <tbody>
                    if let Some(pc) = &step.pc {
                        <tr>
                            <th scope="row">{ "pc" }</th>
                            <td />
                            <td class="label">{ formula(pc, ui.policy()) }</td>
                        </tr>
                    }
                    { for step.variables.iter().map(row) }
                </tbody>
            </table>
            if step.more_variables > 0 {
                { muted(format!("And {}.", count(step.more_variables, "more variable"))) }
            }
            if !step.console.is_empty() {
                <div><h3>{ "Printed so far" }</h3>{ console(&step.console) }</div>
            }
        </div>
    }
}
