//! Enums whose values a user picks by name, in a flag, a SOAP property or a parameter of the JSON API.

use strum::VariantArray;

/// An enum with a name for each value. Derive `VariantArray` and `IntoStaticStr` to get it.
pub trait Choice: VariantArray + Copy + Into<&'static str> {
    fn names() -> impl Iterator<Item = &'static str> {
        Self::VARIANTS.iter().map(|&value| value.into())
    }

    /// Returns the value with this name, in any letter case.
    fn named(name: &str) -> Option<Self> {
        Self::VARIANTS.iter().copied().find(|&value| name.eq_ignore_ascii_case(value.into()))
    }
}

impl<T: VariantArray + Copy + Into<&'static str>> Choice for T {}
