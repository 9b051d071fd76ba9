//! The names of projects, as users type them.
//!
//! Blanks around a name are dropped, so `"pumps "` from a form is the project `pumps`. An older store may hold a name
//! with such blanks. It is shown in double quotes, and can be typed that way.

/// The project that a user's text names.
pub fn project_name(text: &str) -> &str {
    let name = text.trim();
    let quoted = name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    quoted.filter(|inner| inner.trim() != *inner).unwrap_or(name)
}

/// The text that [`project_name`] reads as this project.
pub fn typed_project_name(project: &str) -> String {
    if project.trim() == project { project.to_owned() } else { format!("\"{project}\"") }
}
