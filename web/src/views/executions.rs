//! Under the monitor `sme`: the run at each label, side by side, with the writes that are kept from it.

use super::{Ui, muted};
use pyxflow::Ending;
use pyxflow::playground::{LevelRun, RunPair, count};
use yew::prelude::*;

pub fn view(ui: Ui, pair: &RunPair) -> Html {
    let Some(sides) = pair.sides.as_ref().filter(|it| !it[0].levels.is_empty()) else {
        return Html::default();
    };
    let write = |(action, is_kept): &(String, bool)| {
        html! {
            <li class={(!is_kept).then_some("dropped")}>
                <strong>{ if *is_kept { "kept:" } else { "dropped:" } }</strong>
                { " " }
                <span>{ ui.rich(action) }</span>
            </li>
        }
    };
    let level = |run: &LevelRun| {
        let inputs = match &run.defaults[..] {
            [] => "with the real inputs".into(),
            defaults => format!("with the default `{}`", defaults.join("`, `")),
        };
        let ending = match run.ending {
            Ending::Finished => None,
            Ending::Crashed => Some("It crashes."),
            Ending::Loops => Some("It loops for ever."),
            _ => Some("It was stopped at a limit."),
        };
        html! {
            <section>
                <p>{ "At " }{ ui.label(&run.label) }{ ", " }{ ui.rich(&inputs) }</p>
                <ol>{ for run.writes.iter().map(write) }</ol>
                if run.more_writes > 0 {
                    { muted(format!("And {}.", count(run.more_writes, "more write"))) }
                }
                { for ending.map(muted) }
            </section>
        }
    };
    let run = |side: usize| {
        let name = format!("Run {}, once at each label", side + 1);
        html! {
            <>
                <h3>{ name.clone() }</h3>
                <div role="group" aria-label={name}>
                    { for sides[side].levels.iter().map(level) }
                </div>
            </>
        }
    };
    html! { <div class="executions">{ run(0) }{ run(1) }</div> }
}
