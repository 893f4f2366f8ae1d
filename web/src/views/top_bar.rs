//! The bar across the top.

use super::fields::Menu;
use super::icons::Icon;
use super::{Ui, button, icon_button};
use crate::shell::{App, Message};
use crate::state::{Action, Mode, Panel};
use pyxflow::Scheme;
use yew::prelude::*;

/// How a scheme labels variables, and what its pc does.
pub fn traits_of(scheme: Scheme) -> &'static str {
    match scheme {
        Scheme::Reset => "changing labels, reset pc",
        Scheme::P1 => "fixed labels, reset pc",
        Scheme::P2 => "fixed labels, monotonic pc",
        Scheme::P3 => "growing labels, reset pc",
        Scheme::P4 => "growing labels, monotonic pc",
        _ => "changing labels, monotonic pc",
    }
}

pub fn view(ui: Ui, app: &App) -> Html {
    let controls = match ui.state.mode {
        Mode::Full => full(ui),
        Mode::Presenting => html! {
            <div class="bar-group">
                <span class="muted keys">{"← → or a clicker to step"}</span>
                {icon_button(Icon::Theme, "Switch theme", true, ui.on_click(|| Message::SwitchTheme))}
                {button("", "Exit", ui.on_click(|| Action::Present(false)))}
            </div>
        },
        Mode::Embedded => {
            html! { <a href={app.link().ok()} target="_blank" rel="noopener">{"Open the full page"}</a> }
        }
    };
    html! {
        <header class="top-bar">
            <h1>{"PyX "}<span>{"Flow"}</span></h1>
            {controls}
        </header>
    }
}

fn full(ui: Ui) -> Html {
    let state = ui.state;
    let opener = |panel: Panel, name: &str, class: &'static str| {
        let is_open = state.panel == Some(panel);
        let onclick = ui.on_click(move || match panel {
            Panel::Share => Message::Share,
            _ => Action::OpenPanel((!is_open).then_some(panel)).into(),
        });
        html! { <button type="button" {class} aria-haspopup="dialog" aria-expanded={is_open.to_string()} {onclick}>{name}</button> }
    };
    let choose = ui.link.batch_callback(|name: String| {
        name.parse().ok().map(|scheme| Action::SetScheme(scheme).into())
    });
    let option =
        |&scheme: &Scheme| (scheme.name().to_owned(), format!("{scheme}: {}", traits_of(scheme)));
    html! {
        <>
            <div class="bar-group start">
                {opener(Panel::Examples, "Examples", "")}
                <label class="scheme">
                    <span class="muted">{"Scheme"}</span>
                    <Menu name="Scheme" options={Scheme::ALL.iter().map(option).collect::<Vec<_>>()}
                        value={state.subject.scheme.name()} {choose} />
                </label>
            </div>
            <div class="bar-group tools">
                {icon_button(Icon::Undo, "Undo a load or a policy change", state.can_undo(), ui.on_click(|| Action::Undo))}
                {icon_button(Icon::Redo, "Redo", state.can_redo(), ui.on_click(|| Action::Redo))}
                {icon_button(Icon::Theme, "Switch theme", true, ui.on_click(|| Message::SwitchTheme))}
            </div>
            <div class="bar-group">
                {opener(Panel::Files, "File", "quiet")}
                {opener(Panel::Help, "Help", "quiet")}
                {button("quiet", "Present", ui.on_click(|| Action::Present(true)))}
                {opener(Panel::Share, "Share", "primary")}
            </div>
        </>
    }
}
