//! What is wrong with a scene, and where in its structure.

use std::fmt::Display;

/// The way down to a value: field names, goal names and list indices.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Place(pub Vec<String>);

impl Place {
    pub fn of(field: &str) -> Self {
        Self::default().then(field)
    }

    pub fn then(&self, key: impl Display) -> Self {
        Self([self.0.as_slice(), &[key.to_string()]].concat())
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault { place: self.clone(), cause: cause.into() }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Fault {
    pub place: Place,
    pub cause: String,
}

/// The end of a message about an unknown name: the nearest known one, and the choice.
pub(crate) fn suggestion(found: &str, known: &[&str]) -> String {
    const LISTED: usize = 20;
    let found: String = found.to_lowercase().chars().take(100).collect();
    let likeness = |name: &str| strsim::normalized_damerau_levenshtein(&found, &name.to_lowercase());
    let Some(nearest) = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) else {
        return "there are none".into();
    };
    let mut choice: Vec<_> = known.iter().take(LISTED).map(|name| format!("`{name}`")).collect();
    if known.len() > LISTED {
        choice.push(format!("and {} more", known.len() - LISTED));
    }
    if likeness(nearest) >= 0.5 || known.len() == 1 {
        format!("did you mean `{nearest}`?")
    } else {
        format!("choose from {}", choice.join(", "))
    }
}
