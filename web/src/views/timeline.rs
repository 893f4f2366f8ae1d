//! The timeline: a row for each label and a column for each step. Only a window of it is drawn.

use super::pager;
use super::text::label;
use crate::state::{Action, Stepping};
use pyxflow::playground::{Bar, Bracket, PolicyModel, Tick, Timeline, Track};
use std::rc::Rc;
use web_sys::Element;
use yew::prelude::*;

#[derive(PartialEq, Properties)]
pub struct Props {
    pub timeline: Rc<Timeline>,
    pub policy: Rc<PolicyModel>,
    pub step: u32,
    pub total: u32,
    pub send: Callback<Action>,
}

fn column_width(scroller: &Element, total: u32) -> f64 {
    f64::from(scroller.scroll_width()) / f64::from(total.max(1))
}

#[component]
pub fn TimelineView(props: &Props) -> Html {
    let Props { timeline, policy, step, total, send } = props;
    let (step, total) = (*step, *total);
    let node = use_node_ref();
    let scroller = node.clone();
    use_effect_with(step, move |&step| {
        let Some(scroller) = scroller.cast::<Element>() else { return };
        let (width, view) = (column_width(&scroller, total), f64::from(scroller.client_width()));
        let left = f64::from(step - 1) * width;
        if !(0.0..=view - width).contains(&(left - f64::from(scroller.scroll_left()))) {
            scroller.set_scroll_left((left - view / 3.0) as i32);
        }
    });
    let onscroll = send.reform(move |event: Event| {
        let scroller: Element = event.target_unchecked_into();
        let _ =
            scroller.set_attribute("style", &format!("--scrolled:{}px", scroller.scroll_left()));
        Action::ScrollTimeline(
            (f64::from(scroller.scroll_left()) / column_width(&scroller, total)) as u32 + 1,
        )
    });
    let (scroller, sender) = (node.clone(), send.clone());
    let onclick = move |event: MouseEvent| {
        if let Some(scroller) = scroller.cast::<Element>() {
            let x = f64::from(event.client_x() + scroller.scroll_left())
                - scroller.get_bounding_client_rect().left();
            sender
                .emit(Action::Step(Stepping::To((x / column_width(&scroller, total)) as u32 + 1)));
        }
    };

    let stretch =
        |first: u32, last: u32| format!("--from:{};--span:{}", first - 1, last + 1 - first);
    let tick = |&Tick { step: at, line, fails }: &Tick| {
        let class = classes!("tick", fails.then_some("fails"), (at == step).then_some("current"));
        html! { <span {class} style={stretch(at, at)}>{ line }{ fails.then_some("✗") }</span> }
    };
    let bracket = |it: &Bracket| {
        html! {
            <span
                class={classes!("bracket", it.is_call.then_some("call"))}
                style={stretch(it.first, it.last)}
                title={it.text.clone()}
            >
                <span>{ &it.text }</span>
            </span>
        }
    };
    let bar = |it: &Bar| {
        html! {
            <span class={format!("bar height-{}", it.height)} style={stretch(it.first, it.last)}>
                { label(&it.label, policy) }
            </span>
        }
    };
    let depths = 0..timeline.brackets.iter().map(|it| it.depth + 1).max().unwrap_or(0);
    let lane = |content: Html| html! { <div class="lane">{ content }</div> };
    let name = |name: &str| html! { <div class="lane" title={name.to_owned()}>{ name }</div> };
    html! {
        <div class="timeline">
            <h3>{ "Timeline" }</h3>
            <div class="timeline-grid">
                <div class="lane-names" aria-hidden="true">
                    { for depths.clone().map(|_| name("")) }
                    { name("line") }
                    { for timeline.tracks.iter().map(|track| name(&track.name)) }
                </div>
                <div
                    class="lanes-scroller"
                    ref={node}
                    role="img"
                    tabindex="0"
                    {onscroll}
                    aria-label="Timeline of the labels. The table above has the same for each step."
                >
                    <div class="lanes" style={format!("--total:{total}")} {onclick}>
                        { for depths.map(|depth| lane(timeline.brackets.iter().filter(|it| it.depth == depth).map(bracket).collect())) }
                        { lane(timeline.ticks.iter().map(tick).collect()) }
                        { for timeline.tracks.iter().map(|Track { bars, .. }| lane(bars.iter().map(bar).collect())) }
                        <span class="cursor" style={stretch(step, step)} />
                    </div>
                </div>
            </div>
            { pager("rows", timeline.page, timeline.page_count, |page| send.reform(move |_| Action::PageTimeline(page))) }
        </div>
    }
}
