//! Saves a changed scene as few edits of its own text, so that comments and layout stay.
//!
//! The scene that the text holds and the new one are both written compactly, and wherever those two differ the text is
//! edited at the same place. A comment in what is replaced or removed is left standing there.

use std::{collections::HashMap, ops::Range};

use super::{
    Scene, Source,
    outline::{Node, skip_blank, token_end},
    write::{INDENT, laid_out},
};

impl Scene {
    pub fn written_over(&self, source: &Source) -> String {
        let text = source.text();
        let edited = Self::parse(text).ok().map(|old| {
            let mut edits = Edits { text, list: Vec::new() };
            edits.entry(&Node::root(text), Some(&Node::root(&old.compact())), &Node::root(&self.compact()));
            edits.applied()
        });
        let says_this = |edited: &String| Self::parse(edited).is_ok_and(|read| read == *self);
        edited.filter(says_this).unwrap_or_else(|| comments(text, 0..text.len(), "") + &self.to_ron())
    }
}

/// Those in a stretch of the text, each followed by a new line with this indent.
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

/// Such as `Rect(`.
fn head<'text>(node: &Node<'text>) -> Option<&'text str> {
    Some(&node.source()[..node.inside()? - node.value.start])
}

/// What becomes of one entry of the text.
#[derive(Clone)]
enum Fate<'compact> {
    Kept,
    Removed,
    /// From what it was, unless that was the default.
    Changed(Option<Node<'compact>>, Node<'compact>),
}

