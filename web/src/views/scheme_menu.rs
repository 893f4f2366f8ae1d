//! The menu of schemes.

use super::Ui;
use super::fields::Menu;
use super::glossary::traits_of;
use crate::state::{Action, Mode};
use pyxflow::Scheme;
use yew::prelude::*;

pub fn view(ui: Ui) -> Html {
    let has_room = !ui.state.desk.layout.is_narrow && ui.state.desk.mode == Mode::Full;
    let choose = ui.link.on_some(|name: String| name.parse().ok().map(Action::SetScheme));
    let option = |&scheme: &Scheme| {
        let traits = has_room.then(|| format!(": {}", traits_of(scheme)));
        (scheme.name().to_owned(), format!("{scheme}{}", traits.unwrap_or_default()))
    };
    html! {
        <label class="scheme">
            if has_room { <span class="muted">{ "Scheme" }</span> }
            <Menu
                name="Scheme"
                options={Scheme::ALL.iter().map(option).collect::<Vec<_>>()}
                value={ui.state.subject.scheme.name()}
                {choose}
            />
        </label>
    }
}
