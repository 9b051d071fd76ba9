//! The parser: one pass over a file that checks its grammar and fills the index.
//!
//! A statement with a syntax error is skipped with a warning, so one damaged entity does not fail the file.

use foldhash::HashMap;

use super::fast_path::{plain_entity_start, plain_list};
use super::index::{AttributeOffsets, Index};
use super::lexer::{Lexer, Token, entity_number, without_line_ends};
use super::lines::LineIndex;
use super::strings::EncodingStats;
use crate::base::error::{Error, Result};
use crate::formats::ReadOptions;
use crate::model::draft::Warning;

const SIGNATURE: &str = "ISO-10303-21";
const PROGRESS_STEP: usize = 1 << 20;

/// The limit on searching for the ends of unclosed strings, as a multiple of the file's length.
const MAX_WASTED_PASSES: usize = 64;

/// Whether the first token is `ISO-10303-21`, with which every Part 21 file starts.
pub fn has_signature(bytes: &[u8]) -> bool {
    is_keyword(Lexer::new(bytes, 0).token(), SIGNATURE)
}

/// The result of the pass over a file.
pub struct Parsed {
    pub encoding_stats: EncodingStats,
    pub index: Index,
    pub warnings: Vec<Warning>,
    /// For some numbers that have no entity: the reason, worded to end the sentence "... refers to #5, which".
    pub missing_reasons: HashMap<u64, &'static str>,
}

pub fn parse(bytes: &[u8], lines: &LineIndex, options: &ReadOptions) -> Result<Parsed> {
    let parsed = Parsed {
        encoding_stats: EncodingStats::default(),
        index: Index::for_file_size(bytes.len()),
        warnings: Vec::new(),
        missing_reasons: HashMap::default(),
    };
    let lexer = Lexer::new(bytes, 0);
    let mut parser = Parser {
        lexer,
        length: bytes.len(),
        lines,
        options,
        parsed,
        keywords: Vec::new(),
        attribute_offsets: AttributeOffsets::default(),
        scopes: Vec::new(),
    };
    parser.file()?;
    (options.progress)(bytes.len() as u64);
    Ok(parser.parsed)
}

/// A section of a file. Only edition 3 has `ANCHOR` and `REFERENCE`.
#[derive(Clone, Copy, PartialEq)]
enum Section {
    Header,
    /// Names by which other files can refer to entities in this one.
    Anchor,
    Reference,
    Data,
}

/// An error in one statement.
enum ParseError<'a> {
    /// A syntax error. The statement is skipped.
    Unexpected { found: Token<'a>, expected: &'static str },
    /// An error for which the whole file is refused.
    Fatal(Error),
}

/// The state of the pass over a file.
struct Parser<'a> {
    lexer: Lexer<'a>,
    length: usize,
    lines: &'a LineIndex<'a>,
    options: &'a ReadOptions<'a>,
    parsed: Parsed,
    /// The keywords of the entity that is being read.
    keywords: Vec<u8>,
    attribute_offsets: AttributeOffsets,
    /// The entities whose `&SCOPE` is open.
    scopes: Vec<u64>,
}

impl<'a> Parser<'a> {
    fn file(&mut self) -> Result<()> {
        if !is_keyword(self.lexer.token(), SIGNATURE) {
            let error =
                Error::invalid(format_args!("not a Part 21 file: it does not start with {SIGNATURE};"));
            return Err(self.with_line(error, self.lexer.position()));
        }
        let (mut section, mut reported) = (Section::Header, 0);
        loop {
            self.lexer.skip_blanks();
            let start = self.lexer.position();
            if start - reported >= PROGRESS_STEP {
                reported = start;
                (self.options.progress)(start as u64);
            }
            if section == Section::Data && self.plain_record().is_some() {
                continue;
            }
            let first = self.lexer.token();
            let outcome = match first {
                Token::Semicolon => Ok(()),
                Token::Reference(digits) => self.named_statement(digits, section),
                // Only signature sections may follow, and nothing is checked against them.
                _ if is_keyword(first, "END-ISO-10303-21") => return Ok(()),
                _ if is_keyword(first, "ENDSEC") => Ok(()),
                _ if is_keyword(first, "ENDSCOPE") => self.end_scope(),
                _ if let Some(next) = section_opened_by(first) => {
                    section = next;
                    if self.lexer.peek() == Token::Open { self.skip_statement() } else { Ok(()) }
                }
                Token::Opaque if section != Section::Data => self.skip_statement(),
                Token::Keyword(_) if section == Section::Header => self.record(None, first),
                found => Err(ParseError::Unexpected { found, expected: "an entity name such as #1" }),
            };
            if let Err(parse_error) = outcome {
                self.recover(parse_error, first, start).map_err(|error| self.with_line(error, start))?;
            }
        }
    }