/// A fate for each entry of a struct, a list or a map; and new entries, with the number of old ones before them.
type Plan<'compact> = (Vec<Fate<'compact>>, Vec<(usize, Node<'compact>)>);

fn plan_fields<'compact>(own: &[Node], old: &[Node<'compact>], new: &[Node<'compact>]) -> Plan<'compact> {
    let named =
        |node: &Node, name: Option<&str>| node.key.map(|key| if key == "colour" { "color" } else { key }) == name;
    let find = |nodes: &[Node<'compact>], like: &Node| nodes.iter().find(|node| named(like, node.key)).cloned();
    let fates = own.iter().map(|field| match (find(old, field), find(new, field)) {
        (old, Some(new)) => Fate::Changed(old, new),
        (Some(_), None) => Fate::Removed,
        (None, None) => Fate::Kept,
    });
    let is_missing = |field: &&Node| {
        own.iter().all(|own| !named(own, field.key)) && find(old, field).is_none_or(|old| old.entry() != field.entry())
    };
    (fates.collect(), new.iter().filter(is_missing).map(|field| (own.len(), field.clone())).collect())
}

/// Entries that are unchanged, or else keep their names, anchor the list. Those between two anchors pair off in order.
fn plan_items<'compact>(old: &[Node<'compact>], new: &[Node<'compact>]) -> Plan<'compact> {
    let identity = |node: &Node<'compact>| node.key.or(node.name()).unwrap_or(node.entry());
    let mut places: HashMap<&str, Vec<usize>> = HashMap::new();
    old.iter().enumerate().for_each(|(index, item)| places.entry(identity(item)).or_default().push(index));
    let (mut fates, mut added) = (Vec::new(), Vec::new());
    let mut loose = 0;
    for index in 0..=new.len() {
        let anchor = new.get(index).map_or(Some(old.len()), |item| {
            let places = places.get(identity(item))?;
            places.get(places.partition_point(|place| *place < fates.len())).copied()
        });
        let Some(anchor) = anchor else { continue };
        let mut between = new[loose..index].iter().cloned();
        for item in &old[fates.len()..anchor] {
            fates.push(between.next().map_or(Fate::Removed, |new| Fate::Changed(Some(item.clone()), new)));
        }
        added.extend(between.map(|item| (anchor, item)));
        fates.extend(new.get(index).map(|item| Fate::Changed(Some(old[anchor].clone()), item.clone())));
        loose = index + 1;
    }
    (fates, added)
}

struct Edits<'text> {
    text: &'text str,
    list: Vec<(Range<usize>, String)>,
}

impl<'text> Edits<'text> {
    fn applied(mut self) -> String {
        self.list.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut edited, mut copied) = (String::new(), 0);
        for (range, new) in &self.list {
            edited = edited + &self.text[copied.min(range.start)..range.start] + new;
            copied = range.end;
        }
        edited + &self.text[copied..]
    }

    /// That of the line that `at` is in, and whether only it comes before `at` there.
    fn indent(&self, at: usize) -> (&'text str, bool) {
        // A generated line can be megabytes long.
        let before = &self.text[self.text.floor_char_boundary(at.saturating_sub(400))..at];
        let line = before.rsplit('\n').next().unwrap_or_default();
        (&line[..line.len() - line.trim_start().len()], line.trim_start().is_empty() && before.contains('\n'))
    }

    /// Just after an entry's comma, if it has one.
    fn after_comma(&self, node: &Node) -> Option<usize> {
        let comma = skip_blank(self.text, node.value.end);
        self.text[comma..].starts_with(',').then_some(comma + 1)
    }

    fn entry(&mut self, own: &Node, old: Option<&Node>, new: &Node) {
        if old.is_some_and(|old| old.entry() == new.entry()) {
            return;
        }
        let indent = self.indent(own.start).0;
        let parts: Vec<Node> = own.children().collect();
        let Some(old) = old.filter(|old| !parts.is_empty() && head(old).is_some() && head(old) == head(new)) else {
            let whole = own.start..own.value.end;
            return self.list.push((whole.clone(), comments(self.text, whole, indent) + &laid_out(new, indent)));
        };
        if old.key != new.key {
            let (key, name) = (own.start..own.value.start, &new.entry()[..new.value.start - new.start]);
            self.list.push((key.clone(), comments(self.text, key, indent) + name));
        }
        let is_struct = parts[0].key.is_some() && head(old).is_some_and(|head| head.ends_with('('));
        let (old, new): (Vec<Node>, Vec<Node>) = (old.children().collect(), new.children().collect());
        let (fates, added) = if is_struct { plan_fields(&parts, &old, &new) } else { plan_items(&old, &new) };
        for (part, fate) in parts.iter().zip(&fates) {
            match fate {
                Fate::Kept => {}
                Fate::Removed => self.remove(part),
                Fate::Changed(old, new) => self.entry(part, old.as_ref(), new),
            }
        }
        let last = &parts[parts.len() - 1];
        let lacks_comma = self.after_comma(last).is_none() && !matches!(fates.last(), Some(Fate::Removed));
        if lacks_comma && added.iter().any(|(before, _)| *before >= parts.len()) {
            self.list.push((last.value.end..last.value.end, ",".into()));
        }
        added.iter().for_each(|(before, item)| self.insert(own, &parts, (*before).min(parts.len()), item));
    }

    fn remove(&mut self, node: &Node) {
        let (mut start, end) = (node.start, self.after_comma(node).unwrap_or(node.value.end));
        let (indent, begins_line) = self.indent(start);
        let kept = comments(self.text, start..end, indent);
        if kept.is_empty() && begins_line && self.text[end..].starts_with('\n') {
            start -= indent.len() + 1;
        } else if kept.is_empty() && !begins_line && self.text[..start].ends_with(' ') {
            start -= 1;
        }
        self.list.push((start..end, kept));
    }

    /// After so many of a container's `parts`: on a line of its own if they have theirs.
    fn insert(&mut self, container: &Node, parts: &[Node], before: usize, item: &Node) {
        let previous = before.checked_sub(1).map(|index| &parts[index]);
        let at = match previous {
            Some(previous) => self.after_comma(previous).unwrap_or(previous.value.end),
            None => container.inside().unwrap_or(container.start),
        };
        let (indent, begins_line) = self.indent(previous.unwrap_or(&parts[0]).start);
        // A comment at the end of the line stays with what it follows.
        let rest = self.text[at..].trim_start_matches([' ', '\t']);
        let line_end = (rest.starts_with('\n') || rest.starts_with("//")).then(|| self.text[at..].find('\n')).flatten();
        self.list.push(match line_end {
            Some(end) if self.indent(parts[0].start).1 || begins_line => {
                (at + end..at + end, format!("\n{indent}{},", laid_out(item, indent)))
            }
            _ => (at..at, format!(" {},", laid_out(item, &format!("{indent}{INDENT}")))),
        });
    }
}
