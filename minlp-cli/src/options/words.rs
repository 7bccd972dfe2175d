//! Cutting text into keys and values.

/// How many characters of a faulty word an error repeats.
const EXCERPT_LENGTH: usize = 40;
const QUOTES: [char; 2] = ['"', '\''];

/// A key and its value, or what is wrong with them.
type Pair<'a> = Result<(&'a str, &'a str), String>;

/// One argument. JuMP leaves quotes around a string.
pub fn split_pair(argument: &str) -> Pair<'_> {
    let (key, value) = argument
        .split_once('=')
        .ok_or_else(|| format!("expected key=value, found `{}`", excerpt(argument)))?;
    Ok((key.trim(), value.trim().trim_matches(QUOTES)))
}

/// A list as AMPL's solvers take it: `key=value`, `key = value` or `key value`, with quotes around spaces.
pub fn pairs_in(mut text: &str) -> impl Iterator<Item = Pair<'_>> {
    std::iter::from_fn(move || {
        text = text.trim_start();
        (!text.is_empty()).then(|| take_pair(&mut text))
    })
}

/// Leaves nothing in `text` after a fault.
fn take_pair<'a>(text: &mut &'a str) -> Pair<'a> {
    let (key, rest) = split_before(std::mem::take(text), |letter| letter == '=' || letter.is_whitespace());
    let rest = rest.trim_start();
    let rest = rest.strip_prefix('=').unwrap_or(rest).trim_start();
    let value;
    (value, *text) = match rest.chars().next() {
        None => return Err(format!("`{}` has no value", excerpt(key))),
        Some(quote) if QUOTES.contains(&quote) => {
            rest[1..].split_once(quote).ok_or_else(|| format!("`{}` has an unclosed quote", excerpt(key)))?
        }
        Some(_) => split_before(rest, char::is_whitespace),
    };
    Ok((key, value))
}

fn split_before(text: &str, is_end: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(is_end).unwrap_or(text.len()))
}

pub fn excerpt(word: &str) -> String {
    match word.char_indices().nth(EXCERPT_LENGTH) {
        Some((end, _)) => format!("{}...", &word[..end]),
        None => word.to_owned(),
    }
}
