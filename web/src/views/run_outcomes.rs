//! The rows of Runs that say what each run does.

use super::run_step::console;
use super::{Ui, muted, paragraph};
use pyxflow::playground::{Differing, RunPair, RunSide, SeenWrite, count};
use pyxflow::{Ending, Sees};
use yew::prelude::*;

/// Of the writes before the first difference, the others are folded away.
const WRITES_BEFORE_DIFFERENCE: usize = 2;

fn write(ui: Ui, write: &SeenWrite, is_timed: bool) -> Html {
    let tick = is_timed.then(|| format!(", tick {}", write.tick));
    html! {
        <>
            { ui.rich(&write.action) }
            { " " }
            <span class="muted">{ format!("at line {}", write.line) }{ tick }</span>
        </>
    }
}

pub fn view(ui: Ui, pair: &RunPair, sides: &[RunSide; 2]) -> Html {
    let longer = if sides[0].writes.len() >= sides[1].writes.len() { &sides[0] } else { &sides[1] };
    let both = |heading: Html, class: &'static str, cell: &dyn Fn(&RunSide) -> Html| {
        html! {
            <tr {class}>
                <th scope="row">{ heading }</th>
                { for sides.iter().map(|side| html! { <td>{cell(side)}</td> }) }
            </tr>
        }
    };
    let sees = ui.state.subject.sees;
    let write = |it: &SeenWrite| write(ui, it, sees == Sees::Time);
    let marked = |by: Differing| if pair.differing == Some(by) { "difference" } else { "" };
    let left = |side: &RunSide| match side.ending {
        Ending::Finished if side.left.is_empty() => muted("each global ends as it began"),
        Ending::Finished => {
            side.left.iter().map(|it| html! { <p><code>{ it }</code></p> }).collect()
        }
        _ => muted("nothing: it does not finish"),
    };
    let shown = if sees == Sees::Final { &[][..] } else { &longer.writes };
    let parts_at = pair.difference.map_or(0, |[a, b]| a.min(b));
    let folded =
        shown.iter().take_while(|it| it.position + WRITES_BEFORE_DIFFERENCE < parts_at).count();
    let folded = if folded > 1 { folded } else { 0 };
    let earlier = |side: &RunSide| {
        let (writes, total) = (side.writes.iter().take(folded), shown[folded - 1].position + 1);
        html! {
            <details>
                <summary>{ count(total, "write") }</summary>
                if total > folded { { muted("…") } }
                <div>{ for writes.map(|it| paragraph("", write(it))) }</div>
            </details>
        }
    };
    let whole_console = |side: &RunSide| {
        html! {
            <>
                if !side.earlier_console.is_empty() {
                    <details>
                        <summary>{ "Earlier lines" }</summary>
                        { console(&side.earlier_console) }
                    </details>
                }
                { console(&side.console) }
            </>
        }
    };
    let ends_differently = matches!(pair.differing, Some(Differing::Ending | Differing::Duration));
    let seen = |(index, shown): (usize, &SeenWrite)| {
        let is_difference =
            pair.difference.is_some() && !ends_differently && parts_at == shown.position;
        let heading = html! {
            <>
                { format!("Sees write {}", shown.position + 1) }
                if is_difference { <strong>{ " first difference" }</strong> }
            </>
        };
        let nothing = |side: &RunSide| {
            muted(if side.has_more {
                "…"
            } else if side.ending == Ending::Unfinished {
                "nothing so far"
            } else {
                "nothing, ever"
            })
        };
        both(heading, if is_difference { "difference" } else { "" }, &|side| {
            side.writes.get(index).map_or_else(|| nothing(side), write)
        })
    };
    let unseen = |side: &RunSide| match side.unseen_count {
        0 => muted("none"),
        total => {
            html! {
                <details>
                    <summary>{ count(total, "write") }</summary>
                    { for side.unseen.iter().map(|it| paragraph("", write(it))) }
                    if total > side.unseen.len() { { muted("and more") } }
                </details>
            }
        }
    };
    html! {
        <tbody class="outcomes">
            if folded > 0 { { both("Sees first, in both".into(), "", &earlier) } }
            { for shown.iter().enumerate().skip(folded).map(seen) }
            if sees == Sees::Final {
                { both("Sees at the end".into(), marked(Differing::FinalValue), &left) }
            } else if shown.is_empty() {
                { both("Sees".into(), "", &|_| muted("no write")) }
            }
            if sees != Sees::Final && sides.iter().any(|side| side.has_more) {
                { both("Then".into(), "", &|side| muted(match (side.has_more, side.ending) {
                    (true, Ending::Loops) => "more, without end",
                    (true, _) => "more",
                    (false, _) => "",
                })) }
            }
            // The first difference comes before the console, which would push it out of view.
            if sides.iter().any(|side| !side.console.is_empty()) {
                { both("Console".into(), "", &whole_console) }
            }
            if sides.iter().any(|side| side.unseen_count > 0) {
                { both("Does not see".into(), "", &unseen) }
            }
            { both("Ending".into(), if ends_differently { "ending difference" } else { "ending" }, &|side| ending(ui, side)) }
            if pair.unlike_python().is_some() {
                { both("Unlike Python".into(), "ending", &|side| ui.rich(side.unlike_python.as_deref().unwrap_or_default())) }
            }
        </tbody>
    }
}

fn ending(ui: Ui, side: &RunSide) -> Html {
    let time = (ui.state.subject.sees == Sees::Time
        && matches!(side.ending, Ending::Finished | Ending::Crashed))
    .then(|| format!(" after {}", count(side.ticks as usize, "tick")));
    let (word, why) = match side.ending {
        Ending::Finished => return html! { <><strong>{ "Finished" }</strong>{ time }</> },
        Ending::Crashed => ("Crashed", side.reason.as_deref()),
        Ending::Blocked => ("Blocked", side.reason.as_deref()),
        Ending::Loops => ("Loops for ever", Some("the same state comes round again")),
        _ => ("Unfinished", side.reason.as_deref()),
    };
    html! {
        <>
            <strong>{ word }</strong>
            { time }
            { ui.rich(&format!(" at line {}: {}", side.line, why.unwrap_or_default())) }
        </>
    }
}
