//! What is wrong with a scene, and where in its structure.

use std::fmt::Display;

/// The path to a value in the scene file: field names, map keys and list indices.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ScenePath(pub Vec<String>);

impl ScenePath {
    pub fn of(field: &str) -> Self {
        Self::default().then(field)
    }

    /// This path with one more key.
    pub fn then(&self, key: impl Display) -> Self {
        Self([self.0.as_slice(), &[key.to_string()]].concat())
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault { place: self.clone(), cause: cause.into() }
    }
}

/// A problem with a scene. `Source::describe` turns it into a message with a line and a column.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Fault {
    pub place: ScenePath,
    pub cause: String,
}

/// The end of a message about an unknown name: the most similar known name, or else a list of the known ones.
pub(crate) fn suggestion(found: &str, known: &[&str]) -> String {
    /// On a scale from 0 to 1.
    const LEAST_SIMILARITY: f64 = 0.5;
    const LISTED: usize = 20;
    let found: String = found.to_lowercase().chars().take(100).collect();
    let similarity = |name: &str| strsim::normalized_damerau_levenshtein(&found, &name.to_lowercase());
    let Some(nearest) = known.iter().max_by(|a, b| similarity(a).total_cmp(&similarity(b))) else {
        return "there are none".into();
    };
    let mut choice: Vec<_> = known.iter().take(LISTED).map(|name| format!("`{name}`")).collect();
    if known.len() > LISTED {
        choice.push(format!("and {} more", known.len() - LISTED));
    }
    if similarity(nearest) >= LEAST_SIMILARITY || known.len() == 1 {
        format!("did you mean `{nearest}`?")
    } else {
        format!("choose from {}", choice.join(", "))
    }
}