    /// Reads an entity by the fast path, which fits nearly all. If it does not fit, the lexer is not moved.
    #[inline]
    fn plain_record(&mut self) -> Option<()> {
        let (number, keyword, rest) = plain_entity_start(self.lexer.rest())?;
        self.attribute_offsets.begin_entity(self.length - rest.len() - 1);
        let rest = self.plain_parameters(rest)?.trim_ascii_start().strip_prefix(b";")?;
        if self.parsed.index.find(number).is_some() {
            return None;
        }
        self.parsed.index.add(Some(number), keyword, &self.attribute_offsets)?;
        self.lexer.resume_at(rest.trim_ascii_start());
        Some(())
    }

    #[inline]
    fn plain_parameters(&mut self, rest: &'a [u8]) -> Option<&'a [u8]> {
        let Self { attribute_offsets: starts, length, options, .. } = self;
        starts.begin_part();
        starts.add(*length - rest.len());
        plain_list(rest, options.limits.list_nesting, |rest| starts.add(*length - rest.len()))
    }

    /// Reads a statement that starts with `#12=`, from after the number.
    fn named_statement(&mut self, digits: &'a [u8], section: Section) -> Result<(), ParseError<'a>> {
        let found = Token::Reference(digits);
        let number =
            entity_number(digits).ok_or(ParseError::Unexpected { found, expected: "an entity number" })?;
        self.expect(b'=', "=")?;
        if section == Section::Reference {
            self.parsed.missing_reasons.insert(number, "is in another file");
            return self.skip_statement();
        }
        match self.lexer.token() {
            first @ Token::Keyword([b'&', ..]) if is_keyword(first, "&SCOPE") => self.scopes.push(number),
            first => self.record(Some(number), first)?,
        }
        Ok(())
    }

    /// Reads the entity that follows `ENDSCOPE`. The export list is skipped, since the entities in a scope are indexed
    /// like all others.
    fn end_scope(&mut self) -> Result<(), ParseError<'a>> {
        let mut first = self.lexer.token();
        while matches!(first, Token::Stray(b'/') | Token::Reference(_) | Token::Comma) {
            first = self.lexer.token();
        }
        let number =
            self.scopes.pop().ok_or(ParseError::Unexpected { found: first, expected: "an open scope" })?;
        self.record(Some(number), first)
    }

    /// Reads a simple or complex instance, from its `first` token on.
    fn record(&mut self, number: Option<u64>, first: Token<'a>) -> Result<(), ParseError<'a>> {
        self.keywords.clear();
        match first {
            Token::Keyword(keyword) => {
                self.keywords.extend_from_slice(keyword);
                self.expect(b'(', "(")?;
            }
            Token::Open => {}
            found => return Err(ParseError::Unexpected { found, expected: "an entity type" }),
        }
        let offset = self.lexer.position() - 1;
        self.attribute_offsets.begin_entity(offset);
        if first == Token::Open { self.parts() } else { self.parameters() }?;
        // A missing semicolon is tolerated if the next statement follows.
        if self.lexer.is_at(b';') || !matches!(self.lexer.peek(), Token::Reference(_) | Token::Keyword(_)) {
            self.expect(b';', ";")?;
        }
        if let Some(number) = number.filter(|&number| self.parsed.index.find(number).is_some()) {
            self.warn(offset, format!("#{number} is defined again; the first one counts"));
            return Ok(());
        }
        let added = self.parsed.index.add(number, &self.keywords, &self.attribute_offsets);
        added.ok_or_else(|| {
            ParseError::Fatal(Error::invalid(
                "too many entities or entity types for one file, or too long an entity",
            ))
        })
    }

    /// Reads the parts of a complex instance.
    fn parts(&mut self) -> Result<(), ParseError<'a>> {
        loop {
            match self.lexer.token() {
                Token::Keyword(keyword) => {
                    self.keywords.push(b'+');
                    self.keywords.extend(keyword);
                    self.expect(b'(', "(")?;
                    self.parameters()?;
                }
                Token::Close if !self.keywords.is_empty() => return Ok(()),
                found => return Err(ParseError::Unexpected { found, expected: "an entity type" }),
            }
        }
    }

    /// Checks a list of parameters, from after its parenthesis on.
    fn parameters(&mut self) -> Result<(), ParseError<'a>> {
        let offset = self.lexer.position() - 1;
        if let Some(rest) = self.plain_parameters(self.lexer.rest()) {
            self.lexer.resume_at(rest);
            return Ok(());
        }
        self.attribute_offsets.begin_part_again();
        self.attribute_offsets.add(offset + 1);
        let (mut depth, mut after_value) = (1_usize, false);
        while depth > 0 {
            match self.lexer.token() {
                Token::Close => (depth, after_value) = (depth - 1, true),
                // A value that is left out reads like `$`.
                Token::Comma => {
                    after_value = false;
                    if depth == 1 {
                        self.attribute_offsets.add(self.lexer.position());
                    }
                }
                found if after_value => return Err(ParseError::Unexpected { found, expected: ", or )" }),
                opener @ (Token::Open | Token::Keyword(_)) => {
                    if opener != Token::Open {
                        self.expect(b'(', "( after the name of a type")?;
                    }
                    let limit = self.options.limits.list_nesting;
                    if depth > limit {
                        return Err(ParseError::Fatal(Error::limit(
                            "lists nest too deep",
                            "list_nesting",
                            limit,
                        )));
                    }
                    depth += 1;
                }
                Token::String(content) if !content.is_ascii() => {
                    self.parsed.encoding_stats.add(content, offset);
                    after_value = true;
                }
                Token::Unset
                | Token::String(_)
                | Token::Reference(_)
                | Token::Enumeration(_)
                | Token::Number(_)
                | Token::Opaque => after_value = true,
                found => return Err(ParseError::Unexpected { found, expected: "a value" }),
            }
        }
        Ok(())
    }

