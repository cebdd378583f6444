//! Saves a changed scene by editing the user's text as little as possible, so that comments and layout stay.
//!
//! The old and the new scene are both written compactly and compared. Wherever they differ, the user's text is edited
//! at the same place. Comments inside a replaced or removed entry are kept.

use std::{collections::HashMap, ops::Range};

use super::{
    Scene, Source,
    ron_syntax::{Node, skip_blank, token_end},
    write::{INDENT, lay_out},
};

impl Scene {
    /// The text of `source`, edited to hold this scene. If the edits would not read back as this scene, the result is
    /// all the old comments followed by the scene written afresh.
    pub fn to_ron_keeping_layout(&self, source: &Source) -> String {
        let text = source.text();
        let edited = Self::parse(text).ok().map(|old| {
            let mut edits = TextEdits { text, list: Vec::new() };
            edits.entry(&Node::root(text), Some(&Node::root(&old.compact())), &Node::root(&self.compact()));
            edits.applied()
        });
        let reads_back = |edited: &String| Self::parse(edited).is_ok_and(|read| read == *self);
        edited.filter(reads_back).unwrap_or_else(|| comments(text, 0..text.len(), "") + &self.to_ron())
    }
}

/// The comments in a range of the text, each followed by a new line with this indent.
fn comments(text: &str, Range { start: mut at, end }: Range<usize>, indent: &str) -> String {
    let mut found = String::new();
    while at < end {
        let next = skip_blank(text, at).min(end);
        if !text[at..next].trim().is_empty() {
            found = found + text[at..next].trim() + "\n" + indent;
        }
        at = token_end(text, next);
    }
    found
}

/// A value's text up to and including its opening bracket, such as `Rect(`.
fn head<'text>(node: &Node<'text>) -> Option<&'text str> {
    Some(&node.source()[..node.inside()? - node.value.start])
}

/// What becomes of one entry of the text.
#[derive(Clone)]
enum EntryChange<'compact> {
    Kept,
    Removed,
    /// The old and the new entry, which may be equal. There is no old one if it had its default value.
    Changed(Option<Node<'compact>>, Node<'compact>),
}

/// How the entries of a struct, a list or a map change.
struct Diff<'compact> {
    /// One for each entry in the user's text.
    changes: Vec<EntryChange<'compact>>,
    /// New entries, each with the number of old entries that come before it.
    added: Vec<(usize, Node<'compact>)>,
}

