//! Small phrases shared by messages.

/// "A", "A and B", "A, B and C".
pub fn list<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    let items: Vec<S> = items.into_iter().collect();
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        None => String::new(),
        Some((last, [])) => (*last).to_owned(),
        Some((last, rest)) => format!("{} and {last}", rest.join(", ")),
    }
}

/// "1 argument", "2 arguments".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The start of a user's text, on one line and short enough to stand in a sentence.
pub fn excerpt(text: &str) -> String {
    const LENGTH: usize = 60;
    let mut short: String = text.chars().take(LENGTH).take_while(|&c| c != '\n').collect();
    if short.len() < text.len() {
        short.push('…');
    }
    short
}

/// About `length` characters of a text: its start, and the place where it parts from another.
pub fn around_difference(text: &str, other: &str, length: usize) -> String {
    let chars: Vec<char> = text.chars().collect();
    let alike = chars.iter().zip(other.chars()).take_while(|(a, b)| **a == *b).count();
    let quarter = length / 4;
    let is_out_of_sight = chars.len() > length && alike > 3 * quarter && text != other;
    let (head, start) = if is_out_of_sight { (quarter, alike - quarter) } else { (0, 0) };
    let end = chars.len().min(start + length - head);
    let gap = |is_there: bool| is_there.then_some(&'…');
    let pieces = chars[..head].iter().chain(gap(start > 0)).chain(&chars[start..end]);
    pieces.chain(gap(end < chars.len())).collect()
}

/// A user's text, marked as code for a message.
pub fn code(text: &str) -> String {
    format!("`{}`", excerpt(text).replace('`', "'"))
}

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 64;
    let name = name.to_lowercase();
    let allowed = (name.chars().count() / 3).max(1);
    let close = |candidate: &&str| {
        candidate.len() <= LONGEST && candidate.len().abs_diff(name.len()) <= 2 * allowed
    };
    candidates
        .into_iter()
        .filter(close)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        // Two names with nothing in common, such as `f` and `a`, are no slip.
        .filter(|&(distance, it)| distance <= allowed && distance < name.len().max(it.len()))
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// "; did you mean `x`?", or nothing.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(name, candidates)
        .map_or(String::new(), |near| format!("; did you mean {}?", code(near)))
}

/// The one of `all` with this name, in any case.
pub fn choose<T: Copy>(
    kind: &str,
    name: &str,
    all: &[T],
    name_of: fn(T) -> &'static str,
) -> Result<T, String> {
    let found = all.iter().copied().find(|&it| name_of(it).eq_ignore_ascii_case(name));
    let names = || list(all.iter().copied().map(name_of));
    found.ok_or_else(|| format!("unknown {kind} {}; the {kind}s are {}", code(name), names()))
}

/// A number of bits, to two places at most.
pub fn bits(bits: f64) -> String {
    format!("{bits:.2}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

pub fn capitalised(text: &str) -> String {
    let mut text = text.to_owned();
    text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    text
}

/// Errors and warnings are worded for a terminal, with no capital and no full stop.
pub fn sentence(message: &str) -> String {
    capitalised(message) + if message.ends_with(['.', '?']) { "" } else { "." }
}
