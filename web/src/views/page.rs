//! The frame of the page, which holds every other part.

use super::dialog::Dialog;
use super::fields::Fields;
use super::gallery::Gallery;
use super::icons::Icon;
use super::splitter::Splitter;
use super::{Link, Ui, button, choice_button, icon_button, paragraph};
use super::{
    class, compare, files, help, lattice, note, policy, present, runs, share, stepper, steps,
    teach, top_bar, verdict,
};
use crate::state::{Action, EditorDownload, Effect, Mode, Notice, Panel, Split, State};
use pyxflow::playground::View;
use yew::prelude::*;

pub fn page(state: &State, link: &Link, editor_host: &NodeRef) -> Html {
    let ui = Ui { state, link };
    let mode = match state.desk.mode {
        Mode::Full => "full",
        Mode::Presenting => "presenting",
        Mode::Embedded => "embedded",
    };
    let splitter = |split: Split| {
        html! {
            <Splitter {split} share={state.desk.layout.splits[split as usize]} link={link.clone()} />
        }
    };
    let fields = Fields { typed: state.settings().fields.clone(), link: link.clone() };
    let app = html! {
        <div
            class="app"
            data-mode={mode}
            data-view={state.view().name()}
            data-loading={(state.desk.editor != EditorDownload::Done).then_some("")}
            data-voting={state.hides_results().then_some("")}
        >
            { top_bar::view(ui) }
            { notices(ui, state.desk.panel.is_none()) }
            <main style={pane_sizes(state)}>
                <section
                    class={classes!("program", "card", state.has_errors().then_some("has-errors"))}
                    aria-label="Editor"
                >
                    { note::view(ui) }
                    <div>
                        if state.desk.editor == EditorDownload::Failed { { editor_failure(ui) } }
                    </div>
                    <div class="editor" ref={editor_host} data-stand-in={stand_in(state)} />
                    <div>if state.desk.mode == Mode::Presenting { { present::globals(ui) } }</div>
                    <p id="editor-keys" class="unseen">
                        { "Tab indents. Press Escape, then Tab, to leave." }
                    </p>
                </section>
                { splitter(Split::Columns) }
                <div class="results">
                    { state.work().question().map(|task| super::question::view(ui, task)).unwrap_or_default() }
                    if state.focus.is_verdict_hidden && !state.awaits_answer() {
                        { present::vote(ui) }
                    } else if !state.awaits_answer() {
                        { verdict::view(ui) }
                        <section class="views card" aria-label="Analysis">
                            { tabs(ui) }
                            { open_view(ui) }
                        </section>
                    }
                </div>
                if state.desk.mode == Mode::Full { { splitter(Split::Rows) } }
                if state.desk.mode != Mode::Presenting { { policy::view(ui) } }
            </main>
            // Always one child. If their number changed, Yew would rebuild the editor's host.
            <div>{ for state.desk.panel.map(|it| panel(ui, it)) }</div>
        </div>
    };
    html! {
        <ContextProvider<Fields> context={fields}>
            { app }
            { state.desk.handout.as_ref().map(super::handout::view).unwrap_or_default() }
        </ContextProvider<Fields>>
    }
}

/// The start of the program, which the styles show until the editor is here.
fn stand_in(state: &State) -> Option<String> {
    let lines = state.subject.program.split_inclusive('\n').take(100);
    (state.desk.editor != EditorDownload::Done).then(|| lines.collect())
}

fn pane_sizes(state: &State) -> String {
    let [columns, rows] = state.desk.layout.splits;
    let rows = rows.filter(|_| !state.desk.layout.is_policy_folded);
    let sizes = |share: Option<u32>, first: &str, second: &str| {
        share.map(|it| format!("--{first}:minmax(0,{it}fr);--{second}:minmax(0,{}fr);", 100 - it))
    };
    [sizes(columns, "left", "right"), sizes(rows, "upper", "lower")].into_iter().flatten().collect()
}

fn tabs(ui: Ui) -> Html {
    let tab = |view: View| {
        let name = super::text::capitalised(view.name());
        choice_button(&name, view == ui.state.view(), ui.on_click(move || Action::SetView(view)))
    };
    html! { <nav class="tabs" aria-label="Views">{ for View::ALL.into_iter().map(tab) }</nav> }
}

