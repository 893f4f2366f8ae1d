//! A class's answers, marked.

use super::icons::Icon;
use super::{Ui, button};
use crate::state::{Action, Class, Download, Effect};
use pyxflow::playground::count;
use pyxflow::{Answer, Mark};
use yew::prelude::*;

pub fn view(ui: Ui, Class { answers, marks, .. }: &Class) -> Html {
    let row = |(index, (answer, mark)): (usize, (&Answer, &Mark))| {
        let (icon, class, word) = if mark.passed {
            (Icon::Check, "passes", "Pass")
        } else {
            (Icon::Close, "fails", "Fail")
        };
        let unmet = mark
            .criteria
            .iter()
            .filter(|it| !it.met)
            .map(|it| html! { <div>{ ui.rich(&it.text) }</div> });
        html! {
            <tr>
                <th scope="row">
                    if answer.program.is_ok() {
                        { button("link", answer.file.as_str(), ui.on_click(move || Action::OpenAnswer(index))) }
                    } else {
                        { &answer.file }
                    }
                </th>
                <td>{ &answer.student }</td>
                <td {class}>{ icon.svg() }{ word }</td>
                <td>{ for unmet }</td>
            </tr>
        }
    };
    let passed = marks.iter().filter(|mark| mark.passed).count();
    let is_done = marks.len() == answers.len();
    let standing = match is_done {
        true => format!("{passed} of {} passed", count(answers.len(), "answer")),
        false => format!("Marking {} of {}…", marks.len() + 1, answers.len()),
    };
    html! {
        <div class="class">
            <div class="actions">
                <strong role="status" aria-label="Marking">{ standing }</strong>
                if is_done {
                    { button("", "Download as CSV", ui.on_click(|| Effect::Download(Download::Marks))) }
                }
            </div>
            <table aria-label="Marks">
                <thead>
                    <tr>
                        { for ["Answer", "Student", "Result", "Not met"].into_iter().map(|it| html! { <th scope="col">{it}</th> }) }
                    </tr>
                </thead>
                <tbody>{ for answers.iter().zip(marks).enumerate().map(row) }</tbody>
            </table>
        </div>
    }
}
