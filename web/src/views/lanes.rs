//! A lane for each thread, over the ticks, with the visible writes on it.

use super::{Ui, muted};
use pyxflow::playground::{Lane, LaneMark, RunPair, RunSide, count};
use yew::prelude::*;

/// Over more ticks than this, single turns and values are too narrow to draw.
const MOST_TICKS_IN_DETAIL: u64 = 120;

/// Enough ticks for all that happens in either run, so that both have one scale.
fn width(sides: &[RunSide; 2]) -> u64 {
    let lanes = sides.iter().flat_map(|it| &it.lanes);
    let ticks = lanes
        .flat_map(|it| it.marks.iter().map(|it| it.tick).chain([it.started_at]).chain(it.ended_at));
    let last = ticks.max().unwrap_or(0);
    last + 3 + last / 12
}

/// Both runs, or with `cursor` the one that is stepped through: its side, its lane and its tick.
pub fn view(ui: Ui, pair: &RunPair, cursor: Option<(usize, usize, u64)>) -> Html {
    let Some(sides) = pair.sides.as_ref().filter(|it| !it[0].lanes.is_empty()) else {
        return Html::default();
    };
    let ticks = width(sides);
    let place = |from: u64, to: u64| {
        let percent = |tick: u64| 100.0 * tick.min(ticks) as f32 / ticks as f32;
        format!("--from:{:.2}%;--to:{:.2}%", percent(from), percent(to))
    };
    let run = |side: usize| {
        let mark = |lane: &Lane, it: &LaneMark| {
            // A box may be as wide as the way to its nearest neighbour.
            let gaps = lane.marks.iter().map(|other| other.tick.abs_diff(it.tick));
            let room = 100 * gaps.filter(|&gap| gap > 0).min().unwrap_or(ticks) / ticks;
            let is_difference = pair.difference.is_some_and(|at| at[side] == it.position);
            let told = format!("{} at tick {}", it.action.replace('`', ""), it.tick + 1);
            html! {
                <span
                    class={classes!("write", is_difference.then_some("difference"))}
                    style={format!("{};--room:{room}%", place(it.tick, it.tick + 1))}
                    role="img"
                    aria-label={told.clone()}
                    title={told}
                >
                    { (ticks <= MOST_TICKS_IN_DETAIL || is_difference).then(|| it.value.clone()) }
                </span>
            }
        };
        let lane = |(number, lane): (usize, &Lane)| {
            let turns =
                lane.turns.iter().filter(|it| ticks <= MOST_TICKS_IN_DETAIL && it.0 < ticks);
            html! {
                <li aria-current={cursor.is_some_and(|it| it.1 == number).then_some("step")}>
                    <code title={lane.name.clone()}>{ &lane.name }</code>
                    <span class="track">
                        <span
                            class={classes!("life", lane.ended_at.is_none().then_some("endless"))}
                            style={place(lane.started_at, lane.ended_at.unwrap_or(ticks))}
                        />
                        { for turns.map(|it| html! { <span class="turn" style={place(it.0, it.1)} /> }) }
                        { for lane.marks.iter().map(|it| mark(lane, it)) }
                        if let Some((.., tick)) = cursor {
                            <span class="cursor" style={place(tick, tick)} />
                        }
                    </span>
                    <span class="muted">{ ui.rich(&lane.fate) }</span>
                </li>
            }
        };
        let (lanes, name) = (&sides[side].lanes, format!("Threads of run {}", side + 1));
        let more = sides[side].thread_count - lanes.len();
        html! {
            <>
                <h3>
                    { name.clone() }
                    { for pair.inputs.iter().filter(|it| it.differs && !it.values[side].is_empty()).take(3).map(|it| html! { <>{ ", " }<code>{ format!("{} = {}", it.name, it.values[side]) }</code></> }) }
                </h3>
                <ol aria-label={name}>{ for lanes.iter().enumerate().map(lane) }</ol>
                if more > 0 { { muted(format!("And {}.", count(more, "more thread"))) } }
            </>
        }
    };
    html! {
        <div class="thread-lanes">
            { for (0..2).filter(|&side| cursor.is_none_or(|it| it.0 == side)).map(run) }
            { muted("Time runs to the right, and a thick bar is a thread's turn. Each box is a write to a global that the observer may read. A red box is where the runs differ.") }
        </div>
    }
}
