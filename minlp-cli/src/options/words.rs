//! Cutting text into keys and values.

/// How many characters of a faulty word an error repeats.
const EXCERPT_LENGTH: usize = 40;
const QUOTES: [char; 2] = ['"', '\''];
/// A space beside one of these is within a value: Pyomo passes `disable=tabu, tree` with no quotes.
const JOINTS: [char; 3] = [',', ':', '='];

/// A key and its value, or what is wrong with them.
type Pair<'a> = Result<(&'a str, &'a str), String>;

/// One argument, which may hold several options.
pub fn pairs_in_argument(argument: &str) -> impl Iterator<Item = Pair<'_>> {
    let is_lone_word = !argument.contains('=') && argument.split_whitespace().nth(1).is_none();
    let fault = is_lone_word.then(|| Err(format!("expected key=value, found `{}`", excerpt(argument))));
    fault.into_iter().chain(pairs_in(argument))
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
    let has_sign = rest.starts_with('=');
    let rest = rest.strip_prefix('=').unwrap_or(rest).trim_start();
    let value;
    (value, *text) = match rest.chars().next() {
        None if !has_sign => return Err(format!("`{}` has no value", excerpt(key))),
        Some(quote) if QUOTES.contains(&quote) => {
            rest[1..].split_once(quote).ok_or_else(|| format!("`{}` has an unclosed quote", excerpt(key)))?
        }
        _ => rest.split_at(unquoted_length(rest)),
    };
    Ok((key, value))
}

fn unquoted_length(text: &str) -> usize {
    let mut rest = text;
    loop {
        let (word, after) = split_before(rest, char::is_whitespace);
        rest = after.trim_start();
        if rest.is_empty() || !(word.ends_with(JOINTS) || rest.starts_with(JOINTS)) {
            return text.len() - after.len();
        }
    }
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
