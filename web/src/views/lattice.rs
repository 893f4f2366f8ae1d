//! The Lattice view: the labels in play, the lowest at the bottom.

use super::icons::Icon;
use super::lattice_layout::{LINE, Layout, Placed, Point};
use super::text::{colour, tokens};
use super::{Ui, button, icon_button, muted, steps};
use crate::notation::{in_words, unmarked};
use crate::state::Action;
use pyxflow::playground::{Lattice, LatticeNode, count};
use yew::prelude::*;

const ZOOMS: [u32; 5] = [100, 150, 200, 300, 450];

/// An edge that skips a row bows out, so as not to seem to touch what it passes.
fn edge(lower: &Placed, upper: &Placed, skips_row: bool, middle: f64) -> Html {
    let (from, to) = (lower.y - lower.height / 2.0, upper.y + upper.height / 2.0);
    let (x, y) = ((lower.x + upper.x) / 2.0, (from + to) / 2.0);
    let bow = if skips_row { 120f64.copysign(x - middle) } else { 0.0 };
    html! {
        <path class="edge" d={format!("M{} {from}Q{} {y} {} {to}", lower.x, x + bow, upper.x)} />
    }
}

fn refusal(points: &[Point]) -> Html {
    let path: Vec<String> = points.iter().map(|(x, y)| format!("{x} {y}")).collect();
    let (a, b) = (points[points.len() / 2 - 1], points[points.len() / 2]);
    let (x, y) = ((a.0 + b.0) / 2.0, (a.1 + b.1) / 2.0);
    html! {
        <g class="refusal">
            <path d={format!("M{}", path.join("L"))} marker-end="url(#arrow)" />
            <circle cx={x.to_string()} cy={y.to_string()} r="8" />
            <path class="cross" d={format!("M{} {}l7 7m0 -7l-7 7", x - 3.5, y - 3.5)} />
        </g>
    }
}

fn node(ui: Ui, node: &LatticeNode, at: &Placed, holds_pc: bool) -> Html {
    let token = |token: &str| html! { <tspan class={colour(token, ui.policy())}>{ token }</tspan> };
    let baseline = |line: usize| ((line + 1) as f64 * LINE + 1.0 - at.height / 2.0).to_string();
    html! {
        <g
            class={classes!("node", holds_pc.then_some("holds-pc"))}
            transform={format!("translate({} {})", at.x, at.y)}
        >
            <rect
                x={(-at.width / 2.0).to_string()}
                y={(-at.height / 2.0).to_string()}
                width={at.width.to_string()}
                height={at.height.to_string()}
                rx="8"
            />
            { for at.caption.iter().enumerate().map(|(line, text)| html! { <text class="names" y={baseline(line)}>{text}</text> }) }
            <text y={baseline(at.caption.len())}>{ for tokens(&node.label).map(token) }</text>
        </g>
    }
}

fn description(ui: Ui, lattice: &Lattice) -> String {
    let label = |index: usize| &lattice.nodes[index].label;
    let named = lattice.nodes.iter().filter(|node| !node.globals.is_empty());
    let mut text = format!("The lattice of labels. The pc is at {}. ", label(lattice.pc));
    text.extend(named.map(|node| {
        format!("{}: {}. ", node.globals.join(", "), in_words(&node.label, ui.policy()))
    }));
    text.extend(
        lattice.refused.iter().map(|&(from, to)| {
            format!("A flow from {} to {} is refused. ", label(from), label(to))
        }),
    );
    unmarked(&text)
}

fn zoom_controls(ui: Ui) -> Html {
    let now = ui.state.focus.zoom;
    let (smaller, larger) =
        (ZOOMS.into_iter().rfind(|&it| it < now), ZOOMS.into_iter().find(|&it| it > now));
    let go = |zoom: Option<u32>| ui.on_click(move || Action::Zoom(zoom.unwrap_or(now)));
    html! {
        <div class="zoom">
            if smaller.is_some() { { button("quiet", "Fit", go(Some(ZOOMS[0]))) } }
            { icon_button(Icon::Minus, "Zoom out", smaller.is_some(), go(smaller)) }
            { icon_button(Icon::Plus, "Zoom in", larger.is_some(), go(larger)) }
        </div>
    }
}

pub fn view(ui: Ui) -> Html {
    let Some(lattice) = &ui.state.results.lattice else { return Html::default() };
    let Layout { nodes: placed, arrows, width, height } = Layout::of(lattice);
    let pc = &placed[lattice.pc];
    let line = |&(lower, upper): &(usize, usize)| {
        let skips_row = lattice.nodes[upper].row > lattice.nodes[lower].row + 1;
        edge(&placed[lower], &placed[upper], skips_row, width / 2.0)
    };
    let left_out = match lattice.refusals_left_out {
        0 => String::new(),
        refusals => format!(
            " Nor can {}; go to a finding to see its arrow.",
            count(refusals, "refused flow")
        ),
    };
    html! {
        <div class="lattice">
            { ui.state.results.shown_step.as_ref().map(|step| steps::heading(ui, step)).unwrap_or_default() }
            <div
                class="drawing"
                role="group"
                aria-label="Drawing"
                tabindex="0"
                data-scrolls-sideways={(ui.state.focus.zoom > ZOOMS[0]).then_some("")}
            >
                <svg
                    role="img"
                    aria-label={description(ui, lattice)}
                    viewBox={format!("0 0 {width} {height}")}
                    style={format!("--width:{width};--height:{height};--zoom:{}", f64::from(ui.state.focus.zoom) / 100.0)}
                >
                    <marker
                        id="arrow"
                        viewBox="0 0 8 8"
                        refX="7"
                        refY="4"
                        markerWidth="5"
                        markerHeight="5"
                        orient="auto"
                    >
                        <path d="M0 0l8 4-8 4z" />
                    </marker>
                    { for lattice.edges.iter().map(line) }
                    { for lattice.nodes.iter().zip(&placed).enumerate().map(|(index, (it, at))| node(ui, it, at, index == lattice.pc)) }
                    { for arrows.iter().map(|points| refusal(points)) }
                    <g
                        class="pc-marker"
                        style={format!("transform:translate({}px,{}px)", pc.x - pc.width / 2.0 - 10.0, pc.y - pc.height / 2.0 + 7.0)}
                    >
                        <rect x="-15" y="-10" width="30" height="20" rx="10" />
                        <text y="4">{ "pc" }</text>
                    </g>
                </svg>
            </div>
            <div class="legend">
                { muted("Data may flow up the lines. A crossed arrow is refused. Locals are in [ ].") }
                { zoom_controls(ui) }
            </div>
            if lattice.is_cut {
                { muted(format!("Not all the labels in play can be drawn.{left_out}")) }
            }
        </div>
    }
}
