//! [`ObjectEditor`], which sets the values of one object of a draft.

use std::borrow::Cow;

use super::Draft;
use crate::base::text::is_forbidden_in_xml;
use crate::model::graph::{Field, FieldStatus, ObjectId, Value};
use crate::model::{RoleId, TypeId};

/// A list with fewer fields than this gets no spare capacity, because the graph keeps that same allocation.
pub(super) const EXACT_CAPACITY_LIMIT: usize = 16;

/// A builder for one object of a draft: `draft.root(Item).set(Item::Id, "HW-100").id()`.
pub struct ObjectEditor<'a> {
    draft: &'a mut Draft,
    id: ObjectId,
}

impl<'a> ObjectEditor<'a> {
    pub(super) fn new(draft: &'a mut Draft, id: ObjectId) -> Self {
        Self { draft, id }
    }

    pub fn id(&self) -> ObjectId {
        self.id
    }

    /// Replaces the value of a single role, and adds to a repeated one. `None` does nothing.
    pub fn set(&mut self, role: RoleId, value: impl IntoValue) -> &mut Self {
        self.put(role, &value, false)
    }

    pub fn set_all(&mut self, role: RoleId, values: impl IntoIterator<Item = impl IntoValue>) -> &mut Self {
        values.into_iter().fold(self, |edit, value| edit.set(role, value))
    }

    /// Like `set`, for a value that the file does not state. Another file's stated value beats it.
    pub fn assume(&mut self, role: RoleId, value: impl IntoValue) -> &mut Self {
        self.put(role, &value, true)
    }

    /// Changes the object's type to `ty`, if that is a subtype of its present type.
    pub fn specialize(&mut self, ty: TypeId) -> &mut Self {
        let record = &mut self.draft.records[self.id.index()];
        if ty.is_a(record.ty) {
            record.ty = ty;
        }
        self
    }

    #[inline]
    fn put(&mut self, role: RoleId, value: &impl IntoValue, is_assumed: bool) -> &mut Self {
        if let Some(value) = value.to_value(self.draft) {
            insert(&mut self.draft.records[self.id.index()].fields, role, value, is_assumed);
        }
        self
    }
}

fn insert(fields: &mut Vec<Field>, role: RoleId, value: Value, is_assumed: bool) {
    let is_open = is_assumed || value.as_text().is_some_and(is_unstated);
    let field =
        Field { role, value, status: if is_open { FieldStatus::Assumed } else { FieldStatus::Stated } };
    let is_last = fields.last().is_none_or(|last| last.role <= role);
    let end = if is_last { fields.len() } else { fields.partition_point(|field| field.role <= role) };
    match fields[..end].last_mut() {
        Some(last) if last.role == role && !role.is_many() => *last = field,
        _ => {
            fields.reserve_exact(usize::from(fields.len() < EXACT_CAPACITY_LIMIT));
            fields.insert(end, field);
        }
    }
}

/// The version id by which a file refers to whichever version of an item exists.
pub const ANY_VERSION: &str = "/ANY";

/// Whether `text` is one of the ways in which files write "no value", such as an empty text or `/NULL`.
#[inline]
pub fn is_unstated(text: &str) -> bool {
    !matches!(text.as_bytes(), [b'0'..0x80, ..]) && matches!(text.trim(), "" | "$" | "/NULL" | ANY_VERSION)
}

/// What a loader may pass as a value.
pub trait IntoValue {
    fn to_value(&self, draft: &mut Draft) -> Option<Value>;
}

impl IntoValue for str {
    fn to_value(&self, draft: &mut Draft) -> Option<Value> {
        let text = if self.contains(is_forbidden_in_xml) {
            Cow::Owned(self.replace(is_forbidden_in_xml, "\u{fffd}"))
        } else {
            Cow::Borrowed(self)
        };
        Some(Value::Text(draft.texts.intern(&text)))
    }
}

impl IntoValue for String {
    fn to_value(&self, draft: &mut Draft) -> Option<Value> {
        self.as_str().to_value(draft)
    }
}

impl IntoValue for Cow<'_, str> {
    fn to_value(&self, draft: &mut Draft) -> Option<Value> {
        self.as_ref().to_value(draft)
    }
}

impl IntoValue for f64 {
    fn to_value(&self, _: &mut Draft) -> Option<Value> {
        // Adding zero turns -0 into 0.
        Some(Value::Number(self + 0.0))
    }
}

impl IntoValue for bool {
    fn to_value(&self, _: &mut Draft) -> Option<Value> {
        Some(Value::Boolean(*self))
    }
}

impl IntoValue for ObjectId {
    fn to_value(&self, _: &mut Draft) -> Option<Value> {
        Some(Value::Reference(*self))
    }
}

impl IntoValue for Value {
    fn to_value(&self, _: &mut Draft) -> Option<Value> {
        Some(self.clone())
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    fn to_value(&self, draft: &mut Draft) -> Option<Value> {
        self.as_ref()?.to_value(draft)
    }
}

impl<T: IntoValue + ?Sized> IntoValue for &T {
    fn to_value(&self, draft: &mut Draft) -> Option<Value> {
        (**self).to_value(draft)
    }
}
