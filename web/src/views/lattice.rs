//! The Lattice view: the labels in play, the lowest at the bottom.

use super::text::{colour, tokens};
use super::{Ui, muted, steps};
use crate::notation::in_words;
use pyxflow::playground::{Lattice, LatticeNode};
use yew::prelude::*;

/// In the drawing's own units, in which the type is 13 high.
const CHARACTER: f64 = 7.9;
const NODE_HEIGHT: f64 = 44.0;
const ROW_HEIGHT: f64 = 84.0;
/// Leaves room for the pc's marker beside a node.
const GAP: f64 = 64.0;

struct Placed {
    x: f64,
    y: f64,
    width: f64,
}

fn caption(node: &LatticeNode) -> String {
    let locals = node.locals.iter().map(|name| format!("[{name}]"));
    let names = node
        .globals
        .iter()
        .cloned()
        .chain(locals)
        .chain(node.is_clearance.then(|| "clearance".into()));
    let is_bottom = node.row == 0;
    is_bottom.then(|| "⊥".into()).into_iter().chain(names).collect::<Vec<String>>().join("  ")
}

/// The centre and width of each node, and the drawing's width and height.
fn layout(lattice: &Lattice) -> (Vec<Placed>, f64, f64) {
    let width_of = |node: &LatticeNode| {
        node.label.chars().count().max(caption(node).chars().count()) as f64 * CHARACTER + 20.0
    };
    let rows: Vec<&[LatticeNode]> = lattice.nodes.chunk_by(|a, b| a.row == b.row).collect();
    let span = |row: &[LatticeNode]| row.iter().map(|node| width_of(node) + GAP).sum::<f64>();
    // The margin holds the cross of a refusal that goes round the outermost node.
    let width = rows.iter().map(|row| span(row)).fold(0.0, f64::max) + GAP / 2.0;
    let height = (rows.len() - 1) as f64 * ROW_HEIGHT + NODE_HEIGHT + 8.0;
    let mut placed = Vec::new();
    for (level, row) in rows.iter().enumerate() {
        let mut left = (width - span(row)) / 2.0;
        for node in *row {
            let y = height - 4.0 - NODE_HEIGHT / 2.0 - level as f64 * ROW_HEIGHT;
            placed.push(Placed {
                x: left + (width_of(node) + GAP) / 2.0,
                y,
                width: width_of(node),
            });
            left += width_of(node) + GAP;
        }
    }
    (placed, width, height)
}

/// An edge that skips a row bows out, so as not to seem to touch what it passes.
fn edge(lower: &Placed, upper: &Placed, middle: f64) -> Html {
    let (from, to) = (lower.y - NODE_HEIGHT / 2.0, upper.y + NODE_HEIGHT / 2.0);
    let (x, y) = ((lower.x + upper.x) / 2.0, (from + to) / 2.0);
    let bow =
        if lower.y - upper.y > 1.5 * ROW_HEIGHT { (2.0 * GAP).copysign(x - middle) } else { 0.0 };
    html! { <path class="edge" d={format!("M{} {from}Q{} {y} {} {to}", lower.x, x + bow, upper.x)} /> }
}

fn refusal(from: &Placed, to: &Placed) -> Html {
    let is_across = (from.x - to.x).abs() > (from.width + to.width) / 2.0;
    // Across, it joins the facing sides. One above the other, it goes round on the right.
    let (side, other_side) = if is_across {
        (1f64.copysign(to.x - from.x), 1f64.copysign(from.x - to.x))
    } else {
        (1.0, 1.0)
    };
    let (x1, x2) = (from.x + side * from.width / 2.0, to.x + other_side * (to.width / 2.0 + 3.0));
    let (bend_x, bend_y) =
        (if is_across { (x1 + x2) / 2.0 } else { x1.max(x2) + GAP }, (from.y + to.y) / 2.0);
    let (cross_x, cross_y) = ((x1 + 2.0 * bend_x + x2) / 4.0, bend_y);
    html! {
        <g class="refusal">
            <path d={format!("M{x1} {}Q{bend_x} {bend_y} {x2} {}", from.y, to.y)} marker-end="url(#arrow)" />
            <circle cx={cross_x.to_string()} cy={cross_y.to_string()} r="9" />
            <path class="cross" d={format!("M{} {}l8 8m0 -8l-8 8", cross_x - 4.0, cross_y - 4.0)} />
        </g>
    }
}

fn node(ui: Ui, node: &LatticeNode, at: &Placed, holds_pc: bool) -> Html {
    let caption = caption(node);
    let token =
        |token: &str| html! { <tspan class={colour(token, ui.principals())}>{token}</tspan> };
    html! {
        <g class={classes!("node", holds_pc.then_some("holds-pc"))} transform={format!("translate({} {})", at.x, at.y)}>
            <rect x={(-at.width / 2.0).to_string()} y={(-NODE_HEIGHT / 2.0).to_string()} width={at.width.to_string()} height={NODE_HEIGHT.to_string()} rx="8" />
            <text class="names" y="-4">{&caption}</text>
            <text y={if caption.is_empty() { "4" } else { "14" }}>{for tokens(&node.label).map(token)}</text>
        </g>
    }
}

fn description(lattice: &Lattice) -> String {
    let label = |index: usize| &lattice.nodes[index].label;
    let named = lattice.nodes.iter().filter(|node| !node.globals.is_empty());
    let mut text = format!("The lattice of labels. The pc is at {}. ", label(lattice.pc));
    text.extend(
        named.map(|node| format!("{}: {}. ", node.globals.join(", "), in_words(&node.label))),
    );
    text.extend(
        lattice.refused.iter().map(|&(from, to)| {
            format!("A flow from {} to {} is refused. ", label(from), label(to))
        }),
    );
    text
}

pub fn view(ui: Ui) -> Html {
    let Some(lattice) = &ui.state.lattice else { return Html::default() };
    let (placed, width, height) = layout(lattice);
    let pc = &placed[lattice.pc];
    html! {
        <div class="lattice">
            {for ui.state.shown_step.as_ref().map(|step| steps::heading(ui, step))}
            <div class="sideways" role="group" aria-label="Drawing" tabindex="0">
                <svg role="img" aria-label={description(lattice)} viewBox={format!("0 0 {width} {height}")} style={format!("--width:{width}")}>
                    <marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0l8 4-8 4z" /></marker>
                    {for lattice.edges.iter().map(|&(lower, upper)| edge(&placed[lower], &placed[upper], width / 2.0))}
                    {for lattice.nodes.iter().zip(&placed).enumerate().map(|(index, (it, at))| node(ui, it, at, index == lattice.pc))}
                    {for lattice.refused.iter().map(|&(from, to)| refusal(&placed[from], &placed[to]))}
                    <g class="pc-marker" style={format!("transform:translate({}px,{}px)", pc.x - pc.width / 2.0 - 8.0, pc.y - NODE_HEIGHT / 2.0 + 7.0)}>
                        <rect x="-15" y="-10" width="30" height="20" rx="10" /><text y="4">{"pc"}</text>
                    </g>
                </svg>
            </div>
            {muted("Information may flow upwards along the lines. A crossed arrow is a refused flow. Locals are in [ ].")}
            if lattice.is_cut { {muted("There are more labels in play than can be drawn.")} }
        </div>
    }
}
