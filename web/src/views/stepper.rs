//! The controls that move through the steps.

use super::icons::Icon;
use super::{Ui, icon_button};
use crate::notation::in_words;
use crate::state::{Action, Stepping};
use pyxflow::playground::StepView;
use web_sys::HtmlInputElement;
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let state = ui.state;
    let total = state.step_count();
    let step = state.step().min(total);
    let go = |icon, name, is_useful, stepping| {
        icon_button(icon, name, is_useful, ui.on_click(move || Action::Step(stepping)))
    };
    let (play_icon, play_name) =
        if state.is_playing { (Icon::Pause, "Pause") } else { (Icon::Play, "Play") };
    let position = format!("{step} of {total}");
    html! {
        <div class="stepper">
            <div class="step-buttons">
                {go(Icon::First, "First step", step > 1, Stepping::To(1))}
                {go(Icon::Previous, "Previous step", step > 1, Stepping::Previous)}
                {icon_button(play_icon, play_name, total > 1, ui.on_click(|| Action::TogglePlay))}
                {go(Icon::Next, "Next step", step < total, Stepping::Next)}
                {go(Icon::Last, "Last step", step < total, Stepping::Last)}
            </div>
            <Slider {step} {total} go={ui.link.callback(|step| Action::Step(Stepping::To(step)))} />
            <span class="position">{position}</span>
            <p class="unseen" aria-live="polite" aria-atomic="true">{state.shown_step.as_ref().map(announcement)}</p>
        </div>
    }
}

fn announcement(step: &StepView) -> String {
    let pass = step.passes.last().map_or(String::new(), |(_, pass)| format!(", {pass}"));
    let fails = if step.workings.iter().any(|working| working.passes == Some(false)) {
        " A check fails."
    } else {
        ""
    };
    let summary = step.summary.replace('`', "");
    format!(
        "Step {}, line {}{pass}. {summary}{fails} The pc: {}.",
        step.number,
        step.place.line,
        in_words(&step.pc.label)
    )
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
        <input ref={node} type="range" aria-label="Step" min="1" max={props.total.max(1).to_string()}
            aria-valuetext={format!("{step} of {}", props.total)} disabled={props.total == 0} {oninput} />
    }
}