/// Matches a struct's fields by name. `own` are those in the user's text, which may spell out defaults.
fn diff_fields<'compact>(own: &[Node], old: &[Node<'compact>], new: &[Node<'compact>]) -> Diff<'compact> {
    let named =
        |node: &Node, name: Option<&str>| node.key.map(|key| if key == "colour" { "color" } else { key }) == name;
    let find = |nodes: &[Node<'compact>], like: &Node| nodes.iter().find(|node| named(like, node.key)).cloned();
    let changes = own.iter().map(|field| match (find(old, field), find(new, field)) {
        (old, Some(new)) => EntryChange::Changed(old, new),
        (Some(_), None) => EntryChange::Removed,
        (None, None) => EntryChange::Kept,
    });
    let is_missing = |field: &&Node| {
        own.iter().all(|own| !named(own, field.key)) && find(old, field).is_none_or(|old| old.entry() != field.entry())
    };
    let added = new.iter().filter(is_missing).map(|field| (own.len(), field.clone()));
    Diff { changes: changes.collect(), added: added.collect() }
}

/// Matches a tuple's values by position. The user's text has `own` of them, which may spell out defaults at the end.
fn diff_positions<'compact>(own: usize, old: &[Node<'compact>], new: &[Node<'compact>]) -> Diff<'compact> {
    let changes = (0..own).map(|index| match (old.get(index), new.get(index)) {
        (old, Some(new)) => EntryChange::Changed(old.cloned(), new.clone()),
        (Some(_), None) => EntryChange::Removed,
        (None, None) => EntryChange::Kept,
    });
    Diff { changes: changes.collect(), added: new.iter().skip(own).map(|value| (own, value.clone())).collect() }
}

/// Matches the entries of a list or a map. Those that keep their name or their whole text are anchors, and those
/// between two anchors are paired in order.
fn diff_items<'compact>(old: &[Node<'compact>], new: &[Node<'compact>]) -> Diff<'compact> {
    let identity = |node: &Node<'compact>| node.key.or(node.name()).unwrap_or(node.entry());
    let mut places: HashMap<&str, Vec<usize>> = HashMap::new();
    old.iter().enumerate().for_each(|(index, item)| places.entry(identity(item)).or_default().push(index));
    let mut changes = Vec::new();
    let mut added = Vec::new();
    let mut first_unmatched = 0;
    for index in 0..=new.len() {
        let anchor = new.get(index).map_or(Some(old.len()), |item| {
            let places = places.get(identity(item))?;
            places.get(places.partition_point(|place| *place < changes.len())).copied()
        });
        let Some(anchor) = anchor else { continue };
        let mut between = new[first_unmatched..index].iter().cloned();
        for item in &old[changes.len()..anchor] {
            changes.push(match between.next() {
                Some(new) => EntryChange::Changed(Some(item.clone()), new),
                None => EntryChange::Removed,
            });
        }
        added.extend(between.map(|item| (anchor, item)));
        changes.extend(new.get(index).map(|item| EntryChange::Changed(Some(old[anchor].clone()), item.clone())));
        first_unmatched = index + 1;
    }
    Diff { changes, added }
}

/// Replacements in a text, which are collected first and applied together.
struct TextEdits<'text> {
    text: &'text str,
    list: Vec<(Range<usize>, String)>,
}

impl<'text> TextEdits<'text> {
    fn applied(mut self) -> String {
        self.list.sort_by_key(|(range, _)| (range.start, range.end));
        let mut edited = String::new();
        let mut copied = 0;
        for (range, new) in &self.list {
            edited = edited + &self.text[copied.min(range.start)..range.start] + new;
            copied = range.end;
        }
        edited + &self.text[copied..]
    }

    /// The indent of the line that holds `at`, and whether there is nothing but that indent before `at`.
    fn indent(&self, at: usize) -> (&'text str, bool) {
        // Looks back only so far, since a generated line can be megabytes long.
        const LOOK_BACK: usize = 400;
        let before = &self.text[self.text.floor_char_boundary(at.saturating_sub(LOOK_BACK))..at];
        let line = before.rsplit('\n').next().unwrap_or_default();
        (&line[..line.len() - line.trim_start().len()], line.trim_start().is_empty() && before.contains('\n'))
    }

    /// The offset just after an entry's comma, if it has one.
    fn after_comma(&self, node: &Node) -> Option<usize> {
        let comma = skip_blank(self.text, node.value.end);
        self.text[comma..].starts_with(',').then_some(comma + 1)
    }

    /// Edits the entry `own` of the user's text, whose compact form changes from `old` to `new`.
    fn entry(&mut self, own: &Node, old: Option<&Node>, new: &Node) {
        if old.is_some_and(|old| old.entry() == new.entry()) {
            return;
        }
        let indent = self.indent(own.start).0;
        let parts: Vec<Node> = own.children().collect();
        let Some(old) = old.filter(|old| !parts.is_empty() && head(old).is_some() && head(old) == head(new)) else {
            let whole = own.start..own.value.end;
            return self.list.push((whole.clone(), comments(self.text, whole, indent) + &lay_out(new, indent)));
        };
        if old.key != new.key {
            let key = own.start..own.value.start;
            let name = &new.entry()[..new.value.start - new.start];
            self.list.push((key.clone(), comments(self.text, key, indent) + name));
        }
        let is_in_parentheses = head(old).is_some_and(|head| head.ends_with('('));
        let old: Vec<Node> = old.children().collect();
        let new: Vec<Node> = new.children().collect();
        let Diff { changes, added } = match parts[0].key {
            Some(_) if is_in_parentheses => diff_fields(&parts, &old, &new),
            None if is_in_parentheses => diff_positions(parts.len(), &old, &new),
            _ => diff_items(&old, &new),
        };
        for (part, change) in parts.iter().zip(&changes) {
            match change {
                EntryChange::Kept => {}
                EntryChange::Removed => self.remove(part),
                EntryChange::Changed(old, new) => self.entry(part, old.as_ref(), new),
            }
        }
        let last = &parts[parts.len() - 1];
        let is_appended_to = added.iter().any(|(before, _)| *before >= parts.len());
        // Where no comma followed the last entry, none follows the new last one, unless that gets its own line.
        let mut ends_bare = false;
        match (self.after_comma(last), changes.last()) {
            (None, Some(EntryChange::Removed)) if added.is_empty() => {
                let kept = parts.iter().zip(&changes).rfind(|(_, change)| !matches!(change, EntryChange::Removed));
                let comma = kept.and_then(|(part, _)| self.after_comma(part));
                self.list.extend(comma.map(|after| (after - 1..after, String::new())));
            }
            (Some(_), _) | (_, Some(EntryChange::Removed)) => {}
            _ if self.line_end(&parts, last, last.value.end).is_none() => ends_bare = true,
            _ => self.list.extend(is_appended_to.then(|| (last.value.end..last.value.end, ",".into()))),
        }
        for (before, item) in &added {
            self.insert(own, &parts, (*before).min(parts.len()), item, ends_bare && *before >= parts.len());
        }
    }

    fn remove(&mut self, node: &Node) {
        let mut start = node.start;
        let end = self.after_comma(node).unwrap_or(node.value.end);
        let (indent, begins_line) = self.indent(start);
        let kept = comments(self.text, start..end, indent);
        if kept.is_empty() && begins_line && self.text[end..].starts_with('\n') {
            start -= indent.len() + 1;
        } else if kept.is_empty() && !begins_line && self.text[..start].ends_with(' ') {
            start -= 1;
        }
        self.list.push((start..end, kept));
    }

    /// If a container's `parts` each have a line of their own, the end of that on which `neighbour` ends at `at`. A
    /// comment there stays with what it follows.
    fn line_end(&self, parts: &[Node], neighbour: &Node, at: usize) -> Option<usize> {
        let rest = self.text[at..].trim_start_matches([' ', '\t']);
        let have_own_lines = self.indent(parts[0].start).1 || self.indent(neighbour.start).1;
        (have_own_lines && (rest.starts_with('\n') || rest.starts_with("//")))
            .then(|| Some(at + self.text[at..].find('\n')?))?
    }

    /// Inserts `item` after the first `before` of a container's `parts`, on a line of its own if they each have one.
    fn insert(&mut self, container: &Node, parts: &[Node], before: usize, item: &Node, puts_comma_first: bool) {
        let previous = before.checked_sub(1).map(|index| &parts[index]);
        let at = match previous {
            Some(previous) => self.after_comma(previous).unwrap_or(previous.value.end),
            None => container.inside().unwrap_or(container.start),
        };
        let neighbour = previous.unwrap_or(&parts[0]);
        let indent = self.indent(neighbour.start).0;
        let inline = || lay_out(item, &format!("{indent}{INDENT}"));
        self.list.push(match self.line_end(parts, neighbour, at) {
            Some(end) => (end..end, format!("\n{indent}{},", lay_out(item, indent))),
            None if puts_comma_first => (at..at, format!(", {}", inline())),
            None => (at..at, format!(" {},", inline())),
        });
    }
}
