//! Knowledge's cells. There can be thousands, so they share one listener and one Tab stop.

use super::{Link, muted};
use crate::state::Action;
use pyxflow::playground::{Group, Knowledge};
use std::rc::Rc;
use web_sys::Element;
use yew::prelude::*;

/// With more groups than this they flow side by side, and with more cells each is a blank square.
const MOST_ROWS: usize = 32;
const MOST_NAMED: usize = 256;

#[derive(PartialEq, Properties)]
pub struct Props {
    pub knowledge: Rc<Knowledge>,
    pub picked: Vec<u32>,
    /// For each group, whether the observer cannot yet rule it out.
    pub possible: Vec<bool>,
    pub link: Link,
}

#[component]
pub fn Cells(Props { knowledge, picked, possible, link }: &Props) -> Html {
    let Ok(grouping) = &knowledge.grouping else { return Html::default() };
    let (is_dense, has_rows) =
        (knowledge.cells.len() > MOST_NAMED, grouping.groups.len() <= MOST_ROWS);
    let first = grouping.groups.first().map(|group| group.members[0]);
    let cell = |&index: &u32| {
        let text = AttrValue::from(knowledge.cells[index as usize].clone());
        html! {
            <button
                type="button"
                data-cell={index.to_string()}
                data-rove=""
                tabindex={if Some(index) == first { "0" } else { "-1" }}
                aria-pressed={if picked.contains(&index) { "true" } else { "false" }}
                title={is_dense.then(|| text.clone())}
            >
                if !is_dense { { text } }
            </button>
        }
    };
    let row = |members: &[u32], sight: String, is_possible: bool| {
        html! {
            <li
                class={classes!((!is_possible).then_some("ruled-out"))}
                data-tip={(!has_rows).then(|| sight.clone())}
            >
                <div class="cells">{ for members.iter().map(cell) }</div>
                if has_rows { <div class="sight">{ sight }</div> }
            </li>
        }
    };
    let onclick = link.on_some(|event: MouseEvent| {
        Some(Action::PickCell(
            event.target_unchecked_into::<Element>().get_attribute("data-cell")?.parse().ok()?,
        ))
    });
    let characters = |members: &[u32]| {
        members.iter().map(|&it| knowledge.cells[it as usize].chars().count().max(2) + 2).sum()
    };
    let rows = grouping
        .groups
        .iter()
        .map(|group| &group.members)
        .chain([&grouping.left_out, &grouping.undecided]);
    let widest =
        rows.map(|it| characters(it)).chain([knowledge.varied.join(", ").chars().count()]).max();
    let width = format!("--characters:{}", widest.unwrap_or(0));
    let group = |(group, &is_possible): (&Group, &bool)| {
        row(&group.members, group.sight.clone(), is_possible)
    };
    html! {
        <>
            if has_rows {
                <div class="groups-head" style={width.clone()} aria-hidden="true">
                    <code>{ knowledge.varied.join(", ") }</code>
                    <span>{ "The observer sees" }</span>
                </div>
            } else {
                { muted(format!("There are {} groups. Point at one to read what the observer sees.", grouping.groups.len())) }
            }
            <ul
                class={classes!("groups", is_dense.then_some("dense"), has_rows.then_some("rows"))}
                style={width.clone()}
                aria-label="Values that look alike"
                data-roving=""
                {onclick}
            >
                { for grouping.groups.iter().zip(possible).map(group) }
                if !grouping.left_out.is_empty() {
                    { row(&grouping.left_out, "left out: it does not finish".into(), false) }
                }
                if !grouping.undecided.is_empty() {
                    { row(&grouping.undecided, "not known: the run was stopped at a limit".into(), true) }
                }
            </ul>
        </>
    }
}
