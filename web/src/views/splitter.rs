//! A divider between panes, moved by dragging or by the arrow keys.

use super::Link;
use crate::state::{Action, Split};
use web_sys::Element;
use yew::prelude::*;

const KEY_STEP: f64 = 4.0;

#[derive(PartialEq, Properties)]
pub struct Props {
    pub split: Split,
    /// `None` until it has been moved.
    pub share: Option<u32>,
    pub link: Link,
}

/// How far a point is across the divider's parent, in hundredths.
fn share_at(divider: &Element, split: Split, (x, y): (f64, f64)) -> Option<f64> {
    let whole = divider.parent_element()?.get_bounding_client_rect();
    Some(match split {
        Split::Columns => 100.0 * (x - whole.left()) / whole.width(),
        Split::Rows => 100.0 * (y - whole.top()) / whole.height(),
    })
}

#[component]
pub fn Splitter(&Props { split, share, ref link }: &Props) -> Html {
    let onpointerdown = |event: PointerEvent| {
        event.prevent_default();
        let _ = event.target_unchecked_into::<Element>().set_pointer_capture(event.pointer_id());
    };
    let onpointermove = link.on_some(move |event: PointerEvent| {
        let divider: Element = event.target_unchecked_into();
        let share = share_at(&divider, split, (event.client_x().into(), event.client_y().into()))?;
        divider
            .has_pointer_capture(event.pointer_id())
            .then_some(Action::Resize(split, share as u32))
    });
    let onkeydown = link.on_some(move |event: KeyboardEvent| {
        let change = match event.key().as_str() {
            "ArrowLeft" | "ArrowUp" => -KEY_STEP,
            "ArrowRight" | "ArrowDown" => KEY_STEP,
            "Home" => -100.0,
            "End" => 100.0,
            _ => return None,
        };
        event.prevent_default();
        let divider: Element = event.target_unchecked_into();
        let place = divider.get_bounding_client_rect();
        let now =
            share.map(f64::from).or(share_at(&divider, split, (place.left(), place.top())))?;
        Some(Action::Resize(split, (now + change) as u32))
    });
    let (name, orientation, usual) = match split {
        Split::Columns => ("Width of the editor", "vertical", 48),
        Split::Rows => ("Height of the editor", "horizontal", 60),
    };
    html! {
        <div
            class="splitter"
            role="separator"
            tabindex="0"
            aria-label={name}
            aria-orientation={orientation}
            aria-valuenow={share.unwrap_or(usual).to_string()}
            aria-valuemin={Split::RANGE.start().to_string()}
            aria-valuemax={Split::RANGE.end().to_string()}
            {onpointerdown}
            {onpointermove}
            {onkeydown}
        />
    }
}
