//! The controls that move through the steps.

use super::icons::Icon;
use super::{Ui, icon_button};
use crate::notation::{in_words, unmarked};
use crate::state::{Action, Effect, Stepping};
use pyxflow::playground::StepView;
use web_sys::HtmlInputElement;
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let state = ui.state;
    let (step, total) = state.position();
    let (step, analysed) = (
        step.min(total),
        state.results.shown_step.as_ref().filter(|_| state.run_cursor().is_none()),
    );
    let go = |icon, name, is_useful, stepping| {
        icon_button(icon, name, is_useful, ui.on_click(move || Action::Step(stepping)))
    };
    let (play_icon, play_name) =
        if state.focus.is_playing { (Icon::Pause, "Pause") } else { (Icon::Play, "Play") };
    let position = format!("{step} of {total}");
    let line = state.current_line().filter(|_| state.desk.layout.is_narrow && !state.has_errors()).map(|line| {
        let text = state.subject.program.lines().nth(line as usize - 1).unwrap_or_default();
        let text: String = text.trim().chars().take(120).collect();
        let pc = analysed.map(|step| html! { <>{ "pc " }{ ui.label(&step.pc.label) }</> });
        html! {
            <p class="dock-line"><span class="muted">{ line }</span><code>{ text }</code>{ pc }</p>
        }
    });
    let has_calls = analysed.is_some()
        && state.results.sound.as_ref().is_some_and(|overview| overview.has_calls);
    html! {
        <div class="stepper">
            { line.unwrap_or_default() }
            <div class="step-buttons">
                { go(Icon::First, "First step", step > 1, Stepping::To(1)) }
                { go(Icon::Previous, "Previous step", step > 1, Stepping::Previous) }
                { icon_button(play_icon, play_name, total > 1, ui.on_click(|| Action::TogglePlay)) }
                { go(Icon::Next, "Next step", step < total, Stepping::Next) }
                if has_calls {
                    { icon_button(Icon::Over, "Step over a call", step < total, ui.on_click(|| Effect::StepOver)) }
                }
                { go(Icon::Last, "Last step", step < total, Stepping::Last) }
            </div>
            <Slider {step} {total} go={ui.link.on(|step| Action::Step(Stepping::To(step)))} />
            <span class="position">{ position }</span>
            <p class="unseen" aria-live="polite" aria-atomic="true">
                { analysed.map(|step| announcement(ui, step)) }
            </p>
        </div>
    }
}

fn announcement(ui: Ui, step: &StepView) -> String {
    let pass = step.passes.last().map_or(String::new(), |(_, pass)| format!(", {pass}"));
    let fails = if step.workings.iter().any(|working| working.passes == Some(false)) {
        " A check fails."
    } else {
        ""
    };
    let (summary, pc) = (&step.summary, in_words(&step.pc.label, ui.policy()));
    unmarked(&format!(
        "Step {}, line {}{pass}. {summary}{fails} The pc: {pc}.",
        step.number, step.place.line
    ))
}

#[derive(PartialEq, Properties)]
struct SliderProps {
    step: u32,
    total: u32,
    go: Callback<u32>,
}

/// The value is set after the range, since a browser clamps it to the range that it has then.
#[component]
fn Slider(props: &SliderProps) -> Html {
    let node = use_node_ref();
    let (input, step) = (node.clone(), props.step);
    let go = props.go.clone();
    let oninput = move |event: InputEvent| {
        go.emit(event.target_unchecked_into::<HtmlInputElement>().value_as_number() as u32)
    };
    use_effect(move || {
        input
            .cast::<HtmlInputElement>()
            .iter()
            .for_each(|input| input.set_value_as_number(step.into()))
    });
    html! {
        <input
            ref={node}
            type="range"
            aria-label="Step"
            min="1"
            max={props.total.max(1).to_string()}
            aria-valuetext={format!("{step} of {}", props.total)}
            disabled={props.total == 0}
            {oninput}
        />
    }
}
