//! Draws the state. Each file is one part of the page.

mod compare;
mod dialog;
mod example;
mod fields;
mod files;
mod gallery;
mod help;
mod icons;
mod lattice;
mod policy;
mod policy_tables;
mod runs;
mod share;
mod stepper;
mod steps;
mod text;
mod timeline;
mod top_bar;
mod verdict;

use crate::shell::{App, Message};
use crate::state::{Action, Mode, Notice, Panel, State};
use dialog::Dialog;
use icons::Icon;
use pyxflow::playground::View;
use yew::html::Scope;
use yew::prelude::*;

/// What every part of the page draws from, and sends to.
#[derive(Clone, Copy)]
pub struct Ui<'a> {
    pub state: &'a State,
    pub link: &'a Scope<App>,
}

/// The way to the app, as a property that never makes a component draw again.
#[derive(Clone)]
pub struct Link(Scope<App>);

impl PartialEq for Link {
    fn eq(&self, _: &Link) -> bool {
        true
    }
}

impl Ui<'_> {
    fn principals(&self) -> &[String] {
        &self.state.subject.policy.principals
    }

    fn label(&self, notation: &str) -> Html {
        text::label(notation, self.principals())
    }

    fn rich(&self, message: &str) -> Html {
        text::rich(message, self.principals())
    }

    fn on_click<M: Into<Message>>(
        &self,
        message: impl Fn() -> M + 'static,
    ) -> Callback<MouseEvent> {
        let boxed: Box<dyn Fn() -> Message> = Box::new(move || message().into());
        self.clicks(boxed)
    }

    /// Not generic, so that the wasm holds one copy of it.
    fn clicks(&self, message: Box<dyn Fn() -> Message>) -> Callback<MouseEvent> {
        self.link.callback(move |_| message())
    }
}

fn button(class: &'static str, content: impl Into<Html>, onclick: Callback<MouseEvent>) -> Html {
    plain_button(class, content.into(), onclick)
}

fn plain_button(class: &'static str, content: Html, onclick: Callback<MouseEvent>) -> Html {
    html! { <button type="button" {class} {onclick}>{content}</button> }
}

/// One that has nothing to do stays focusable, so that the keyboard keeps its place.
fn icon_button(icon: Icon, name: &str, is_useful: bool, onclick: Callback<MouseEvent>) -> Html {
    let name = AttrValue::from(name.to_owned());
    html! {
        <button type="button" class={classes!("icon-button", (!is_useful).then_some("idle"))}
            aria-label={&name} title={&name} {onclick}>{icon.svg()}</button>
    }
}

fn muted(text: impl Into<String>) -> Html {
    paragraph("muted", text.into().into())
}

fn paragraph(class: &'static str, content: Html) -> Html {
    html! { <p {class}>{content}</p> }
}

fn pager(what: &str, page: u32, pages: u32, go: impl Fn(u32) -> Callback<MouseEvent>) -> Html {
    if pages <= 1 {
        return Html::default();
    }
    html! {
        <div class="pager">
            {icon_button(Icon::Previous, &format!("Earlier {what}"), page > 0, go(page.saturating_sub(1)))}
            <span>{format!("{what}: page {} of {pages}", page + 1)}</span>
            {icon_button(Icon::Next, &format!("Later {what}"), page + 1 < pages, go((page + 1).min(pages - 1)))}
        </div>
    }
}

pub fn page(app: &App, link: &Scope<App>) -> Html {
    let (state, ui) = (&app.state, Ui { state: &app.state, link });
    let mode = match state.mode {
        Mode::Full => "full",
        Mode::Presenting => "presenting",
        Mode::Embedded => "embedded",
    };
    html! {
        <div class="app" data-mode={mode} data-view={state.shown_view().name()}>
            {top_bar::view(ui, app)}
            <div class="notices" aria-live="polite">{for state.notice.iter().map(|it| notice(ui, it))}</div>
            <main>
                <section class="program card" aria-label="Editor">
                    if state.mode == Mode::Full { {example::view(ui)} }
                    <div class="editor" ref={&app.editor_host} />
                    <p id="editor-keys" class="unseen">{"Tab indents. Press Escape, then Tab, to leave."}</p>
                </section>
                <div class="results">
                    {verdict::view(ui)}
                    <section class="views card" aria-label="Analysis">
                        if state.mode != Mode::Presenting { {tabs(ui)} }
                        {open_view(ui)}
                    </section>
                </div>
                if state.mode != Mode::Presenting { {policy::view(ui)} }
            </main>
            // Always one child. If their number changed, Yew would rebuild the editor's host.
            <div>{for state.panel.map(|it| panel(ui, app, it))}</div>
        </div>
    }
}

fn tabs(ui: Ui) -> Html {
    let tab = |(view, name): (View, &str)| {
        let is_open = (view == ui.state.view).to_string();
        html! { <button type="button" aria-pressed={is_open} onclick={ui.on_click(move || Action::SetView(view))}>{name}</button> }
    };
    let names = ["Steps", "Runs", "Compare", "Lattice"];
    html! { <nav class="tabs" aria-label="Views">{for View::ALL.into_iter().zip(names).map(tab)}</nav> }
}

fn open_view(ui: Ui) -> Html {
    let view = ui.state.shown_view();
    let body = match view {
        _ if ui.state.has_errors() => {
            paragraph("empty", "There is nothing to show until the error is mended.".into())
        }
        View::Steps => steps::view(ui),
        View::Runs => runs::view(ui),
        View::Compare => compare::view(ui),
        View::Lattice => lattice::view(ui),
    };
    html! {
        <>
            if matches!(view, View::Steps | View::Lattice) { {stepper::view(ui)} }
            <div class="view" role="group" aria-label="Details" tabindex="0">{body}</div>
        </>
    }
}

fn notice(ui: Ui, notice: &Notice) -> Html {
    html! {
        <div class={classes!("notice", notice.is_error.then_some("bad"))} role={notice.is_error.then_some("alert")}>
            <p>{ui.rich(&notice.text)}</p>
            {for notice.undo.map(|text| button("", text, ui.on_click(|| Action::Undo)))}
            {icon_button(Icon::Close, "Dismiss", true, ui.on_click(|| Action::Notify(None)))}
        </div>
    }
}

fn panel(ui: Ui, app: &App, panel: Panel) -> Html {
    let (title, is_modal, body) = match panel {
        Panel::Examples => ("Examples", true, gallery::view(ui)),
        Panel::Help => ("Help", true, help::view(ui)),
        Panel::Files => ("File", false, files::view(ui, &app.recent_drafts)),
        Panel::Share => (
            "Link to this page",
            false,
            app.sharing.as_ref().map(|it| share::view(ui, it)).unwrap_or_default(),
        ),
    };
    let close = ui.link.callback(|()| Action::OpenPanel(None));
    html! { <Dialog key={title} {title} {is_modal} {close}>{body}</Dialog> }
}
