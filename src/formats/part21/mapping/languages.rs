//! Languages and translations (PLM Services 2.4.12).

use super::support::*;
use crate::model::is_language;
use crate::model::names::*;

/// The code that BCP 47 has for a language that is not known.
const UNDETERMINED: &str = "und";

pub fn map(mapper: &mut Mapper) {
    mapper.map_each("language", |mapper, language| {
        let (code, country) = (language.text("name"), non_blank(language.text("description")));
        Some(mapper.draft.shared(
            None,
            Language,
            &[(Language::Language_code, &code), (Language::Country_code, &country)],
        ))
    });
}

/// Gives the text in `role` the language and the translations that the file gives to the attribute.
pub fn translate<'f>(
    mapper: &mut Mapper<'f>,
    entity: Entity<'f>,
    attribute: &str,
    object: ObjectId,
    role: RoleId,
) {
    if !mapper.file.has("attribute_language_assignment")
        && !mapper.file.has("multi_language_attribute_assignment")
    {
        return;
    }
    let language = language_of(mapper, entity, attribute);
    let mut translations = Vec::new();
    for translation in
        use_attribute_assignments(mapper, entity, attribute, "multi_language_attribute_assignment")
    {
        let language = language_of(mapper, translation, "attribute_value");
        let text = translation.text("attribute_value").unwrap_or_default();
        translations.push((language.unwrap_or_else(|| UNDETERMINED.to_owned()), text));
    }
    let translations: Vec<_> = translations.iter().map(|(language, text)| (&**language, &**text)).collect();
    mapper.draft.translate(object, role, language.as_deref(), &translations);
}

/// Returns the language of an attribute as an `xml:lang` tag, such as `en-US`.
fn language_of<'f>(mapper: &mut Mapper<'f>, entity: Entity<'f>, attribute: &str) -> Option<String> {
    let assignment =
        *use_attribute_assignments(mapper, entity, attribute, "attribute_language_assignment").first()?;
    let language = assignment.entity("assigned_class")?;
    let code = language.text("name")?;
    let with_country = non_blank(language.text("description")).map(|country| format!("{code}-{country}"));
    let tag = with_country.into_iter().chain([code.to_string()]).find(|tag| is_language(tag));
    if tag.is_none() {
        mapper.warn(language, format_args!("is not used: {code:?} is no language code"));
    }
    tag
}

/// Returns the assignments of type `ty` that apply to one attribute of an entity, and marks them as mapped.
fn use_attribute_assignments<'f>(
    mapper: &mut Mapper<'f>,
    entity: Entity<'f>,
    attribute: &str,
    ty: &'static str,
) -> Vec<Entity<'f>> {
    let mut all = mapper.referrers(entity, ty, "items");
    all.retain(|assignment| {
        normalize_name(assignment.text("attribute_name")) == normalize_name(attribute.rsplit('.').next())
    });
    for &assignment in &all {
        mapper.mark_mapped(assignment);
        mapper.use_role(assignment);
    }
    all
}
