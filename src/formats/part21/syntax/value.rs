//! The values of attributes, which are parsed only when they are read.

use std::borrow::Cow;
use std::iter;

use super::fast_path::{plain_reference, plain_string};
use super::lexer::{Lexer, Token, entity_number, without_line_ends};
use super::{Entity, strings};

/// The position of one value in a file: an attribute, or a member of a list.
///
/// Reading it as the wrong type gives `None`. A typed parameter, such as `LENGTH_MEASURE(2.)`, reads as the value
/// inside it.
#[derive(Clone, Copy)]
pub struct Value<'f> {
    holder: Entity<'f>,
    offset: usize,
}

impl<'f> Value<'f> {
    pub(super) fn new(holder: Entity<'f>, offset: usize) -> Self {
        Self { holder, offset }
    }

    /// Returns a missing value. Offset 0 can stand for that, since no value is at the start of a file.
    pub(super) fn unset(holder: Entity<'f>) -> Self {
        Self::new(holder, 0)
    }

    #[inline]
    pub fn text(self) -> Option<Cow<'f, str>> {
        match self.bytes() {
            [] | [b'$', ..] => None,
            bytes => match plain_string(bytes) {
                Some(content) => self.holder.file.text(self.offset + 1, content).map(Cow::Borrowed),
                None => self.text_by_lexer(),
            },
        }
    }

    #[inline(never)]
    fn text_by_lexer(self) -> Option<Cow<'f, str>> {
        let (Token::String(content), _) = self.first_token() else { return None };
        Some(strings::decode(content, self.holder.file.decoding))
    }

    /// Reads an integer or a finite real.
    pub fn number(self) -> Option<f64> {
        number(self.first_token().0)
    }

    /// Reads the members of a list, up to the first that is not a bare number.
    pub fn numbers(self) -> impl Iterator<Item = f64> {
        let (mut separator, mut lexer) = self.first_token();
        iter::from_fn(move || {
            if !matches!(std::mem::replace(&mut separator, Token::End), Token::Open | Token::Comma) {
                return None;
            }
            number(lexer.token()).inspect(|_| separator = lexer.token())
        })
    }

    /// Reads a list of exactly `N` numbers by the fast path. Gives up on anything else, such as a comment.
    #[inline]
    pub fn plain_numbers<const N: usize>(self) -> Option<[f64; N]> {
        let (mut rest, mut numbers) = (self.bytes(), [0.0; N]);
        for (index, number) in numbers.iter_mut().enumerate() {
            rest = rest
                .trim_ascii_start()
                .strip_prefix(if index == 0 { b"(" } else { b"," })?
                .trim_ascii_start();
            let (read, length): (f64, _) = fast_float2::parse_partial(rest).ok()?;
            (*number, rest) = (read.is_finite().then_some(read)?, &rest[length..]);
        }
        rest.trim_ascii_start().starts_with(b")").then_some(numbers)
    }

    /// Reads an enumeration value, in lower case and without the dots.
    pub fn enumeration(self) -> Option<String> {
        let (Token::Enumeration(word), _) = self.first_token() else { return None };
        Some(lower_case(word).replace('.', ""))
    }

    pub fn boolean(self) -> Option<bool> {
        if let [b'.', flag @ (b'T' | b'F'), b'.', b',' | b')', ..] = self.bytes() {
            return Some(*flag == b'T');
        }
        match self.enumeration()?.as_str() {
            "t" | "true" => Some(true),
            "f" | "false" => Some(false),
            _ => None,
        }
    }

    /// Returns the type of a typed parameter, in lower case.
    pub fn type_name(self) -> Option<String> {
        let Token::Keyword(word) = self.lexer()?.token() else { return None };
        Some(lower_case(word))
    }

    /// Follows a reference. If the file has no entity of that number, it records a warning.
    #[inline]
    pub fn entity(self) -> Option<Entity<'f>> {
        match plain_reference(self.bytes()) {
            Some((number, _)) => self.holder.file.follow(self.holder.index, number),
            None if self.offset == 0 => None,
            None => self.entity_by_lexer(),
        }
    }

    #[inline(never)]
    fn entity_by_lexer(self) -> Option<Entity<'f>> {
        let (Token::Reference(digits), _) = self.first_token() else { return None };
        self.follow(digits)
    }

    /// Follows a reference, and returns an attribute of its target.
    #[inline]
    pub fn get(self, attribute: &str) -> Self {
        self.entity().map_or(Self::unset(self.holder), |entity| entity.get(attribute))
    }

    /// Returns every entity that the value refers to, through lists of any depth.
    pub fn entities(self) -> impl Iterator<Item = Entity<'f>> {
        let (mut lexer, mut depth) = (self.lexer(), 0_usize);
        iter::from_fn(move || {
            loop {
                let open = lexer.as_mut()?;
                let rest = open.rest();
                let number = match plain_reference(rest.strip_prefix(b",").unwrap_or(rest).trim_ascii_start())
                {
                    // If the value is omitted, this comma ends it, and the reference belongs to the next value.
                    Some((number, after)) if depth > 0 || !rest.starts_with(b",") => {
                        open.resume_at(after);
                        Some(number)
                    }
                    _ => match open.token() {
                        Token::Keyword(_) => continue,
                        Token::Reference(digits) => entity_number(digits),
                        token => {
                            depth = match token {
                                Token::Open => depth + 1,
                                Token::Close => depth.saturating_sub(1),
                                Token::End => 0,
                                _ => depth,
                            };
                            None
                        }
                    },
                };
                if depth == 0 {
                    lexer = None;
                }
                if let Some(entity) =
                    number.and_then(|number| self.holder.file.follow(self.holder.index, number))
                {
                    return Some(entity);
                }
            }
        })
    }

    /// Appends [`Self::entities`] to `all`, with a fast path for one plain reference and for a flat list of them.
    #[inline]
    pub fn add_entities_to(self, all: &mut Vec<Entity<'f>>) {
        let (first, follow) = (all.len(), |number| self.holder.file.follow(self.holder.index, number));
        if let Some((number, _)) = plain_reference(self.bytes()) {
            return all.extend(follow(number));
        }
        let mut rest = self.bytes().strip_prefix(b"(").unwrap_or_default();
        while let Some((number, [separator, after @ ..])) = plain_reference(rest.trim_ascii_start()) {
            all.extend(follow(number));
            if *separator == b')' {
                return;
            }
            rest = after;
        }
        all.truncate(first);
        all.extend(self.entities());
    }

    /// Returns the members of a list. Any other value has none.
    pub fn list(self) -> impl Iterator<Item = Self> {
        let (first, mut lexer) = self.first_token();
        let mut has_more = first == Token::Open;
        // The lexer skips the previous member only when the next one is asked for.
        let mut is_first = true;
        iter::from_fn(move || {
            has_more = has_more && (std::mem::take(&mut is_first) || lexer.next_member());
            has_more = has_more && !lexer.is_at(b')');
            has_more.then(|| Self::new(self.holder, lexer.position()))
        })
    }

    fn follow(self, digits: &[u8]) -> Option<Entity<'f>> {
        self.holder.file.follow(self.holder.index, entity_number(digits)?)
    }

    /// Returns the bytes from the value's start to the end of the file.
    #[inline]
    fn bytes(self) -> &'f [u8] {
        self.holder.file.bytes.get(self.offset..).filter(|_| self.offset > 0).unwrap_or_default()
    }

    fn lexer(self) -> Option<Lexer<'f>> {
        (self.offset > 0).then(|| self.holder.file.lexer(self.offset))
    }

    /// Returns the first token inside any type names, and a lexer positioned after it.
    #[inline]
    fn first_token(self) -> (Token<'f>, Lexer<'f>) {
        let mut lexer = self.lexer().unwrap_or(Lexer::new(b"$", 0));
        loop {
            match lexer.token() {
                Token::Keyword(_) => lexer.token(),
                token => return (token, lexer),
            };
        }
    }
}

fn number(token: Token) -> Option<f64> {
    let Token::Number(word) = token else { return None };
    let number: Result<f64, _> =
        fast_float2::parse(word).or_else(|_| fast_float2::parse(without_line_ends(word)));
    number.ok().filter(|number| number.is_finite())
}

fn lower_case(word: &[u8]) -> String {
    String::from_utf8_lossy(&without_line_ends(word)).to_ascii_lowercase()
}
