//! The menu of schemes.

use super::Ui;
use super::fields::Menu;
use super::glossary::traits_of;
use crate::state::{Action, Mode};
use pyxflow::Scheme;
use yew::prelude::*;

/// The menu leads with these, and groups the rest.
const LEADING: [(Scheme, &str); 3] = [
    (Scheme::Pifthon, "the paper's rules"),
    (Scheme::Precise, "fewer false alarms"),
    (Scheme::P1, "the textbook's type system"),
];

pub fn view(ui: Ui) -> Html {
    let has_room = !ui.state.desk.layout.is_narrow && ui.state.desk.mode == Mode::Full;
    let choose = ui.link.on_some(|name: String| name.parse().ok().map(Action::SetScheme));
    let others = Scheme::ALL.iter().filter(|&&it| LEADING.iter().all(|leading| leading.0 != it));
    let option = |(scheme, about): (Scheme, &str)| {
        let traits = has_room.then(|| format!(": {about}"));
        (scheme.name().to_owned(), format!("{scheme}{}", traits.unwrap_or_default()))
    };
    html! {
        <label class="scheme">
            if has_room { <span class="muted">{ "Scheme" }</span> }
            <Menu
                name="Scheme"
                options={LEADING.into_iter().chain(others.map(|&it| (it, traits_of(it)))).map(option).collect::<Vec<_>>()}
                group={(LEADING.len(), "Other checkers")}
                value={ui.state.subject.scheme.name()}
                {choose}
            />
        </label>
    }
}
