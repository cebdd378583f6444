//! `--set PATH=VALUE`, as an edit of the scene's text, so that it reaches every value and is checked like the file.

use std::ops::Range;

use super::{ScenePath, ron_syntax::Node};

/// One applied override, kept so that a message can point into the original text or blame the override.
#[derive(Debug, Clone)]
pub(super) struct AppliedOverride {
    /// As the user gave it: `PATH=VALUE`.
    pub setting: String,
    /// The bytes that it replaced.
    removed: Range<usize>,
    /// The number of bytes that took their place.
    inserted: usize,
}

impl AppliedOverride {
    /// Replaces the value at the path, or adds the fields that are missing on the way to it.
    pub fn apply(text: &mut String, setting: &str) -> Result<Self, String> {
        let (path, value) = setting.split_once('=').ok_or("write it as PATH=VALUE, such as forces.alpha=0.9")?;
        let place = ScenePath(path.split('.').map(|key| key.trim().to_owned()).collect());
        let value = value.trim();
        if value.is_empty() || place.0.iter().any(String::is_empty) {
            return Err("the path or the value is empty; write it as forces.alpha=0.9".into());
        }
        if Node::root(&format!("({value})")).children().map(|child| child.source()).ne([value]) {
            return Err(format!("`{value}` is not one value; decimals take a point, as in 0.9"));
        }
        let (node, missing) = Node::root(text).descend(&place);
        let (removed, replacement) = match missing {
            [] => (node.value.clone(), value.to_owned()),
            [key, deeper @ ..] => {
                let inside = node.inside().filter(|&inside| text[..inside].ends_with('('));
                let inside = inside.ok_or_else(|| format!("the scene has no `{key}` at that place"))?;
                let nested = deeper.iter().rev().fold(value.to_owned(), |inner, key| format!("({key}: {inner})"));
                (inside..inside, format!("{key}: {nested}, "))
            }
        };
        text.replace_range(removed.clone(), &replacement);
        Ok(Self { setting: setting.to_owned(), removed, inserted: replacement.len() })
    }

    /// Where an offset lay before this edit; `None` if the edit wrote it.
    pub fn undo(&self, offset: usize) -> Option<usize> {
        match offset.checked_sub(self.removed.start) {
            None => Some(offset),
            Some(past) if past <= self.inserted => None,
            Some(past) => Some(self.removed.end + past - self.inserted),
        }
    }
}

/// Splits a comma-separated list of RON values. `None` if a bracket or a quote is left open.
pub(crate) fn split_values(list: &str) -> Option<Vec<String>> {
    // The sentinel is the last child only if everything before it is closed.
    let text = format!("({list},end)");
    let mut values: Vec<String> = Node::root(&text).children().map(|child| child.entry().trim().to_owned()).collect();
    values.pop().filter(|last| last == "end").map(|_| values)
}
