//! The words of an LP file. What a word is depends on where it stands, so the parser asks for what it expects.

use crate::model::files::bounds::Comparison;
use crate::model::files::words::is_line_break;

/// Longer spellings come first.
const COMPARISONS: [(&str, Comparison); 8] = [
    ("<=", Comparison::AtMost),
    ("=<", Comparison::AtMost),
    (">=", Comparison::AtLeast),
    ("=>", Comparison::AtLeast),
    ("==", Comparison::Equal),
    ("<", Comparison::AtMost),
    (">", Comparison::AtLeast),
    ("=", Comparison::Equal),
];

/// How far a look ahead for a closing bracket or a colon goes, which keeps the reading linear. No name is longer.
const LONGEST_LOOK: usize = 2048;

/// Always stands at a word or at the end. To look ahead, copy it.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    rest: &'a [u8],
    /// The blanks before the word, if it is the first of its line.
    pub indent: Option<usize>,
    /// Whether the file's writer puts blanks around every sign and number. Then `a-b` and `1x` are names.
    pub is_spaced: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8], is_spaced: bool) -> Self {
        let mut cursor = Self { rest: text, indent: Some(0), is_spaced };
        cursor.skip_blanks();
        cursor
    }

    pub fn at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn at_line_start(&self) -> bool {
        self.indent.is_some() || self.at_end()
    }

    /// All up to the next blank.
    pub fn word(&self) -> &'a [u8] {
        let length =
            self.rest.iter().take(LONGEST_LOOK).take_while(|byte| !byte.is_ascii_whitespace()).count();
        &self.rest[..length]
    }

    /// The place of the next word, for a message that does not repeat it.
    pub fn place(&self) -> &'a [u8] {
        &self.rest[..0]
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        let is_next = self.rest.starts_with(symbol.as_bytes());
        if is_next {
            self.take(symbol.len());
        }
        is_next
    }

    /// Takes `words`, in capitals or not, if they are the next ones and stand on one line.
    pub fn eat_words(&mut self, words: &str) -> bool {
        let mut ahead = *self;
        for (position, word) in words.as_bytes().split(|&byte| byte == b' ').enumerate() {
            let is_next = ahead.rest.get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word))
                && ahead.rest.get(word.len()).is_none_or(|&next| next.is_ascii_whitespace() || next == b'\\');
            if !is_next || (position > 0 && ahead.at_line_start()) {
                return false;
            }
            ahead.take(word.len());
        }
        *self = ahead;
        true
    }

    pub fn comparison(&mut self) -> Option<Comparison> {
        COMPARISONS.iter().find(|(symbol, _)| self.eat(symbol)).map(|entry| entry.1)
    }

    /// The product of a run of signs, if there is one.
    pub fn sign(&mut self) -> Option<f64> {
        let mut sign = None;
        while let [symbol @ (b'+' | b'-'), after @ ..] = self.rest
            && !after.starts_with(b">")
        {
            sign = Some(sign.unwrap_or(1.0) * if *symbol == b'-' { -1.0 } else { 1.0 });
            self.take(1);
        }
        sign
    }

    /// A number in digits, without a sign. In `2e1x` that is `2e1`, and in `2ex` it is `2`.
    pub fn digits(&mut self) -> Option<&'a [u8]> {
        let run = |from: usize| self.rest[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let whole = run(0);
        let mut length = if self.rest.get(whole) == Some(&b'.') { whole + 1 + run(whole + 1) } else { whole };
        if whole == 0 && length <= 1 {
            return None;
        }
        length += match self.rest[length..] {
            [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => 2 + run(length + 2),
            [b'e' | b'E', b'0'..=b'9', ..] => 1 + run(length + 1),
            _ => 0,
        };
        let opens_a_name =
            self.is_spaced && self.rest.get(length).is_some_and(|&next| !ends_every_name(next));
        (!opens_a_name).then(|| self.take(length))
    }

    /// A number without a sign, which may be infinity.
    pub fn magnitude(&mut self) -> Option<&'a [u8]> {
        self.digits().or_else(|| {
            let mut ahead = *self;
            let word = ahead.name().filter(|word| is_infinity(word))?;
            *self = ahead;
            Some(word)
        })
    }

    pub fn name(&mut self) -> Option<&'a [u8]> {
        let is_start = match self.rest.first()? {
            b'+' | b'-' | b'[' | b'/' => false,
            // These would let `3,5x` and `2(x+y)` pass for terms.
            b'0'..=b'9' | b'.' | b',' | b';' | b'(' | b')' => self.is_spaced && { *self }.digits().is_none(),
            _ => true,
        };
        let length = self.name_length(self.is_spaced, usize::MAX);
        (is_start && length > 0).then(|| self.take(length))
    }

    /// A name with one colon after it, on the same line. Nothing else has that form, so it may hold signs.
    pub fn label(&mut self) -> Option<&'a [u8]> {
        let mut ahead = *self;
        let name = ahead.take(self.name_length(true, LONGEST_LOOK));
        let is_label = !name.is_empty() && !ahead.at_line_start() && !ahead.eat("::") && ahead.eat(":");
        is_label.then(|| *self = ahead).map(|()| name)
    }

    /// Within square brackets that close before the next blank, as in `flow[a-b]`, anything is part of a name.
    fn name_length(&self, holds_signs: bool, most: usize) -> usize {
        let mut length = 0;
        while let Some(&byte) = self.rest.get(length).filter(|_| length < most) {
            length += match byte {
                b'[' => match subscript_length(&self.rest[length..]) {
                    Some(length) => length,
                    None => break,
                },
                b'+' | b'-' if !holds_signs => break,
                _ if ends_every_name(byte) => break,
                _ => 1,
            };
        }
        length
    }

    fn take(&mut self, length: usize) -> &'a [u8] {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.indent = None;
        self.skip_blanks();
        taken
    }

    fn skip_blanks(&mut self) {
        while let Some(byte) = self.rest.first() {
            let mut length = 1;
            if is_line_break(byte) {
                self.indent = Some(0);
            } else if byte.is_ascii_whitespace() {
                self.indent = self.indent.map(|indent| indent + 1);
            } else if *byte == b'\\' {
                length = self.rest.iter().position(is_line_break).unwrap_or(self.rest.len());
            } else {
                return;
            }
            self.rest = &self.rest[length..];
        }
    }
}

pub(super) fn is_infinity(word: &[u8]) -> bool {
    word.eq_ignore_ascii_case(b"inf") || word.eq_ignore_ascii_case(b"infinity")
}

fn ends_every_name(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b'*' | b'^' | b'<' | b'>' | b'=' | b':' | b']' | b'\\')
}

/// The length of the brackets that open `text`, with what they hold.
fn subscript_length(text: &[u8]) -> Option<usize> {
    let mut depth = 0;
    let mut word = text.iter().take(LONGEST_LOOK).take_while(|byte| !byte.is_ascii_whitespace());
    let last = word.position(|&byte| {
        depth += i32::from(byte == b'[') - i32::from(byte == b']');
        depth == 0
    });
    last.map(|last| last + 1)
}