fn open_view(ui: Ui) -> Html {
    let (view, is_old) = (ui.state.view(), ui.state.has_errors());
    let has_old = match view {
        View::Steps => ui.state.results.shown_step.is_some(),
        View::Runs => ui.state.shown_runs().is_some(),
        View::Knowledge => ui.state.results.knowledge.is_some(),
        View::Compare => ui.state.results.comparison.is_some(),
        View::Lattice => ui.state.results.lattice.is_some(),
    };
    let body = match view {
        View::Runs | View::Knowledge | View::Compare if ui.state.results.has_lost_runner => {
            lost_runner(ui)
        }
        _ if is_old && !has_old => {
            paragraph("empty", "There is nothing to show until the error is mended.".into())
        }
        View::Steps if ui.state.shows_derivation() => super::derivation::view(ui),
        View::Steps => steps::view(ui),
        View::Runs => runs::view(ui),
        View::Knowledge => super::knowledge::view(ui),
        View::Compare => compare::view(ui),
        View::Lattice => lattice::view(ui),
    };
    let is_old = is_old && has_old;
    html! {
        <>
            if view == View::Steps && ui.state.subject.scheme == pyxflow::Scheme::P1 {
                { super::derivation::switch(ui) }
            }
            if (matches!(view, View::Steps | View::Lattice) && !ui.state.shows_derivation()) || ui.state.run_cursor().is_some() {
                { stepper::view(ui) }
            }
            <div class="view" role="group" aria-label="Details" tabindex="0">
                <div class={classes!("view-body", is_old.then_some("old"))} inert={is_old}>
                    { body }
                </div>
            </div>
            if is_old { <p class="old-mark">{ "Old: from before the error" }</p> }
        </>
    }
}

fn editor_failure(ui: Ui) -> Html {
    html! {
        <div class="actions editor-failure">
            <p class="complaint" role="alert">
                { "The editor did not download. Check the connection." }
            </p>
            { button("", "Try again", ui.on_click(|| Effect::RetryEditor)) }
        </div>
    }
}

fn lost_runner(ui: Ui) -> Html {
    let text = "This view's background job failed. If PyX Flow has been upgraded since this tab was opened, reload it: your work is kept.";
    html! {
        <div class="empty">
            <p role="alert">{ text }</p>
            { button("", "Try again", ui.on_click(|| Action::Retry)) }
        </div>
    }
}

/// An open dialog would cover the notice, so it holds it instead.
fn notices(ui: Ui, is_here: bool) -> Html {
    let shown = ui.state.desk.notice.iter().filter(|_| is_here);
    html! { <div class="notices" aria-live="polite">{ for shown.map(|it| notice(ui, it)) }</div> }
}

fn notice(ui: Ui, notice: &Notice) -> Html {
    let offer = notice.offer.clone();
    html! {
        <div
            class={classes!("notice", notice.is_error.then_some("bad"))}
            role={notice.is_error.then_some("alert")}
        >
            <p>{ ui.rich(&notice.text) }</p>
            { offer.map(|(text, offer)| button("", text, ui.on_click(move || offer.clone()))).unwrap_or_default() }
            { icon_button(Icon::Close, "Dismiss", true, ui.on_click(|| Action::Notify(None))) }
        </div>
    }
}

fn panel(ui: Ui, panel: Panel) -> Html {
    let (title, is_modal) = match panel {
        Panel::Examples => ("Examples", true),
        Panel::Teach => ("Teach", false),
        Panel::Code => ("Open this page", true),
        Panel::Class => ("The class's answers", true),
        Panel::Help => ("Help", true),
        Panel::Files => ("File", false),
        Panel::Share => ("Share a link", false),
    };
    let body = panel_body(ui, panel);
    let close = ui.link.on(|()| Action::OpenPanel(None));
    html! {
        <Dialog key={title} {title} {is_modal} {close}>
            <div>{ body }</div>
            { notices(ui, true) }
        </Dialog>
    }
}

fn panel_body(ui: Ui, panel: Panel) -> Html {
    let desk = &ui.state.desk;
    match panel {
        Panel::Examples => {
            let open = ui.state.example().map(|example| example.name.as_str());
            html! {
                <Gallery
                    {open}
                    wins={desk.wins.clone()}
                    manual={desk.site.manual.clone()}
                    link={ui.link.clone()}
                />
            }
        }
        Panel::Teach => teach::view(ui),
        Panel::Code => present::code(ui),
        Panel::Class => class::view(ui),
        Panel::Help => {
            html! {
                <help::Help
                    manual={desk.site.manual.clone()}
                    licences={desk.site.licences.clone()}
                />
            }
        }
        Panel::Files => files::view(ui),
        Panel::Share => {
            ui.state.desk.sharing.as_ref().map(|it| share::view(ui, it)).unwrap_or_default()
        }
    }
}
