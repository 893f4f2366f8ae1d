//! What the code relies on. If that is ever untrue, it stops: carrying on with a default could call a leak secure.

#[cold]
#[track_caller]
pub fn bug(what: &str) -> ! {
    panic!("internal error, please report it: {what}")
}

pub trait OrBug<T> {
    fn or_bug(self, what: &str) -> T;
}

impl<T> OrBug<T> for Option<T> {
    #[inline]
    #[track_caller]
    fn or_bug(self, what: &str) -> T {
        let Some(value) = self else { bug(what) };
        value
    }
}
