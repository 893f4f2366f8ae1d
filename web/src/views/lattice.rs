//! The Lattice view: the labels in play, the lowest at the bottom.

use super::icons::Icon;
use super::lattice_layout::{LINE, Layout, Placed, Point};
use super::text::short_tokens;
use super::{Ui, button, icon_button, muted, steps};
use crate::notation::{in_words, unmarked};
use crate::state::Action;
use pyxflow::playground::{Lattice, LatticeNode, Refused, count};
use pyxflow::{Cause, Finding};
use yew::prelude::*;

const ZOOMS: [u32; 5] = [100, 150, 200, 300, 450];
const LONGEST_REMARK: f64 = 135.0;

fn path(points: &[Point]) -> String {
    format!("M{}", Vec::from_iter(points.iter().map(|(x, y)| format!("{x} {y}"))).join("L"))
}

/// The middle of an arrow's first stretch along a gutter.
fn cross(points: &[Point]) -> Point {
    ((points[1].0 + points[2].0) / 2.0, points[1].1)
}

fn refusal(ui: Ui, refused: &Refused, points: &[Point]) -> Html {
    const MOST_LINES: usize = 3;
    let all = ui.state.results.sound.as_ref().map_or(&[][..], |it| &it.findings);
    let findings: Vec<&Finding> = refused.findings.iter().filter_map(|&at| all.get(at)).collect();
    let chosen = ui.state.finding().filter(|it| findings.contains(it));
    let mut lines: Vec<u32> = chosen.into_iter().chain(findings).map(|it| it.place.line).collect();
    lines.truncate(if chosen.is_some() { 1 } else { lines.len() });
    lines.dedup();
    let listed = Vec::from_iter(lines.iter().take(MOST_LINES).map(u32::to_string)).join(", ");
    let more = if lines.len() > MOST_LINES { ", …" } else { "" };
    let mut own = refused.findings.iter().filter_map(|&at| all.get(at));
    let by_pc = if chosen.map_or_else(|| own.all(is_by_pc), is_by_pc) { ", by the pc" } else { "" };
    let (x, y) = cross(points);
    html! {
        <g class={classes!("refusal", chosen.is_none().then_some("other"))}>
            <path d={path(points)} marker-end="url(#arrow)" />
            <circle cx={x.to_string()} cy={y.to_string()} r="8" />
            <path class="cross" d={format!("M{} {}l7 7m0 -7l-7 7", x - 3.5, y - 3.5)} />
            <text x={(x + 12.0).to_string()} y={(y - 5.0).to_string()}>
                { format!("line {listed}{more}{by_pc}") }
            </text>
        </g>
    }
}

/// Whether it is the pc that cannot flow, and not the value that is written.
fn is_by_pc(finding: &Finding) -> bool {
    finding.cause.is_some_and(|it| it != Cause::Explicit)
}

#[derive(PartialEq, Properties)]
struct DrawingProps {
    zoom: u32,
    /// What to keep in view, as shares of the width and the height.
    centre: Point,
    children: Html,
}

#[component]
fn Drawing(props: &DrawingProps) -> Html {
    let node = use_node_ref();
    let (scroller, (x, y)) = (node.clone(), props.centre);
    use_effect_with(props.zoom, move |_| {
        if let Some(it) = scroller.cast::<web_sys::Element>() {
            it.set_scroll_left((f64::from(it.scroll_width()) * x) as i32 - it.client_width() / 2);
            it.set_scroll_top((f64::from(it.scroll_height()) * y) as i32 - it.client_height() / 2);
        }
    });
    html! {
        <div
            ref={node}
            class="drawing"
            role="group"
            aria-label="Drawing"
            tabindex="0"
            data-scrolls-sideways={(props.zoom > ZOOMS[0]).then_some("")}
        >
            { props.children.clone() }
        </div>
    }
}

fn node(ui: Ui, node: &LatticeNode, at: &Placed, holds_pc: bool) -> Html {
    let token =
        |(token, class): (String, Option<String>)| html! { <tspan {class}>{ token }</tspan> };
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
            <text y={baseline(at.caption.len())}>
                { for short_tokens(&node.label, ui.policy()).into_iter().map(token) }
            </text>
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
    text.extend(lattice.refused.iter().map(|&Refused { from, to, .. }| {
        format!("A flow from {} to {} is refused. ", label(from), label(to))
    }));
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
    let mut as_shown = Lattice::clone(lattice);
    for node in &mut as_shown.nodes {
        node.label = short_tokens(&node.label, ui.policy()).into_iter().map(|it| it.0).collect();
    }
    let Layout { nodes: placed, edges, arrows, width, height } = Layout::of(&as_shown);
    let pc = &placed[lattice.pc];
    // An arrow's words may reach past the last node.
    let width = arrows.iter().map(|it| cross(it).0 + LONGEST_REMARK).fold(width, f64::max);
    let legend = match ui.state.finding().filter(|it| is_by_pc(it)) {
        Some(it) => format!(
            "Data may flow up the lines. Line {} is refused because of the pc, and not of the value that it writes.",
            it.place.line
        ),
        None => "Data may flow up the lines. A crossed arrow is refused. Locals are in [ ].".into(),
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
            <Drawing zoom={ui.state.focus.zoom} centre={(pc.x / width, pc.y / height)}>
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
                    { for edges.iter().map(|it| html! { <path class="edge" d={path(it)} /> }) }
                    { for lattice.nodes.iter().zip(&placed).enumerate().map(|(index, (it, at))| node(ui, it, at, index == lattice.pc)) }
                    { for lattice.refused.iter().zip(&arrows).map(|(it, points)| refusal(ui, it, points)) }
                    <g
                        class="pc-marker"
                        style={format!("transform:translate({}px,{}px)", pc.x - pc.width / 2.0 - 10.0, pc.y - pc.height / 2.0 + 7.0)}
                    >
                        <rect x="-15" y="-10" width="30" height="20" rx="10" />
                        <text y="4">{ "pc" }</text>
                    </g>
                </svg>
            </Drawing>
            <div class="legend">{ muted(legend) }{ zoom_controls(ui) }</div>
            if lattice.is_cut {
                { muted(format!("Not all the labels in play can be drawn.{left_out}")) }
            }
        </div>
    }
}