    #[inline]
    fn expect(&mut self, sign: u8, expected: &'static str) -> Result<(), ParseError<'a>> {
        if !self.lexer.is_at(sign) {
            return Err(ParseError::Unexpected { found: self.lexer.peek(), expected });
        }
        self.lexer.go_to(self.lexer.position() + 1);
        Ok(())
    }

    /// Goes to the next `;`, or to the start of the next entity if that comes first.
    fn skip_statement(&mut self) -> Result<(), ParseError<'a>> {
        loop {
            let before = self.lexer.clone();
            match self.lexer.token() {
                Token::Semicolon => return Ok(()),
                Token::End => return Err(ParseError::Unexpected { found: Token::End, expected: ";" }),
                Token::Reference(_) if self.lexer.peek() == Token::Equals => {
                    self.lexer = before;
                    return Ok(());
                }
                _ => {}
            }
        }
    }

    /// Skips the statement that starts with `first` and warns, or refuses the file.
    fn recover(&mut self, parse_error: ParseError<'a>, first: Token<'a>, start: usize) -> Result<()> {
        let (found, expected) = match parse_error {
            ParseError::Fatal(error) => return Err(error),
            ParseError::Unexpected { found, expected } => (found, expected),
        };
        let number = if let Token::Reference(digits) = first { entity_number(digits) } else { None };
        let subject = number.map_or("a statement".to_owned(), |number| format!("#{number}"));
        if self.lexer.wasted_bytes / MAX_WASTED_PASSES > self.length {
            return Err(Error::invalid("too many strings are not closed"));
        }
        self.lexer.go_to(start);
        self.lexer.token();
        if self.skip_statement().is_err() {
            let place = if first == Token::End { String::new() } else { format!("inside {subject}, ") };
            return Err(Error::invalid(format_args!(
                "the file is truncated: it ends {place}before END-{SIGNATURE};"
            )));
        }
        self.parsed.missing_reasons.extend(number.map(|number| (number, "could not be read")));
        self.warn(start, format!("{subject} is left out: expected {expected} but found {}", describe(found)));
        Ok(())
    }

    fn warn(&mut self, offset: usize, message: String) {
        self.parsed.warnings.push(Warning { line: self.lines.line_at(offset), message });
    }

    fn with_line(&self, error: Error, offset: usize) -> Error {
        error.at(format_args!("line {}", self.lines.line_at(offset)))
    }
}

fn section_opened_by(token: Token) -> Option<Section> {
    let sections = [
        ("HEADER", Section::Header),
        ("ANCHOR", Section::Anchor),
        ("REFERENCE", Section::Reference),
        ("DATA", Section::Data),
    ];
    sections.into_iter().find(|(keyword, _)| is_keyword(token, keyword)).map(|(_, section)| section)
}

fn is_keyword(token: Token, keyword: &str) -> bool {
    matches!(token, Token::Keyword(word) if without_line_ends(word).eq_ignore_ascii_case(keyword.as_bytes()))
}

fn describe(token: Token) -> String {
    let shortened = |word: &[u8]| word[..word.len().min(40)].escape_ascii().to_string();
    match token {
        Token::Open => "(".into(),
        Token::Close => ")".into(),
        Token::Comma => "a comma".into(),
        Token::Semicolon => "a semicolon".into(),
        Token::Equals => "=".into(),
        Token::Unset | Token::Opaque => "a value".into(),
        Token::String(_) => "a string".into(),
        Token::Unclosed => "a string that is not closed".into(),
        Token::Reference(digits) => format!("#{}", shortened(digits)),
        Token::Enumeration(word) | Token::Number(word) | Token::Keyword(word) => shortened(word),
        Token::Stray(byte) => shortened(&[byte]),
        Token::End => "the end of the file".into(),
    }
}
