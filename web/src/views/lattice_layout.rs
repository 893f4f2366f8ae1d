//! Where the lattice's nodes, lines and refused arrows go. The type is 13 units high.

use pyxflow::playground::{Lattice, LatticeNode, Refused};
use std::collections::BTreeMap;

const CHARACTER: f64 = 7.9;
pub const LINE: f64 = 17.0;
/// Between rows, and between nodes, where it leaves room for the pc's marker.
const GUTTER: f64 = 46.0;
const GAP: f64 = 40.0;
const LANE: f64 = 14.0;
const CAPTION_WIDTH: usize = 26;
const CAPTION_LINES: usize = 4;

pub type Point = (f64, f64);

pub struct Placed {
    /// Its centre.
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
    pub caption: Vec<String>,
    row: usize,
    /// That of the tallest node in its row.
    row_height: f64,
}

pub struct Layout {
    pub nodes: Vec<Placed>,
    /// Each crosses a row between two of its nodes, or it would seem to end at one.
    pub edges: Vec<Vec<Point>>,
    /// Each runs in the gutters between rows and the lane beside them, so it covers no node.
    pub arrows: Vec<Vec<Point>>,
    pub width: f64,
    pub height: f64,
}

fn caption(node: &LatticeNode) -> Vec<String> {
    let locals = node.locals.iter().map(|name| format!("[{name}]"));
    let bottom = (node.row == 0 && node.label.starts_with('(')).then(|| "⊥".to_owned());
    let clearance = node.is_clearance.then(|| "clearance".to_owned());
    let (mut lines, mut left_out) = (Vec::<String>::new(), node.more_names);
    for name in
        bottom.into_iter().chain(clearance).chain(node.globals.iter().cloned()).chain(locals)
    {
        let is_full = lines.len() == CAPTION_LINES;
        match lines.last_mut() {
            Some(line) if line.chars().count() + name.chars().count() < CAPTION_WIDTH => {
                *line += &format!("  {name}")
            }
            _ if is_full => left_out += 1,
            _ => lines.push(name),
        }
    }
    lines.extend((left_out > 0).then(|| format!("and {left_out} more")));
    lines
}

impl Layout {
    pub fn of(lattice: &Lattice) -> Layout {
        let sized = |node: &LatticeNode| {
            let caption = caption(node);
            let longest = caption.iter().chain([&node.label]).map(|it| it.chars().count()).max();
            let width = (longest.unwrap_or(0) as f64 * CHARACTER + 20.0).max(56.0);
            let height = (caption.len() + 1) as f64 * LINE + 10.0;
            Placed { x: 0.0, y: 0.0, width, height, caption, row: node.row, row_height: height }
        };
        let mut nodes: Vec<Placed> = lattice.nodes.iter().map(sized).collect();
        let span = |row: &[Placed]| row.iter().map(|node| node.width + GAP).sum::<f64>();
        let inner = nodes.chunk_by(|a, b| a.row == b.row).map(span).fold(0.0, f64::max);
        // The middle of the gutter over each row, the top row first.
        let (mut gutters, mut top) = (Vec::new(), 0.0);
        for row in nodes.chunk_by_mut(|a, b| a.row == b.row).rev() {
            let height = row.iter().map(|node| node.height).fold(0.0, f64::max);
            let mut left = (inner - span(row) + GAP) / 2.0 + LANE;
            gutters.push(top + GUTTER / 2.0);
            for node in row {
                (node.x, node.y) = (left + node.width / 2.0, top + GUTTER + height / 2.0);
                (node.row_height, left) = (height, left + node.width + GAP);
            }
            top += GUTTER + height;
        }
        gutters.reverse();
        let route = |(index, &Refused { from, to, .. }): (usize, &Refused)| {
            let lane = inner + LANE * (index % 3) as f64 + LANE;
            arrow(&nodes[from], &nodes[to], &gutters, lane, [0.0, -7.0, 7.0][index % 3])
        };
        let arrows: Vec<_> = lattice.refused.iter().enumerate().map(route).collect();
        let mut crossings = BTreeMap::new();
        let edges: Vec<_> =
            lattice.edges.iter().map(|&ends| edge(&nodes, ends, &mut crossings)).collect();
        let right =
            arrows.iter().chain(&edges).flatten().map(|point| point.0).fold(inner, f64::max);
        Layout { nodes, edges, arrows, width: right + LANE, height: top + 4.0 }
    }
}

