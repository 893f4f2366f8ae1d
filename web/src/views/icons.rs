//! Line icons on a 16 by 16 grid.

use yew::prelude::*;

#[derive(Clone, Copy)]
pub enum Icon {
    Check,
    Close,
    Down,
    Up,
    First,
    Last,
    Lock,
    Minus,
    Next,
    Open,
    Over,
    Plus,
    Pause,
    Play,
    Previous,
    Redo,
    Theme,
    Undo,
    Warning,
}

impl Icon {
    pub fn svg(self) -> Html {
        let path = match self {
            Icon::Check => "M3 8.5l3.5 3.5L13 4.5",
            Icon::Close => "M4 4l8 8M12 4l-8 8",
            Icon::Down => "M3.5 6L8 10.5 12.5 6",
            Icon::Up => "M3.5 10L8 5.5l4.5 4.5",
            Icon::First => "M4 3.5v9M12 3.5L7.5 8l4.5 4.5",
            Icon::Last => "M12 3.5v9M4 3.5L8.5 8 4 12.5",
            Icon::Next => "M6 3.5L10.5 8 6 12.5",
            Icon::Lock => "M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 015 0v2.5",
            Icon::Minus => "M3.5 8h9",
            Icon::Open => "M3.5 7.5h9v6h-9zM5.5 7.5V4.5a2.5 2.5 0 014.8-1",
            Icon::Over => "M2.5 9a5.6 5.6 0 0110.8-.8M13.5 4.5v4h-4M8 12.5v.1",
            Icon::Plus => "M3.5 8h9M8 3.5v9",
            Icon::Pause => "M5.5 3.5v9M10.5 3.5v9",
            Icon::Play => "M5 3l8 5-8 5z",
            Icon::Previous => "M10 3.5L5.5 8l4.5 4.5",
            Icon::Redo => "M10.5 3l3 3-3 3M13 6H6a3.5 3.5 0 000 7h3",
            Icon::Theme => "M8 2a6 6 0 100 12A6 6 0 008 2v12M8 5h4.5M8 8h6M8 11h4.5",
            Icon::Undo => "M5.5 3l-3 3 3 3M3 6h7a3.5 3.5 0 010 7H7",
            Icon::Warning => "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
        };
        html! { <svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d={path} /></svg> }
    }
}
