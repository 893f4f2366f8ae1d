//! Matches arguments to parameters, and puts them in order on the stack.

use super::Lowering;
use super::program::Op;
use crate::language::syntax::tree::Argument;
use crate::text::Span;
use crate::text::words::{code, count, did_you_mean};

pub struct Signature<'s> {
    pub name: &'s str,
    /// How many arguments may go by position.
    pub fewest: usize,
    pub most: usize,
    /// The keyword of each place, `""` where it has none. Places from `most` on go only by keyword.
    pub keywords: Vec<&'s str>,
}

impl Signature<'_> {
    fn wanted(&self) -> String {
        match self.most {
            usize::MAX => format!("at least {}", count(self.fewest, "argument")),
            most if most == self.fewest => count(most, "argument"),
            most => format!("{} to {most} arguments", self.fewest),
        }
    }
}

impl Lowering<'_> {
    /// The place of each argument. `None` if the call is wrong, which has then been reported.
    pub(super) fn places(
        &mut self,
        signature: &Signature,
        arguments: &[Argument],
        span: Span,
    ) -> Option<Vec<usize>> {
        let name = || code(signature.name);
        let by_position = arguments.iter().take_while(|it| it.keyword.is_none()).count();
        let mut places: Vec<usize> = (0..by_position).collect();
        let mut is_taken = vec![false; signature.keywords.len().max(signature.fewest)];
        is_taken.iter_mut().take(by_position).for_each(|taken| *taken = true);
        for argument in &arguments[by_position..] {
            let Some(keyword) = argument.keyword else {
                self.complain(
                    argument.value.span,
                    "an argument with no keyword must come before those with one",
                );
                return None;
            };
            let word = self.scopes.name(keyword.symbol);
            match signature.keywords.iter().position(|known| *known == word) {
                Some(place) if !std::mem::replace(&mut is_taken[place], true) => places.push(place),
                Some(_) => {
                    self.complain(keyword.span, format!("{} is given twice; keep one", code(word)))
                }
                None => {
                    let advice = did_you_mean(word, signature.keywords.iter().copied());
                    self.complain(
                        keyword.span,
                        format!("{} has no argument {} in PyX{advice}", name(), code(word)),
                    );
                }
            }
        }
        let missing = is_taken[..signature.fewest].iter().position(|taken| !taken);
        let message = match missing.and_then(|place| signature.keywords.get(place)) {
            _ if places.len() < arguments.len() => return None,
            _ if missing.is_none() && by_position <= signature.most => return Some(places),
            Some(word) if by_position < arguments.len() && !word.is_empty() => {
                format!("{} needs an argument for {}", name(), code(word))
            }
            _ => format!(
                "{} takes {}, but this call gives {by_position}",
                name(),
                signature.wanted()
            ),
        };
        self.complain(span, message);
        None
    }

    /// The stack holds a value for each of these places, in this order. Sorts them by place.
    pub(super) fn arrange(&mut self, mut places: Vec<usize>, span: Span) {
        let settled = places.iter().zip(0..).take_while(|(place, at)| **place == *at).count();
        for wanted in settled..places.len() {
            let at = places.iter().position(|&place| place == wanted).unwrap_or(0);
            self.emit(Op::Lift((places.len() - 1 - at) as u32), span);
            places[at..].rotate_left(1);
        }
    }
}
