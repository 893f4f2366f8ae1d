//! The Share panel: the link, a snippet to embed, and a QR code.

use super::{Ui, button, muted, paragraph};
use crate::documents::Role;
use crate::state::{Copyable, Download, Effect, Shared, Sharing};
use qrcodegen::{QrCode, QrCodeEcc};
use std::fmt::Write;
use web_sys::HtmlTextAreaElement;
use yew::prelude::*;

/// Some chat and mail programs cut a longer link.
const SAFE_LENGTH: usize = 2000;
/// The blank border that a scanner needs, in modules.
const QUIET_ZONE: i32 = 4;

pub fn view(ui: Ui, sharing: &Sharing) -> Html {
    let (document, what) = (ui.state.document(), sharing.what);
    let is_lesson =
        what == Shared::ChosenLesson || (document.lesson.is_some() && what != Shared::Page);
    let text =
        if is_lesson { "Download the lesson instead" } else { "Download the project instead" };
    let download = button("", text, ui.on_click(move || Effect::Download(Download::File(what))));
    let is_on_show = what != Shared::ChosenLesson
        || ui.state.chosen_lesson().is_some_and(|it| it.key == document.key);
    let flaw = ui.state.exercise_flaw().filter(|_| is_on_show);
    let link = match &sharing.link {
        Ok(link) => link,
        Err(why) => {
            return html! {
                <div class="share">
                    { paragraph("complaint", super::text::sentence(why).into()) }
                    { download }
                </div>
            };
        }
    };
    let field = |name: &'static str, text: &str, copy: &'static str, what| {
        let onfocus =
            |event: FocusEvent| event.target_unchecked_into::<HtmlTextAreaElement>().select();
        let outcome = match sharing.copied.filter(|&(copied, _)| copied == what) {
            Some((_, true)) => "Copied to the clipboard.",
            Some((_, false)) => {
                "The browser would not copy it. Select it here, and copy it yourself."
            }
            None => "",
        };
        html! {
            <>
                <div class="copy-row">
                    <textarea
                        rows="2"
                        readonly=true
                        aria-label={name}
                        value={text.to_owned()}
                        {onfocus}
                    />
                    { button("", copy, ui.on_click(move || Effect::Copy(what))) }
                </div>
                <p class="outcome" aria-live="polite">{ outcome }</p>
            </>
        }
    };
    html! {
        <div class="share">
            { field("Link", link, "Copy link", Copyable::Link) }
            if link.len() > SAFE_LENGTH {
                <div class="caution" role="alert">
                    <p>
                        { format!("This link is long: {} characters. Some apps cut links over 2,000.", link.len()) }
                    </p>
                    { download }
                </div>
            }
            { about(ui, what, is_lesson) }
            if let Some(flaw) = flaw {
                <p class="caution" role="alert">
                    { ui.rich(&format!("The exercise is not ready to hand out. {}", super::text::sentence(&flaw))) }
                </p>
            }
            if !has_answer(ui, what, is_lesson) {
                <h3>{ "For the room" }</h3>
                <Code text={link.clone()} />
                <h3>{ "For a course page" }</h3>
                { field("Embed code", &sharing.snippet, "Copy code", Copyable::Snippet) }
            }
        </div>
    }
}

fn has_attempt(ui: Ui, what: Shared, is_lesson: bool) -> bool {
    let document = ui.state.document();
    let mut pages = document.pages.iter().filter(|page| is_lesson || page.id == document.current);
    what != Shared::ChosenLesson && pages.any(|page| page.work.attempt.is_some())
}

/// Such a link is for handing in, and not for a room or a course page.
fn has_answer(ui: Ui, what: Shared, is_lesson: bool) -> bool {
    let document = ui.state.document();
    document.role == Role::Student
        && matches!(what, Shared::Document | Shared::Page)
        && (has_attempt(ui, what, is_lesson) || !document.student.is_empty())
}

/// What the link holds, and the other links that could be wanted.
fn about(ui: Ui, what: Shared, is_lesson: bool) -> Html {
    let document = ui.state.document();
    let has_answer = has_answer(ui, what, is_lesson);
    let holds = match (what, is_lesson) {
        (Shared::ChosenLesson, _) => "The link opens every page of the lesson.",
        (_, true) => "The link opens the whole lesson at this page, with this view and this step.",
        (_, false) => "The link opens the program, the policy, the note, this view and this step.",
    };
    let whose = match document.role {
        _ if has_answer && document.student.is_empty() => " It holds your answer.",
        _ if has_answer => " It holds the answer, and the name given under Hand in.",
        Role::Author | Role::Trial if has_attempt(ui, what, is_lesson) => {
            " It has the starting program, and not your trial."
        }
        _ => "",
    };
    let other = |text, what| button("", text, ui.on_click(move || Effect::Share(what)));
    html! {
        <>
            { muted(format!("{holds}{whose} No server keeps a copy.")) }
            <div class="actions">
                if document.lesson.is_some() && what == Shared::Page {
                    { other("Share the whole lesson", Shared::Document) }
                }
                if is_lesson && what != Shared::ChosenLesson {
                    { other("Share only this page", Shared::Page) }
                }
                if has_answer && what == Shared::Document {
                    { other("Share it unanswered", Shared::Unanswered) }
                }
            </div>
        </>
    }
}

#[derive(PartialEq, Properties)]
pub struct CodeProps {
    pub text: String,
}

#[component]
pub fn Code(props: &CodeProps) -> Html {
    let is_large = use_state(|| false);
    let Ok(code) = QrCode::encode_text(&props.text, QrCodeEcc::Low) else {
        return muted("This link is too long for a QR code.");
    };
    let mut path = String::new();
    for (x, y) in (0..code.size())
        .flat_map(|y| (0..code.size()).map(move |x| (x, y)))
        .filter(|&(x, y)| code.get_module(x, y))
    {
        let _ = write!(path, "M{} {}h1v1h-1z", x + QUIET_ZONE, y + QUIET_ZONE);
    }
    let side = code.size() + 2 * QUIET_ZONE;
    let (large, setter) = (*is_large, is_large.setter());
    html! {
        <div class={classes!("qr", large.then_some("large"))}>
            <svg
                role="img"
                aria-label="QR code of the link"
                viewBox={format!("0 0 {side} {side}")}
            >
                <path d={path} />
            </svg>
            { button("", if large { "Make it small again" } else { "Fill the screen" }, Callback::from(move |_| setter.set(!large))) }
        </div>
    }
}
