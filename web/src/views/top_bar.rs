//! The bar across the top.

use super::icons::Icon;
use super::{Ui, button, icon_button, scheme_menu};
use crate::state::{Action, Effect, Mode, Panel, Shared};
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let controls = match ui.state.desk.mode {
        Mode::Full => full(ui),
        Mode::Presenting => super::present::controls(ui),
        Mode::Embedded => {
            html! {
                <a href={ui.state.link(Shared::Document).ok()} target="_blank" rel="noopener">
                    { "Open the full page" }
                </a>
            }
        }
    };
    html! { <header class="top-bar"><h1>{ "PyX " }<span>{ "Flow" }</span></h1>{ controls }</header> }
}

fn full(ui: Ui) -> Html {
    let state = ui.state;
    let opener = |panel: Panel, name: &str, class: &'static str| {
        let is_open = state.desk.panel == Some(panel);
        let onclick = ui.on_click(move || match panel {
            Panel::Share => Effect::Share(Shared::Document).into(),
            _ => Action::OpenPanel((!is_open).then_some(panel)),
        });
        let remark = (panel == Panel::Files && state.is_at_risk()).then_some("not saved");
        html! {
            <button
                type="button"
                {class}
                aria-description={remark}
                aria-haspopup="dialog"
                aria-expanded={is_open.to_string()}
                {onclick}
            >
                { name }
                if let Some(remark) = remark {
                    <span aria-hidden="true">{ format!("\u{a0}({remark})") }</span>
                }
            </button>
        }
    };
    html! {
        <>
            <div class="bar-group start">
                { button("", "New", ui.on_click(|| Action::New)) }
                { opener(Panel::Examples, "Examples", "") }
                { scheme_menu::view(ui) }
            </div>
            <div class="bar-group tools">
                { icon_button(Icon::Undo, "Undo the last change", state.workspace.can_undo(), ui.on_click(|| Action::Undo)) }
                { icon_button(Icon::Redo, "Redo", state.workspace.can_redo(), ui.on_click(|| Action::Redo)) }
                { icon_button(Icon::Theme, "Switch theme", true, ui.on_click(|| Effect::SwitchTheme)) }
            </div>
            <div class="bar-group">
                { opener(Panel::Files, "File", "quiet") }
                { opener(Panel::Help, "Help", "quiet") }
                { opener(Panel::Teach, "Teach", "quiet") }
                { button("quiet", "Present", ui.on_click(|| Action::Present(true))) }
                { opener(Panel::Share, "Share", "primary") }
            </div>
        </>
    }
}
