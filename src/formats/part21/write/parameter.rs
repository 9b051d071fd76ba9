//! The formatting of values in the syntax of ISO 10303-21.

/// A value that can be written as an attribute of an entity. `None` is written as `$`, and a slice as a list.
pub trait Parameter {
    fn write_to(&self, out: &mut String);
}

pub type Parameters<'a> = &'a [&'a dyn Parameter];

/// A reference to an entity that has been written: the 12 of `#12`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct EntityRef(pub u64);

/// Text that is written without quotes or escapes, such as the enumeration value `.EXACT.`.
pub struct Verbatim<'a>(pub &'a str);

pub const UNSET: Verbatim = Verbatim("$");
pub const DERIVED: Verbatim = Verbatim("*");

/// A name with parameters: an entity, a part of a complex one, or a typed value.
#[derive(Clone, Copy)]
pub struct Record<'a>(pub &'a str, pub Parameters<'a>);

impl Parameter for Record<'_> {
    fn write_to(&self, out: &mut String) {
        out.push_str(self.0);
        self.1.write_to(out);
    }
}

impl Parameter for EntityRef {
    fn write_to(&self, out: &mut String) {
        out.push('#');
        out.push_str(itoa::Buffer::new().format(self.0));
    }
}

impl Parameter for Verbatim<'_> {
    fn write_to(&self, out: &mut String) {
        out.push_str(self.0);
    }
}

impl Parameter for i32 {
    fn write_to(&self, out: &mut String) {
        out.push_str(itoa::Buffer::new().format(*self));
    }
}

/// Writes the shortest digits that read back as the same number. A real must have a point, and must be finite.
impl Parameter for f64 {
    fn write_to(&self, out: &mut String) {
        if !self.is_finite() {
            return UNSET.write_to(out);
        }
        let digits = format!("{self:?}");
        let (mantissa, exponent) = digits.split_once('e').unwrap_or((&digits, ""));
        out.push_str(mantissa.strip_suffix(".0").unwrap_or(mantissa));
        if mantissa.ends_with(".0") || !mantissa.contains('.') {
            out.push('.');
        }
        if !exponent.is_empty() {
            out.extend(["E", exponent]);
        }
    }
}

/// Escapes all but printable ASCII, so that readers of every edition accept the text.
impl Parameter for str {
    fn write_to(&self, out: &mut String) {
        out.push('\'');
        let mut open = None;
        for c in self.chars() {
            let digits = match c {
                ' '..='~' => None,
                ..='\u{ffff}' => Some(4),
                _ => Some(8),
            };
            if open != digits {
                out.extend(open.map(|_| r"\X0\"));
                out.extend(digits.map(|digits| if digits == 4 { r"\X2\" } else { r"\X4\" }));
                open = digits;
            }
            match digits {
                Some(digits) => out.push_str(&format!("{:0digits$X}", u32::from(c))),
                None if c == '\'' || c == '\\' => out.extend([c, c]),
                None => out.push(c),
            }
        }
        out.extend(open.map(|_| r"\X0\"));
        out.push('\'');
    }
}

impl<T: Parameter + ?Sized> Parameter for &T {
    fn write_to(&self, out: &mut String) {
        T::write_to(self, out);
    }
}

impl<T: Parameter> Parameter for Option<T> {
    fn write_to(&self, out: &mut String) {
        match self {
            Some(value) => value.write_to(out),
            None => UNSET.write_to(out),
        }
    }
}

impl<T: Parameter> Parameter for [T] {
    fn write_to(&self, out: &mut String) {
        out.push('(');
        for (index, member) in self.iter().enumerate() {
            out.extend((index > 0).then_some(','));
            member.write_to(out);
        }
        out.push(')');
    }
}

impl<T: Parameter, const N: usize> Parameter for [T; N] {
    fn write_to(&self, out: &mut String) {
        self.as_slice().write_to(out);
    }
}

impl<T: Parameter> Parameter for Vec<T> {
    fn write_to(&self, out: &mut String) {
        self.as_slice().write_to(out);
    }
}