/// `crossings` counts the lines in each gap of each row, so that they lie side by side.
fn edge(
    nodes: &[Placed],
    (lower, upper): (usize, usize),
    crossings: &mut BTreeMap<(usize, usize), usize>,
) -> Vec<Point> {
    const SHIFTS: [f64; 5] = [0.0, 6.0, -6.0, 12.0, -12.0];
    let (lower, upper) = (&nodes[lower], &nodes[upper]);
    let mut points =
        vec![(lower.x, lower.y - lower.height / 2.0), (lower.x, lower.y - lower.row_height / 2.0)];
    for row in nodes
        .chunk_by(|a, b| a.row == b.row)
        .filter(|it| (lower.row + 1..upper.row).contains(&it[0].row))
    {
        let Placed { y, row_height, .. } = row[0];
        let straight = lower.x + (upper.x - lower.x) * (y - lower.y) / (upper.y - lower.y);
        let before = row[0].x - (row[0].width + GAP) / 2.0;
        let gaps = [before].into_iter().chain(row.iter().map(|it| it.x + (it.width + GAP) / 2.0));
        let nearest = gaps
            .enumerate()
            .min_by(|a, b| (a.1 - straight).abs().total_cmp(&(b.1 - straight).abs()));
        let (gap, x) = nearest.unwrap_or((0, before));
        let earlier = crossings.entry((row[0].row, gap)).or_default();
        let x = x + SHIFTS[*earlier % SHIFTS.len()];
        *earlier += 1;
        points.extend([(x, y + row_height / 2.0), (x, y - row_height / 2.0)]);
    }
    points.extend([
        (upper.x, upper.y + upper.row_height / 2.0),
        (upper.x, upper.y + upper.height / 2.0),
    ]);
    points
}

fn arrow(from: &Placed, to: &Placed, gutters: &[f64], lane: f64, shift: f64) -> Vec<Point> {
    // Each end uses the side that faces the other. Within a row, both use the top.
    let end = |node: &Placed, other: &Placed, x: f64| match other.row < node.row {
        true => [(x, node.y + node.height / 2.0), (x, gutters[node.row - 1] + shift)],
        false => [(x, node.y - node.height / 2.0), (x, gutters[node.row] + shift)],
    };
    let [start, out] = end(from, to, from.x + from.width / 4.0 + shift);
    let [finish, back] = end(to, from, to.x + to.width / 4.0 - shift);
    let detour = (out.1 != back.1).then_some([(lane, out.1), (lane, back.1)]);
    [start, out].into_iter().chain(detour.into_iter().flatten()).chain([back, finish]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use pyxflow::playground::Session;

    #[test]
    fn no_line_passes_behind_a_node_under_any_policy() {
        let mut skipping = 0;
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut some = || {
                Vec::from_iter(["A", "B", "C", "S"].into_iter().filter(|_| random.bool())).join(",")
            };
            let globals = BTreeMap::from_iter(
                (0..6).map(|at| (format!("g{at}"), format!("(S,{{{}}},{{{}}})", some(), some()))),
            );
            let policy = serde_json::json!({"principals": ["A", "B", "C", "S"], "subject": "S", "clearance": "(S,{S},{*})", "globals": globals});
            let policy = pyxflow::playground::read_policy(&policy.to_string()).unwrap();
            let project = pyxflow::playground::Project::new("g0 = g1\ng2 = g3".into(), policy);
            let layout = Layout::of(&Session::open(&project).1.unwrap().lattice(u32::MAX));
            for piece in layout.edges.iter().flat_map(|it| it.windows(2)) {
                for share in (1..20).map(|it| f64::from(it) / 20.0) {
                    let [(x1, y1), (x2, y2)] = [piece[0], piece[1]];
                    let (x, y) = (x1 + (x2 - x1) * share, y1 + (y2 - y1) * share);
                    let is_behind = |it: &Placed| {
                        (x - it.x).abs() < it.width / 2.0 - 0.1
                            && (y - it.y).abs() < it.height / 2.0 - 0.1
                    };
                    assert!(x > 0.0 && !layout.nodes.iter().any(is_behind), "seed {seed}");
                }
            }
            skipping += layout.edges.iter().filter(|it| it.len() > 4).count();
        }
        assert!(skipping > 100);
    }

    #[test]
    fn no_refused_arrow_of_any_example_crosses_a_node() {
        let mut arrows = 0;
        for example in crate::examples::ALL.iter() {
            let project = example.project().unwrap();
            let session = Session::open(&project).1;
            let layout = Layout::of(&session.unwrap().lattice(u32::MAX));
            for (piece, node) in layout
                .arrows
                .iter()
                .flat_map(|it| it.windows(2))
                .flat_map(|it| layout.nodes.iter().map(move |node| (it, node)))
            {
                let overlaps = |a: f64, b: f64, middle: f64, size: f64| {
                    a.max(b) > middle - size / 2.0 + 0.1 && a.min(b) < middle + size / 2.0 - 0.1
                };
                let [(x1, y1), (x2, y2)] = [piece[0], piece[1]];
                assert!(
                    !(overlaps(x1, x2, node.x, node.width)
                        && overlaps(y1, y2, node.y, node.height)),
                    "{}",
                    example.name
                );
            }
            arrows += layout.arrows.len();
        }
        assert!(arrows > 20);
    }
}
