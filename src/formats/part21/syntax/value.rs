//! One parameter, parsed when it is read. Reading it as what it is not gives `None`.

use std::borrow::Cow;
use std::iter;

use super::lexer::{Lexer, Token, entity_number, without_line_ends};
use super::plain::{plain_reference, plain_string};
use super::{Entity, strings};

/// A typed parameter, such as `LENGTH_MEASURE(2.)`, reads as the value inside it.
#[derive(Clone, Copy)]
pub struct Value<'f> {
    holder: Entity<'f>,
    offset: usize,
}

impl<'f> Value<'f> {
    pub(super) fn new(holder: Entity<'f>, offset: usize) -> Self {
        Self { holder, offset }
    }

    /// No value starts at the signature, so its offset can stand for none.
    pub(super) fn unset(holder: Entity<'f>) -> Self {
        Self::new(holder, 0)
    }

    pub fn text(self) -> Option<Cow<'f, str>> {
        if let Some(text) = plain_string(self.bytes()).and_then(|content| str::from_utf8(content).ok()) {
            return Some(Cow::Borrowed(text));
        }
        let (Token::String(content), _) = self.open() else { return None };
        Some(strings::decode(content, self.holder.file.decoding))
    }

    /// An integer or a finite real.
    pub fn number(self) -> Option<f64> {
        number(self.open().0)
    }

    /// The members of a list, up to the first that is no plain number.
    pub fn numbers(self) -> impl Iterator<Item = f64> {
        let (mut separator, mut lexer) = self.open();
        iter::from_fn(move || {
            if !matches!(std::mem::replace(&mut separator, Token::End), Token::Open | Token::Comma) {
                return None;
            }
            lexer.plain_number().or_else(|| number(lexer.token())).inspect(|_| separator = lexer.token())
        })
    }

    /// In lower case, without the dots.
    pub fn enumeration(self) -> Option<String> {
        let (Token::Enumeration(word), _) = self.open() else { return None };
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

    /// The type of a typed parameter, in lower case.
    pub fn type_name(self) -> Option<String> {
        let Token::Keyword(word) = self.lexer()?.token() else { return None };
        Some(lower_case(word))
    }

    /// The entity that it refers to. If there is none of that number, the file notes a warning.
    pub fn entity(self) -> Option<Entity<'f>> {
        if let Some(number) = plain_reference(self.bytes()) {
            return self.holder.file.follow(self.holder.index, number);
        }
        let (Token::Reference(digits), _) = self.open() else { return None };
        self.follow(digits)
    }

    /// An attribute of the entity that it refers to.
    #[inline(always)]
    pub fn get(self, attribute: &str) -> Self {
        self.entity().map_or(Self::unset(self.holder), |entity| entity.get(attribute))
    }

    /// Every entity that it refers to, through lists of any depth.
    pub fn entities(self) -> impl Iterator<Item = Entity<'f>> {
        let (mut lexer, mut depth) = (self.lexer(), 0_usize);
        iter::from_fn(move || {
            loop {
                let token = lexer.as_mut()?.token();
                match token {
                    Token::Keyword(_) => continue,
                    Token::Open => depth += 1,
                    Token::Close => depth = depth.saturating_sub(1),
                    _ => {}
                }
                if depth == 0 || token == Token::End {
                    lexer = None;
                }
                if let Token::Reference(digits) = token
                    && let Some(entity) = self.follow(digits)
                {
                    return Some(entity);
                }
            }
        })
    }

    /// The members of a list. Anything else has none.
    pub fn list(self) -> impl Iterator<Item = Self> {
        let (first, mut lexer) = self.open();
        let mut has_more = first == Token::Open;
        // The member that was given out last is passed only when the next one is wanted.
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

    /// From the value's start to the end of the file.
    #[inline(always)]
    fn bytes(self) -> &'f [u8] {
        self.holder.file.bytes.get(self.offset..).filter(|_| self.offset > 0).unwrap_or_default()
    }

    fn lexer(self) -> Option<Lexer<'f>> {
        (self.offset > 0).then(|| self.holder.file.lexer(self.offset))
    }

    /// The first token inside any type names, and a lexer that stands after it.
    #[inline(always)]
    fn open(self) -> (Token<'f>, Lexer<'f>) {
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
