//! Letters and numbers from the bytes of a file, text or binary, and errors that say where.

use crate::model::nl::error::{Cause, NlError, Position};

/// How much of a faulty word an error repeats.
const QUOTED_LENGTH: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    next: usize,
    /// Where the last item began: an error is about that item.
    item_start: usize,
    encoding: Encoding,
}

impl<'a> Scanner<'a> {
    /// Starts as text, which the header always is.
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut scanner = Self { bytes, next: 0, item_start: 0, encoding: Encoding::Text };
        scanner.skip_empty_lines();
        scanner
    }

    pub fn remaining(&self) -> usize {
        self.bytes.len() - self.next
    }

    /// Leaves the header's last line and reads on in `encoding`.
    pub fn begin_body(&mut self, encoding: Encoding) -> Result<(), NlError> {
        if encoding == Encoding::Text {
            return self.end_line();
        }
        self.skip_while(|byte| byte != b'\n');
        self.next = self.bytes.len().min(self.next + 1);
        self.encoding = encoding;
        Ok(())
    }

    /// The letter or digit that opens a segment, an operand or a range.
    pub fn key(&mut self, what: &str) -> Result<u8, NlError> {
        self.take::<1>(what).map(|[key]| key)
    }

    /// A whole number that is not negative.
    pub fn natural(&mut self, what: &str) -> Result<usize, NlError> {
        if self.encoding != Encoding::Text {
            let number = i32::from_le_bytes(self.take(what)?);
            return usize::try_from(number)
                .map_err(|_| self.error(format!("expected {what}, found {number}")));
        }
        let word = self.word(what)?;
        let push_digit = |number: usize, byte: &u8| {
            number.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)? as usize)
        };
        word.iter().try_fold(0, push_digit).ok_or_else(|| self.unexpected(what, word))
    }

    /// The number of one of `count` things.
    pub fn index(&mut self, what: &str, count: usize) -> Result<usize, NlError> {
        let index = self.natural(what)?;
        if index < count {
            return Ok(index);
        }
        Err(self.error(format!("{index} is out of range for {what}: the header declares {count}")))
    }

    /// How many items follow, which the rest of the file must be able to hold.
    pub fn count(&mut self, what: &str) -> Result<usize, NlError> {
        let (count, remaining) = (self.natural(what)?, self.remaining());
        if count <= remaining {
            return Ok(count);
        }
        Err(self.error(format!("{count} cannot be {what}: the file ends {remaining} bytes later")))
    }

    /// Any number, NaN and the infinities included.
    pub fn number(&mut self, what: &str) -> Result<f64, NlError> {
        if self.encoding != Encoding::Text {
            return Ok(f64::from_le_bytes(self.take(what)?));
        }
        let word = self.word(what)?;
        let parsed = str::from_utf8(word).ok().and_then(|text| text.parse().ok());
        parsed.ok_or_else(|| self.unexpected(what, word))
    }

    /// Any number but NaN.
    pub fn real(&mut self, what: &str) -> Result<f64, NlError> {
        let number = self.number(what)?;
        if number.is_nan() { Err(self.error(format!("expected {what}, found NaN"))) } else { Ok(number) }
    }

    pub fn finite(&mut self, what: &str) -> Result<f64, NlError> {
        let number = self.real(what)?;
        if number.is_finite() {
            Ok(number)
        } else {
            Err(self.error(format!("expected {what}, found {number}")))
        }
    }

    /// A number that a binary file holds in two bytes.
    pub fn short(&mut self, what: &str) -> Result<f64, NlError> {
        match self.encoding {
            Encoding::Text => self.finite(what),
            _ => Ok(i16::from_le_bytes(self.take(what)?).into()),
        }
    }

    /// A number that a binary file holds in four bytes.
    pub fn long(&mut self, what: &str) -> Result<f64, NlError> {
        match self.encoding {
            Encoding::Text => self.finite(what),
            _ => Ok(i32::from_le_bytes(self.take(what)?).into()),
        }
    }

    /// The value of a suffix, which a binary file holds in four bytes unless it `is_real`. In text it may be any
    /// number, whatever the suffix's kind: Pyomo writes such.
    pub fn suffix_value(&mut self, is_real: bool) -> Result<f64, NlError> {
        let what = "the value of a suffix";
        if is_real || self.encoding == Encoding::Text { self.number(what) } else { self.long(what) }
    }

    pub fn name(&mut self, what: &str) -> Result<&'a [u8], NlError> {
        if self.encoding == Encoding::Text {
            return self.word(what);
        }
        let length = self.count("the length of a name")?;
        self.next += length;
        Ok(&self.bytes[self.next - length..self.next])
    }

    /// Whether only blanks or a comment are left on this line of text.
    pub fn at_line_end(&mut self) -> bool {
        self.skip_while(is_blank);
        matches!(self.bytes.get(self.next), None | Some(b'\n' | b'\r' | b'#'))
    }

    /// Moves to the next line that holds something. A binary file has no lines.
    pub fn end_line(&mut self) -> Result<(), NlError> {
        if self.encoding != Encoding::Text {
            return Ok(());
        }
        if !self.at_line_end() {
            let what = "the end of the line";
            let word = self.word(what)?;
            return Err(self.unexpected(what, word));
        }
        self.skip_empty_lines();
        Ok(())
    }

    /// An error about the item read last.
    #[cold]
    pub fn error(&self, message: impl Into<String>) -> NlError {
        self.error_at(self.item_start, message.into())
    }

    /// An error about something that should have come before the file's end.
    #[cold]
    pub fn error_at_end(&self, message: String) -> NlError {
        let last = if self.encoding == Encoding::Text { self.bytes.trim_ascii_end() } else { self.bytes };
        self.error_at(last.len(), message)
    }

    #[cold]
    pub fn unexpected(&self, what: &str, found: &[u8]) -> NlError {
        self.error(format!("expected {what}, found {}", quoted(found)))
    }

    fn error_at(&self, offset: usize, message: String) -> NlError {
        let ends_line = |at: &usize| match self.bytes[*at] {
            b'\r' => self.bytes.get(at + 1) != Some(&b'\n'),
            byte => byte == b'\n',
        };
        let position = match self.encoding {
            Encoding::Text => Position::Line(1 + (0..offset).filter(ends_line).count()),
            _ => Position::Byte(offset),
        };
        NlError::new(Cause::At(position, message))
    }

    #[cold]
    fn truncated(&self, what: &str) -> NlError {
        self.error_at_end(format!("expected {what}, but the file ends"))
    }

    /// The next `N` bytes, lowest first.
    fn take<const N: usize>(&mut self, what: &str) -> Result<[u8; N], NlError> {
        let mut bytes = *self.bytes[self.next..].first_chunk().ok_or_else(|| self.truncated(what))?;
        self.item_start = self.next;
        self.next += N;
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn word(&mut self, what: &str) -> Result<&'a [u8], NlError> {
        self.skip_while(is_blank);
        self.item_start = self.next;
        self.skip_while(|byte| !is_blank(byte) && !matches!(byte, b'\n' | b'\r' | b'#'));
        match &self.bytes[self.item_start..self.next] {
            [] if self.remaining() == 0 => Err(self.truncated(what)),
            [] => Err(self.error(format!("expected {what}, but the line ends"))),
            word => Ok(word),
        }
    }

    fn skip_empty_lines(&mut self) {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace());
            if self.bytes.get(self.next) != Some(&b'#') {
                return;
            }
            self.skip_while(|byte| byte != b'\n' && byte != b'\r');
        }
    }

    fn skip_while(&mut self, skips: impl Fn(u8) -> bool) {
        while self.bytes.get(self.next).is_some_and(|&byte| skips(byte)) {
            self.next += 1;
        }
    }
}

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

/// Bytes from the file, fit to show on a terminal.
pub(super) fn quoted(bytes: &[u8]) -> String {
    let ellipsis = if bytes.len() > QUOTED_LENGTH { "..." } else { "" };
    format!("`{}{ellipsis}`", bytes[..bytes.len().min(QUOTED_LENGTH)].escape_ascii())
}
