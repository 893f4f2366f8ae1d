//! Events that belong to the whole window: keys, dropped files, the address bar, leaving.

use super::{App, Message};
use crate::state::{Action, EditorDownload, Purpose, Stepping};
use gloo::events::{EventListener, EventListenerOptions, EventListenerPhase};
use gloo::utils::{document, document_element, window};
use wasm_bindgen::JsCast;
use web_sys::{DragEvent, Element, Event, EventTarget, KeyboardEvent, PopStateEvent};
use yew::html::Scope;

/// Where the arrow keys and Ctrl+Z already mean something.
const TEXT_FIELDS: &str = "textarea, input[type=text], input[type=search], .cm-editor";
const OWN_ARROWS: &str = "select, input[type=range], input[type=radio], dialog, [role=separator], [data-roving], [data-scrolls-sideways]";

pub fn attach(link: &Scope<App>) -> Vec<EventListener> {
    // Capturing lets a clicker and a dropped file get here before the editor takes them.
    let options = EventListenerOptions { phase: EventListenerPhase::Capture, passive: false };
    let listen =
        |target: &EventTarget, name: &'static str, respond: fn(&Event) -> Option<Message>| {
            let link = link.clone();
            EventListener::new_with_options(target, name, options, move |event| {
                if let Some(message) = respond(event) {
                    link.send_message(message);
                }
            })
        };
    let save_on = |target: &EventTarget, name: &'static str| {
        let link = link.clone();
        EventListener::new_with_options(
            target,
            name,
            EventListenerOptions::enable_prevent_default(),
            move |event| {
                // The browser then asks before the tab closes.
                if link.get_component().is_some_and(|app| app.save_now()) && name == "beforeunload"
                {
                    event.prevent_default();
                }
                link.send_message(Action::Save);
            },
        )
    };
    let on_drop = {
        let link = link.clone();
        EventListener::new_with_options(&window(), "drop", options, move |event| {
            let report = link.callback(|files| Action::OpenFiles(files, Purpose::Dropped));
            dragged_files(event).into_iter().for_each(|it| super::files::read(&it, report.clone()));
        })
    };
    let before_print = {
        let link = link.clone();
        // Yew draws before the browser prints only if its own turn is short, so the work is done first.
        EventListener::new(&window(), "beforeprint", move |_| {
            link.get_component()
                .iter()
                .for_each(|app| app.state.borrow_mut().apply(Action::PrepareHandout(None)));
            link.send_message(Action::OpenPanel(None));
        })
    };
    vec![
        listen(&window(), "keydown", |event| key(event.dyn_ref()?).map(Message::Act)),
        // A link put in the address bar fires this too, with no entry.
        listen(&window(), "popstate", |event| {
            let entry = event.dyn_ref::<PopStateEvent>()?.state().as_string();
            Some(Action::Revisit { entry, fragment: super::browser::fragment() }.into())
        }),
        before_print,
        listen(&window(), "afterprint", |_| Some(Action::DropHandout.into())),
        listen(&window(), "storage", |_| Some(Action::Save.into())),
        listen(&window(), "resize", |_| {
            Some(Action::SetNarrow(super::browser::is_narrow()).into())
        }),
        listen(&window(), "pyxflow-editor", |_| {
            Some(Action::DownloadEditor(EditorDownload::Done).into())
        }),
        listen(&window(), "pyxflow-no-editor", |_| {
            Some(Action::DownloadEditor(EditorDownload::Failed).into())
        }),
        save_on(&window(), "pagehide"),
        save_on(&window(), "blur"),
        save_on(&window(), "beforeunload"),
        save_on(&document(), "visibilitychange"),
        listen(&window(), "dragover", |event| dragged_files(event).and(None)),
        on_drop,
    ]
}

fn claim(event: &Event) {
    event.prevent_default();
    event.stop_propagation();
}

fn dragged_files(event: &Event) -> Option<web_sys::DataTransfer> {
    let transfer = event.dyn_ref::<DragEvent>()?.data_transfer()?;
    transfer.types().includes(&"Files".into(), 0).then(|| claim(event))?;
    Some(transfer)
}

fn key(event: &KeyboardEvent) -> Option<Action> {
    let is_in = |selector| {
        event
            .target()
            .and_then(|target| target.dyn_into::<Element>().ok()?.closest(selector).ok()?)
            .is_some()
    };
    let is_presenting = document_element().class_list().contains("presenting");
    let is_free = !is_in(TEXT_FIELDS) && !is_in(OWN_ARROWS);
    let command = event.ctrl_key() || event.meta_key();
    let action = match event.key().as_str() {
        _ if event.alt_key() => return None,
        "z" | "Z" if command && !is_in(TEXT_FIELDS) => {
            if event.shift_key() {
                Action::Redo
            } else {
                Action::Undo
            }
        }
        "y" if command && !is_in(TEXT_FIELDS) => Action::Redo,
        _ if command || event.shift_key() => return None,
        "PageDown" if is_presenting => Action::Click(true),
        "PageUp" if is_presenting => Action::Click(false),
        // A dialog and a list of completions take it first.
        "Escape"
            if is_presenting
                && matches!(
                    document().query_selector("dialog, .cm-tooltip-autocomplete"),
                    Ok(None)
                ) =>
        {
            Action::Present(false)
        }
        // The Scheme menu keeps the focus after it is used, and a clicker sends these two.
        "ArrowRight" if is_presenting && is_in(".top-bar select") => Action::Click(true),
        "ArrowLeft" if is_presenting && is_in(".top-bar select") => Action::Click(false),
        _ if !is_free => return None,
        "ArrowRight" | "ArrowDown" if is_presenting => Action::Click(true),
        "ArrowLeft" | "ArrowUp" if is_presenting => Action::Click(false),
        "ArrowRight" => Action::Step(Stepping::Next),
        "ArrowLeft" => Action::Step(Stepping::Previous),
        "Home" if is_presenting => Action::Step(Stepping::To(1)),
        "End" if is_presenting => Action::Step(Stepping::Last),
        _ => return None,
    };
    claim(event);
    Some(action)
}
